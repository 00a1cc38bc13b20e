//! Encodings of at most 16 bytes, as numbers. A hot loop can write these with no checks.

use super::packed;
use crate::Writer;

/// An encoding: the first `len` bytes of a little-endian number. The other bytes may be anything.
#[derive(Clone, Copy, Debug)]
pub struct ShortEncoding {
    pub(crate) bits: u128,
    pub(crate) len: usize,
}

impl ShortEncoding {
    pub(crate) const MAX_LEN: usize = size_of::<u128>();

    #[inline]
    pub(crate) fn of<const N: usize>(bytes: [u8; N]) -> Self {
        let mut all = [0; Self::MAX_LEN];
        all[..N].copy_from_slice(&bytes);
        Self { bits: u128::from_le_bytes(all), len: N }
    }

    #[inline]
    pub(crate) fn packed(value: u64) -> Self {
        if value <= 240 { Self { bits: value.into(), len: 1 } } else { Self::long_packed(value) }
    }

    #[inline]
    fn long_packed(value: u64) -> Self {
        let (bytes, len) = packed::encode(value);
        Self { len, ..Self::of(bytes) }
    }
}

impl Writer {
    #[inline]
    pub(crate) fn write_short(&mut self, short: ShortEncoding) {
        self.write_bytes(&short.bits.to_le_bytes()[..short.len]);
    }
}
