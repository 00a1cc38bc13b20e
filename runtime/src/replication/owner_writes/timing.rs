//! Puts an owner's writes of motion on the server's clock. Times are in microseconds.
//!
//! Writes arrive unevenly, and are passed on by the next tick. Each carries the owner's own time, so
//! the others can still draw them as evenly as they were made.

use crate::replication::motion::WriteTime;
use crate::replication::playback::SHORT_PAUSE;
use core::time::Duration;

/// The longest that a write is dated back. So an owner's claims move its object no further into the past.
const OLDEST: u32 = 400_000;
/// The offset grows by one part in so many, in case the link has become slower or the clocks drift.
const CREEP: u64 = 100;

/// For one member of one object. The owner's times wrap.
#[derive(Clone, Copy, Debug, Default)]
pub struct OwnerClock {
    /// The least that the server's time has been ahead of a write's, lately.
    offset: Option<u32>,
    last_write: Option<u32>,
    /// If writes have come since the last tick: whether the first of them follows a stop.
    pending: Option<bool>,
    /// The time that the last change was given.
    last_change: u64,
}

fn is_stop(gap: u64, interval: Duration) -> bool {
    u128::from(gap) > interval.as_micros() + u128::from(SHORT_PAUSE)
}

impl OwnerClock {
    pub fn note_write(&mut self, time: u32, interval: Duration) {
        let gap = self.last_write.replace(time).map(|last| time.wrapping_sub(last));
        self.pending.get_or_insert(gap.is_none_or(|gap| is_stop(gap.into(), interval)));
    }

    /// Dates this tick's change. One that the server or the host made is of `now`.
    pub fn date(&mut self, now: u64, interval: Duration, is_owners: bool) -> WriteTime {
        let passed = now - self.last_change;
        let mut time = WriteTime { micros: now, follows_stop: is_stop(passed, interval) };
        if let (Some(follows_stop), Some(written), true) =
            (self.pending.take(), self.last_write, is_owners)
        {
            let lag = (now as u32).wrapping_sub(written);
            let creep = (passed.min(1_000_000) / CREEP) as u32;
            let age = self.offset.map(|offset| lag.wrapping_sub(offset.wrapping_add(creep)));
            // A write that was quicker than all before has a negative age, which wraps.
            let age = age.filter(|&age| age <= OLDEST).unwrap_or(0);
            self.offset = Some(lag.wrapping_sub(age));
            time = WriteTime { micros: now - u64::from(age).min(passed), follows_stop };
        }
        self.last_change = time.micros;
        time
    }
}
