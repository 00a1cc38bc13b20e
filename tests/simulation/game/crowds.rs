//! The moves that spawn and despawn thousands of objects, so that pools and grids are compacted.

use super::Game;
use super::schema::Body;
use crate::simulation::moves::{Kind, Who};
use syncgen_runtime::prelude::*;

impl Game {
    /// They stand in rows around the origin, so that a small sight has some of them.
    pub(super) fn spawn_crowd(&mut self, kind: Kind, owner: Option<Who>, count: u16) {
        for number in 0..count {
            self.spawn(kind, owner, false);
            let at = Vec2::new(f32::from(number % 50) - 25.0, f32::from(number / 50) - 10.0);
            if let Some(body) = self.server.behaviour_mut::<Body>(NetId(self.wishes.last_id)) {
                body.set_at(at);
            }
        }
    }

    /// Despawns all but every so-manyth object.
    pub(super) fn despawn_crowd(&mut self, spared: usize) {
        self.note_positions();
        for (number, wish) in self.wishes.all.iter_mut().enumerate() {
            if number % spared != 0 {
                assert_eq!(self.server.despawn(wish.handle.id()), !wish.is_despawned);
                wish.is_despawned = true;
            }
        }
    }
}
