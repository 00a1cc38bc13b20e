//! The README's first command.

#[test]
fn basics_shows_the_bytes_and_the_clients_state() {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let output = cargo.args(["run", "--quiet", "--example", "basics"]).output().unwrap();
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
