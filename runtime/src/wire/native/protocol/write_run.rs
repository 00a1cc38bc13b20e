//! A server's hot loop, and the one other function that writes updates with no indirection.

use super::ids::{distance, write_id};
use super::stack_buffer;
use super::stack_buffer::StackBuffer;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::objects::{Pool, Slot};
use crate::state::{
    Fields, Format, Members, Mode, Visitor, bits_in, clear_members, dirty_members, has_instance_ids,
};
use crate::wire::native::Native;
use crate::{NetId, Writer};
use core::marker::PhantomData;

/// Sends the public changes of the touched objects that everyone sees. All other work stays in the
/// touched list.
#[inline(never)]
pub(super) fn write<T: Members>(pool: &mut Pool<T>, last: &mut NetId, shared: &mut Writer) {
    let mut space = stack_buffer::SPACE;
    let mut buffer = StackBuffer::new(&mut space);
    let mut previous = *last;
    let mut left = 0;
    let slots = pool.slots.as_mut_slice();
    let touched = pool.touched.as_mut_slice();
    for next in 0..touched.len() {
        let index = touched[next];
        let slot = &mut slots[index as usize];
        let is_buffered = const { T::BULKY != T::ALL }
            && has_instance_ids(&slot.object, Some(slot.head.instance_id_if_plain()))
            && write_buffered(slot, &mut previous, &mut buffer);
        if is_buffered && buffer.is_full() {
            buffer.empty_into(shared);
        }
        if is_buffered
            && (T::VIEWS.within(ViewSet::OWNER) == 0
                || dirty_members(&slot.object, ViewSet::OWNER) == 0)
        {
            slot.head.untouch();
            continue;
        }
        if !is_buffered && slot.head.is_seen_by_all() {
            buffer.empty_into(shared);
            *last = previous;
            write_one(slot, ViewSet::PUBLIC, Some(last), shared);
            previous = *last;
        }
        if slot.head.is_touched() {
            touched[left] = index;
            left += 1;
        }
    }
    buffer.empty_into(shared);
    pool.touched.truncate(left);
    *last = previous;
}

/// Writes and clears the public changes, if they are all of short values.
#[cfg_attr(not(debug_assertions), inline(always))]
fn write_buffered<T: Members>(
    slot: &mut Slot<T>,
    previous: &mut NetId,
    buffer: &mut StackBuffer<'_>,
) -> bool {
    let start = buffer.len;
    let mask_at = buffer.put_head(distance(slot.head.id, *previous));
    let mut each = WriteBuffered::<T> { members: 0, is_short: true, buffer, object: PhantomData };
    // It never fails.
    let _ = slot.object.visit(&mut each);
    let WriteBuffered { members, is_short, .. } = each;
    if is_short && members != 0 {
        buffer.set(mask_at, members);
        clear_members(&mut slot.object, ViewSet::PUBLIC, !T::BULKY, false);
        *previous = slot.head.id;
    } else {
        buffer.len = start;
    }
    is_short
}

struct WriteBuffered<'a, 'b, T> {
    members: u8,
    is_short: bool,
    buffer: &'a mut StackBuffer<'b>,
    object: PhantomData<T>,
}

impl<T: Members> Visitor for WriteBuffered<'_, '_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let bits = bits_in::<T, B>(ViewSet::PUBLIC, index) & member.pending();
        if bits != 0 {
            self.members |= 1 << index;
            self.is_short &= const { !B::BULKY } && self.buffer.put_fields(member, bits);
        }
        Ok(())
    }
}

/// Writes and clears the changes in `view`, unless one fails to encode. The object is no longer
/// touched if nothing is left. With a `previous` id, the update is one of the shared part.
#[inline(never)]
pub(super) fn write_one<T: Members>(
    slot: &mut Slot<T>,
    view: ViewSet,
    previous: Option<&mut NetId>,
    writer: &mut Writer,
) {
    slot.accept_replaced();
    let members = dirty_members(&slot.object, view);
    let start = writer.len();
    if members != 0 {
        write_head(slot.head.id, previous.as_deref().copied(), members as u8, writer);
        let mut each = WriteDirty::<T> { members, view, writer, object: PhantomData };
        if slot.object.visit(&mut each).is_err() {
            return writer.truncate(start);
        }
        clear_members(&mut slot.object, view, members, false);
        if let Some(previous) = previous {
            *previous = slot.head.id;
        }
    }
    if T::VIEWS.within(ViewSet::OWNER) == 0 && view == ViewSet::PUBLIC
        || dirty_members(&slot.object, ViewSet::ALL) == 0
    {
        slot.head.untouch();
    }
}

#[inline(never)]
fn write_head(id: NetId, previous: Option<NetId>, members: u8, writer: &mut Writer) {
    write_id(id, previous, writer);
    writer.write_byte(members);
}

struct WriteDirty<'a, T> {
    members: u64,
    view: ViewSet,
    writer: &'a mut Writer,
    object: PhantomData<T>,
}

impl<T: Members> Visitor for WriteDirty<'_, T> {
    #[inline]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        if self.members >> index & 1 == 1 {
            Native::write(member, bits_in::<T, B>(self.view, index), Mode::Delta, self.writer)?;
        }
        Ok(())
    }
}
