//! The game on the native wire, with every quantized field as motion.

#[path = "game/mod.rs"]
mod game;
#[path = "native_moves.rs"]
mod native_moves;

use fixtures::simulated_motion as schema;
use native_moves::{GARBAGE, NATIVE, Replies, read_answer};

const MOTION: bool = true;

#[test]
fn no_game_breaks_a_rule() {
    crate::hunt::hunt(game::judge);
}

#[test]
fn no_game_with_crowds_breaks_a_rule() {
    crate::hunt::hunt_crowds(game::judge);
}
