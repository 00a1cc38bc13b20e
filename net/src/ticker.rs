//! A fixed tick rate for a game's loop.

use std::time::{Duration, Instant};

/// Ticks at a fixed rate. A frame that runs a little late is made up for, and a long pause is not.
#[derive(Clone, Debug)]
pub struct Ticker {
    period: Duration,
    next: Instant,
}

impl Ticker {
    /// How many ticks it may fall behind before it gives those up.
    const MAX_BEHIND: u32 = 4;

    /// Ticks so many times a second, and at least once. The first tick is due at once.
    #[must_use]
    pub fn new(ticks_per_second: u32) -> Self {
        Self { period: Duration::from_secs(1) / ticks_per_second.max(1), next: Instant::now() }
    }

    /// The time between two ticks.
    #[must_use]
    pub fn period(&self) -> Duration {
        self.period
    }

    /// Sleeps until the next tick.
    pub fn wait(&mut self) {
        while !self.is_due() {
            std::thread::sleep(self.next.saturating_duration_since(Instant::now()));
        }
    }

    /// Takes a tick if one is due, for a loop that has a pace of its own: `while ticker.is_due() { .. }`.
    pub fn is_due(&mut self) -> bool {
        self.is_due_at(Instant::now())
    }

    fn is_due_at(&mut self, now: Instant) -> bool {
        let Some(behind) = now.checked_duration_since(self.next) else { return false };
        self.next =
            if behind > self.period * Self::MAX_BEHIND { now } else { self.next } + self.period;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_makes_up_for_a_late_frame_and_not_for_a_pause() {
        let mut ticker = Ticker::new(100);
        let start = ticker.next;
        let ticks = [0, 9, 10, 45, 49, 50, 5000, 5009, 5010].map(|millis| {
            (0..).take_while(|_| ticker.is_due_at(start + Duration::from_millis(millis))).count()
        });
        assert_eq!(ticks, [1, 0, 1, 3, 0, 1, 1, 0, 1]);
    }
}
