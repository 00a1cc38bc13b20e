//! The prediction of one track, and the codes for its samples. All of it is in integers.
//!
//! Each axis adapts its code to the size of its own residuals. So a track's bits are the same for
//! every client, whatever else that client sees.

use super::bits::{BitReader, BitWriter};
use super::rice;
use super::rice::ShortCode;
use crate::ErrorKind;
use crate::encoding::{AxisLayout, Result};

/// The ratio of two sample intervals that are equally long.
pub const EVEN: u32 = 256;
const RESTING_LEVEL: u32 = 12;
/// The order of the code for a difference that nothing predicts.
const DIFFERENCE_ORDER: u32 = 2;

/// The range of one axis. Its steps form a circle, so an angle needs no rule of its own.
#[derive(Clone, Copy, Debug)]
pub struct AxisRange {
    bits: u32,
    last_step: u32,
    /// All ones if the fast path cannot encode a move on this axis.
    slow_path_mask: i32,
    /// It says which component of a rotation is left out.
    leads_rotation: bool,
}

impl AxisRange {
    pub fn all(axis_layout: AxisLayout) -> impl Iterator<Item = Self> {
        const SELECTOR: AxisRange =
            AxisRange { bits: 2, last_step: 3, slow_path_mask: -1, leads_rotation: true };

        (0..axis_layout.count).map(move |axis| match axis {
            0 if axis_layout.is_rotation => SELECTOR,
            _ => {
                let bits = axis_layout.bits(axis);
                let last_step = axis_layout.last_steps[axis];
                Self {
                    bits,
                    last_step,
                    slow_path_mask: -i32::from(bits == 32),
                    leads_rotation: false,
                }
            }
        })
    }

    pub fn bits(self) -> usize {
        self.bits as usize
    }

    /// The signed distance, by the shorter way round. If both are as long, it is the one backwards.
    #[inline]
    fn delta(self, from: u32, to: u32) -> i32 {
        let delta = i64::from(to) - i64::from(from);
        let steps = i64::from(self.last_step) + 1;
        (match 2 * delta {
            twice if twice >= steps => delta - steps,
            twice if twice < -steps => delta + steps,
            _ => delta,
        }) as i32
    }

    #[inline(always)]
    fn moved(self, from: u32, delta: i32) -> Result<u32> {
        let step = i64::from(from) + i64::from(delta);
        let steps = i64::from(self.last_step) + 1;
        if (0..steps).contains(&step) {
            return Ok(step as u32);
        }
        self.checked(u32::try_from(step - steps * step.signum()).map_err(|_| ErrorKind::Overflow)?)
    }

    #[inline(always)]
    fn checked(self, step: u32) -> Result<u32> {
        if step > self.last_step { Err(ErrorKind::Overflow.into()) } else { Ok(step) }
    }

    fn write(self, step: u32, bits: &mut BitWriter) {
        bits.put(step.into(), self.bits);
    }

    fn read(self, bits: &mut BitReader<'_>) -> Result<u32> {
        self.checked(bits.take(self.bits) as u32)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// The last sample.
    pub now: u32,
    /// On a server, the object's value. On a client, the sample before.
    pub other: u32,
    velocity: i32,
    /// The Rice parameter that suits its recent residuals, in eighths.
    level: u32,
}

impl Axis {
    /// How far it is expected to move.
    #[inline(always)]
    fn predict(self, ratio: u32) -> i32 {
        ((i64::from(self.velocity) * i64::from(ratio) + 128) >> 8) as i32
    }

    #[inline(always)]
    fn parameter(self) -> u32 {
        self.level / 8
    }

    #[inline(always)]
    fn advance(&mut self, step: u32, velocity: i32, weight: u32) {
        self.now = step;
        self.velocity = velocity;
        self.level = (self.level + weight) / 2;
    }

