//! Writes what a native server sends.

use super::ids::write_id;
use super::join;
use super::messages::{
    optional, record, segment, signal, write_call, write_clock_sync, write_outcome, write_pieces,
    write_update,
};
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::motion::Block;
use crate::replication::protocol::{
    Batch, Emit, Messages, Notice, Pieces, ServerProtocol, SpawnHead, WireFormat, pack_whole,
    prefixed,
};
use crate::schema::Wire;
use crate::wire::native::Native;
use crate::{Channel, NetId, RequestId, Writer};

pub(super) struct NativeServer;

fn write_tag(tag: u64, id: Option<NetId>, writer: &mut Writer) {
    writer.write_byte(0);
    writer.write_packed(tag);
    if let Some(id) = id {
        write_id(id, None, writer);
    }
}

fn write_signal(signal: u8, writer: &mut Writer) {
    write_tag(record::SIGNAL, None, writer);
    writer.write_byte(signal);
}

impl ServerProtocol for NativeServer {
    fn format(&self) -> &'static WireFormat {
        Native::FORMAT
    }

    fn admission(&self, merges_keys: bool) -> &'static [Notice<'static>] {
        if merges_keys { &[Notice::Admitted, Notice::MergesKeys] } else { &[Notice::Admitted] }
    }

    fn write_spawn(&self, head: &SpawnHead<'_>, pieces: Pieces<'_>, writer: &mut Writer) -> Result {
        write_tag(record::SPAWN + head.kind as u64, Some(head.id), writer);
        write_pieces(pieces, writer);
        Ok(())
    }

    fn write_update(
        &self,
        id: NetId,
        previous: Option<NetId>,
        pieces: Pieces<'_>,
        writer: &mut Writer,
    ) {
        write_id(id, previous, writer);
        write_update(pieces, writer);
    }

    fn write_pieces(&self, pieces: Pieces<'_>, writer: &mut Writer) {
        write_update(pieces, writer);
    }

    fn write_private(&self, id: NetId, pieces: Pieces<'_>, writer: &mut Writer) {
        write_tag(record::PRIVATE, Some(id), writer);
        write_pieces(pieces, writer);
    }

    fn write_notice(&self, notice: Notice<'_>, writer: &mut Writer) {
        match notice {
            Notice::Admitted => write_tag(record::ADMITTED, None, writer),
            Notice::NotReady => write_tag(record::NOT_READY, None, writer),
            Notice::Close(reason) => {
                write_tag(record::CLOSE, None, writer);
                join::write_reason(reason, writer);
            }
            Notice::SyncStarted | Notice::SyncFinished | Notice::Message { .. } => {}
            Notice::Ownership(id, ownership) => {
                let tag = if ownership.owned { record::OWN } else { record::DISOWN };
                write_tag(tag, Some(id), writer);
            }
            Notice::Version(id, version) => {
                write_tag(record::VERSION, Some(id), writer);
                writer.write_packed(version);
            }
            Notice::Answer(id, outcome) => {
                write_tag(record::ANSWER, None, writer);
                writer.write_packed(id.0);
                write_outcome(outcome, writer);
            }
            Notice::MergesKeys => write_signal(signal::MERGES_KEYS, writer),
            Notice::EditedKeys(id, member, bit, keys) => {
                write_signal(signal::EDITED_KEYS, writer);
                write_id(id, None, writer);
                writer.write_bytes(&[member as u8, bit.trailing_zeros() as u8]);
                writer.write_packed(keys.len() as u64);
                for key in keys {
                    prefixed(writer, 0, |writer| writer.write_bytes(key));
                }
            }
            Notice::WriteDropped(id, members) => {
                let mut body = Writer::new();
                body.write_byte(optional::WRITE_DROPPED);
                write_id(id, None, &mut body);
                body.write_packed(members);
                self.write_notice(Notice::Answer(RequestId(0), Ok(body.as_bytes())), writer);
            }
            Notice::ClockSync(clock_sync) => {
                write_signal(signal::CLOCK_SYNC, writer);
                write_clock_sync(clock_sync, writer);
            }
            Notice::Synced => write_signal(signal::SYNCED, writer),
            // One record for both, so that a client cannot tell whether the object lives on.
            Notice::Hide(id) | Notice::Despawn(id) => write_tag(record::REMOVE, Some(id), writer),
        }
    }

    fn write_rpc(&self, call: CallHead<'_>, channel: Channel, writer: &mut Writer) {
        if channel == Channel::Reliable {
            write_tag(record::RPC, None, writer);
        }
        prefixed(writer, 0, |writer| write_call(call, writer));
    }

    fn write_motion(&self, block: Option<Block>, write: &dyn Fn(&mut Writer), writer: &mut Writer) {
        match block {
            Some(block) => write_tag(record::MOTION + block as u64, None, writer),
            None => write_id(NetId::NONE, None, writer),
        }
        prefixed(writer, 0, write);
    }

    /// A segment with no records, which a client of release 1 passes over.
    fn receipt(&self) -> &'static [u8] {
        &[segment::RECORDS as u8]
    }

    fn frame(
        &self,
        messages: Messages<'_, '_>,
        (batch, size): (Batch, usize),
        out: &mut Writer,
        emit: Emit<'_>,
    ) {
        let Batch::Records { len, last } = batch else {
            return pack_whole(messages, &[], size, out, emit);
        };
        let start = out.len();
        out.write_packed(
            (len as u64) << 2 | if last { segment::LAST_RECORDS } else { segment::RECORDS },
        );
        for bytes in messages {
            out.write_bytes(bytes);
        }
        emit(start..out.len());
    }

    fn shared_header(&self, len: usize) -> Option<u64> {
        Some((len as u64) << 2 | segment::LAST_SHARED)
    }
}
