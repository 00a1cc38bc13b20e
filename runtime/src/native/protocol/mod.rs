//! The native messages. `docs/wire.md` is their specification.

mod client;
mod ids;
mod join;
mod messages;
mod pad;
mod read_run;
mod requests;
mod server;
mod write_run;

use super::Native;
use crate::encoding::{Mode, error::Result};
use crate::objects::pool::{Pool, Slot};
use crate::replication::protocol::{ClientProtocol, Links, Part, Rules, ServerProtocol, Types};
use crate::replication::replica::{events::Spot, inbox::Run};
use crate::schema::{RunReport, Wire};
use crate::state::{View, members::Members};
use crate::{NetId, Writer};
use alloc::{boxed::Box, vec::Vec};

impl Wire for Native {
    const RULES: &'static Rules = &Rules {
        packet_size: 1200,
        packet_overhead: 0,
        is_stream: true,
        // A client applies a tick only once it is whole, and sorts the events. So the shared part can
        // come last, where its bytes can say "this ends the tick" to everyone.
        order: [Part::View, Part::Private, Part::Tail, Part::Shared],
        handshake: true,
        whole_ticks: true,
        private_apart: true,
        private_mode: Mode::Initial,
        binding_skips: false,
        has_players: false,
        keeps_time: false,
        forgives_arguments: false,
        mixes_channels: false,
    };

    fn server(_: usize) -> Box<dyn ServerProtocol> {
        Box::new(server::Server)
    }

    fn links(types: Types) -> Box<dyn Links> {
        Box::new(requests::Streams { types, partial: Vec::new() })
    }

    fn client(types: Types, _: usize, max_tick: usize) -> Box<dyn ClientProtocol> {
        Box::new(client::Client::new(types, max_tick))
    }

    #[inline]
    fn write_run<T: Members>(pool: &mut Pool<T>, previous: &mut NetId, shared: &mut Writer) {
        if const { is_prompt::<T>() } {
            write_run::write(pool, previous, shared);
        }
    }

    #[inline]
    fn write_one<T: Members>(slot: &mut Slot<T>, view: View, writer: &mut Writer) {
        if const { is_prompt::<T>() } {
            write_run::write_one(slot, view, None, writer);
        }
    }

    #[inline]
    fn read_run<T: Members>(
        pool: &mut Pool<T>,
        first: Spot,
        run: Run<'_, '_>,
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
