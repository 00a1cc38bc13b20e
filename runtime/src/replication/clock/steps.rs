//! The time of a game that moves in fixed steps.

use core::time::Duration;

/// When the steps are further behind than so many, the game has stalled or paused, and they skip ahead.
const MOST_BEHIND: u32 = 4;

/// The time of the last step. Ticks are stamped with it, so that a frame with two steps and one with
/// none do not look like a change of speed.
#[derive(Clone, Copy, Debug, Default)]
pub struct StepClock {
    /// `None` until a tick has followed a step.
    time: Option<Duration>,
    /// That of the last step, or zero if the game counts none.
    length: Duration,
}

impl StepClock {
    pub fn count(&mut self, length: Duration) {
        self.length = length;
        self.time = self.time.map(|time| time.saturating_add(length));
    }

    /// The time to stamp a tick with.
    #[inline]
    pub fn time_at(&mut self, now: Duration) -> Duration {
        if self.length.is_zero() {
            return now;
        }
        let earliest = now.saturating_sub(self.length.saturating_mul(MOST_BEHIND));
        *self.time.insert(self.time.filter(|&time| time >= earliest).unwrap_or(now))
    }
}
