//! `#[motion]`, the clock, and budgets.

mod budgets;
mod clock;
mod exact;
mod known_faults;
mod sampling;

use crate::common::net::Net;
use fixtures::moving::{Barrel, Schema};
use syncgen_runtime::prelude::*;

type World = Net<Schema>;

fn east(x: f32) -> Vec3 {
    Vec3::new(x, 0.0, 0.0)
}

/// A turn about an axis that is none of the three.
fn turned(angle: f32) -> Quat {
    let (sin, cos) = (angle / 2.0).sin_cos();
    [0.48 * sin, 0.6 * sin, 0.64 * sin, cos].into()
}

impl World {
    fn barrels(&mut self, count: usize) -> Vec<Handle<Barrel>> {
        (0..count).map(|_| self.server.spawn(Barrel::default())).collect()
    }

    fn put(&mut self, barrel: Handle<Barrel>, x: f32) {
        self.server.get_mut(barrel).unwrap().body.set_position(east(x));
    }

    /// Moves barrels by amounts that nothing predicts, and runs a tick.
    fn shake(&mut self, barrels: &[Handle<Barrel>], rng: &mut fastrand::Rng) {
        for &barrel in barrels {
            let body = &mut self.server.get_mut(barrel).unwrap().body;
            body.set_position(Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 8.0);
        }
        self.tick();
    }

    fn x(&self, client: ClientId, barrel: Handle<Barrel>) -> f32 {
        self.clients[&client].get(barrel).unwrap().body.position().x
    }

    fn is_current(&self, client: ClientId, barrel: Handle<Barrel>) -> bool {
        self.clients[&client].get(barrel) == self.server.get(barrel)
    }
}
