//! When objects with waiting changes are next looked at. Until then they cost nothing.

use super::directory::Directory;
use super::record::{Place, Record};
use crate::NetId;
use alloc::{collections::BinaryHeap, vec::Vec};
use core::{cmp::Reverse, time::Duration};

/// As a time to wake: whenever the next tick is.
pub const NEXT_TICK: Duration = Duration::ZERO;

/// The times of this tick and of the one before.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub now: Duration,
    pub before: Duration,
}

impl Clock {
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

#[derive(Debug, Default)]
pub struct Schedule {
    /// An entry counts only if its object's record still has that time.
    alarms: BinaryHeap<Reverse<(Duration, NetId)>>,
}

impl Schedule {
    /// Has a tick look at the object no later than `at`.
    pub fn wake(&mut self, record: &mut Record, at: Duration) {
        if record.wake_at.is_none_or(|set| at < set) {
            record.wake_at = Some(at);
            self.alarms.push(Reverse((at, record.id)));
        }
    }

    /// Adds the objects whose time has come to `woken`.
    #[inline]
    pub fn collect(&mut self, now: Duration, directory: &mut Directory, woken: &mut Vec<Place>) {
        while let Some(&Reverse((at, id))) = self.alarms.peek().filter(|alarm| alarm.0.0 <= now) {
            self.alarms.pop();
            if let Some(place) = directory.find_any(id)
                && directory[place].wake_at.take_if(|set| *set == at).is_some()
            {
                woken.push(place);
            }
        }
        if self.alarms.capacity() > 8 * directory.len() + 1024 {
            self.prune(directory);
        }
    }

    #[cold]
    fn prune(&mut self, directory: &Directory) {
        let mut alarms = core::mem::take(&mut self.alarms).into_sorted_vec();
        alarms.dedup();
        alarms.retain(|&Reverse((at, id))| {
            directory.find_any(id).is_some_and(|place| directory[place].wake_at == Some(at))
        });
        alarms.shrink_to_fit();
        self.alarms = alarms.into();
    }
}
