//! The cursor that state is read from.

use super::error;
use crate::{Error, ErrorKind, Value};

/// A cursor over received bytes. No input makes it panic.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    pub(crate) bytes: &'a [u8],
}

impl<'a> Reader<'a> {
    /// A reader at the start of `bytes`.
    #[inline(always)]
    #[must_use]
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { bytes }
    }

    /// How many bytes are left.
    #[inline(always)]
    #[must_use]
    pub const fn remaining(&self) -> usize {
        self.bytes.len()
    }

    /// Reads a value in its usual encoding.
    ///
    /// # Errors
    /// If the bytes end early or are not such a value.
    #[inline(always)]
    pub fn read<T: Value>(&mut self) -> Result<T, Error> {
        T::read(self)
    }

    /// Takes the next `len` bytes.
    ///
    /// # Errors
    /// If fewer are left.
    #[inline(always)]
    pub fn read_bytes(&mut self, len: usize) -> Result<&'a [u8], Error> {
        let (taken, rest) = self.bytes.split_at_checked(len).ok_or(ErrorKind::UnexpectedEnd)?;
        self.bytes = rest;
        Ok(taken)
    }

    #[inline(always)]
    pub(crate) fn read_array<const N: usize>(&mut self) -> error::Result<[u8; N]> {
        let (taken, rest) = self.bytes.split_first_chunk().ok_or(ErrorKind::UnexpectedEnd)?;
        self.bytes = rest;
        Ok(*taken)
    }

    #[inline(always)]
    pub(crate) fn read_byte(&mut self) -> error::Result<u8> {
        self.read_array().map(|[byte]| byte)
    }

    /// Accepts a count of things that take a byte or more each only if they can all be there,
    /// which keeps loops and allocations in proportion to the input.
    #[inline(always)]
    pub(crate) fn check_count(&self, count: u64) -> error::Result<usize> {
        match usize::try_from(count) {
            Ok(count) if count <= self.remaining() => Ok(count),
            _ => Err(ErrorKind::UnexpectedEnd.into()),
        }
    }
}
