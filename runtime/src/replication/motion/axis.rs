//! The prediction of one track, and the codes for its samples. All of it is in integers.
//!
//! Each axis learns the size of its own misses. So a track's bits are the same for every client,
//! whatever else that one sees.

use super::bits::{BitReader, BitWriter, MOST};
use crate::ErrorKind;
use crate::encoding::codec::{Nature, Ruler};
use crate::encoding::error::Result;

/// The ratio of two beats that are equally long.
pub const EVEN: u32 = 256;
/// A quotient below this is in unary. Just so many zeros announce a teleport.
const UNARY: u32 = 6;
const RESTING_LEVEL: u32 = 16;
/// The order of the code for a difference that nothing predicts.
const DIFFERENCE_ORDER: u32 = 2;

/// How one axis is counted.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// How many of 32 bits it does not use.
    spare: u32,
    last_step: u32,
    nature: Nature,
}

impl Rule {
    pub fn all(ruler: Ruler) -> impl Iterator<Item = Self> {
        let (spare, last_step) = (32 - ruler.bits as u32, ruler.last_step);
        (0..ruler.count).map(move |axis| match ruler.nature {
            Nature::Rotation if axis == 0 => {
                Self { spare: 30, last_step: 3, nature: Nature::Rotation }
            }
            Nature::Rotation => Self { spare, last_step, nature: Nature::Straight },
            nature => Self { spare, last_step, nature },
        })
    }

    pub fn bits(self) -> usize {
        32 - self.spare as usize
    }

    /// The least difference that is the same in its bits.
    #[inline(always)]
    fn difference(self, to: u32, from: u32) -> i32 {
        (to.wrapping_sub(from) << self.spare) as i32 >> self.spare
    }

    #[inline(always)]
    fn moved(self, from: u32, by: i32) -> Result<u32> {
        self.checked(from.wrapping_add(by as u32) << self.spare >> self.spare)
    }

    #[inline(always)]
    fn checked(self, step: u32) -> Result<u32> {
        if step > self.last_step { Err(ErrorKind::Overflow.into()) } else { Ok(step) }
    }

    fn write(self, step: u32, bits: &mut BitWriter) {
        bits.put(step.into(), 32 - self.spare);
    }

    fn read(self, bits: &mut BitReader<'_>) -> Result<u32> {
        self.checked(bits.take(32 - self.spare) as u32)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// The last sample.
    pub now: u32,
    /// On a server, the object's value. On a client, the sample before.
    pub other: u32,
    velocity: i32,
    /// The bits of its recent misses, in eighths.
    level: u32,
}

impl Axis {
    #[inline(always)]
    fn predict(self, rule: Rule, ratio: u32) -> u32 {
        let ahead =
            i64::from(self.now) + ((i64::from(self.velocity) * i64::from(ratio) + 128) >> 8);
        let turn = i64::from(rule.last_step);
        (match rule.nature {
            Nature::Circular if ahead > turn => ahead - turn,
            Nature::Circular if ahead < 0 => ahead + turn,
            _ => ahead,
        }) as u32
    }

    /// The Rice parameter.
    #[inline(always)]
    fn parameter(self) -> u32 {
        self.level.saturating_sub(4) / 8
    }

    #[inline(always)]
    fn advance(&mut self, rule: Rule, step: u32, miss: u32) {
        self.velocity = match rule.nature {
            Nature::Straight => rule.difference(step, self.now),
            Nature::Rotation => 0,
            Nature::Circular => {
                let (way, turn) =
                    (i64::from(step) - i64::from(self.now), i64::from(rule.last_step));
                (if 2 * way.abs() > turn { way - turn * way.signum() } else { way }) as i32
            }
        };
        self.level = (self.level + 8 * (u64::from(miss) << 1 | 1).ilog2()) / 2;
        self.now = step;
    }

