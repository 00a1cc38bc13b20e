//! The pools and behaviours of a sender, behind trait objects. This is all of sending that is
//! compiled for each type, apart from a wire's hot loops.

use super::DynSlots;
use crate::Writer;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::objects::Pool;
use crate::state::{
    Component, CopyUpdate, Fields, Format, Members, Mode, TakerMut, VisitorMut, dirty_members,
    relayed, start_recording_by_key,
};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// Takes a member with its index.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &mut dyn DynBehaviour);

/// One pool.
pub trait DynPool: DynSlots {
    fn touched(&mut self) -> &mut Vec<u32>;

    /// Makes the members that were assigned over dirty, if the owner writes any.
    fn accept_replaced(&mut self, slot: u32);

    /// Marks the object as no longer touched, and returns its dirty members. Replaced ones are
    /// among them.
    fn examine(&mut self, slot: u32) -> u64;

    fn visit(&mut self, slot: u32, members: u64, visit: Visit<'_>);

    /// The member, if it is a component.
    fn component(&mut self, slot: u32, member: usize) -> Option<&mut dyn Component>;
}

/// One behaviour. The masks are of its fields. `own_pending`, `mark` and the two methods for merging
/// are only for one that its owner may write.
pub trait DynBehaviour {
    fn pending(&self) -> u64;

    /// What is pending, but for what only the owner wrote to collections.
    fn own_pending(&self) -> u64;

    fn mark(&mut self, fields: u64);

    fn update_owner_copies(&self, update: &mut CopyUpdate<'_>);

    fn start_recording_by_key(&mut self);

    /// Without `force`, a custom behaviour keeps what it held back.
    fn clear(&mut self, fields: u64, force: bool);

    fn write(&self, fields: u64, mode: Mode, writer: &mut Writer) -> Result<bool>;

    /// Writes the initial state of a new behaviour of this type.
    fn write_default(&self, fields: u64, writer: &mut Writer) -> Result<bool>;
}

impl<T: Members> DynPool for Pool<T> {
    fn touched(&mut self) -> &mut Vec<u32> {
        &mut self.touched
    }

    fn accept_replaced(&mut self, slot: u32) {
        if const { T::FROM_OWNER != 0 } {
            self.slots[slot as usize].accept_replaced();
        }
    }

    fn examine(&mut self, slot: u32) -> u64 {
        let slot = &mut self.slots[slot as usize];
        slot.head.untouch();
        slot.accept_replaced();
        dirty_members(&slot.object, ViewSet::ALL)
    }

    fn visit(&mut self, slot: u32, members: u64, visit: Visit<'_>) {
        let mut each = MemberVisitor::<T::Wire> { members, visit, wire: PhantomData };
        // This visitor never fails.
        let _ = self.slots[slot as usize].object.visit_mut(&mut each);
    }

    fn component(&mut self, slot: u32, member: usize) -> Option<&mut dyn Component> {
        let mut pick = ComponentPicker { before: member, found: None };
        if const { T::COMPONENTS != 0 } {
            T::offer_mut(&mut self.slots[slot as usize].object, &mut pick);
        }
        pick.found
    }
}

struct ComponentPicker<'a> {
    /// How many members are still to be passed.
    before: usize,
    found: Option<&'a mut dyn Component>,
}

impl<'a> TakerMut<'a> for ComponentPicker<'a> {
    #[inline]
    fn take<M: Fields + 'static>(&mut self, member: &'a mut M) {
        if self.before == 0 {
            self.found = M::as_component(member);
        }
        self.before = self.before.wrapping_sub(1);
    }
}

struct MemberVisitor<'a, W> {
    members: u64,
    visit: Visit<'a>,
    wire: PhantomData<W>,
}

impl<W: Format, C> VisitorMut<C> for MemberVisitor<'_, W> {
    #[inline]
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        _: impl Fn(B::Change) -> C,
    ) -> Result {
        if self.members >> index & 1 == 1 {
            (self.visit)(index, &mut OnWire::<W, B>(member, PhantomData));
        }
        Ok(())
    }
}

/// A hand-written behaviour is on the wire of the object that holds it.
struct OnWire<'a, W, B>(&'a mut B, PhantomData<W>);

impl<W: Format, B: Fields> DynBehaviour for OnWire<'_, W, B> {
    fn pending(&self) -> u64 {
        self.0.pending()
    }

    fn own_pending(&self) -> u64 {
        if const { B::LAYOUT.from_owner || B::CUSTOM } {
            self.0.pending() & !relayed(self.0)
        } else {
            0
        }
    }

    fn mark(&mut self, fields: u64) {
        if const { B::LAYOUT.from_owner || B::CUSTOM } {
            self.0.mark(fields);
        }
    }

    fn update_owner_copies(&self, update: &mut CopyUpdate<'_>) {
        if const { B::LAYOUT.from_owner && B::COLLECTIONS != 0 } {
            // It never fails.
            let _ = self.0.write(update);
        }
    }

    fn start_recording_by_key(&mut self) {
        if const { B::LAYOUT.from_owner && B::COLLECTIONS != 0 } {
            start_recording_by_key(self.0);
        }
    }

    fn clear(&mut self, fields: u64, force: bool) {
        self.0.clear(fields, force);
    }

    #[inline(never)]
    fn write(&self, fields: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
        W::write(self.0, fields, mode, writer)
    }

    #[cold]
    fn write_default(&self, fields: u64, writer: &mut Writer) -> Result<bool> {
        OnWire::<W, B>(&mut B::default(), PhantomData).write(fields, Mode::Initial, writer)
    }
}
