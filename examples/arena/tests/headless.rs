//! The game, over QUIC on loopback.

use std::process::Command;

#[test]
fn every_bot_ends_with_its_view_after_a_late_joiner_and_a_leaver() {
    for (seed, delay, loss) in [("1", "0", "0"), ("2", "0", "0"), ("3", "20", "20")] {
        let output = Command::new(env!("CARGO_BIN_EXE_arena"))
            .args([
                "--headless",
                "--ticks",
                "600",
                "--seed",
                seed,
                "--delay",
                delay,
                "--loss",
                loss,
            ])
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
        assert!(
            printed.starts_with("tick 200: a bot joins late\ntick 400: a bot leaves\n"),
            "{printed}"
        );
        assert!(
            printed.ends_with("all 7 clients hold exactly what they should see\n"),
            "{printed}"
        );
    }
}
