//! Which slots of a sequence are still in use.

use super::fenwick::FenwickTree;
use alloc::vec::Vec;

/// Turns a slot into its position among those in use, and back.
#[derive(Clone, Debug)]
pub(super) struct Holes {
    /// A bit for each slot in use.
    words: Vec<u64>,
    counts: FenwickTree,
}

impl Holes {
    /// `slots` slots, all in use.
    pub fn new(slots: usize) -> Self {
        let mut words = alloc::vec![u64::MAX; slots / 64];
        words.push((1 << (slots % 64)) - 1);
        let counts = FenwickTree::of(words.iter().map(|word| word.count_ones() as usize));
        Self { words, counts }
    }

    /// `slot` is the first that was never used.
    pub fn push(&mut self, slot: usize) {
        if slot / 64 == self.words.len() {
            self.words.push(0);
            self.counts.push(0);
        }
        self.words[slot / 64] |= 1 << (slot % 64);
        self.counts.add(slot / 64, 1);
    }

    pub fn vacate(&mut self, slot: usize) {
        self.words[slot / 64] &= !(1 << (slot % 64));
        self.counts.add(slot / 64, -1);
    }

    pub fn is_used(&self, slot: usize) -> bool {
        self.words[slot / 64] >> (slot % 64) & 1 == 1
    }

    pub fn position(&self, slot: usize) -> usize {
        let earlier = self.words[slot / 64] & ((1 << (slot % 64)) - 1);
        self.counts.before(slot / 64) + earlier.count_ones() as usize
    }

    pub fn slot(&self, position: usize) -> usize {
        let (block, skipped) = self.counts.locate(position);
        let rest = (0..skipped).fold(self.words[block], |word, _| word & (word - 1));
        block * 64 + rest.trailing_zeros() as usize
    }
}
