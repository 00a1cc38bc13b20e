//! The example runs. The generator's own tests check that its sources have not drifted.

#[test]
fn the_client_sees_the_door_open() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_committed")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "open: false -> true\nopened by Ann\n");
}
