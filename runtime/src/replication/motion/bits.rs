//! Streams of bits, which fill each byte from its lowest.

use crate::encoding::{Error, Result, unzigzag, zigzag};
use crate::replication::common::recycle;
use crate::{ErrorKind, Writer};
use alloc::vec::Vec;

/// The most bits that are written or read at once.
pub const MOST: u32 = 56;

#[derive(Debug, Default)]
pub struct BitWriter {
    words: Vec<u64>,
    /// The bits that do not yet fill a word.
    rest: u64,
    rest_len: u32,
}

impl BitWriter {
    /// `bits` has nothing above its lowest `len`, which is under 64.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, len: u32) {
        self.rest |= bits << self.rest_len;
        self.rest_len += len;
        if self.rest_len >= 64 {
            self.words.push(self.rest);
            self.rest_len -= 64;
            self.rest = bits >> (len - self.rest_len);
        }
    }

    #[inline]
    pub fn flag(&mut self, is_set: bool) -> bool {
        self.put(is_set.into(), 1);
        is_set
    }

    /// Exp-Golomb of the given order, for a number of up to 48 bits.
    #[inline]
    pub fn number(&mut self, value: u64, order: u32) {
        let biased = value + (1 << order);
        let len = biased.ilog2();
        self.put(1 << (len - order), len - order + 1);
        self.put(biased ^ 1 << len, len);
    }

    #[inline]
    pub fn signed(&mut self, value: i64, order: u32) {
        self.number(zigzag(value), order);
    }

    #[inline(always)]
    pub fn append(&mut self, other: &Self) {
        for &word in &other.words {
            self.put(word & u64::from(u32::MAX), 32);
            self.put(word >> 32, 32);
        }
        self.put(other.rest, other.rest_len);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.words.len() * 64 + self.rest_len as usize
    }

    /// Appends the bits, and zeros up to a whole byte.
    pub fn write_to(&self, writer: &mut Writer) {
        writer.bytes.extend(self.words.iter().flat_map(|word| word.to_le_bytes()));
        writer.write_bytes(&self.rest.to_le_bytes()[..self.rest_len.div_ceil(8) as usize]);
    }

    #[inline]
    pub fn clear(&mut self) {
        recycle(&mut self.words);
        self.rest = 0;
        self.rest_len = 0;
    }
}

/// Past its end it reads zeros, in which no number ends.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next bits, of which more than [`MOST`] count.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word =
            rest.first_chunk().map_or_else(|| last_word(rest), |bytes| u64::from_le_bytes(*bytes));
        word >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, len: u32) {
        self.position += len as usize;
    }

    #[inline(always)]
    pub fn take(&mut self, len: u32) -> u64 {
        let bits = self.peek() & ((1 << len) - 1);
        self.skip(len);
        bits
    }

    #[inline]
    pub fn flag(&mut self) -> bool {
        self.take(1) == 1
    }

    #[inline]
    pub fn number(&mut self, order: u32) -> Result<u64> {
        let zeros = self.peek().trailing_zeros();
        if zeros + order > 48 {
            return Err(ErrorKind::Overflow.into());
        }
        self.skip(zeros + 1);
        Ok((self.take(zeros + order) | 1 << (zeros + order)) - (1 << order))
    }

    #[inline]
    pub fn signed(&mut self, order: u32) -> Result<i64> {
        self.number(order).map(unzigzag)
    }

    /// How many bytes have been begun.
    ///
    /// # Errors
    /// If that is more than there are.
    pub fn finish(self) -> Result<usize> {
        let len = self.position.div_ceil(8);
        if len > self.bytes.len() { Err(Error::new(ErrorKind::UnexpectedEnd)) } else { Ok(len) }
    }
}

#[cold]
fn last_word(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}
