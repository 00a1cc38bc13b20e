//! The example, as a user runs it.

use std::process::Command;

#[test]
fn it_plays_and_every_client_ends_with_the_servers_world() {
    let output =
        Command::new(env!("CARGO_BIN_EXE_coins")).args(["--ticks", "300"]).output().unwrap();
    let line = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(
        line.ends_with("all 3 clients have the server's 11 objects\n") && line.lines().count() == 1,
        "{line}"
    );
    assert!(!line.contains(" 0 "), "nothing happened: {line}");
}

#[test]
fn at_most_15_lines_are_about_networking() {
    let lines = include_str!("../src/network.rs").lines();
    assert!(lines.filter(|line| !line.is_empty() && !line.starts_with("//")).count() <= 15);
}
