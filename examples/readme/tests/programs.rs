//! The README's programs.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// The program itself, as killing cargo may leave its child behind.
fn program(name: &str) -> Command {
    // With the whole workspace, the features are those of the test command, which has built it already.
    let mut cargo = Command::new(env!("CARGO"));
    // ring's build script watches the variables that Cargo sets for a test, and would run again.
    for (name, _) in std::env::vars() {
        if name.starts_with("CARGO_PKG_")
            || name.starts_with("CARGO_MANIFEST_")
            || name == "OUT_DIR"
        {
            cargo.env_remove(name);
        }
    }
    let built = cargo
        .args(["build", "--workspace", "--example", name, "--message-format", "json"])
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let mut messages =
        built.stdout.lines().map(|line| line.unwrap().parse::<serde_json::Value>().unwrap());
    let message = messages.find(|message| message["target"]["name"] == name).unwrap();
    Command::new(message["executable"].as_str().unwrap())
}

#[test]
fn basics_shows_the_bytes_and_the_clients_state() {
    let output = program("basics").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(
        printed.contains("sent    42 f9 52 cf 0e 00 45 78"),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(
        printed.contains("server.set_int1(5)\n  sent    01 05\n  client  int1 = 5, int2 = 23487,"),
        "{printed}"
    );
    assert!(printed.ends_with("nothing to send\n"), "{printed}");
}

#[test]
fn the_readmes_server_and_client_play_in_two_processes() {
    let readme = include_str!("../../../README.md");
    let [server, client] = [include_str!("../server.rs"), include_str!("../client.rs")];
    assert!(
        [server, client].iter().all(|source| readme.contains(source.split_once("\n\n").unwrap().1))
    );

    let mut server = program("server").stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let played = program("client").arg(url).output();
    server.kill().and_then(|()| server.wait()).unwrap();
    let played = played.unwrap();
    assert_eq!(
        played.stdout,
        b"health: 100 -> 90\n",
        "{}",
        String::from_utf8_lossy(&played.stderr)
    );
}
