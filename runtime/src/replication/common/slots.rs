//! A pool of objects whose type is not known.

use crate::NetId;
use crate::objects::{Pool, Slot, SlotHeader};
use crate::state::{Members, assign_instance_ids};
use alloc::vec::Vec;

/// A pool smaller than this is never worth compacting.
const LEAST_SLOTS: usize = 1024;

pub trait DynSlots {
    /// Adds an object with its default state.
    fn create(&mut self, id: NetId) -> u32;
    fn head(&mut self, slot: u32) -> &mut SlotHeader;
    /// Drops the object.
    fn free(&mut self, slot: u32);
    /// Drops the free slots if they are most of the pool, and then says where each slot is now.
    fn compact(&mut self) -> Option<Vec<Option<u32>>>;
}

impl<T: Members> DynSlots for Pool<T> {
    fn create(&mut self, id: NetId) -> u32 {
        let slot = self.insert(id, T::default());
        if const { T::FROM_OWNER != 0 } {
            // A client then notices what is assigned over, as a server does.
            let Slot { head, object } = &mut self.slots[slot as usize];
            head.set_instance_id(assign_instance_ids(object, true));
        }
        slot
    }

    fn head(&mut self, slot: u32) -> &mut SlotHeader {
        &mut self.slots[slot as usize].head
    }

    fn free(&mut self, slot: u32) {
        self.remove(slot);
    }

    fn compact(&mut self) -> Option<Vec<Option<u32>>> {
        if self.slots.len() < LEAST_SLOTS || self.free.len() < self.slots.len() / 4 * 3 {
            return None;
        }
        let new_slots = new_slots(&self.free, self.slots.len());
        self.drop_free_slots();
        Some(new_slots)
    }
}

#[cold]
fn new_slots(free: &[u32], len: usize) -> Vec<Option<u32>> {
    let mut new_slots = alloc::vec![Some(0); len];
    for &slot in free {
        new_slots[slot as usize] = None;
    }
    for (kept, slot) in new_slots.iter_mut().flatten().zip(0..) {
        *kept = slot;
    }
    new_slots
}
