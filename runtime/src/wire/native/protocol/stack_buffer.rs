//! A buffer on the stack with room for any update of short values, so that nothing is checked for
//! each of them.

use crate::collections::{Collection, EntryCodec, Tracked};
use crate::encoding::{Codec, Result, ShortEncoding};
use crate::state::{Field, Fields, Output};
use crate::{CustomBehaviour, Value, Writer};

/// An id, a mask, and seven behaviours of eight fields, each with a mask of its own.
const MAX_UPDATE: usize = 5 + 1 + 7 * 8 * (2 + ShortEncoding::MAX_LEN);
/// A power of two: masking an index with it shows the compiler that it is in bounds.
const CAPACITY: usize = 2048;

/// Room for one behaviour: any `u8` is an index with room for a short value after it.
const WINDOW: usize = 256 + ShortEncoding::MAX_LEN;

pub(super) const SPACE: [u8; CAPACITY + WINDOW] = [0; CAPACITY + WINDOW];

pub(super) struct StackBuffer<'a> {
    bytes: &'a mut [u8; SPACE.len()],
    pub len: usize,
}

impl<'a> StackBuffer<'a> {
    #[inline]
    pub fn new(bytes: &'a mut [u8; SPACE.len()]) -> Self {
        Self { bytes, len: 0 }
    }

    /// Whether another update might not fit.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.len > CAPACITY - MAX_UPDATE
    }

    #[inline]
    pub fn empty_into(&mut self, writer: &mut Writer) {
        copy_out(&self.bytes[..], core::mem::take(&mut self.len), writer);
    }

    /// Writes the distance of an update's id, and returns the place that it leaves for the mask.
    #[inline]
    pub fn put_head(&mut self, distance: u32) -> usize {
        let room = &mut self.bytes[self.len % CAPACITY..];
        let mut rest = distance;
        let mut len = 0;
        while rest >= 0x80 {
            room[len % 8] = rest as u8 | 0x80;
            rest >>= 7;
            len += 1;
        }
        room[len % 8] = rest as u8;
        self.len += len + 2;
        self.len - 1
    }

    #[inline]
    pub fn set(&mut self, at: usize, byte: u8) {
        self.bytes[at % CAPACITY] = byte;
    }

    /// Writes the delta of these fields. Returns false if one of them is not short.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put_fields(&mut self, behaviour: &impl Fields, bits: u64) -> bool {
        let window = &mut self.bytes[self.len % CAPACITY..][..WINDOW];
        let mut output = PutFields { bits, is_short: true, window, len: 0 };
        let is_written = behaviour.write(&mut output).is_ok() && output.is_short;
        self.len += output.len;
        is_written
    }
}

#[inline(never)]
fn copy_out(bytes: &[u8], len: usize, writer: &mut Writer) {
    writer.write_bytes(&bytes[..len]);
}

struct PutFields<'a> {
    bits: u64,
    is_short: bool,
    window: &'a mut [u8],
    len: usize,
}

impl PutFields<'_> {
    #[inline]
    fn put(&mut self, ShortEncoding { bits, len }: ShortEncoding) {
        let room = &mut self.window[usize::from(self.len as u8)..];
        if len <= 4 {
            room[..4].copy_from_slice(&(bits as u32).to_le_bytes());
        } else if len <= 8 {
            room[..8].copy_from_slice(&(bits as u64).to_le_bytes());
        } else {
            room[..ShortEncoding::MAX_LEN].copy_from_slice(&bits.to_le_bytes());
        }
        self.len += len;
    }
}

impl Output for PutFields<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn level(&mut self, _: u64) {
        self.put(ShortEncoding::packed(self.bits));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.bits & bit != 0 {
            match codec.short(value) {
                Some(short) => self.put(short),
                None => self.is_short = false,
            }
        }
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        _: Field<impl EntryCodec<C::Store>>,
        _: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.is_short = false;
        Ok(())
    }

    fn custom(&mut self, _: &impl CustomBehaviour) -> Result {
        self.is_short = false;
        Ok(())
    }
}
