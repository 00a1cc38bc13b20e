//! The example runs.

#[test]
fn points_add_up_while_the_generated_field_is_sent_at_once() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_custom")).output().unwrap();
    let expected = "\
step 1: 0 bytes; the client has 0 points, led by AAA
step 2: 4 bytes; the client has 0 points, led by FOX
step 3: 29 bytes; the client has 3 points, led by FOX
";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
}
