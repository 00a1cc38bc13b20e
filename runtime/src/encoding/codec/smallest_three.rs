//! `#[quantize]` on a rotation: four bytes in place of sixteen.

use super::quantize::{narrow, widen};
use super::{AxisLayout, Codec, Fixed, Lossy};
use crate::encoding::error::Result;
use crate::encoding::short::ShortEncoding;
use crate::{Quat, Reader, Vec4, Writer};
use core::f64::consts::FRAC_1_SQRT_2;

/// Steps on each side of zero, so that zero, and with it the identity, is exact.
const STEPS: i32 = 511;
const STEP: f64 = FRAC_1_SQRT_2 / STEPS as f64;

/// Sends which component is largest in two bits, and the other three in ten bits each.
/// The rotation is normalized first; one with no length, NaN or infinity becomes the identity.
#[derive(Clone, Copy, Debug)]
pub struct SmallestThree;

impl Lossy<Quat> for SmallestThree {
    #[inline]
    fn code(self, value: &Quat) -> u128 {
        encode(*value).into()
    }

    #[inline]
    fn width(self) -> usize {
        size_of::<u32>()
    }

    #[inline]
    fn axis_layout(self) -> AxisLayout {
        AxisLayout::ROTATION
    }
}

impl Codec<Quat> for SmallestThree {
    #[inline]
    fn short(self, value: &Quat) -> Option<ShortEncoding> {
        Some(self.quantize(value))
    }

    fn write(self, value: &Quat, writer: &mut Writer) -> Result {
        Fixed.write(&encode(*value), writer)
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<Quat> {
        Fixed.read(reader).map(decode)
    }

    fn same(self, a: &Quat, b: &Quat) -> bool {
        encode(*a) == encode(*b)
    }

    fn round(self, value: &mut Quat) {
        *value = decode(encode(*value));
    }

    #[inline]
    fn encode_axes(self, value: &Quat) -> Option<(AxisLayout, u128)> {
        Some((self.axis_layout(), self.code(value)))
    }

    #[inline]
    fn decode_axes(self, code: impl FnOnce(AxisLayout) -> u128) -> Option<Quat> {
        Some(decode(code(self.axis_layout()) as u32))
    }

    /// Along the shorter arc.
    fn blend(self, from: Quat, to: Quat, fraction: f64) -> Quat {
        let [from, to] = [from, to].map(|rotation| Vec4::from(<[f32; 4]>::from(rotation)));
        let near = if from.dot(to) < 0.0 { -from } else { from };
        <[f32; 4]>::from(near.lerp(to, fraction as f32).normalize_or_zero()).into()
    }
}

#[inline]
fn encode(rotation: Quat) -> u32 {
    encode_usual(rotation).unwrap_or_else(|| encode_any(rotation))
}

/// [`encode_any`] with no root and no division, for a length near one. It gives up wherever its own
/// rounding could matter.
#[inline]
fn encode_usual(rotation: Quat) -> Option<u32> {
    let parts = widen(rotation);
    let squares = parts.map(|part| part * part);
    let excess = (squares[0] + squares[1]) + (squares[2] + squares[3]) - 1.0;
    let [low, high] = [0, 2].map(|i| i + usize::from(squares[i + 1] > squares[i]));
    let largest = if squares[high] > squares[low] { high } else { low };
    let scale = (1.0 - excess * (0.5 - 0.375 * excess)) * (1.0 / STEP).copysign(parts[largest]);
    // In 65,536ths of a step, from half a step below the least.
    let fine = others(largest)
        .map(|i| (parts[i] * (scale * 65536.0) + (f64::from(STEPS) + 0.5) * 65536.0) as i32);
    let is_unsure = fine.iter().fold(false, |any, fine| any | (fine.wrapping_add(1) & 0xffff < 2));
    if is_unsure || excess.is_nan() || excess.abs() > 1e-3 {
        return None;
    }
    let sizes = fine.map(|fine| ((fine >> 16) - STEPS).abs());
    let rival = sizes[0].max(sizes[1]).max(sizes[2]) + 1;
    let is_no_tie =
        sizes.iter().map(|size| size * size).sum::<i32>() + rival * rival < 2 * STEPS * STEPS;
    is_no_tie
        .then(|| fine.iter().fold(largest as u32, |code, fine| code << 10 | (fine >> 16) as u32))
}

#[inline(never)]
fn encode_any(rotation: Quat) -> u32 {
    let mut parts = widen(rotation);
    if !parts.iter().all(|part| part.is_finite()) || parts == [0.0; 4] {
        parts = widen(Quat::IDENTITY);
    }
    let largest =
        (1..4).fold(0, |best, i| if parts[i].abs() > parts[best].abs() { i } else { best });
    // Dividing by the largest makes it positive, and keeps the squares in range.
    let parts = parts.map(|part| part / parts[largest]);
    let scale = 1.0 / (sqrt(parts.iter().map(|part| part * part).sum()) * STEP);
    let mut steps = others(largest).map(|i| (parts[i] * scale + 0.5_f64.copysign(parts[i])) as i32);
    // Near a tie, rounding could make another component the largest. The receiver's value would
    // then encode differently, and no longer compare equal to the sender's.
    while let Some(i) = (0..3).find(|&i| f64::from(steps[i].abs()) * STEP + 1e-6 > missing(steps)) {
        steps[i] -= steps[i].signum();
    }
    steps.iter().fold(largest as u32, |code, step| code << 10 | (step + STEPS) as u32)
}

fn decode(code: u32) -> Quat {
    let steps = [20, 10, 0].map(|shift| (code >> shift & 1023) as i32 - STEPS);
    let mut parts = [missing(steps); 4];
    for (i, step) in others(code as usize >> 30).into_iter().zip(steps) {
        parts[i] = f64::from(step) * STEP;
    }
    narrow(parts)
}

#[inline]
fn others(largest: usize) -> [usize; 3] {
    [0, 1, 2].map(|i| i + usize::from(i >= largest))
}

/// The component that brings the other three to length one.
fn missing(steps: [i32; 3]) -> f64 {
    sqrt(1.0 - f64::from(steps.iter().map(|step| step * step).sum::<i32>()) * STEP * STEP)
}

/// For values up to 4. `core` has no float root, and an integer one is alike on every platform.
fn sqrt(value: f64) -> f64 {
    const ONE: f64 = (1_u64 << 30) as f64;
    ((value * ONE * ONE) as u64).isqrt() as f64 / ONE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_gives_the_same_codes() {
        let mut state = 1_u64;
        let mut quick = 0;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 40) as f32 / (1 << 23) as f32 - 1.0
        };
        for round in 0..1_000_000 {
            let [x, y, z, w] = [(); 4].map(|()| random());
            let y = if round % 4 == 0 { x + y / 300.0 } else { y };
            let length = 1.0 + random() * [0.0, 1e-3, 1e-5][round % 3];
            let rotation =
                <[f32; 4]>::from(Vec4::new(x, y, z, w).normalize_or_zero() * length).into();
            assert_eq!(encode(rotation), encode_any(rotation), "{rotation:?}");
            quick += usize::from(encode_usual(rotation).is_some());
        }
        assert!(quick > 700_000);
    }
}
