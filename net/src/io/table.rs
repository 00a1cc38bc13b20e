//! The connections of one I/O thread, with their timers and the list of those that need service.

use super::goodbye::failure;
use super::pipe::Pipe;
use slab::Slab;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConnectionStage {
    Opening,
    /// The game has been given it.
    Open,
    Closing,
}

#[derive(Debug)]
pub struct TableEntry<C> {
    pub connection: C,
    pub pipe: Arc<Pipe>,
    pub stage: ConnectionStage,
    pub since: Instant,
    timer: Option<Instant>,
    is_dirty: bool,
}

#[derive(Debug)]
pub struct ConnectionTable<C> {
    pub slots: Slab<TableEntry<C>>,
    dirty: Vec<usize>,
    timers: BTreeSet<(Instant, usize)>,
    /// The connections of each stage, the oldest first.
    by_stage: [BTreeSet<(Instant, usize)>; 3],
    /// How many connections there is room for, while the process is short of file descriptors.
    pub max_sockets: Option<usize>,
}

impl<C> ConnectionTable<C> {
    pub fn new() -> Self {
        Self {
            slots: Slab::new(),
            dirty: Vec::new(),
            timers: BTreeSet::new(),
            by_stage: Default::default(),
            max_sockets: None,
        }
    }

    pub fn insert(&mut self, connection: C, pipe: Arc<Pipe>, now: Instant) -> usize {
        let key = self.slots.insert(TableEntry {
            connection,
            pipe,
            stage: ConnectionStage::Opening,
            since: now,
            timer: None,
            is_dirty: false,
        });
        self.by_stage[ConnectionStage::Opening as usize].insert((now, key));
        self.touch(key);
        key
    }

    pub fn remove(&mut self, key: usize) -> TableEntry<C> {
        self.set_timer(key, None);
        let slot = self.slots.remove(key);
        self.by_stage[slot.stage as usize].remove(&(slot.since, key));
        slot
    }

    pub fn set_stage(&mut self, key: usize, stage: ConnectionStage, now: Instant) {
        let slot = &mut self.slots[key];
        self.by_stage[slot.stage as usize].remove(&(slot.since, key));
        slot.stage = stage;
        slot.since = now;
        self.by_stage[stage as usize].insert((now, key));
    }

    pub fn count(&self, stage: ConnectionStage) -> usize {
        self.by_stage[stage as usize].len()
    }

    /// The connection that has been at a stage for longest, and since when.
    pub fn oldest(&self, stage: ConnectionStage) -> Option<(Instant, usize)> {
        self.by_stage[stage as usize].first().copied()
    }

    pub fn is_short_of_sockets(&self) -> bool {
        self.max_sockets.is_some_and(|most| self.slots.len() > most)
    }

    pub fn set_timer(&mut self, key: usize, time: Option<Instant>) {
        let old = std::mem::replace(&mut self.slots[key].timer, time);
        if old != time {
            if let Some(old) = old {
                _ = self.timers.remove(&(old, key));
            }
            self.timers.extend(time.map(|time| (time, key)));
        }
    }

    /// When some connection next needs service.
    pub fn next_due(&self, now: Instant) -> Option<Instant> {
        if self.dirty.is_empty() { self.timers.first().map(|&(time, _)| time) } else { Some(now) }
    }

    /// Has the connection serviced in this turn or the next.
    pub fn touch(&mut self, key: usize) {
        if self.slots.get_mut(key).is_some_and(|slot| !std::mem::replace(&mut slot.is_dirty, true))
        {
            self.dirty.push(key);
        }
    }

    pub fn touch_all(&mut self) {
        for (key, slot) in &mut self.slots {
            if !std::mem::replace(&mut slot.is_dirty, true) {
                self.dirty.push(key);
            }
        }
    }

    /// Lists all that were touched, or whose timers are due.
    pub fn take_due(&mut self, now: Instant, due: &mut Vec<usize>) {
        while let Some(&(_, key)) = self.timers.first().filter(|(time, _)| *time <= now) {
            self.set_timer(key, None);
            self.touch(key);
        }
        let is_there = |&key: &usize| {
            self.slots.get_mut(key).is_some_and(|slot| std::mem::take(&mut slot.is_dirty))
        };
        due.extend(self.dirty.drain(..).filter(is_there));
    }
}

/// Connections are left in it only if the thread has failed.
impl<C> Drop for ConnectionTable<C> {
    fn drop(&mut self) {
        for (_, slot) in &self.slots {
            slot.pipe.end(failure("the network's thread failed"));
        }
    }
}
