//! What a server does about a client that cannot keep up.

use crate::NetConfig;
use crate::io::pipe::Flow;
use std::time::{Duration, Instant};

/// How often the capacity is looked at, and how long a backlog must have lasted to count.
const PERIOD: Duration = Duration::from_millis(500);
const LATE: Duration = Duration::from_millis(250);
/// A client that is behind gets this share of what its link took, so that the backlog shrinks.
const RELIEF: f64 = 0.7;
const GROWTH: f64 = 1.4;
const LEAST_CAPACITY: f64 = 2000.0;

#[derive(Debug)]
pub struct Throttle {
    pub capacity: Option<u32>,
    /// The start of the present period, and what had been taken by then.
    since: Instant,
    taken: u64,
    /// Of the ticks that may still be waiting. It may be a first sync, which is no sign of slowness.
    largest_tick: usize,
}

impl Throttle {
    pub fn new(now: Instant) -> Self {
        Self { capacity: None, since: now, taken: 0, largest_tick: 0 }
    }

    /// `last_tick` is how many bytes that added to the backlog.
    pub fn is_hopeless(
        &mut self,
        flow: &Flow,
        last_tick: usize,
        config: &NetConfig,
        now: Instant,
    ) -> bool {
        self.largest_tick = self.largest_tick.max(last_tick).min(flow.stats.backlog);
        flow.stats.backlog - self.largest_tick > config.max_backlog
            || flow
                .stalled_since
                .is_some_and(|since| now.saturating_duration_since(since) > config.stall_timeout)
    }

    /// Returns whether the capacity has changed.
    pub fn adjust(&mut self, flow: &Flow, now: Instant) -> bool {
        let passed = now.saturating_duration_since(self.since);
        if passed < PERIOD {
            return false;
        }
        let rate = (flow.taken - self.taken) as f64 / passed.as_secs_f64();
        (self.since, self.taken) = (now, flow.taken);
        let capacity = match self.capacity.map(f64::from) {
            _ if flow
                .behind_since
                .is_some_and(|since| now.saturating_duration_since(since) > LATE) =>
            {
                Some((rate * RELIEF).max(LEAST_CAPACITY))
            }
            Some(capacity) if rate > capacity / 2.0 => Some(capacity * GROWTH),
            _ => None,
        };
        let capacity = capacity.map(|capacity| capacity as u32);
        std::mem::replace(&mut self.capacity, capacity) != capacity
    }
}
