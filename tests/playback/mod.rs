//! The playback timeline: what is drawn, and when.

mod lives;
mod owners;
mod scenario;
mod smoothness;
mod types;

use crate::common::net::{A, B, Net};
use fixtures::timeline::{self, Schema};

type World = Net<Schema>;

impl World {
    /// With `A` as a remote client and `B` as the host.
    fn with_host() -> Self {
        let mut net = Self::new(|_| {});
        net.connect(A);
        net.server.connect_local(B).unwrap();
        net.play(10);
        net
    }

    /// A frame of every client, and then a tick. The clients' events stay unpolled.
    fn step(&mut self) {
        self.upload();
        self.server_events();
        self.tick();
    }

    fn play(&mut self, ticks: u32) {
        for _ in 0..ticks {
            self.step();
            for client in self.clients.values_mut() {
                while client.poll_event().is_some() {}
                assert_eq!(client.disconnect_reason(), None);
            }
            while self.server.local().and_then(|mut host| host.poll_event()).is_some() {}
        }
    }
}
