//! `#[motion]` on a struct with one field.

use super::{AxisLayout, Codec};
use crate::encoding::Result;
use crate::{Reader, Value, Writer};

/// Gives a `T` the axes of the `I` within it. Outside motion the struct writes itself.
#[derive(Debug)]
pub struct Newtype<C, T, I> {
    codec: C,
    inner: fn(&T) -> &I,
    wrap: fn(I) -> T,
}

impl<C, T, I> Newtype<C, T, I> {
    /// `codec` is that of the field.
    #[inline]
    #[must_use]
    pub const fn new(codec: C, inner: fn(&T) -> &I, wrap: fn(I) -> T) -> Self {
        Self { codec, inner, wrap }
    }
}

impl<C: Copy, T, I> Clone for Newtype<C, T, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Copy, T, I> Copy for Newtype<C, T, I> {}

impl<C: Codec<I>, T: Value, I: Value> Codec<T> for Newtype<C, T, I> {
    #[inline]
    fn write(self, value: &T, writer: &mut Writer) -> Result {
        value.write(writer)
    }

    #[inline]
    fn read(self, reader: &mut Reader<'_>) -> Result<T> {
        T::read(reader)
    }

    #[inline]
    fn encode_axes(self, value: &T) -> Option<(AxisLayout, u128)> {
        self.codec.encode_axes((self.inner)(value))
    }

    #[inline]
    fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<T> {
        self.codec.decode_axes(code).map(self.wrap)
    }

    fn blend(self, from: T, to: T, fraction: f64) -> T {
        let [from, to] = [from, to].map(|value| (self.inner)(&value).clone());
        (self.wrap)(self.codec.blend(from, to, fraction))
    }
}
