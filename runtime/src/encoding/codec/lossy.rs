//! What quantizing codecs share, and the code that a quantized SyncVar keeps so that each of its
//! values is quantized once.

use super::{AxisLayout, Codec};
use crate::encoding::error::Result;
use crate::encoding::short::ShortEncoding;
use crate::{Reader, Value, Writer};
use core::fmt;

/// A codec that turns a value into a number of a fixed width.
pub trait Lossy<T: Value>: Codec<T> {
    /// The number for `value`.
    fn code(self, value: &T) -> u128;

    /// How many bytes it takes.
    fn width(self) -> usize;

    /// How it divides into axes.
    fn axis_layout(self) -> AxisLayout;

    /// The encoding of `value`.
    #[inline]
    fn quantize(self, value: &T) -> ShortEncoding {
        ShortEncoding { bits: self.code(value), len: self.width() }
    }
}

/// An integer that is wide enough for a field's codes.
pub trait Width: Copy + Eq + Into<u128> {
    /// It stands for no code. If it happens to be one, that is only worked out again.
    const UNKNOWN: Self;

    /// The low bits of `code`.
    fn cut(code: u128) -> Self;
}

macro_rules! widths {
    ($($type:ty),*) => {$(
        impl Width for $type {
            const UNKNOWN: Self = Self::MAX;

            #[inline]
            fn cut(code: u128) -> Self {
                code as Self
            }
        }
    )*};
}
widths!(u32, u64, u128);

/// The code of a field's present value, if it is known.
#[derive(Clone, Copy)]
pub struct Code<W>(W);

impl<W: Width> Code<W> {
    /// Call it when the value changes by another way than [`update`](Self::update).
    #[inline]
    pub fn forget(&mut self) {
        self.0 = W::UNKNOWN;
    }

    /// The field with a codec that writes this cached code, and does not quantize again.
    #[inline]
    pub fn recall<C>(self, (bit, codec): (u64, C)) -> (u64, Recalled<C, W>) {
        (bit, Recalled { codec, code: self })
    }

    /// Takes the code of `new`, and returns whether it differs from that of `old`.
    #[inline]
    pub(crate) fn update<T: Value>(&mut self, codec: impl Lossy<T>, old: &T, new: &T) -> bool {
        let before = self.of(codec, old);
        self.0 = W::cut(codec.code(new));
        before != self.0
    }

    #[inline]
    fn of<T: Value>(self, codec: impl Lossy<T>, value: &T) -> W {
        #[cold]
        #[inline(never)]
        fn work_out<T: Value, W: Width>(codec: impl Lossy<T>, value: &T) -> W {
            W::cut(codec.code(value))
        }
        if self.0 == W::UNKNOWN { work_out(codec, value) } else { self.0 }
    }
}

impl<W: Width> Default for Code<W> {
    fn default() -> Self {
        Self(W::UNKNOWN)
    }
}

impl<W> fmt::Debug for Code<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// A codec with a field's cached code. See [`Code::recall`].
#[derive(Clone, Copy, Debug)]
pub struct Recalled<C, W> {
    codec: C,
    code: Code<W>,
}

impl<C, W: Width> Recalled<C, W> {
    #[inline]
    fn encoding<T: Value>(self, value: &T) -> ShortEncoding
    where
        C: Lossy<T>,
    {
        ShortEncoding { bits: self.code.of(self.codec, value).into(), len: self.codec.width() }
    }
}

impl<T: Value, C: Lossy<T>, W: Width> Codec<T> for Recalled<C, W> {
    #[inline]
    fn write(self, value: &T, writer: &mut Writer) -> Result {
        writer.write_short(self.encoding(value));
        Ok(())
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<T> {
        self.codec.read(reader)
    }

    #[inline]
    fn short(self, value: &T) -> Option<ShortEncoding> {
        Some(self.encoding(value))
    }

    #[inline]
    fn encode_axes(self, value: &T) -> Option<(AxisLayout, u128)> {
        Some((self.codec.axis_layout(), self.encoding(value).bits))
    }
}
