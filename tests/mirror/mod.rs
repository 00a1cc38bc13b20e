//! `Server` and `Client` on Mirror's wire.

mod capture;
mod components;
mod csharp;
mod features;
mod from_owner;
mod messages;
mod recording;
mod scenes;

use syncgen_runtime::{Channel, ClientId};

type Net = crate::common::net::Net<fixtures::world_mirror::Schema>;

/// A batch with one message.
fn batch(message: &[u8]) -> Vec<u8> {
    [&[0; 8][..], &[message.len() as u8], message].concat()
}

impl Net {
    /// The reliable messages that a client got in the last tick.
    fn told(&self, client: ClientId) -> Vec<Vec<u8>> {
        let packets =
            self.sent.iter().filter(|packet| packet.0 == client && packet.1 == Channel::Reliable);
        packets.flat_map(|packet| crate::common::messages(&packet.2)).collect()
    }
}
