//! The dirty bits of one level of a behaviour, and the setters that go through them.

use super::Field;
use crate::Value;
use crate::encoding::{Code, Codec, Lossy, Width};
use crate::instance_id::InstanceIdCell;
use alloc::string::String;
use core::fmt;

/// An integer that holds dirty bits. A narrow one keeps more objects in the cache.
pub trait Bits: Copy + Default + Into<u64> {
    /// Keeps as many of the low bits as fit.
    fn cut(bits: u64) -> Self;
}

impl Bits for u32 {
    #[inline]
    fn cut(bits: u64) -> Self {
        bits as Self
    }
}

impl Bits for u64 {
    #[inline]
    fn cut(bits: u64) -> Self {
        bits
    }
}

/// What the setter of a string takes: a `&str` or a `String`.
pub trait IntoText: AsRef<str> + Into<String> {}

impl<T: AsRef<str> + Into<String>> IntoText for T {}

/// Dirty bits, and the instance id that ties their behaviour to its holder.
#[derive(Default)]
pub struct Mask<B> {
    bits: B,
    pub(crate) instance_id: InstanceIdCell,
}

impl<B: Bits> Mask<B> {
    /// A mask with everything dirty.
    #[must_use]
    pub fn unsent() -> Self {
        Self { bits: B::cut(u64::MAX), instance_id: InstanceIdCell::default() }
    }

    /// The dirty bits within `mask`.
    #[inline]
    pub fn among(&self, mask: u64) -> u64 {
        self.bits.into() & mask
    }

    /// Makes `mask` dirty.
    #[inline]
    pub fn mark(&mut self, mask: u64) {
        self.bits = B::cut(self.bits.into() | mask);
    }

    /// Makes `mask` clean.
    #[inline]
    pub fn clear(&mut self, mask: u64) {
        self.bits = B::cut(self.among(!mask));
    }

    /// Always stores `value`, so that a quantized field keeps its exact value.
    #[inline]
    pub fn set<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, field: &mut T, value: T) {
        if !codec.same(field, &value) {
            self.mark(bit);
        }
        *field = value;
    }

    /// [`set`](Self::set) for a quantized field that keeps its `code`.
    #[inline]
    pub fn set_lossy<T: Value>(
        &mut self,
        (bit, codec): Field<impl Lossy<T>>,
        (field, code): (&mut T, &mut Code<impl Width>),
        value: T,
    ) {
        if code.update(codec, field, &value) {
            self.mark(bit);
        }
        *field = value;
    }

    /// Copies the text only if it is a change.
    #[inline]
    pub fn set_text(&mut self, bit: u64, field: &mut String, value: impl IntoText) {
        if field != value.as_ref() {
            self.mark(bit);
            *field = value.into();
        }
    }

    /// Lends a field, which counts as changing it.
    #[inline]
    pub fn lend<'a, T>(&mut self, bit: u64, field: &'a mut T) -> &'a mut T {
        self.mark(bit);
        field
    }
}

/// No receiver has seen a clone.
impl<B: Bits> Clone for Mask<B> {
    fn clone(&self) -> Self {
        Self::unsent()
    }
}

impl<B: Bits> fmt::Debug for Mask<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#b}", self.bits.into())
    }
}
