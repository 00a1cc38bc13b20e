//! `Server` and `Client` on the native wire: a module for each group of rules.

mod assigning;
mod commands;
mod faults;
mod host;
mod intervals;
mod joining;
mod known_faults;
mod short_lived;
mod stale;
mod ticks;
mod unwritable;
mod views;

/// What every module here uses.
mod setting {
    pub use crate::common::net::{A, B};
    pub use fixtures::world::*;
    pub use syncgen_runtime::{CallError, DisconnectReason, Rejection, prelude::*};

    pub const LATE: ClientId = ClientId(3);

    pub type Net = crate::common::net::Net<Schema>;

    impl crate::common::net::Net<Schema> {
        pub fn player(&mut self, handle: Handle<Player>) -> &mut Player {
            self.server.get_mut(handle).unwrap()
        }

        pub fn seen(&mut self, client: ClientId, handle: Handle<Player>) -> &Player {
            self.client(client).get(handle).unwrap()
        }

        /// Clients A and B, and a player that A owns, all settled.
        pub fn two_clients() -> (Self, Handle<Player>) {
            let mut net = Self::with(&[A, B]);
            let player = net.server.spawn_owned(A, Player::default());
            net.settle();
            (net, player)
        }
    }

    pub fn health(player: Handle<Player>, old: i32, new: i32) -> ClientEvent<Schema> {
        ClientEvent::Changed(AnyChange::PlayerHero(player, HeroChange::Health { old, new }))
    }

    pub fn hit(player: Handle<Player>, health: i32) -> ClientEvent<Schema> {
        ClientEvent::Rpc(AnyRpc::PlayerHero(player, HeroRpc::Hit { health }))
    }
}
