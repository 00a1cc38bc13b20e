//! `#[quantize]` with a range: floats as evenly spaced steps.

use super::{AxisLayout, Codec, Lossy};
use crate::encoding::error::Result;
use crate::encoding::short::ShortEncoding;
use crate::{Color, ErrorKind, Reader, Vec2, Vec3, Vec4, Writer};

/// Maps a range onto the whole numbers from 0, to the nearest.
/// Values out of range and infinities clamp. NaN becomes the least.
pub trait StepScale: Copy {
    /// Whether every number of [`bits`](Self::bits) is a step.
    const IS_FULL: bool;

    fn range(self) -> (f64, f64);
    fn bits(self) -> usize;
    fn last_step(self) -> u32;
    fn step(self, value: f64) -> u32;
    fn value(self, step: u32) -> f64;

    fn between(self, from: f64, to: f64, fraction: f64) -> f64 {
        from + (to - from) * fraction
    }

    #[inline]
    fn pack<const N: usize>(self, values: [f64; N]) -> u128 {
        values.iter().rfold(0, |code, &value| code << self.bits() | u128::from(self.step(value)))
    }

    #[inline]
    fn steps<const N: usize>(self, code: u128) -> [u32; N] {
        core::array::from_fn(|i| {
            (code >> (i * self.bits())) as u32 & u32::MAX >> (32 - self.bits())
        })
    }

    #[inline]
    fn read_steps<const N: usize>(self, reader: &mut Reader<'_>) -> Result<[u32; N]> {
        let width = N * self.bits();
        let mut bytes = [0; 16];
        bytes[..width.div_ceil(8)].copy_from_slice(reader.read_bytes(width.div_ceil(8))?);
        let code = u128::from_le_bytes(bytes);
        let steps = self.steps(code);
        let is_past = !Self::IS_FULL && steps.iter().any(|&step| step > self.last_step());
        if is_past || width < 128 && code >> width != 0 {
            return Err(ErrorKind::Overflow.into());
        }
        Ok(steps)
    }
}

/// The `bits` form: `min` and `max` are the first and the last of `2^bits` steps.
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
}

impl StepScale for Quantize {
    const IS_FULL: bool = true;

    #[inline]
    fn range(self) -> (f64, f64) {
        (self.min, self.max)
    }

    #[inline]
    fn bits(self) -> usize {
        self.bits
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
}

/// The `step` form: the steps are multiples of a fraction, cut off at `min` and `max`.
#[derive(Clone, Copy, Debug)]
pub struct Stepped {
    min: f64,
    max: f64,
    /// Three times 1/10 is 0.3, where three times 0.1 is not.
    numerator: f64,
    denominator: f64,
    /// Which multiple is step 0.
    first: f64,
    last_step: u32,
}

impl Stepped {
    /// The generator has worked out the multiples, of which there are at least two.
    #[inline]
    #[must_use]
    pub const fn new(range: [f64; 2], step: [f64; 2], first: f64, last_step: u32) -> Self {
        let [min, max] = range;
        let [numerator, denominator] = step;
        Self { min, max, numerator, denominator, first, last_step }
    }
}

impl StepScale for Stepped {
    const IS_FULL: bool = false;

    #[inline]
    fn range(self) -> (f64, f64) {
        (self.min, self.max)
    }

    #[inline]
    fn bits(self) -> usize {
        32 - self.last_step.leading_zeros() as usize
    }

    #[inline]
    fn last_step(self) -> u32 {
        self.last_step
    }

    #[inline]
    fn step(self, value: f64) -> u32 {
        let multiple = value * (self.denominator / self.numerator);
        ((multiple + (0.5 - self.first)) as u32).min(self.last_step)
    }

    #[inline]
    fn value(self, step: u32) -> f64 {
        let multiple = self.first + f64::from(step);
        (multiple * self.numerator / self.denominator).max(self.min).min(self.max)
    }
}

/// `#[motion(wrap)]`: the range is one turn, and a value outside it goes round.
#[derive(Clone, Copy, Debug)]
pub struct Wrapped<S>(pub S);

impl<S: StepScale> Wrapped<S> {
    #[inline]
    fn within(self, value: f64) -> f64 {
        let (min, max) = self.range();
        if (min..=max).contains(&value) {
            return value;
        }
        let past = (value - min) % (max - min);
        past + if past < 0.0 { max } else { min }
    }
}

impl<S: StepScale> StepScale for Wrapped<S> {
    const IS_FULL: bool = S::IS_FULL;

    #[inline]
    fn range(self) -> (f64, f64) {
        self.0.range()
    }

    #[inline]
    fn bits(self) -> usize {
        self.0.bits()
    }

    #[inline]
    fn last_step(self) -> u32 {
        self.0.last_step()
    }

    #[inline]
    fn step(self, value: f64) -> u32 {
        self.0.step(self.within(value))
    }

    #[inline]
    fn value(self, step: u32) -> f64 {
        self.0.value(step)
    }

    fn between(self, from: f64, to: f64, fraction: f64) -> f64 {
        let turn = self.range().1 - self.range().0;
        let way = to - from;
        let shortest = if way.abs() > turn / 2.0 { way - turn.copysign(way) } else { way };
        self.within(from + shortest * fraction)
    }
}

macro_rules! quantized {
    ($($type:ty: $count:literal, $split:expr, $join:expr;)*) => {$(
        impl<S: StepScale> Lossy<$type> for S {
            #[inline]
            fn code(self, value: &$type) -> u128 {
                self.pack::<$count>($split(*value))
            }

            #[inline]
            fn width(self) -> usize {
                ($count * self.bits()).div_ceil(8)
            }

            #[inline]
            fn axis_layout(self) -> AxisLayout {
                AxisLayout::new($count, self.last_step())
            }
        }

        impl<S: StepScale> Codec<$type> for S {
            #[inline]
            fn write(self, value: &$type, writer: &mut Writer) -> Result {
                writer.write_short(self.quantize(value));
                Ok(())
            }

            #[inline]
            fn short(self, value: &$type) -> Option<ShortEncoding> {
                Some(self.quantize(value))
            }

            #[inline]
            fn read(self, reader: &mut Reader<'_>) -> Result<$type> {
                Ok($join(self.read_steps::<$count>(reader)?.map(|step| self.value(step))))
            }

            #[inline]
            fn same(self, a: &$type, b: &$type) -> bool {
                self.code(a) == self.code(b)
            }

            #[inline]
            fn round(self, value: &mut $type) {
                *value = $join(self.steps::<$count>(self.code(value)).map(|step| self.value(step)));
            }

            #[inline]
            fn encode_axes(self, value: &$type) -> Option<(AxisLayout, u128)> {
                Some((Lossy::<$type>::axis_layout(self), self.code(value)))
            }

            #[inline]
            fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<$type> {
                let steps = self.steps::<$count>(code(Lossy::<$type>::axis_layout(self)));
                Some($join(steps.map(|step| self.value(step))))
            }

            fn blend(self, from: $type, to: $type, fraction: f64) -> $type {
                let (from, to): ([f64; $count], [f64; $count]) = ($split(from), $split(to));
                $join(core::array::from_fn(|axis| self.between(from[axis], to[axis], fraction)))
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
