//! `#[motion]` on whole numbers, which are their own steps.

use super::{AxisLayout, Codec};
use crate::encoding::{Result, ShortEncoding};
use crate::{IVec2, IVec3, Reader, Writer};

/// Gives an integer axes. Outside motion it is written by the codec within. With `WRAPS`, the type's whole
/// range is one turn.
#[derive(Clone, Copy, Debug)]
pub struct Integral<C, const WRAPS: bool>(pub C);

/// The whole number that is nearest to the `fraction` of the `distance`.
fn part(distance: i128, fraction: f64) -> i128 {
    let exact = distance as f64 * fraction;
    ((exact + 0.5_f64.copysign(exact)) as i128).clamp(distance.min(0), distance.max(0))
}

macro_rules! delegate {
    ($type:ty) => {
        #[inline]
        fn write(self, value: &$type, writer: &mut Writer) -> Result {
            self.0.write(value, writer)
        }

        #[inline]
        fn read(self, reader: &mut Reader<'_>) -> Result<$type> {
            self.0.read(reader)
        }

        #[inline]
        fn short(self, value: &$type) -> Option<ShortEncoding> {
            self.0.short(value)
        }
    };
}

macro_rules! integers {
    ($($type:ty: $unsigned:ty, $signed:ty, $axes:expr;)*) => {$(
        impl<C: Codec<$type>, const WRAPS: bool> Codec<$type> for Integral<C, WRAPS> {
            delegate!($type);

            // Counting from the least value keeps the numbers around zero next to each other.
            #[inline]
            fn encode_axes(self, value: &$type) -> Option<(AxisLayout, u128)> {
                Some(($axes, value.abs_diff(<$type>::MIN).into()))
            }

            #[inline]
            fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<$type> {
                Some((code($axes) as $type).wrapping_add(<$type>::MIN))
            }

            fn blend(self, from: $type, to: $type, fraction: f64) -> $type {
                let distance = i128::from(to) - i128::from(from);
                let distance = if WRAPS { (distance as $signed).into() } else { distance };
                from.wrapping_add(part(distance, fraction) as $unsigned as $type)
            }
        }
    )*};
}

// An axis has at most 32 bits.
integers! {
    u8: u8, i8, AxisLayout::new(1, 0xff);
    i8: u8, i8, AxisLayout::new(1, 0xff);
    u16: u16, i16, AxisLayout::new(1, 0xffff);
    i16: u16, i16, AxisLayout::new(1, 0xffff);
    u32: u32, i32, AxisLayout::new(1, u32::MAX);
    i32: u32, i32, AxisLayout::new(1, u32::MAX);
    u64: u64, i64, AxisLayout::new(2, u32::MAX);
    i64: u64, i64, AxisLayout::new(2, u32::MAX);
}

macro_rules! vectors {
    ($($type:ty: $count:literal;)*) => {$(
        impl<C: Codec<$type>, const WRAPS: bool> Codec<$type> for Integral<C, WRAPS> {
            delegate!($type);

            #[inline]
            fn encode_axes(self, value: &$type) -> Option<(AxisLayout, u128)> {
                let steps = <[i32; $count]>::from(*value).map(|part| part.abs_diff(i32::MIN));
                let layout = AxisLayout::new($count, u32::MAX);
                Some((layout, layout.join(|axis| steps[axis])))
            }

            #[inline]
            fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<$type> {
                let layout = AxisLayout::new($count, u32::MAX);
                let code = code(layout);
                let part = |axis| (layout.split(code, axis) as i32).wrapping_add(i32::MIN);
                Some(core::array::from_fn::<i32, $count, _>(part).into())
            }

            fn blend(self, from: $type, to: $type, fraction: f64) -> $type {
                let [from, to] = [from, to].map(<[i32; $count]>::from);
                let codec = Integral::<_, WRAPS>(super::Plain);
                let part = |axis: usize| codec.blend(from[axis], to[axis], fraction);
                core::array::from_fn::<i32, $count, _>(part).into()
            }
        }
    )*};
}

vectors! {
    IVec2: 2;
    IVec3: 3;
}
