//! The tags of the native messages, and the parts that both ends write.

use super::ids::{read_id, write_id};
use crate::encoding::error::Result;
use crate::objects::call::CallHead;
use crate::{Reader, Writer};

/// The tags of a client's messages.
pub(super) mod request {
    pub const JOIN: u8 = 0;
    pub const READY: u8 = 1;
    pub const COMMAND: u8 = 2;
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
    /// The object's kind is added to this. The tags between are kept free.
    pub const SPAWN: u64 = 16;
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
    let (id, member, code) = (read_id(&mut reader)?, reader.read_byte()?, reader.read_packed_as()?);
    Ok(CallHead { id, member, code, arguments: reader.bytes })
}
