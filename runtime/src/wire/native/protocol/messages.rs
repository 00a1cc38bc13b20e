//! The tags of the native messages, and the parts that both ends write.

use super::ids::{read_id, write_id};
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::motion::{ClockSync, TickStamp};
use crate::replication::protocol::{Pieces, prefixed, read_prefixed};
use crate::{Error, NoAnswer, Reader, Rejection, Writer};

/// The tags of a client's messages.
pub(super) mod request {
    pub const JOIN: u8 = 0;
    pub const READY: u8 = 1;
    pub const COMMAND: u8 = 2;
    pub const REQUEST: u8 = 3;
    pub const WRITE: u8 = 4;
    pub const ECHO: u8 = 5;
    pub const ACK: u8 = 6;
    pub const TIMED_WRITE: u8 = 7;
}

/// The tags of a server's records. An update has none: it starts with its id, which is never 0.
pub(super) mod record {
    pub const CLOSE: u64 = 0;
    pub const ADMITTED: u64 = 1;
    pub const NOT_READY: u64 = 2;
    pub const PRIVATE: u64 = 3;
    pub const OWN: u64 = 4;
    pub const DISOWN: u64 = 5;
    pub const RPC: u64 = 6;
    pub const REMOVE: u64 = 7;
    pub const ANSWER: u64 = 8;
    pub const VERSION: u64 = 9;
    /// The kind of block is added to this.
    pub const MOTION: u64 = 10;
    /// One of [`super::signal`] follows.
    pub const SIGNAL: u64 = 15;
    /// The object's kind is added to this.
    pub const SPAWN: u64 = 16;
}

pub(super) mod signal {
    pub const CLOCK_SYNC: u8 = 0;
    pub const SYNCED: u8 = 1;
    pub const MERGES_KEYS: u8 = 2;
    pub const EDITED_KEYS: u8 = 3;
}

/// The tags of what a client did not ask for, and may not know. Each is encoded as the answer to
/// request 0, which nobody makes, so a client of release 2 passes over it.
pub(super) mod optional {
    pub const WRITE_DROPPED: u8 = 0;
}

/// The kinds of segment, in the low two bits of its header.
pub(super) mod segment {
    pub const RECORDS: u64 = 0;
    pub const LAST_RECORDS: u64 = 1;
    pub const LAST_SHARED: u64 = 2;
}

pub(super) fn write_call(call: CallHead<'_>, writer: &mut Writer) {
    write_id(call.id, None, writer);
    writer.write_byte(call.member);
    writer.write_packed(call.code.into());
    writer.write_bytes(call.arguments);
}

pub(super) fn read_call(mut reader: Reader<'_>) -> Result<CallHead<'_>> {
    let id = read_id(&mut reader)?;
    let member = reader.read_byte()?;
    let code = reader.read_packed_as()?;
    Ok(CallHead { id, member, code, arguments: reader.bytes })
}

/// Writes a packed mask of members, and their bytes.
pub(super) fn write_update(pieces: Pieces<'_>, writer: &mut Writer) {
    writer.write_packed(pieces.views().union());
    write_pieces(pieces, writer);
}

pub(super) fn write_pieces(pieces: Pieces<'_>, writer: &mut Writer) {
    for (.., bytes) in pieces.iter() {
        writer.write_bytes(bytes);
    }
}

pub(super) fn write_clock_sync(clock_sync: ClockSync, writer: &mut Writer) {
    for number in [clock_sync.epoch.tick, clock_sync.epoch.nanos, clock_sync.round_trip] {
        writer.write_packed(number);
    }
    writer.write_byte(clock_sync.wants_answer.into());
}

pub(super) fn read_clock_sync(reader: &mut Reader<'_>) -> Result<ClockSync> {
    let epoch = TickStamp { tick: reader.read_packed()?, nanos: reader.read_packed()? };
    Ok(ClockSync { epoch, round_trip: reader.read_packed()?, wants_answer: reader.read()? })
}

/// What the server may say in place of an answer, numbered from 1.
const NO_ANSWERS: [NoAnswer; 6] = [
    NoAnswer::TimedOut,
    NoAnswer::Rejected(Rejection::NotReady),
    NoAnswer::Rejected(Rejection::NotVisible),
    NoAnswer::Rejected(Rejection::NotOwner),
    NoAnswer::Rejected(Rejection::UnknownCommand),
    NoAnswer::Rejected(Rejection::TooManyRequests),
];

type Outcome<'a> = Result<&'a [u8], NoAnswer>;

pub(super) fn write_outcome(outcome: Outcome<'_>, writer: &mut Writer) {
    match outcome {
        Ok(answer) => {
            writer.write_byte(0);
            prefixed(writer, 0, |writer| writer.write_bytes(answer));
        }
        Err(why) => writer
            .write_byte(1 + NO_ANSWERS.iter().position(|&known| known == why).unwrap_or(0) as u8),
    }
}

pub(super) fn read_outcome<'a>(reader: &mut Reader<'a>) -> Result<Outcome<'a>> {
    match reader.read_byte()?.checked_sub(1) {
        None => Ok(Ok(read_prefixed(reader)?.bytes)),
        Some(index) => NO_ANSWERS
            .get(usize::from(index))
            .map(|&why| Err(why))
            .ok_or_else(|| Error::invalid("an unknown outcome")),
    }
}
