//! The variable-length integer that UNET and Mirror share.

use super::error;
use crate::{Error, ErrorKind, Reader, Writer};

/// The most bytes that a packed integer takes.
pub(crate) const MAX_LEN: usize = 9;

/// The packed form of `value`, and how many of these bytes it takes.
pub(crate) fn encode(value: u64) -> ([u8; MAX_LEN], usize) {
    let mut bytes = [0; MAX_LEN];
    let len = match value {
        0..=240 => {
            bytes[0] = value as u8;
            1
        }
        241..=2287 => {
            bytes[..2].copy_from_slice(&((value - 240) as u16 + (241 << 8)).to_be_bytes());
            2
        }
        2288..=67823 => {
            bytes[0] = 249;
            bytes[1..3].copy_from_slice(&((value - 2288) as u16).to_be_bytes());
            3
        }
        _ => {
            let width = 8 - value.leading_zeros() as usize / 8;
            bytes[0] = 247 + width as u8;
            bytes[1..].copy_from_slice(&value.to_le_bytes());
            1 + width
        }
    };
    (bytes, len)
}

/// Folds the sign into the low bit, so that small negative numbers pack small.
#[inline]
pub(crate) fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline]
pub(crate) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

impl Writer {
    /// Appends an integer in 1 to 9 bytes; up to 240 takes one.
    #[inline(always)]
    pub fn write_packed(&mut self, value: u64) {
        if value <= 240 {
            self.write_byte(value as u8);
        } else {
            self.write_long_packed(value);
        }
    }

    #[inline(never)]
    fn write_long_packed(&mut self, value: u64) {
        // Copying a fixed size and cutting back is faster than copying a variable one.
        let (bytes, len) = encode(value);
        let end = self.len() + len;
        self.append(bytes);
        self.truncate(end);
    }
}

impl Reader<'_> {
    /// Reads what [`Writer::write_packed`] wrote.
    ///
    /// # Errors
    /// If the bytes end early.
    #[inline(always)]
    pub fn read_packed(&mut self) -> Result<u64, Error> {
        let first = self.read_byte()?;
        if first <= 240 {
            return Ok(first.into());
        }
        let (value, len) = decode_tail(first, self.bytes).ok_or(ErrorKind::UnexpectedEnd)?;
        self.read_bytes(len)?;
        Ok(value)
    }

    /// Reads a packed mask whose bits should be among `all`. If no such mask needs a second byte, a
    /// longer one comes back as some mask that is not among them.
    #[inline(always)]
    pub(crate) fn read_mask(&mut self, all: u64) -> error::Result<u64> {
        if all < 0x80 { self.read_byte().map(u64::from) } else { self.read_packed() }
    }

    #[inline(always)]
    pub(crate) fn read_packed_as<T: TryFrom<u64>>(&mut self) -> error::Result<T> {
        T::try_from(self.read_packed()?).map_err(|_| ErrorKind::Overflow.into())
    }
}

// Takes no reader, so that the caller's can stay in registers.
#[inline(never)]
fn decode_tail(first: u8, tail: &[u8]) -> Option<(u64, usize)> {
    Some(match first {
        ..=248 => (240 + u64::from(first - 241) * 256 + u64::from(*tail.first()?), 1),
        249 => (2288 + u64::from(u16::from_be_bytes(*tail.first_chunk()?)), 2),
        _ => {
            let bytes = tail.get(..usize::from(first - 247))?;
            (bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte)), bytes.len())
        }
    })
}

/// The packed number at the start of a stream, and what follows it, once all of it is there.
#[cfg(feature = "replication")]
#[inline]
pub(crate) fn split_header(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let len = match bytes.first()? {
        ..=240 => 1,
        241..=248 => 2,
        249 => 3,
        &first => usize::from(first) - 246,
    };
    let (header, rest) = bytes.split_at_checked(len)?;
    Some((super::reader::Reader::new(header).read_packed().ok()?, rest))
}
