//! `#[quantize]` with a range for each axis.

use super::quantize::{StepScale, narrow, widen};
use super::{AxisLayout, Codec, Lossy};
use crate::encoding::{Result, ShortEncoding};
use crate::{Color, ErrorKind, Reader, Vec2, Vec3, Vec4, Writer};
use core::array::from_fn;

/// A scale for each component. Their steps are packed from the lowest bit up, each in its own width.
#[derive(Clone, Copy, Debug)]
pub struct PerAxis<S, const N: usize>(pub [S; N]);

impl<S: StepScale, const N: usize> PerAxis<S, N> {
    #[inline]
    fn layout(self) -> AxisLayout {
        AxisLayout::each(&self.0.map(StepScale::last_step))
    }

    #[inline]
    fn bytes(self) -> usize {
        self.0.iter().map(|scale| scale.bits()).sum::<usize>().div_ceil(8)
    }

    #[inline]
    fn pack(self, values: [f64; N]) -> u128 {
        self.layout().join(|axis| self.0[axis].step(values[axis]))
    }

    #[inline]
    fn unpack(self, code: u128) -> [f64; N] {
        from_fn(|axis| self.0[axis].value(self.layout().split(code, axis)))
    }

    fn read_code(self, reader: &mut Reader<'_>) -> Result<u128> {
        let mut bytes = [0; 16];
        bytes[..self.bytes()].copy_from_slice(reader.read_bytes(self.bytes())?);
        let code = u128::from_le_bytes(bytes);
        let layout = self.layout();
        let allowed = layout.join(|axis| layout.split(code, axis).min(self.0[axis].last_step()));
        if allowed == code { Ok(code) } else { Err(ErrorKind::Overflow.into()) }
    }
}

macro_rules! per_axis {
    ($($type:ty: $count:literal;)*) => {$(
        impl<S: StepScale> Lossy<$type> for PerAxis<S, $count> {
            #[inline]
            fn code(self, value: &$type) -> u128 {
                self.pack(widen(*value))
            }

            #[inline]
            fn width(self) -> usize {
                self.bytes()
            }

            #[inline]
            fn axis_layout(self) -> AxisLayout {
                self.layout()
            }
        }

        impl<S: StepScale> Codec<$type> for PerAxis<S, $count> {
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
                Ok(narrow(self.unpack(self.read_code(reader)?)))
            }

            #[inline]
            fn same(self, a: &$type, b: &$type) -> bool {
                self.code(a) == self.code(b)
            }

            #[inline]
            fn round(self, value: &mut $type) {
                *value = narrow(self.unpack(self.code(value)));
            }

            #[inline]
            fn encode_axes(self, value: &$type) -> Option<(AxisLayout, u128)> {
                Some((self.layout(), self.code(value)))
            }

            #[inline]
            fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<$type> {
                Some(narrow(self.unpack(code(self.layout()))))
            }

            fn blend(self, from: $type, to: $type, fraction: f64) -> $type {
                let [from, to]: [[f64; $count]; 2] = [widen(from), widen(to)];
                narrow::<$type, $count>(from_fn(|axis| self.0[axis].between(from[axis], to[axis], fraction)))
            }
        }
    )*};
}

per_axis! {
    Vec2: 2;
    Vec3: 3;
    Vec4: 4;
    Color: 4;
}
