//! Mirror's messages, and the rules that its stock client imposes.

pub(crate) mod client;
mod clock;
mod messages;
mod probe;
mod requests;
pub(crate) mod server;
pub mod telepathy;
pub(crate) mod types;

use super::Mirror;
use crate::encoding::Mode;
use crate::replication::protocol::{ClientProtocol, Links, Part, Rules, ServerProtocol, Types};
use crate::schema::Wire;
use alloc::boxed::Box;

impl Wire for Mirror {
    const RULES: &'static Rules = &Rules {
        packet_size: 16_384,
        order: [Part::Private, Part::View, Part::Shared, Part::Tail],
        handshake: false,
        whole_ticks: false,
        private_apart: false,
        private_mode: Mode::Resend,
        binding_skips: true,
        has_players: true,
        keeps_time: true,
        // C# lets an enum hold any number, and knows nothing of `#[max_len]`.
        forgives_arguments: true,
        // Telepathy does not say which channel a packet was sent on.
        mixes_channels: true,
    };

    fn server(packet_size: usize) -> Box<dyn ServerProtocol> {
        Box::new(server::Server::new(packet_size))
    }

    fn links(_: Types) -> Box<dyn Links> {
        Box::new(requests::Clocks::default())
    }

    fn client(_: Types, packet_size: usize, _: usize) -> Box<dyn ClientProtocol> {
        Box::new(client::Client::new(packet_size))
    }
}
