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
/// A link that stalls again so soon after an outage is a narrow one, which takes bytes in bursts.
const BETWEEN_OUTAGES: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub struct Throttle {
    pub capacity: Option<u32>,
    /// The start of the present period, and what had been taken by then.
    since: Instant,
    taken: u64,
    /// Of the ticks that may still be waiting. It may be a first sync, which is no sign of slowness.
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
        let is_long = |since: Option<Instant>, long| {
            since.is_some_and(|since| now.saturating_duration_since(since) > long)
        };
        self.has_had_outage |= is_long(flow.stalled_since, LATE)
            && (self.recovered_at.is_none() || is_long(self.recovered_at, BETWEEN_OUTAGES));
        if flow.behind_since.is_none() {
            // An outage says nothing about how fast the link is.
            if std::mem::take(&mut self.has_had_outage) {
                (self.since, self.taken, self.recovered_at) = (now, flow.taken, Some(now));
                return std::mem::replace(&mut self.capacity, self.kept_up_with) != self.capacity;
            }
            self.kept_up_with = self.capacity;
        }
        let passed = now.saturating_duration_since(self.since);
        if passed < PERIOD {
            return false;
        }
        let rate = (flow.taken - self.taken) as f64 / passed.as_secs_f64();
        (self.since, self.taken) = (now, flow.taken);
        let capacity = match self.capacity.map(f64::from) {
            _ if is_long(flow.behind_since, LATE) => Some((rate * RELIEF).max(LEAST_CAPACITY)),
            Some(capacity) if rate > capacity / 2.0 => Some(capacity * GROWTH),
            _ => None,
        };
        let capacity = capacity.map(|capacity| capacity as u32);
        std::mem::replace(&mut self.capacity, capacity) != capacity
    }
}
