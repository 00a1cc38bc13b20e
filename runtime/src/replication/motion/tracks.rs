//! The tracks of one lane, by the slots of their objects, and lists of those that move.

use super::Axis;
use crate::NetId;
use crate::replication::common::recycle;
use alloc::vec;
use alloc::vec::Vec;

/// For each slot before a pool was compacted, its slot now.
pub type NewSlots = Vec<Option<u32>>;

/// `H` is what one end knows of a track beside its axes.
#[derive(Debug, Default)]
pub struct Tracks<H> {
    pub heads: Vec<H>,
    axes: Vec<Axis>,
    width: usize,
}

impl<H: Copy + Default> Tracks<H> {
    pub fn new(width: usize) -> Self {
        Self { heads: Vec::new(), axes: Vec::new(), width }
    }

    #[inline(always)]
    pub fn axes(&self, slot: u32) -> &[Axis] {
        &self.axes[slot as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, slot: u32) -> (&mut H, &mut [Axis]) {
        (&mut self.heads[slot as usize], &mut self.axes[slot as usize * self.width..][..self.width])
    }

    /// All heads and all axes, for a loop that must be quick.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut [H], &mut [Axis]) {
        (&mut self.heads, &mut self.axes)
    }

    #[inline(always)]
    pub fn get_or_add(&mut self, slot: u32) -> (&mut H, &mut [Axis]) {
        if slot as usize >= self.heads.len() {
            self.grow(slot as usize + 1);
        }
        self.get_mut(slot)
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.heads.resize(len, H::default());
        self.axes.resize(len * self.width, Axis::default());
    }

    /// Follows a pool that has dropped its free slots.
    #[cold]
    pub fn compact(&mut self, new_slot: impl Fn(u32, &H) -> Option<u32>) -> NewSlots {
        let mut compact = Self::new(self.width);
        let mut new_slots = vec![None; self.heads.len()];
        for (head, old) in self.heads.iter().zip(0..) {
            if let Some(new) = new_slot(old, head) {
                let (new_head, axes) = compact.get_or_add(new);
                *new_head = *head;
                new_slots[old as usize] = Some(new);
                axes.copy_from_slice(self.axes(old));
            }
        }
        *self = compact;
        new_slots
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mover {
    pub id: NetId,
    pub slot: u32,
}

/// Tracks in the order of their ids. An entry may be outdated, which its track's head tells.
#[derive(Debug, Default)]
pub struct Movers {
    pub listed: Vec<Mover>,
    /// In any order.
    pub joining: Vec<Mover>,
}

impl Movers {
    /// Lists those that are joining. One takes the place of an entry with its id.
    pub fn merge(&mut self) {
        let Self { listed, joining } = self;
        if joining.is_empty() {
            return;
        }
        joining.sort_unstable();
        joining.dedup_by_key(|mover| mover.id);
        joining.retain(|new| {
            listed.binary_search_by_key(&new.id, |old| old.id).map(|at| listed[at] = *new).is_err()
        });
        let mut end = listed.len();
        listed.extend_from_slice(joining);
        for (before, &new) in joining.iter().enumerate().rev() {
            let at = listed[..end].partition_point(|old| old.id < new.id);
            listed.copy_within(at..end, at + before + 1);
            listed[at + before] = new;
            end = at;
        }
        recycle(joining);
    }

    /// Keeps the entries that are not outdated.
    pub fn retain(&mut self, is_current: impl Fn(Mover) -> bool) {
        self.joining.retain(|&mover| is_current(mover));
        self.listed.retain(|&mover| is_current(mover));
    }

    #[cold]
    pub fn renumber(&mut self, new_slots: &NewSlots) {
        for list in [&mut self.listed, &mut self.joining] {
            renumber(list, new_slots);
        }
    }
}

#[cold]
pub fn renumber(list: &mut Vec<Mover>, new_slots: &NewSlots) {
    list.retain_mut(|mover| new_slots[mover.slot as usize].map(|new| mover.slot = new).is_some());
    list.shrink_to_fit();
}
