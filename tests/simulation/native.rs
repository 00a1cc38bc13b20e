//! The game on the native wire.

#[path = "game/mod.rs"]
mod game;

use crate::moves::MirrorMove;
use fixtures::simulated as schema;

const NATIVE: bool = true;
/// An unknown message.
const GARBAGE: &[u8] = &[1, 77];

impl game::Game {
    fn play_mirror(&mut self, _: MirrorMove) {}
}

#[test]
fn no_game_breaks_a_rule() {
    crate::hunt::hunt(game::judge);
}
