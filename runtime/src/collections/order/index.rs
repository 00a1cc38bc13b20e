//! All of an ordered map but its entries.

use super::holes::Holes;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use hashbrown::HashTable;

/// Finds an entry's slot by its hash or by its position. A removal leaves a hole, so nothing moves.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyIndex {
    table: HashTable<usize>,
    /// By slot.
    hashes: Vec<u64>,
    /// `None` while every slot is in use.
    holes: Option<Box<Holes>>,
}

impl KeyIndex {
    #[inline]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn find(&self, hash: u64, is_match: &dyn Fn(usize) -> bool) -> Option<usize> {
        self.table.find(hash, |&slot| is_match(slot)).copied()
    }

    /// Takes the next slot into use.
    pub fn push(&mut self, hash: u64) {
        let slot = self.hashes.len();
        self.hashes.push(hash);
        self.table.insert_unique(hash, slot, |&slot| self.hashes[slot]);
        if let Some(holes) = &mut self.holes {
            holes.push(slot);
        }
    }

    pub fn vacate(&mut self, slot: usize) {
        if let Ok(entry) = self.table.find_entry(self.hashes[slot], |&found| found == slot) {
            entry.remove();
        }
        self.holes.get_or_insert_with(|| Box::new(Holes::new(self.hashes.len()))).vacate(slot);
    }

    /// Closes the holes once they are most of the slots. Returns whether it did.
    pub fn compact(&mut self) -> bool {
        let is_sparse = self.hashes.len() > 2 * self.len() + 8;
        let Some(holes) = self.holes.take_if(|_| is_sparse) else { return false };
        let old = core::mem::take(self);
        let used = old.hashes.into_iter().enumerate().filter(|&(slot, _)| holes.is_used(slot));
        for (_, hash) in used {
            self.push(hash);
        }
        true
    }

    #[inline]
    pub fn position(&self, slot: usize) -> usize {
        self.holes.as_ref().map_or(slot, |holes| holes.position(slot))
    }

    #[inline]
    pub fn slot(&self, position: usize) -> Option<usize> {
        (position < self.len())
            .then(|| self.holes.as_ref().map_or(position, |holes| holes.slot(position)))
    }

    /// The slots from the first in use to the last.
    pub fn span(&self) -> Range<usize> {
        let ends = self.slot(0).zip(self.slot(self.len().wrapping_sub(1)));
        ends.map_or(0..0, |(first, last)| first..last + 1)
    }
}
