//! The game on the native wire, where clients of both protocols meet.

#[path = "game/mod.rs"]
mod game;
#[path = "native_moves.rs"]
mod native_moves;

use fixtures::simulated as schema;
use native_moves::{GARBAGE, NATIVE, Replies, read_answer};

const MOTION: bool = false;

#[test]
fn no_game_breaks_a_rule() {
    crate::hunt::hunt(game::judge);
}

#[test]
fn no_game_with_crowds_breaks_a_rule() {
    crate::hunt::hunt_crowds(game::judge);
}
