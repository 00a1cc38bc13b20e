//! The parts that Mirror's messages are made of.

use crate::encoding::{Result, check_len};
use crate::objects::CallHead;
use crate::replication::common::WireMessage;
use crate::replication::protocol::{Pieces, prefixed, read_prefixed};
use crate::wire::mirror::object::write_safely;
use crate::{NetId, Reader, Writer};

/// Mirror's stable hash of a name, folded to 16 bits.
pub(super) fn hash16(name: &str) -> u16 {
    let hash = name.encode_utf16().fold(0x811c_9dc5_u32, |hash, unit| {
        (hash ^ u32::from(unit & 0xff)).wrapping_mul(0x0100_0193)
    });
    (hash ^ hash >> 16) as u16
}

/// Message ids: each is `hash16("Mirror.<Name>Message")`.
pub(super) mod id {
    pub const READY: u16 = 0xaabc;
    pub const ADD_PLAYER: u16 = 0xc106;
    pub const COMMAND: u16 = 0x98d4;
    pub const RPC: u16 = 0x9d2e;
    pub const SPAWN_STARTED: u16 = 0x30d8;
    pub const SPAWN_FINISHED: u16 = 0xa9b4;
    pub const SPAWN: u16 = 0x8864;
    pub const ENTITY_STATE: u16 = 0x3033;
    pub const CHANGE_OWNER: u16 = 0x10ab;
    pub const HIDE: u16 = 0x7ff1;
    pub const DESTROY: u16 = 0xad61;
    pub const NOT_READY: u16 = 0xa972;
    pub const SCENE: u16 = 0x0de0;
    pub const TIME_SNAPSHOT: u16 = 0xdf09;
    pub const PING: u16 = 0x444f;
    pub const PONG: u16 = 0x69d7;
    /// These two are `EntityStateMessageUnreliable<Name>`.
    pub const BASELINE: u16 = 0x4763;
    pub const DELTA: u16 = 0x35f9;
}

pub(super) const OWNED: u8 = 1;
pub(super) const PLAYER: u8 = 2;

/// Checks that a message fits a batch, after the batch's time.
pub(super) fn check_size(len: usize, packet_size: usize) -> Result {
    check_len(len, packet_size - size_of::<f64>())
}

pub(super) fn write_message<T>(
    id: u16,
    writer: &mut Writer,
    fields: impl FnOnce(&mut Writer) -> T,
) -> T {
    prefixed(writer, 0, |writer| {
        writer.write_bytes(&id.to_le_bytes());
        fields(writer)
    })
}

/// Writes a field that C# sees as an array of bytes.
pub(super) fn write_payload<T>(writer: &mut Writer, payload: impl FnOnce(&mut Writer) -> T) -> T {
    prefixed(writer, 1, payload)
}

pub(super) fn read_payload<'a>(reader: &mut Reader<'a>) -> Result<Reader<'a>> {
    let len = reader.read_packed_as::<usize>()?.saturating_sub(1);
    reader.read_bytes(len).map(Reader::new)
}

/// One message of a batch.
pub(super) struct InboundMessage<'a> {
    pub id: u16,
    pub fields: Reader<'a>,
    /// With its length and its id.
    pub len: usize,
}

/// A batch's time, and its messages. Stop at the first error.
pub(super) fn read_batch(
    bytes: &[u8],
) -> Result<(f64, impl Iterator<Item = Result<InboundMessage<'_>>>)> {
    let mut reader = Reader::new(bytes);
    let time = reader.read()?;
    let messages = core::iter::from_fn(move || {
        let before = reader.remaining();
        (before > 0).then(|| {
            let mut fields = read_prefixed(&mut reader)?;
            Ok(InboundMessage { id: fields.read()?, fields, len: before - reader.remaining() })
        })
    });
    Ok((time, messages))
}

pub(super) fn write_call(id: u16, call: CallHead<'_>, writer: &mut Writer) {
    write_message(id, writer, |writer| {
        writer.write_packed(call.id.0.into());
        writer.write_byte(call.member);
        writer.write_bytes(&call.code.to_le_bytes());
        write_payload(writer, |writer| writer.write_bytes(call.arguments));
    });
}

pub(super) fn read_call<'a>(reader: &mut Reader<'a>) -> Result<CallHead<'a>> {
    let id = reader.read()?;
    let member = reader.read()?;
    let code = reader.read()?;
    Ok(CallHead { id, member, code, arguments: read_payload(reader)?.bytes })
}

pub(super) fn write_wire_message(message: &WireMessage, writer: &mut Writer) {
    write_message(message.code, writer, |writer| writer.write_bytes(&message.fields));
}

pub(super) fn write_pieces(pieces: Pieces<'_>, writer: &mut Writer) {
    writer.write_packed(pieces.views().union());
    for (.., bytes) in pieces.iter() {
        write_safely(writer, |writer| writer.write_bytes(bytes));
    }
}

pub(super) fn write_state(net_id: NetId, pieces: Pieces<'_>, writer: &mut Writer) {
    write_message(id::ENTITY_STATE, writer, |writer| {
        writer.write_packed(net_id.0.into());
        write_payload(writer, |writer| write_pieces(pieces, writer));
    });
}
