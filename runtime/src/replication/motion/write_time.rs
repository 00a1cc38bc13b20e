//! The last axis of a lane that an owner writes. It says when the other axes got their values, so that
//! time is predicted and sent as they are.

use super::axis::AxisRange;
use crate::encoding::AxisLayout;

/// The axis counts in so many microseconds, and wraps after about two minutes.
const UNIT: u64 = 250;
const UNITS: u64 = 1 << 19;

/// When a change was made, on the server's clock.
#[derive(Clone, Copy, Debug)]
pub struct WriteTime {
    pub micros: u64,
    /// The track stood still until just before. Otherwise it was moving since its last change.
    pub follows_stop: bool,
}

impl WriteTime {
    pub fn range() -> impl Iterator<Item = AxisRange> {
        AxisRange::all(AxisLayout::new(1, (2 * UNITS - 1) as u32))
    }

    pub fn step(self) -> u32 {
        ((self.micros / UNIT % UNITS) << 1) as u32 | u32::from(self.follows_stop)
    }

    /// The last time with this step that is not after `now`.
    pub fn of(step: u32, now: u64) -> Self {
        let age = (now / UNIT).wrapping_sub(u64::from(step >> 1)) % UNITS;
        Self { micros: (now / UNIT).saturating_sub(age) * UNIT, follows_stop: step & 1 == 1 }
    }
}
