//! Storage for the objects of one type.

use super::Handle;
use crate::{NetId, stamp::Stamp};
use alloc::vec::Vec;

/// The objects of one type, in slots that never move.
#[derive(Debug, Default)]
pub struct Pool<T> {
    pub(crate) slots: Vec<Slot<T>>,
    free: Vec<u32>,
    /// On a server: the slots that were lent mutably, or still have changes to send.
    pub(crate) touched: Vec<u32>,
}

/// An object, with the little that a tick needs beside it in the same cache lines.
#[derive(Debug, Default)]
pub(crate) struct Slot<T> {
    /// [`NetId::NONE`] if the slot is free or its object is despawned.
    pub id: NetId,
    /// The stamp of the object's first member, but for the two flags.
    state: u32,
    pub object: T,
}

impl<T: Default> Pool<T> {
    pub(crate) fn insert(&mut self, id: NetId, object: T) -> u32 {
        let Some(slot) = self.free.pop() else {
            self.slots.push(Slot { id, state: 0, object });
            return self.slots.len() as u32 - 1;
        };
        let reused = &mut self.slots[slot as usize];
        (reused.id, reused.object) = (id, object);
        slot
    }

    pub(crate) fn remove(&mut self, slot: u32) {
        let freed = &mut self.slots[slot as usize];
        (freed.id, freed.object) = (NetId::NONE, T::default());
        self.free.push(slot);
    }

    /// Whether the handle's hint is right.
    #[inline]
    pub(crate) fn is_at(&self, handle: Handle<T>) -> bool {
        self.slots.get(handle.slot as usize).is_some_and(|slot| slot.id == handle.id())
    }

    /// Lends an object, and has the next tick look at it.
    #[inline]
    pub(crate) fn touch(&mut self, index: u32) -> &mut Slot<T> {
        let slot = &mut self.slots[index as usize];
        slot.touch(index, &mut self.touched);
        slot
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        let live = self.slots.iter().zip(0..).filter(|(slot, _)| slot.id != NetId::NONE);
        live.map(|(slot, index)| (Handle::new(slot.id, index), &slot.object))
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (Handle<T>, &mut T)> {
        let live = self.slots.iter_mut().zip(0..).filter(|(slot, _)| slot.id != NetId::NONE);
        live.map(|(slot, index)| {
            slot.touch(index, &mut self.touched);
            (Handle::new(slot.id, index), &mut slot.object)
        })
    }
}

/// The slot is in the touched list.
const TOUCHED: u32 = 1 << 30;
/// Every synced client has the object.
const SEEN_BY_ALL: u32 = 1 << 31;

impl<T> Slot<T> {
    /// The stamp that the object's first member should have.
    pub fn stamp(&self) -> Stamp {
        Stamp(self.state | Stamp::SERVED)
    }

    /// [`stamp`](Self::stamp) if the slot is touched and seen by all, and else one that no member of
    /// the object has. One comparison then tests all three.
    #[inline]
    pub fn stamp_if_plain(&self) -> Stamp {
        Stamp(self.state)
    }

    pub fn set_stamp(&mut self, stamp: Stamp) {
        self.state = self.state & Stamp::SERVED | stamp.0 & !Stamp::SERVED;
    }

    pub fn set_seen_by_all(&mut self, seen: bool) {
        self.state = if seen { self.state | SEEN_BY_ALL } else { self.state & !SEEN_BY_ALL };
    }

    /// The caller takes it out of the touched list.
    #[inline]
    pub fn untouch(&mut self) {
        self.state &= !TOUCHED;
    }

    #[inline]
    fn touch(&mut self, index: u32, touched: &mut Vec<u32>) {
        if self.state & TOUCHED == 0 {
            self.state |= TOUCHED;
            touched.push(index);
        }
    }
}
