//! The parts that Mirror's messages are made of.

use crate::encoding::codec::{Codec, Fixed, Text};
use crate::encoding::error::{Error, Result};
use crate::mirror::{Scene, SceneOperation};
use crate::replication::protocol::{CallHead, prefixed, read_prefixed};
use crate::schema::call::Outbound;
use crate::{Reader, Value, Writer};

/// Mirror's stable hash of a name, folded to 16 bits.
pub(crate) fn hash16(name: &str) -> u16 {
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
}

pub(super) const OWNED: u8 = 1;
pub(super) const PLAYER: u8 = 2;

const OPERATIONS: [SceneOperation; 3] =
    [SceneOperation::Replace, SceneOperation::Add, SceneOperation::Unload];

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

/// A batch's time, and each of its messages with its id.
pub(super) fn read_batch(
    bytes: &[u8],
) -> Result<(f64, impl Iterator<Item = Result<(u16, Reader<'_>)>>)> {
    let mut reader = Reader::new(bytes);
    let time = reader.read()?;
    let messages = core::iter::from_fn(move || {
        (reader.remaining() > 0).then(|| {
            let mut message = read_prefixed(&mut reader)?;
            Ok((message.read()?, message))
        })
    });
    Ok((time, messages))
}

pub(super) fn write_call(id: u16, call: &Outbound<'_>, writer: &mut Writer) -> Result {
    write_message(id, writer, |writer| {
        call.id.write(writer)?;
        writer.write_byte(call.member);
        Fixed.write(&call.call.info().code, writer)?;
        write_payload(writer, |writer| call.call.write(writer))
    })
}

pub(super) fn read_call<'a>(reader: &mut Reader<'a>) -> Result<CallHead<'a>> {
    let (id, member, code) = (reader.read()?, reader.read()?, reader.read()?);
    Ok(CallHead { id, member, code, arguments: read_payload(reader)? })
}

pub(crate) fn write_named(name: &str, fields: &impl Value, writer: &mut Writer) -> Result {
    write_message(hash16(name), writer, |writer| fields.write(writer))
}

pub(crate) fn write_scene(scene: &Scene, writer: &mut Writer) -> Result {
    write_message(id::SCENE, writer, |writer| {
        Text::MIRROR.write(&scene.name, writer)?;
        writer.write_byte(scene.operation as u8);
        scene.custom_handling.write(writer)
    })
}

pub(super) fn read_scene(reader: &mut Reader<'_>) -> Result<Scene> {
    let name = Text::MIRROR.read(reader)?;
    let operation = OPERATIONS.get(usize::from(reader.read_byte()?));
    let operation = *operation.ok_or_else(|| Error::invalid("an unknown scene operation"))?;
    Ok(Scene { name, operation, custom_handling: reader.read()? })
}
