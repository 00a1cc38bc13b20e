//! Object ids in messages, at seven bits a byte. That is a byte less than the packed form for the
//! ids from 2,288 to 16,383, where most games live.

use crate::encoding::{Result, unzigzag};
use crate::{ErrorKind, NetId, Reader, Writer};

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_groups(mut value: u32, writer: &mut Writer) {
    while value >= 0x80 {
        writer.write_byte(value as u8 | 0x80);
        value >>= 7;
    }
    writer.write_byte(value as u8);
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn read_groups(reader: &mut Reader<'_>) -> Result<u32> {
    let first = reader.read_byte()?;
    if first < 0x80 {
        return Ok(first.into());
    }
    let mut value = u64::from(first & 0x7f);
    for shift in [7, 14, 21, 28] {
        let byte = reader.read_byte()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return u32::try_from(value).map_err(|_| ErrorKind::Overflow.into());
        }
    }
    Err(ErrorKind::Overflow.into())
}

/// Writes an id, or its distance from the `previous` one.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write_id(id: NetId, previous: Option<NetId>, writer: &mut Writer) {
    write_groups(previous.map_or(id.0, |previous| distance(id, previous)), writer);
}

/// The difference in its zigzag form.
#[inline]
pub(super) fn distance(id: NetId, previous: NetId) -> u32 {
    let difference = id.0.wrapping_sub(previous.0);
    difference << 1 ^ (difference as i32 >> 31) as u32
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn read_id(reader: &mut Reader<'_>) -> Result<NetId> {
    read_groups(reader).map(NetId)
}

/// Reads an id that was written with a previous one, unless the bytes are at their end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn read_next_id(previous: NetId, reader: &mut Reader<'_>) -> Result<Option<NetId>> {
    if reader.remaining() == 0 {
        return Ok(None);
    }
    let distance = unzigzag(read_groups(reader)?.into());
    Ok(Some(NetId(previous.0.wrapping_add(distance as u32))))
}
