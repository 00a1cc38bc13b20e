//! A long list of numbers that is cheap to edit anywhere.

use super::fenwick::FenwickTree;
use alloc::vec::Vec;

const CHUNK: usize = 512;

/// Positions must be in range.
pub(crate) struct Rope {
    chunks: Vec<Vec<usize>>,
    counts: FenwickTree,
    len: usize,
}

impl Rope {
    /// The numbers below `len`.
    pub fn counting(len: usize) -> Self {
        let chunk = |start: usize| (start..len.min(start + CHUNK)).collect();
        let chunks: Vec<Vec<usize>> = (0..=len).step_by(CHUNK).map(chunk).collect();
        Self { counts: FenwickTree::of(chunks.iter().map(Vec::len)), chunks, len }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, position: usize) -> usize {
        let (chunk, offset) = self.counts.locate(position);
        self.chunks[chunk][offset]
    }

    pub fn insert(&mut self, position: usize, number: usize) {
        let last = self.chunks.len() - 1;
        let (chunk, offset) = if position == self.len {
            (last, self.chunks[last].len())
        } else {
            self.counts.locate(position)
        };
        self.chunks[chunk].insert(offset, number);
        self.counts.add(chunk, 1);
        self.len += 1;
        if self.chunks[chunk].len() == 2 * CHUNK {
            let tail = self.chunks[chunk].split_off(CHUNK);
            self.chunks.insert(chunk + 1, tail);
            self.counts = FenwickTree::of(self.chunks.iter().map(Vec::len));
        }
    }

    pub fn remove(&mut self, position: usize) -> usize {
        let (chunk, offset) = self.counts.locate(position);
        self.counts.add(chunk, -1);
        self.len -= 1;
        self.chunks[chunk].remove(offset)
    }

    pub fn into_vec(self) -> Vec<usize> {
        self.chunks.concat()
    }
}
