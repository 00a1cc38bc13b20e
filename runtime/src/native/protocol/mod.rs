//! The native messages. `docs/wire.md` is their specification.

pub(crate) mod ids;
mod join;
mod requests;
mod stream;
mod ticks;

use super::{Native, object};
use crate::encoding::error::Result;
use crate::replication::client::replica::Replica;
use crate::replication::protocol::{
    Batch, CallHead, Notice, Part, Protocol, Received, Request, SpawnHead, pack_whole, prefixed,
};
use crate::schema::call::Outbound;
use crate::state::masked;
use crate::state::{
    Mode, View,
    members::{Members, dirty_members},
};
use crate::{Channel, ClientId, NetId, Reader, Replicated, Writer};
use core::{ops::Range, time::Duration};
use ids::{read_id, write_id};
use stream::Stream;

/// The tags of a client's messages.
mod request {
    pub const JOIN: u8 = 0;
    pub const READY: u8 = 1;
    pub const COMMAND: u8 = 2;
}

/// The tags of a server's records. An update has none: it starts with its id, which is never 0.
mod record {
    pub const CLOSE: u64 = 0;
    pub const ADMITTED: u64 = 1;
    pub const NOT_READY: u64 = 2;
    pub const PRIVATE: u64 = 3;
    pub const OWN: u64 = 4;
    pub const DISOWN: u64 = 5;
    pub const RPC: u64 = 6;
    pub const REMOVE: u64 = 7;
    /// The object's kind is added to this. The tags between are kept free.
    pub const SPAWN: u64 = 16;
}

/// The kinds of segment, in the low two bits of its header.
mod segment {
    pub const RECORDS: u64 = 0;
    pub const LAST_RECORDS: u64 = 1;
    pub const LAST_SHARED: u64 = 2;
}

fn write_tag(tag: u64, id: Option<NetId>, writer: &mut Writer) {
    writer.write_byte(0);
    writer.write_packed(tag);
    id.into_iter().for_each(|id| write_id(id, None, writer));
}

fn write_call(call: &Outbound<'_>, writer: &mut Writer) -> Result {
    write_id(call.id, None, writer);
    writer.write_byte(call.member);
    writer.write_packed(call.call.info().code.into());
    call.call.write(writer)
}

fn read_call(mut reader: Reader<'_>) -> Result<CallHead<'_>> {
    let (id, member, code) = (read_id(&mut reader)?, reader.read_byte()?, reader.read_packed_as()?);
    Ok(CallHead { id, member, code, arguments: reader })
}

impl Protocol for Native {
    const SPLITS_PRIVATE: bool = true;
    const HANDSHAKE: bool = true;
    const KEEPS_TIME: bool = false;
    const PACKET_SIZE: usize = 1200;
    // A client applies a tick only once it is whole, and sorts the events. So the shared part can
    // come last, where its bytes can say "this ends the tick" to everyone.
    const ORDER: [Part; 4] = [Part::View, Part::Private, Part::Tail, Part::Shared];
    const PRIVATE_MODE: Mode = Mode::Initial;

    type Placement = ();
    type ServerLink = Stream;
    type ClientLink = Stream;

    #[inline]
    fn check_size(_: usize, _: usize) -> Result {
        Ok(())
    }

    fn is_player((): &(), _: ClientId) -> bool {
        false
    }

    fn write_spawn<T: Members>(state: &T, head: &SpawnHead<'_, ()>, writer: &mut Writer) -> Result {
        write_tag(record::SPAWN + head.kind as u64, Some(head.id), writer);
        object::write(state, View::Public, Mode::Initial, writer).map(drop)
    }

    #[inline(always)]
    fn write_update<T: Members>(
        state: &T,
        id: NetId,
        previous: Option<NetId>,
        view: View,
        members: u64,
        writer: &mut Writer,
    ) -> Result<bool> {
        write_id(id, previous, writer);
        if members == T::ALL && T::ALL <= 240 && T::CUSTOM == 0 {
            return masked::write_dirty(state, view, writer);
        }
        let members = members & dirty_members(state, view);
        Ok(masked::write(state, view, Mode::Delta, members, writer)? != 0)
    }

    fn write_private<T: Members>(state: &T, id: NetId, writer: &mut Writer) -> Result {
        write_tag(record::PRIVATE, Some(id), writer);
        object::write(state, View::Private, Mode::Initial, writer).map(drop)
    }

    fn write_notice(notice: Notice<'_>, writer: &mut Writer) {
        match notice {
            Notice::Admitted => write_tag(record::ADMITTED, None, writer),
            Notice::NotReady => write_tag(record::NOT_READY, None, writer),
            Notice::Close(reason) => {
                write_tag(record::CLOSE, None, writer);
                join::write_reason(reason, writer);
            }
            Notice::SyncStarted | Notice::SyncFinished => {}
            Notice::Ownership { id, owned, .. } => {
                write_tag(if owned { record::OWN } else { record::DISOWN }, Some(id), writer);
            }
            // One record for both, so that a client cannot tell whether the object lives on.
            Notice::Hide(id) | Notice::Despawn(id) => write_tag(record::REMOVE, Some(id), writer),
        }
    }

    fn write_rpc(call: &Outbound<'_>, channel: Channel, writer: &mut Writer) -> Result {
        if channel == Channel::Reliable {
            write_tag(record::RPC, None, writer);
        }
        prefixed(writer, 0, |writer| write_call(call, writer))
    }

    fn write_command(call: &Outbound<'_>, writer: &mut Writer) -> Result {
        prefixed(writer, 0, |writer| {
            writer.write_byte(request::COMMAND);
            write_call(call, writer)
        })
    }

    fn write_join<S: Replicated>(credentials: &[u8], writer: &mut Writer) {
        prefixed(writer, 0, |writer| {
            writer.write_byte(request::JOIN);
            join::write(S::TYPES, credentials, writer);
        });
    }

    fn write_ready(_: &Stream, writer: &mut Writer) {
        prefixed(writer, 0, |writer| writer.write_byte(request::READY));
    }

    #[inline(always)]
    fn frame<'a>(
        messages: impl Iterator<Item = &'a [u8]> + Clone,
        batch: Batch,
        _: Duration,
        packet_size: usize,
        out: &mut Writer,
        mut emit: impl FnMut(Range<usize>),
    ) {
        let kind = match batch {
            Batch::Unreliable => return pack_whole(messages, &[], packet_size, out, emit),
            Batch::Requests => None,
            Batch::Records { last: false } => Some(segment::RECORDS),
            Batch::Records { last: true } => Some(segment::LAST_RECORDS),
        };
        let start = out.len();
        if let Some(kind) = kind {
            out.write_packed((messages.clone().map(<[u8]>::len).sum::<usize>() as u64) << 2 | kind);
        }
        messages.for_each(|bytes| out.write_bytes(bytes));
        emit(start..out.len());
    }

    fn shared_header(len: usize) -> Option<u64> {
        Some((len as u64) << 2 | segment::LAST_SHARED)
    }

    fn receive_requests<S: Replicated>(
        link: &mut Stream,
        channel: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: impl FnMut(Option<Request<'_>>) -> Received,
    ) -> Received {
        requests::receive(link, channel, bytes, S::TYPES, max_message, handle)
    }

    fn receive_tick<S: Replicated>(
        link: &mut Stream,
        channel: Channel,
        bytes: &[u8],
        max_tick: usize,
        replica: &mut Replica<S>,
    ) -> Received {
        ticks::receive(link, channel, bytes, max_tick, replica)
    }

    fn may_release_events(_: &Stream) -> bool {
        false
    }
}