    #[inline]
    pub fn rest(&mut self) {
        self.velocity = 0;
        self.level = RESTING_LEVEL;
    }
}

/// Whether a server's track differs from its object.
#[inline(always)]
pub fn has_moved(axes: &[Axis]) -> bool {
    axes.iter().fold(0, |differences, axis| differences | axis.now ^ axis.other) != 0
}

/// Bits that are not yet in their stream: fewer than 64.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tail {
    pub bits: u64,
    pub len: u32,
}

/// Makes the object's value the track's next sample. Returns the sample's last bits, and whether
/// the track has moved. Most samples fit in those bits. Of a longer one, the start is written to
/// `start`.
#[inline(always)]
pub fn write_sample(
    axes: &mut [Axis],
    ranges: &[AxisRange],
    ratio: u32,
    start: &mut BitWriter,
) -> (Tail, bool) {
    let mut tail = Tail::default();
    let mut deltas = 0;
    let mut done = 0;
    for (axis, range) in axes.iter_mut().zip(ranges) {
        // The long way round is as good as the short one, if it is well predicted.
        let delta = axis.other.wrapping_sub(axis.now) as i32;
        if delta & range.slow_path_mask != 0 || tail.len >= 64 - ShortCode::LONGEST {
            break;
        }
        let Some(code) = ShortCode::of(delta.wrapping_sub(axis.predict(ratio)), axis.level) else {
            break;
        };
        axis.advance(axis.other, delta, code.weight.into());
        tail.bits |= u64::from(code.bits) << tail.len;
        tail.len += u32::from(code.len);
        deltas |= delta;
        done += 1;
    }
    if done == ranges.len() {
        return (tail, deltas != 0);
    }
    start.put(tail.bits, tail.len);
    (Tail::default(), write_any(&mut axes[done..], &ranges[done..], ratio, start) || deltas != 0)
}

/// [`write_sample`], whatever the values.
#[inline(never)]
fn write_any(axes: &mut [Axis], ranges: &[AxisRange], ratio: u32, bits: &mut BitWriter) -> bool {
    let moves = has_moved(axes);
    for (index, range) in ranges.iter().enumerate() {
        let axis = axes[index];
        let delta = range.delta(axis.now, axis.other);
        let residual = delta.wrapping_sub(axis.predict(ratio));
        rice::write(residual, axis.parameter(), bits);
        take_step(&mut axes[index..], range, axis.other, (delta, residual));
    }
    moves
}

/// Moves the first of these axes on.
#[inline(always)]
fn take_step(axes: &mut [Axis], range: &AxisRange, step: u32, (delta, residual): (i32, i32)) {
    let before = axes[0].now;
    axes[0].advance(step, delta, rice::weight(residual));
    if range.leads_rotation && delta != 0 {
        axes[0].velocity = 0;
        restate_rotation(&mut axes[1..], before, step);
    }
}

/// The same for a value that is not to be interpolated.
pub fn write_teleport(axes: &mut [Axis], ranges: &[AxisRange], bits: &mut BitWriter) {
    rice::write_teleport(bits);
    for (axis, range) in axes.iter_mut().zip(ranges) {
        if bits.flag(axis.other != axis.now) {
            range.write(axis.other, bits);
        }
        axis.now = axis.other;
        axis.rest();
    }
}

/// Reads the next sample, and returns whether it is a teleport.
#[inline(always)]
pub fn read_sample(
    axes: &mut [Axis],
    ranges: &[AxisRange],
    ratio: u32,
    bits: &mut BitReader<'_>,
) -> Result<bool> {
    let axes = &mut axes[..ranges.len()];
    for axis in axes.iter_mut() {
        axis.other = axis.now;
    }
    for (index, range) in ranges.iter().enumerate() {
        let axis = axes[index];
        let Some(residual) = rice::read(axis.parameter(), bits)? else {
            if index > 0 {
                return Err(ErrorKind::Overflow.into());
            }
            return read_teleport(axes, ranges, bits).map(|()| true);
        };
        let delta = axis.predict(ratio).wrapping_add(residual);
        take_step(&mut axes[index..], range, range.moved(axis.now, delta)?, (delta, residual));
    }
    Ok(false)
}

