//! The game on the native wire, with every quantized field as motion, and some that owners write.

#[path = "game/mod.rs"]
mod game;
#[path = "native_moves.rs"]
mod native_moves;

use super::hunt::{LONG, QUICK, hunt, hunt_crowds};
use fixtures::simulated_motion as schema;
use native_moves::{GARBAGE, NATIVE, Replies, read_answer};

const MOTION: bool = true;

#[test]
fn no_game_breaks_a_rule() {
    hunt(game::judge, QUICK);
}

#[test]
fn no_game_with_crowds_breaks_a_rule() {
    hunt_crowds(game::judge, QUICK);
}

#[test]
#[ignore = "long: thousands of games"]
fn none_of_many_games_breaks_a_rule() {
    hunt(game::judge, LONG);
    hunt_crowds(game::judge, LONG);
}
