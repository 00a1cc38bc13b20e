//! The buffer that state is written to.

use super::Result;
use crate::{Error, NetId, Value};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A growable byte buffer. Keep one and [`clear`](Self::clear) it to avoid allocating.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Writer {
    pub(crate) bytes: Vec<u8>,
    /// If set, it collects the ids that are written at full width.
    #[allow(clippy::box_collection, reason = "it keeps the usual writer small")]
    pub(crate) references: Option<Box<Vec<NetId>>>,
}

impl Writer {
    /// An empty writer.
    #[must_use]
    pub const fn new() -> Self {
        Self { bytes: Vec::new(), references: None }
    }

    /// What has been written.
    #[inline]
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What has been written, as a vector.
    #[must_use]
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many bytes have been written.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether nothing has been written.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Forgets the contents and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    /// Appends a value in its usual encoding.
    ///
    /// # Errors
    /// If the value is over a limit of the wire. The writer is then as it was.
    #[inline]
    pub fn write<T: Value>(&mut self, value: &T) -> Result<(), Error> {
        self.attempt(|writer| value.write(writer))
    }

    /// Appends bytes as they are, with no length.
    #[inline]
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        self.append(bytes);
    }

    #[inline(always)]
    pub(crate) fn write_byte(&mut self, byte: u8) {
        self.append([byte]);
    }

    /// No call here takes the writer's address, so a loop can keep it in registers.
    #[inline(always)]
    pub(crate) fn append(&mut self, bytes: impl AsRef<[u8]>) {
        if bytes.as_ref().len() <= self.bytes.capacity().wrapping_sub(self.bytes.len()) {
            self.bytes.extend_from_slice(bytes.as_ref());
        } else {
            self.bytes = grown(core::mem::take(&mut self.bytes), bytes);
        }
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.bytes.truncate(len);
    }

    /// Runs `write`, and takes back what it wrote if it fails.
    #[inline]
    pub(crate) fn attempt<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.len();
        write(self).inspect_err(|_| self.truncate(start))
    }
}

impl core::fmt::Debug for Writer {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Writer").field("bytes", &self.bytes).finish()
    }
}

#[cold]
#[inline(never)]
fn grown(mut buffer: Vec<u8>, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    buffer.extend_from_slice(bytes.as_ref());
    buffer
}