#[inline]
fn read_teleport(axes: &mut [Axis], ranges: &[AxisRange], bits: &mut BitReader<'_>) -> Result {
    for (axis, range) in axes.iter_mut().zip(ranges) {
        if bits.flag() {
            axis.now = range.read(bits)?;
        }
        axis.rest();
    }
    Ok(())
}

/// A rotation now leaves out another component than before. This expresses its last two samples
/// that way, so that the prediction holds.
#[inline(never)]
fn restate_rotation(axes: &mut [Axis], before: u32, now: u32) {
    const MIDDLE: i64 = 511;
    let whole = |step: fn(&Axis) -> i64| {
        let given = [0, 1, 2].map(|index| (step(&axes[index]) - MIDDLE).clamp(-1023, 1023));
        let missing =
            (2 * MIDDLE * MIDDLE - given.iter().map(|part| part * part).sum::<i64>()).max(0);
        [0, 1, 2, 3].map(|index: u32| match index.cmp(&before) {
            core::cmp::Ordering::Equal => (missing as u32).isqrt().into(),
            order => given[index as usize - usize::from(order.is_gt())],
        })
    };
    let last = whole(|axis| axis.now.into());
    let earlier = whole(|axis| i64::from(axis.now) - i64::from(axis.velocity));
    let sign = if last[now as usize] < 0 { -1 } else { 1 };
    for (axis, index) in axes.iter_mut().zip((0..4).filter(|&index| index != now as usize)) {
        axis.now = (MIDDLE + sign * last[index]) as u32 & 1023;
        axis.velocity = (sign * (last[index] - earlier[index])) as i32;
    }
}

/// Writes all that a client needs to follow the track from now on. A track at rest has only its
/// last sample.
pub fn write_state(axes: &[Axis], ranges: &[AxisRange], is_moving: bool, bits: &mut BitWriter) {
    for (axis, range) in axes.iter().zip(ranges) {
        range.write(axis.now, bits);
        if is_moving {
            bits.signed(axis.velocity.into(), DIFFERENCE_ORDER);
            bits.number(axis.level.into(), 3);
        }
    }
}

/// Writes the object's value as the state of a track at rest.
pub fn write_value(axes: &[Axis], ranges: &[AxisRange], bits: &mut BitWriter) {
    for (axis, range) in axes.iter().zip(ranges) {
        range.write(axis.other, bits);
    }
}

pub fn read_state(
    axes: &mut [Axis],
    ranges: &[AxisRange],
    is_moving: bool,
    bits: &mut BitReader<'_>,
) -> Result {
    for (axis, range) in axes.iter_mut().zip(ranges) {
        axis.other = axis.now;
        axis.now = range.read(bits)?;
        axis.rest();
        if is_moving {
            axis.velocity = bits.signed(DIFFERENCE_ORDER)? as i32;
            axis.level = bits.number(3)?.min(8 * 32 - 1) as u32;
        }
    }
    Ok(())
}

/// Writes how the last sample of one axis differs from one that a client has.
#[inline]
pub fn write_difference(axis: Axis, range: AxisRange, held: u32, bits: &mut BitWriter) {
    bits.signed(range.delta(held, axis.now).into(), DIFFERENCE_ORDER);
}

#[inline]
pub fn read_differences(
    axes: &mut [Axis],
    ranges: &[AxisRange],
    bits: &mut BitReader<'_>,
) -> Result {
    for (axis, range) in axes.iter_mut().zip(ranges) {
        axis.other = axis.now;
        axis.now = range.moved(axis.now, bits.signed(DIFFERENCE_ORDER)? as i32)?;
    }
    Ok(())
}
