//! When objects with waiting changes are next looked at. Until then they cost nothing.

use super::{Directory, ObjectRecord, Place};
use crate::NetId;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::time::Duration;

/// As a time to wake: whenever the next tick is.
pub const NEXT_TICK: Duration = Duration::ZERO;

#[derive(Debug, Default)]
pub struct Schedule {
    /// An entry counts only if its object's record still has that time.
    alarms: BinaryHeap<Reverse<(Duration, NetId)>>,
}

impl Schedule {
    /// Has a tick look at the object no later than `at`.
    pub fn wake(&mut self, record: &mut ObjectRecord, at: Duration) {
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
