//! Codecs: the ways in which one Rust type can be put on a wire.
//!
//! The generator picks a codec for each field from its type, its attributes and the wire.
//! Codecs are small constants, so after inlining only the chosen encoding is left.

mod axes;
mod containers;
mod integers;
mod lossy;
mod newtype;
mod numbers;
mod per_axis;
mod quantize;
mod smallest_three;

pub use axes::AxisLayout;
pub use containers::{Each, Sequence, Text};
pub use integers::Integral;
pub use lossy::{Code, Lossy, Width};
pub use newtype::Newtype;
pub use numbers::{Fixed, Zigzag};
pub use per_axis::PerAxis;
pub use quantize::{Quantize, Stepped, Wrapped};
pub use smallest_three::SmallestThree;

use super::{Result, ShortEncoding};
use crate::{Reader, Value, Writer};

/// One encoding of `T`.
pub trait Codec<T: Value>: Copy {
    /// Appends `value`.
    fn write(self, value: &T, writer: &mut Writer) -> Result;

    /// Reads a value.
    fn read(self, reader: &mut Reader<'_>) -> Result<T>;

    /// Whether a receiver could not tell `a` from `b`.
    #[inline(always)]
    fn same(self, a: &T, b: &T) -> bool {
        a.same(b)
    }

    /// What [`write`](Self::write) would append, if that is short and cannot fail.
    #[inline]
    fn short(self, _value: &T) -> Option<ShortEncoding> {
        None
    }

    /// Turns `value` into what a receiver would read.
    #[inline]
    fn round(self, value: &mut T) {
        value.round();
    }

    /// For a codec that quantizes: its axes, and the code of `value`.
    #[inline]
    fn encode_axes(self, _value: &T) -> Option<(AxisLayout, u128)> {
        None
    }

    /// For a codec that quantizes: the value of the code that `code` makes for its axes.
    #[inline]
    fn decode_axes(self, _code: impl FnOnce(AxisLayout) -> u128) -> Option<T> {
        None
    }

    /// The value that is the `fraction` of the way.
    fn blend(self, _from: T, to: T, _fraction: f64) -> T {
        to
    }
}

/// [`Codec::write`], compiled once for each type and codec and not into each caller.
#[inline(never)]
pub(crate) fn write_shared<T: Value>(
    codec: impl Codec<T>,
    value: &T,
    writer: &mut Writer,
) -> Result {
    codec.write(value, writer)
}

/// [`Codec::read`] into `staged`, compiled once for each type and codec.
#[inline(never)]
pub(crate) fn read_shared<T: Value>(
    codec: impl Codec<T>,
    reader: &mut Reader<'_>,
    staged: &mut Option<T>,
) -> Result {
    *staged = Some(codec.read(reader)?);
    Ok(())
}

/// The type's own encoding, from [`Value`].
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl<T: Value> Codec<T> for Plain {
    #[inline(always)]
    fn write(self, value: &T, writer: &mut Writer) -> Result {
        value.write(writer)
    }

    #[inline(always)]
    fn read(self, reader: &mut Reader<'_>) -> Result<T> {
        T::read(reader)
    }

    #[inline]
    fn short(self, value: &T) -> Option<ShortEncoding> {
        T::short_encoding(value)
    }
}
