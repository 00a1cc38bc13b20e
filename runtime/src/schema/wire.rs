//! All that a wire is: bytes for state, messages, and perhaps some fast paths.

use crate::encoding::error::Result;
use crate::objects::pool::{Pool, Slot};
use crate::replication::protocol::components::Components;
use crate::replication::protocol::{ClientProtocol, Links, Rules, SaveNote, ServerProtocol, Types};
use crate::replication::replica::events::{EventQueue, Spot};
use crate::replication::replica::inbox::Run;
use crate::state::{View, format::Format, members::Members};
use crate::{NetId, SyncState, Writer};
use alloc::boxed::Box;

/// Stages an object's change, which comes with its member and its field's bit.
pub type RunReport<'a, T> =
    &'a mut dyn FnMut(Spot, (usize, u64), <T as SyncState>::Change, &mut EventQueue);

/// A wire, as a schema names it.
pub trait Wire: Format {
    const RULES: &'static Rules;
    const SAVE_NOTE: Option<SaveNote> = None;

    fn server(packet_size: usize) -> Box<dyn ServerProtocol>;

    fn links(types: Types) -> Box<dyn Links>;

    /// Only a schema that has components asks for this.
    fn components() -> Option<Box<dyn Components>> {
        None
    }

    fn client(types: Types, packet_size: usize, max_tick: usize) -> Box<dyn ClientProtocol>;

    /// Takes back what [`SAVE_NOTE`](Self::SAVE_NOTE) wrote. It may be from another wire, or from a stranger.
    fn load_note(_server: &mut dyn ServerProtocol, _id: NetId, _note: &[u8]) {}

    /// Writes shared updates for such touched objects as it can, faster than the general way.
    #[inline]
    fn write_run<T: Members>(_pool: &mut Pool<T>, _previous: &mut NetId, _shared: &mut Writer) {}

    /// Writes the message for what changed in `view`, if it can do so faster than the general way. It
    /// clears what it writes, and takes the object's touch back if that was all.
    #[inline]
    fn write_one<T: Members>(_slot: &mut Slot<T>, _view: View, _writer: &mut Writer) {}

    /// Reads shared updates faster than the general way, if it can for a `T`.
    #[inline]
    fn read_run<T: Members>(
        _pool: &mut Pool<T>,
        _first: Spot,
        _run: Run<'_, '_>,
        _report: RunReport<'_, T>,
    ) -> Option<Result<Option<NetId>>> {
        None
    }
}
