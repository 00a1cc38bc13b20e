//! What a game is written with: behaviours across objects, answers, owner-written state and interest.

mod answers;
mod arithmetic;
mod behaviours;
mod calls;
mod interest;
mod merges;
mod returns;
mod seats;
mod visibility;
mod writes;

/// What every module here uses.
mod setting {
    pub use crate::common::net::{A, B};
    pub use fixtures::market::*;
    pub use syncgen_runtime::{CallError, DisconnectReason, Rejection, prelude::*};

    pub type Net = crate::common::net::Net<Schema>;

    /// Clients A and B, and a player that A owns, all settled.
    pub fn two_clients() -> (Net, Handle<Player>) {
        let mut net = Net::with(&[A, B]);
        let player = net.server.spawn_owned(A, Player::default());
        net.settle();
        (net, player)
    }
}
