//! Storage for the objects of one type.

use super::handle::Handle;
use crate::NetId;
use crate::instance_id::InstanceId;
use crate::state::{Members, has_instance_ids, reassign_instance_ids};
use alloc::vec::Vec;
use core::mem::ManuallyDrop;

/// The objects of one type, in slots that move only when most of them are free.
#[derive(Debug, Default)]
pub struct Pool<T> {
    pub(crate) slots: ManuallyDrop<Vec<Slot<T>>>,
    pub(crate) free: Vec<u32>,
    /// On a server: the slots that were borrowed mutably since the last tick. A tick looks at no
    /// others.
    pub(crate) touched: Vec<u32>,
}

/// Left to itself, the compiler repeats the objects' drop code wherever a pool may be dropped.
impl<T> Drop for Pool<T> {
    #[inline(never)]
    fn drop(&mut self) {
        *self.slots = Vec::new();
    }
}

/// An object, with the little that a tick needs beside it in the same cache lines.
#[derive(Debug)]
pub struct Slot<T> {
    pub(crate) head: SlotHeader,
    pub(crate) object: T,
}

/// All of a slot but its object.
#[derive(Debug)]
pub struct SlotHeader {
    /// [`NetId::NONE`] if the slot is free or its object is despawned.
    pub(crate) id: NetId,
    /// The instance id of the object's first member. Its top two bits hold `TOUCHED` and
    /// `SEEN_BY_ALL`.
    state: u32,
}

impl<T: Default> Pool<T> {
    #[inline(never)]
    pub(crate) fn insert(&mut self, id: NetId, object: T) -> u32 {
        let Some(slot) = self.free.pop() else {
            self.slots.push(Slot { head: SlotHeader { id, state: 0 }, object });
            return self.slots.len() as u32 - 1;
        };
        self.put(slot, id, object);
        slot
    }

    /// One copy of the object's drop code serves both callers.
    #[inline(never)]
    fn put(&mut self, slot: u32, id: NetId, object: T) {
        let slot = &mut self.slots[slot as usize];
        slot.head.id = id;
        slot.object = object;
    }

    pub(crate) fn remove(&mut self, slot: u32) {
        self.put(slot, NetId::NONE, T::default());
        self.free.push(slot);
    }

    /// Drops the free slots. The others keep their order.
    #[cold]
    pub(crate) fn drop_free_slots(&mut self) {
        let free = core::mem::take(&mut self.free);
        let count = self.slots.len();
        let kept = close_gaps(free, count, &mut |to, from| self.swap(to, from));
        self.slots.truncate(kept);
        self.slots.shrink_to_fit();
        shrink(&mut self.touched);
    }

    #[inline(never)]
    fn swap(&mut self, a: usize, b: usize) {
        self.slots.swap(a, b);
    }

    /// Whether the handle's hint is right.
    #[inline]
    pub(crate) fn is_at(&self, handle: Handle<T>) -> bool {
        self.slots.get(handle.slot as usize).is_some_and(|slot| slot.head.id == handle.id())
    }

    /// Lends an object, and has the next tick look at it.
    #[inline]
    pub(crate) fn touch(&mut self, index: u32) -> &mut Slot<T> {
        let slot = &mut self.slots[index as usize];
        slot.head.touch(index, &mut self.touched);
        slot
    }

    /// Lends all objects. In a loop of its own this is faster than one by one.
    pub(crate) fn touch_all(&mut self) -> &mut [Slot<T>] {
        let mut len = self.touched.len();
        self.touched.resize(len + self.slots.len(), 0);
        let list = self.touched.as_mut_slice();
        for (Slot { head, .. }, index) in self.slots.iter_mut().zip(0..) {
            if head.id != NetId::NONE && !head.is_touched() {
                head.state |= TOUCHED;
                list[len] = index;
                len += 1;
            }
        }
        self.touched.truncate(len);
        &mut self.slots
    }

    /// [`touch`](Self::touch), kept out of its caller's loop.
    #[cold]
    pub(crate) fn touch_rarely(&mut self, index: u32) -> &mut Slot<T> {
        self.touch(index)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        let live = self.slots.iter().zip(0..).filter(|(slot, _)| slot.head.id != NetId::NONE);
        live.map(|(slot, index)| (Handle::new(slot.head.id, index), &slot.object))
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (Handle<T>, &mut T)> {
        let live = self.slots.iter_mut().zip(0..).filter(|(slot, _)| slot.head.id != NetId::NONE);
        live.map(|(slot, index)| {
            slot.head.touch(index, &mut self.touched);
            (Handle::new(slot.head.id, index), &mut slot.object)
        })
    }
}

/// Moves the slots that are not `free` to the front, and returns how many they are.
#[inline(never)]
fn close_gaps(free: Vec<u32>, len: usize, swap: &mut dyn FnMut(usize, usize)) -> usize {
    let mut is_free = alloc::vec![false; len];
    for &index in free.iter() {
        is_free[index as usize] = true;
    }
    for (to, from) in (0..len).filter(|&from| !is_free[from]).enumerate() {
        swap(to, from);
    }
    len - free.len()
}

#[inline(never)]
fn shrink(slots: &mut Vec<u32>) {
    slots.shrink_to_fit();
}

/// The slot is in the touched list.
const TOUCHED: u32 = 1 << 30;
/// Every synced client has the object, and all of its public state.
const SEEN_BY_ALL: u32 = 1 << 31;

impl<T: Members> Slot<T> {
    /// Makes the members that were assigned over dirty.
    pub(crate) fn accept_replaced(&mut self) {
        if !has_instance_ids(&self.object, Some(self.head.instance_id())) {
            self.head.set_instance_id(reassign_instance_ids(
                &mut self.object,
                Some(self.head.instance_id()),
            ));
        }
    }
}

impl SlotHeader {
    /// The instance id that the object's first member should have.
    #[inline]
    pub(crate) fn instance_id(&self) -> InstanceId {
        InstanceId(self.state | InstanceId::ON_SERVER)
    }

    /// The same id if the slot is touched and seen by all, and else one that no member has. The hot
    /// loop then tests all three with one comparison.
    #[inline]
    pub(crate) fn instance_id_if_plain(&self) -> InstanceId {
        InstanceId(self.state)
    }

    pub(crate) fn set_instance_id(&mut self, instance_id: InstanceId) {
        self.state = self.state & InstanceId::ON_SERVER | instance_id.0 & !InstanceId::ON_SERVER;
    }

    #[inline]
    pub(crate) fn is_seen_by_all(&self) -> bool {
        self.state & SEEN_BY_ALL != 0
    }

    pub(crate) fn set_seen_by_all(&mut self, seen: bool) {
        self.state = if seen { self.state | SEEN_BY_ALL } else { self.state & !SEEN_BY_ALL };
    }

    /// Makes the object's handles stale.
    pub(crate) fn retire(&mut self) {
        self.id = NetId::NONE;
        self.set_seen_by_all(false);
    }

    #[inline]
    pub(crate) fn is_touched(&self) -> bool {
        self.state & TOUCHED != 0
    }

    /// The caller takes it out of the touched list.
    #[inline]
    pub(crate) fn untouch(&mut self) {
        self.state &= !TOUCHED;
    }

    #[inline]
    pub(crate) fn touch(&mut self, index: u32, touched: &mut Vec<u32>) {
        if self.state & TOUCHED == 0 {
            self.state |= TOUCHED;
            touched.push(index);
        }
    }
}
