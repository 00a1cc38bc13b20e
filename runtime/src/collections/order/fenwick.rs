//! A Fenwick tree: the lengths of blocks, with fast sums.

use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct FenwickTree(Vec<usize>);

fn lowest_bit(number: usize) -> usize {
    number & number.wrapping_neg()
}

impl FenwickTree {
    pub fn of(lengths: impl Iterator<Item = usize>) -> Self {
        let mut counts = Self::default();
        for len in lengths {
            counts.push(len);
        }
        counts
    }

    pub fn push(&mut self, mut len: usize) {
        let node = self.0.len() + 1;
        let mut child = node - 1;
        while child > node - lowest_bit(node) {
            len += self.0[child - 1];
            child -= lowest_bit(child);
        }
        self.0.push(len);
    }

    pub fn add(&mut self, block: usize, change: isize) {
        let mut node = block + 1;
        while let Some(sum) = self.0.get_mut(node - 1) {
            *sum = sum.wrapping_add_signed(change);
            node += lowest_bit(node);
        }
    }

    /// How many things are in the blocks before this one.
    pub fn before(&self, mut block: usize) -> usize {
        let mut sum = 0;
        while block > 0 {
            sum += self.0[block - 1];
            block -= lowest_bit(block);
        }
        sum
    }

    /// The block that holds `position`, and how far into it that is.
    pub fn locate(&self, mut position: usize) -> (usize, usize) {
        let mut block = 0;
        let mut step = self.0.len().next_power_of_two();
        while step > 0 {
            if let Some(sum) = self.0.get(block + step - 1).filter(|&&sum| sum <= position) {
                position -= sum;
                block += step;
            }
            step /= 2;
        }
        (block, position)
    }
}
