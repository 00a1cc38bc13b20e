//! Mirror's messages, and the rules that its stock client imposes.

pub(crate) mod client;
mod clock;
pub(crate) mod components;
mod decoder;
mod messages;
mod probe;
pub(crate) mod server;
mod spawn_order;
pub mod telepathy;
pub(crate) mod types;

use super::Mirror;
use crate::descriptor::{MemberLayout, ViewMasks};
use crate::encoding::Mode;
use crate::replication::protocol::{
    ClientDecoder, ClientProtocol, Queue, SaveNote, ServerComponents, ServerProtocol, Stage,
    TickPart, Types, WireFormat,
};
use crate::schema::Wire;
use crate::state::Pose;
use crate::{NetId, Reader};
use alloc::boxed::Box;
use core::any::Any;

impl Wire for Mirror {
    const FORMAT: &'static WireFormat = &WireFormat {
        packet_size: 16_384,
        packet_overhead: size_of::<f64>(),
        is_stream: false,
        order: [TickPart::Private, TickPart::View, TickPart::Shared, TickPart::Tail],
        // A stock client acts on each message as it comes, so spawns have an order and `NotReady` is last.
        unordered: &[Stage::States, Stage::Removals],
        level_queue: Queue::Stage(Stage::Closing),
        owner_views: ViewMasks::ALL,
        owner_queue: Queue::Stage(Stage::States),
        owner_state_mode: Mode::Resend,
    };

    /// A stock client that a snapshot told to skip operations does so whatever comes next.
    fn adapt(member: &mut MemberLayout) {
        member.blocks_snapshot = member.collections;
    }

    fn server(packet_size: usize) -> Box<dyn ServerProtocol> {
        Box::new(server::MirrorServer::new(packet_size))
    }

    fn decoder(_: Types) -> Box<dyn ClientDecoder> {
        Box::new(decoder::MirrorDecoder::default())
    }

    fn components() -> Option<Box<dyn ServerComponents>> {
        Some(Box::new(components::MirrorComponents::default()))
    }

    fn client(_: Types, packet_size: usize, _: usize) -> Box<dyn ClientProtocol> {
        Box::new(client::MirrorClient::new(packet_size))
    }

    const SAVE_NOTE: Option<SaveNote> = Some(|server, id, note| {
        let server = <dyn Any>::downcast_ref::<server::MirrorServer>(server);
        if let Some(placed) = server.and_then(|server| server.placement(id)) {
            _ = note.write(&(placed.position, placed.rotation, placed.scale, placed.scene_id));
        }
    });

    fn load_note(server: &mut dyn ServerProtocol, id: NetId, note: &[u8]) {
        if let Some(server) = <dyn Any>::downcast_mut::<server::MirrorServer>(server)
            && let Ok((position, rotation, scale, scene_id)) = Reader::new(note).read()
        {
            server.place(id, types::Placement::new(Pose { position, rotation, scale }, scene_id));
        }
    }
}
