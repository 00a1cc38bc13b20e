//! The time, as intervals need it.

use core::time::Duration;

/// The times of this tick and of the one before.
#[derive(Clone, Copy, Debug, Default)]
pub struct TickTimes {
    pub now: Duration,
    pub before: Duration,
}

impl TickTimes {
    /// When a behaviour that was `due` then, and is sent now, may be sent next.
    ///
    /// Ticks never fall on the due times. Counting from `due` and not from now keeps the average
    /// rate. After a pause, of the changes or of the ticks, there is nothing to make up for.
    pub fn next_due(self, due: Duration, interval: Duration) -> Duration {
        if self.now < due {
            due
        } else if due > self.before && self.now - due < 2 * interval {
            due.saturating_add(interval).max(self.now.saturating_add(Duration::from_nanos(1)))
        } else {
            self.now.saturating_add(interval)
        }
    }
}
