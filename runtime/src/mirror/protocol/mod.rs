//! Mirror's messages, and the rules that its stock client imposes.

pub(crate) mod client;
mod clock;
pub(crate) mod components;
mod messages;
mod probe;
mod requests;
pub(crate) mod server;
pub mod telepathy;
pub(crate) mod types;

use super::Mirror;
use crate::encoding::Mode;
use crate::replication::protocol::{
    ClientProtocol, Links, Part, Rules, SaveNote, ServerProtocol, Types, components::Components,
};
use crate::schema::Wire;
use crate::state::component::Pose;
use crate::{NetId, Reader};
use alloc::boxed::Box;
use core::any::Any;

impl Wire for Mirror {
    const RULES: &'static Rules = &Rules {
        packet_size: 16_384,
        packet_overhead: size_of::<f64>(),
        is_stream: false,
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

    fn components() -> Option<Box<dyn Components>> {
        Some(Box::new(components::Server::default()))
    }

    fn client(_: Types, packet_size: usize, _: usize) -> Box<dyn ClientProtocol> {
        Box::new(client::Client::new(packet_size))
    }

    const SAVE_NOTE: Option<SaveNote> = Some(|server, id, note| {
        let server = <dyn Any>::downcast_ref::<server::Server>(server);
        if let Some(placed) = server.and_then(|server| server.placement(id)) {
            _ = note.write(&(placed.position, placed.rotation, placed.scale, placed.scene_id));
        }
    });

    fn load_note(server: &mut dyn ServerProtocol, id: NetId, note: &[u8]) {
        if let Some(server) = <dyn Any>::downcast_mut::<server::Server>(server)
            && let Ok((position, rotation, scale, scene_id)) = Reader::new(note).read()
        {
            server.place(id, types::Placement::new(Pose { position, rotation, scale }, scene_id));
        }
    }
}
