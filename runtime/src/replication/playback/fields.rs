//! What the fixed-size fields of one member held lately, beside its motion. Times are in microseconds.
//!
//! Before an update is applied, the fields are written to this log in their initial form. So the
//! first entry after a time has what they held at that time.

use super::KEPT_TICKS;
use crate::Writer;
use crate::encoding::Result;
use crate::replication::common::{is_large, release};
use alloc::collections::VecDeque;

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// When the fields stopped holding these values.
    until: u64,
    tick: u64,
    slot: u32,
    fields: u64,
    /// Where its bytes start, counted from the first that the log ever had.
    start: u64,
    /// The number of the same object's entry before.
    previous: u64,
}

/// Entries are numbered from 1, so 0 is none.
#[derive(Debug, Default)]
pub struct FieldHistory {
    entries: VecDeque<Entry>,
    /// How many entries have been dropped, and how many at the end are of the tick that is arriving.
    dropped: u64,
    undated: usize,
    bytes: Writer,
    dropped_bytes: u64,
    tick: u64,
}

impl FieldHistory {
    fn index(&self, number: u64) -> Option<usize> {
        number.checked_sub(self.dropped + 1).map(|index| index as usize)
    }

    fn offset(&self, index: usize) -> usize {
        let entry = self.entries.get(index);
        entry.map_or(self.bytes.len(), |entry| (entry.start - self.dropped_bytes) as usize)
    }

    /// Keeps an object's `fields`, unless this tick has already. `latest` is its last entry.
    pub fn keep(
        &mut self,
        (slot, latest): (u32, &mut u64),
        fields: u64,
        write: impl FnOnce(&mut Writer) -> Result,
    ) {
        let dated = self.entries.len() - self.undated;
        let start = self.dropped_bytes + self.bytes.len() as u64;
        if self.index(*latest).is_some_and(|index| index >= dated)
            || self.bytes.attempt(write).is_err()
        {
            return;
        }
        let entry = Entry { until: 0, tick: self.tick, slot, fields, start, previous: *latest };
        self.entries.push_back(entry);
        self.undated += 1;
        *latest = self.dropped + self.entries.len() as u64;
    }

    /// Gives the tick's entries the time of their slot, and drops those from before `oldest`.
    pub fn end_tick(&mut self, oldest: u64, time_of: impl Fn(u32) -> u64) {
        if self.entries.is_empty() {
            return;
        }
        for entry in self.entries.iter_mut().rev().take(core::mem::take(&mut self.undated)) {
            entry.until = time_of(entry.slot);
        }
        self.tick += 1;
        let is_old =
            |entry: &Entry| entry.until < oldest || self.tick - entry.tick > KEPT_TICKS as u64;
        while self.entries.front().is_some_and(is_old) {
            self.entries.pop_front();
            self.dropped += 1;
        }
        let unused = self.offset(0);
        if 2 * unused >= self.bytes.len() {
            self.bytes.bytes.drain(..unused);
            self.dropped_bytes += unused as u64;
        }
        if self.entries.is_empty() && is_large::<Entry>(self.entries.capacity()) {
            self.entries = VecDeque::new();
            release(&mut self.bytes.bytes);
        }
    }

    /// The fields that were kept of the object with this `latest` entry, and their bytes at a time.
    /// `None` if it has not changed since.
    pub fn at(&self, latest: u64, micros: u64) -> Option<(u64, &[u8])> {
        let mut found = None;
        let mut number = latest;
        while let Some(index) = self.index(number).filter(|&it| self.entries[it].until > micros) {
            found = Some(index);
            number = self.entries[index].previous;
        }
        let index = found?;
        let bytes = &self.bytes.as_bytes()[self.offset(index)..self.offset(index + 1)];
        Some((self.entries[index].fields, bytes))
    }
}
