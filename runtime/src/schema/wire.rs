//! All that a wire is: bytes for state, messages, and perhaps some fast paths.

use crate::descriptor::{MemberLayout, ViewSet};
use crate::encoding::Result;
use crate::objects::{Pool, Slot};
use crate::replication::protocol::{
    ClientDecoder, ClientProtocol, SaveNote, ServerComponents, ServerProtocol, Types, WireFormat,
};
use crate::replication::replica::{EventQueue, ObjectRef, UpdateRun};
use crate::state::{Format, Members};
use crate::{NetId, SyncState, Writer};
use alloc::boxed::Box;

/// Stages an object's change, which comes with its member and its field's bit.
pub type RunReport<'a, T> =
    &'a mut dyn FnMut(ObjectRef, (usize, u64), <T as SyncState>::Change, &mut EventQueue);

/// A wire, as a schema names it.
pub trait Wire: Format {
    const FORMAT: &'static WireFormat;
    const SAVE_NOTE: Option<SaveNote> = None;

    /// Notes in a member's layout what this wire needs of it.
    fn adapt(_member: &mut MemberLayout) {}

    fn server(packet_size: usize) -> Box<dyn ServerProtocol>;

    fn decoder(types: Types) -> Box<dyn ClientDecoder>;

    /// Only a schema that has components asks for this.
    fn components() -> Option<Box<dyn ServerComponents>> {
        None
    }

    fn client(types: Types, packet_size: usize, max_tick: usize) -> Box<dyn ClientProtocol>;

    /// Takes back what [`SAVE_NOTE`](Self::SAVE_NOTE) wrote. It may be from another wire, or from a stranger.
    fn load_note(_server: &mut dyn ServerProtocol, _id: NetId, _note: &[u8]) {}

    /// Writes shared updates for such touched objects as it can, faster than the general way.
    #[inline]
    fn write_run<T: Members>(_pool: &mut Pool<T>, _previous: &mut NetId, _shared: &mut Writer) {}

    /// Writes the message for what changed in `view`, if it can do so faster than the general way.
    /// It clears what it writes, and marks the object as no longer touched if that was all.
    #[inline]
    fn write_one<T: Members>(_slot: &mut Slot<T>, _view: ViewSet, _writer: &mut Writer) {}

    /// Reads shared updates faster than the general way, if it can for a `T`.
    #[inline]
    fn read_run<T: Members>(
        _pool: &mut Pool<T>,
        _first: ObjectRef,
        _run: UpdateRun<'_, '_>,
        _report: RunReport<'_, T>,
    ) -> Option<Result<Option<NetId>>> {
        None
    }
}
