//! `#[quantize(min, max, bits)]`: floats as evenly spaced steps.

use super::{Codec, Lossy};
use crate::encoding::short::Short;
use crate::{Color, ErrorKind, Reader, Vec2, Vec3, Vec4, Writer, encoding::error::Result};

/// Maps `min..=max` onto the whole numbers below `2^bits`, to the nearest.
/// Values out of range and infinities clamp. NaN becomes `min`.
#[derive(Clone, Copy, Debug)]
pub struct Quantize {
    min: f64,
    max: f64,
    bits: usize,
}

impl Quantize {
    /// The generator has checked that `min < max` and that `bits` is 1 to 32.
    #[inline]
    #[must_use]
    pub const fn new(min: f64, max: f64, bits: usize) -> Self {
        Self { min, max, bits }
    }

    #[inline]
    fn last_step(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    #[inline]
    fn step(self, value: f64) -> u32 {
        let scale = f64::from(self.last_step()) / (self.max - self.min);
        // The cast saturates, and takes NaN to zero.
        (((value - self.min) * scale + 0.5) as u32).min(self.last_step())
    }

    #[inline]
    fn value(self, step: u32) -> f64 {
        if step == self.last_step() {
            return self.max;
        }
        self.min + f64::from(step) * ((self.max - self.min) / f64::from(self.last_step()))
    }

    #[inline]
    fn pack<const N: usize>(self, values: [f64; N]) -> u128 {
        values.iter().rfold(0, |code, &value| code << self.bits | u128::from(self.step(value)))
    }

    #[inline]
    fn unpack<const N: usize>(self, code: u128) -> [f64; N] {
        core::array::from_fn(|i| self.value((code >> (i * self.bits)) as u32 & self.last_step()))
    }

    #[inline]
    fn read_code(self, components: usize, reader: &mut Reader<'_>) -> Result<u128> {
        let width = components * self.bits;
        let mut bytes = [0; 16];
        bytes[..width.div_ceil(8)].copy_from_slice(reader.read_bytes(width.div_ceil(8))?);
        let code = u128::from_le_bytes(bytes);
        if width < 128 && code >> width != 0 { Err(ErrorKind::Overflow.into()) } else { Ok(code) }
    }
}

macro_rules! quantized {
    ($($type:ty: $count:literal, $split:expr, $join:expr;)*) => {$(
        impl Lossy<$type> for Quantize {
            #[inline]
            fn code(self, value: &$type) -> u128 {
                self.pack::<$count>($split(*value))
            }

            #[inline]
            fn width(self) -> usize {
                ($count * self.bits).div_ceil(8)
            }
        }

        impl Codec<$type> for Quantize {
            #[inline]
            fn write(self, value: &$type, writer: &mut Writer) -> Result {
                writer.write_short(self.quantize(value));
                Ok(())
            }

            #[inline]
            fn short(self, value: &$type) -> Option<Short> {
                Some(self.quantize(value))
            }

            #[inline]
            fn read(self, reader: &mut Reader<'_>) -> Result<$type> {
                Ok($join(self.unpack::<$count>(self.read_code($count, reader)?)))
            }

            #[inline]
            fn same(self, a: &$type, b: &$type) -> bool {
                self.code(a) == self.code(b)
            }

            fn round(self, value: &mut $type) {
                *value = $join(self.unpack::<$count>(self.code(value)));
            }
        }
    )*};
}

quantized! {
    f64: 1, |value| [value], |[value]: [f64; 1]| value;
    f32: 1, |value| widen([value]), |[value]: [f64; 1]| value as f32;
    Vec2: 2, widen, narrow;
    Vec3: 3, widen, narrow;
    Vec4: 4, widen, narrow;
    Color: 4, widen, narrow;
}

#[inline]
pub(super) fn widen<const N: usize>(value: impl Into<[f32; N]>) -> [f64; N] {
    value.into().map(f64::from)
}

#[inline]
pub(super) fn narrow<T: From<[f32; N]>, const N: usize>(values: [f64; N]) -> T {
    values.map(|value| value as f32).into()
}
