//! Lowers the capacity of a client that cannot keep up, and decides when it is too slow to keep.

use crate::NetConfig;
use crate::io::pipe::SendProgress;
use std::time::{Duration, Instant};

/// How often the capacity is looked at, and how long a backlog must have lasted to count.
const PERIOD: Duration = Duration::from_millis(500);
const LATE: Duration = Duration::from_millis(250);
/// A client that is behind gets this share of what its link took, so that the backlog shrinks.
const BACKOFF: f64 = 0.7;
const GROWTH: f64 = 1.4;
const LEAST_CAPACITY: f64 = 2000.0;
/// A link that stalls again so soon after an outage is a narrow one, which takes bytes in bursts.
const BETWEEN_OUTAGES: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub struct Throttle {
    pub capacity: Option<u32>,
    /// The start of the present period, and what had been taken by then.
    since: Instant,
    taken: u64,
    /// The size of the largest tick that may still be in the backlog. It may be a first sync, which
    /// is no sign of slowness.
    largest_tick: usize,
    /// The capacity when the client last kept up, and whether its link has been down since.
    kept_up_with: Option<u32>,
    has_had_outage: bool,
    recovered_at: Option<Instant>,
}

impl Throttle {
    pub fn new(now: Instant) -> Self {
        Self {
            capacity: None,
            since: now,
            taken: 0,
            largest_tick: 0,
            kept_up_with: None,
            has_had_outage: false,
            recovered_at: None,
        }
    }

    /// Whether the client must be disconnected. `last_tick` is how many bytes the last tick added
    /// to the backlog.
    pub fn is_too_slow(
        &mut self,
        progress: &SendProgress,
        last_tick: usize,
        config: &NetConfig,
        now: Instant,
    ) -> bool {
        self.largest_tick = self.largest_tick.max(last_tick).min(progress.stats.backlog);
        progress.stats.backlog - self.largest_tick > config.max_backlog
            || progress
                .stalled_since
                .is_some_and(|since| now.saturating_duration_since(since) > config.stall_timeout)
    }

    /// Returns whether the capacity has changed.
    pub fn adjust(&mut self, progress: &SendProgress, now: Instant) -> bool {
        let is_long = |since: Option<Instant>, long| {
            since.is_some_and(|since| now.saturating_duration_since(since) > long)
        };
        self.has_had_outage |= is_long(progress.stalled_since, LATE)
            && (self.recovered_at.is_none() || is_long(self.recovered_at, BETWEEN_OUTAGES));
        if progress.behind_since.is_none() {
            // An outage says nothing about how fast the link is.
            if std::mem::take(&mut self.has_had_outage) {
                self.since = now;
                self.taken = progress.taken;
                self.recovered_at = Some(now);
                return std::mem::replace(&mut self.capacity, self.kept_up_with) != self.capacity;
            }
            self.kept_up_with = self.capacity;
        }
        let passed = now.saturating_duration_since(self.since);
        if passed < PERIOD {
            return false;
        }
        let rate = (progress.taken - self.taken) as f64 / passed.as_secs_f64();
        self.since = now;
        self.taken = progress.taken;
        let capacity = match self.capacity.map(f64::from) {
            _ if is_long(progress.behind_since, LATE) => Some((rate * BACKOFF).max(LEAST_CAPACITY)),
            Some(capacity) if rate > capacity / 2.0 => Some(capacity * GROWTH),
            _ => None,
        };
        let capacity = capacity.map(|capacity| capacity as u32);
        std::mem::replace(&mut self.capacity, capacity) != capacity
    }
}
