//! The native messages. `docs/wire.md` is their specification.

mod client;
mod decoder;
mod ids;
mod join;
mod messages;
mod read_run;
mod server;
mod stack_buffer;
mod write_run;

use super::Native;
use crate::descriptor::{ViewMasks, ViewSet};
use crate::encoding::{Mode, Result};
use crate::objects::{Pool, Slot};
use crate::replication::protocol::{
    ClientDecoder, ClientProtocol, Queue, ServerProtocol, Stage, TickPart, Types, WireFormat,
};
use crate::replication::replica::{ObjectRef, UpdateRun};
use crate::schema::{RunReport, Wire};
use crate::state::Members;
use crate::{NetId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;

impl Wire for Native {
    const FORMAT: &'static WireFormat = &WireFormat {
        packet_size: 1200,
        packet_overhead: 0,
        is_stream: true,
        // A client applies a tick only once it is whole, and sorts the events. So the shared part can
        // come last, where its bytes can say "this ends the tick" to everyone.
        order: [TickPart::View, TickPart::Private, TickPart::Tail, TickPart::Shared],
        unordered: &[Stage::Spawns, Stage::States, Stage::Removals],
        owner_views: ViewMasks::OWNER,
        owner_queue: Queue::Private,
        owner_state_mode: Mode::Initial,
        level_queue: Queue::Private,
    };

    fn server(_: usize) -> Box<dyn ServerProtocol> {
        Box::new(server::NativeServer)
    }

    fn decoder(types: Types) -> Box<dyn ClientDecoder> {
        Box::new(decoder::NativeDecoder { types, partial: Vec::new() })
    }

    fn client(types: Types, _: usize, max_tick: usize) -> Box<dyn ClientProtocol> {
        Box::new(client::NativeClient::new(types, max_tick))
    }

    #[inline]
    fn write_run<T: Members>(pool: &mut Pool<T>, previous: &mut NetId, shared: &mut Writer) {
        if const { is_prompt::<T>() } {
            write_run::write(pool, previous, shared);
        }
    }

    #[inline]
    fn write_one<T: Members>(slot: &mut Slot<T>, view: ViewSet, writer: &mut Writer) {
        if const { is_prompt::<T>() } {
            write_run::write_one(slot, view, None, writer);
        }
    }

    #[inline]
    fn read_run<T: Members>(
        pool: &mut Pool<T>,
        first: ObjectRef,
        run: UpdateRun<'_, '_>,
        report: RunReport<'_, T>,
    ) -> Option<Result<Option<NetId>>> {
        // With a bulky member, a call for each update costs nothing that shows.
        if const { T::BULKY | T::FROM_OWNER == 0 } {
            Some(read_run::read(pool, first, run, report))
        } else {
            None
        }
    }
}

/// Whether a `T`'s mask fits one byte, and none of its members waits, holds changes back, or is
/// written by the owner.
const fn is_prompt<T: Members>() -> bool {
    T::ALL < 0x80 && T::TIMED | T::CUSTOM | T::FROM_OWNER == 0
}