    #[inline]
    pub fn rest(&mut self) {
        (self.velocity, self.level) = (0, RESTING_LEVEL);
    }
}

/// Whether a server's track differs from its object.
#[inline(always)]
pub fn has_moved(axes: &[Axis]) -> bool {
    axes.iter().fold(0, |differences, axis| differences | axis.now ^ axis.other) != 0
}

/// Writes the object's value as the track's next sample.
#[inline(always)]
pub fn write_sample(axes: &mut [Axis], rules: &[Rule], ratio: u32, bits: &mut BitWriter) {
    for (index, &rule) in rules.iter().enumerate() {
        let axis = &mut axes[index];
        let (before, step, parameter) = (axis.now, axis.other, axis.parameter());
        let miss = rule.difference(step, axis.predict(rule, ratio));
        let miss = (miss << 1 ^ miss >> 31) as u32;
        let (quotient, low) = (miss >> parameter, u64::from(miss) & ((1 << parameter) - 1));
        if quotient < UNARY {
            bits.put((low << 1 | 1) << quotient, quotient + 1 + parameter);
        } else {
            let past = u64::from(quotient - UNARY) + 1;
            let len = past.ilog2();
            bits.put(1 << (UNARY + 1 + len), UNARY + 2 + len);
            bits.put((past ^ 1 << len) << parameter | low, len + parameter);
        }
        axis.advance(rule, step, miss);
        if rule.nature == Nature::Rotation && step != before {
            turn(&mut axes[index + 1..], before, step);
        }
    }
}

/// The same for a value that is not to be interpolated.
pub fn write_teleport(axes: &mut [Axis], rules: &[Rule], bits: &mut BitWriter) {
    bits.put(1 << UNARY, UNARY + 1);
    for (axis, rule) in axes.iter_mut().zip(rules) {
        if bits.flag(axis.other != axis.now) {
            rule.write(axis.other, bits);
        }
        axis.now = axis.other;
        axis.rest();
    }
}

/// Reads the next sample, and returns whether it is a teleport.
#[inline(always)]
pub fn read_sample(
    axes: &mut [Axis],
    rules: &[Rule],
    ratio: u32,
    bits: &mut BitReader<'_>,
) -> Result<bool> {
    axes.iter_mut().for_each(|axis| axis.other = axis.now);
    for (index, &rule) in rules.iter().enumerate() {
        let (axis, word) = (&mut axes[index], bits.peek());
        let (before, zeros, parameter) = (axis.now, word.trailing_zeros(), axis.parameter());
        let miss = if zeros < UNARY {
            bits.skip(zeros + 1 + parameter);
            (u64::from(zeros) << parameter | word >> (zeros + 1) & ((1 << parameter) - 1)) as u32
        } else if zeros == UNARY && index == 0 {
            return read_teleport(axes, rules, bits).map(|()| true);
        } else {
            let len =
                zeros.checked_sub(UNARY + 1).filter(|len| len + parameter <= 32 && zeros <= MOST);
            let len = len.ok_or(ErrorKind::Overflow)?;
            bits.skip(zeros + 1);
            (bits.take(len + parameter) + (((1 << len) + u64::from(UNARY - 1)) << parameter)) as u32
        };
        let step =
            rule.moved(axis.predict(rule, ratio), (miss >> 1) as i32 ^ -((miss & 1) as i32))?;
        axis.advance(rule, step, miss);
        if rule.nature == Nature::Rotation && step != before {
            turn(&mut axes[index + 1..], before, step);
        }
    }
    Ok(false)
}

#[inline]
fn read_teleport(axes: &mut [Axis], rules: &[Rule], bits: &mut BitReader<'_>) -> Result {
    bits.skip(UNARY + 1);
    axes.iter_mut().zip(rules).try_for_each(|(axis, rule)| {
        axis.now = if bits.flag() { rule.read(bits)? } else { axis.now };
        axis.rest();
        Ok(())
    })
}

/// A rotation leaves out another component than before: expresses its last two samples that way.
#[inline(never)]
fn turn(axes: &mut [Axis], before: u32, now: u32) {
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

/// Writes all that a newcomer needs. A track at rest has only its last sample.
pub fn write_state(axes: &[Axis], rules: &[Rule], is_moving: bool, bits: &mut BitWriter) {
    for (axis, rule) in axes.iter().zip(rules) {
        rule.write(axis.now, bits);
        if is_moving {
            bits.signed(axis.velocity.into(), DIFFERENCE_ORDER);
            bits.number(axis.level.into(), 3);
        }
    }
}

/// Writes the object's value as the state of a track at rest.
pub fn write_value(axes: &[Axis], rules: &[Rule], bits: &mut BitWriter) {
    axes.iter().zip(rules).for_each(|(axis, rule)| rule.write(axis.other, bits));
}

pub fn read_state(
    axes: &mut [Axis],
    rules: &[Rule],
    is_moving: bool,
    bits: &mut BitReader<'_>,
) -> Result {
    axes.iter_mut().zip(rules).try_for_each(|(axis, rule)| {
        (axis.other, axis.now) = (axis.now, rule.read(bits)?);
        axis.rest();
        if is_moving {
            axis.velocity = bits.signed(DIFFERENCE_ORDER)? as i32;
            axis.level = bits.number(3)?.min(8 * 32) as u32;
        }
        Ok(())
    })
}

/// Writes how the last sample of one axis differs from one that a client has.
#[inline]
pub fn write_difference(axis: Axis, rule: Rule, held: u32, bits: &mut BitWriter) {
    bits.signed(rule.difference(axis.now, held).into(), DIFFERENCE_ORDER);
}

#[inline]
pub fn read_differences(axes: &mut [Axis], rules: &[Rule], bits: &mut BitReader<'_>) -> Result {
    axes.iter_mut().zip(rules).try_for_each(|(axis, rule)| {
        (axis.other, axis.now) =
            (axis.now, rule.moved(axis.now, bits.signed(DIFFERENCE_ORDER)? as i32)?);
        Ok(())
    })
}
