//! Length prefixes and packets, as any wire may use them.

use crate::encoding::{Result, packed};
use crate::{Reader, Writer};
use core::ops::Range;

/// Slices of bytes, each of whole messages.
pub type Messages<'a, 'b> = &'a mut dyn Iterator<Item = &'b [u8]>;

/// Takes the place of a packet in the output. A range longer than a packet may be cut anywhere.
pub type Emit<'a> = &'a mut dyn FnMut(Range<usize>);

/// The least packet size that leaves room for headers.
pub(crate) const MIN_PACKET_SIZE: usize = 64;

/// The greatest unreliable packet, where a transport may have a `limit` of its own.
pub(crate) fn unreliable_size(limit: Option<usize>, packet_size: usize) -> usize {
    limit.map_or(packet_size, |limit| limit.max(MIN_PACKET_SIZE).min(packet_size))
}

/// Writes whatever `write` does, after its packed length plus `bias`.
pub(crate) fn prefixed<T>(
    writer: &mut Writer,
    bias: u64,
    write: impl FnOnce(&mut Writer) -> T,
) -> T {
    let start = writer.len();
    writer.write_byte(0);
    let result = write(writer);
    let length = (writer.len() - start - 1) as u64 + bias;
    if length <= 240 {
        writer.bytes[start] = length as u8;
    } else {
        widen_prefix(writer, start, length);
    }
    result
}

#[inline(never)]
fn widen_prefix(writer: &mut Writer, at: usize, length: u64) {
    let (prefix, len) = packed::encode(length);
    let end = writer.len();
    writer.write_bytes(&prefix[1..len]);
    writer.bytes.copy_within(at + 1..end, at + len);
    writer.bytes[at..at + len].copy_from_slice(&prefix[..len]);
}

/// Reads what [`prefixed`] wrote with no bias.
pub(crate) fn read_prefixed<'a>(reader: &mut Reader<'a>) -> Result<Reader<'a>> {
    let len = reader.read_packed_as()?;
    reader.read_bytes(len).map(Reader::new)
}

/// Fills packets with whole length-prefixed messages, each packet starting with `header`.
pub(crate) fn pack_whole(
    messages: Messages<'_, '_>,
    header: &[u8],
    packet_size: usize,
    out: &mut Writer,
    emit: Emit<'_>,
) {
    let mut start = out.len();
    for mut rest in messages {
        let mut reader = Reader::new(rest);
        while read_prefixed_or_end(&mut reader) {
            let message;
            (message, rest) = rest.split_at(rest.len() - reader.remaining());
            if out.len() > start && out.len() - start + message.len() > packet_size {
                emit(start..out.len());
                start = out.len();
            }
            if out.len() == start {
                out.write_bytes(header);
            }
            out.write_bytes(message);
        }
    }
    if out.len() > start {
        emit(start..out.len());
    }
}

fn read_prefixed_or_end(reader: &mut Reader<'_>) -> bool {
    reader.remaining() > 0 && read_prefixed(reader).is_ok()
}
