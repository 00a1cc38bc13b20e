//! The two hot loops: the updates that all clients share, written and read with no indirection.
//! They alone are compiled for each type of object.

use super::ids::{read_next_id, write_id};
use crate::collections::hooks::Deferral;
use crate::encoding::error::{Error, Result};
use crate::native::Native;
use crate::objects::pool::{Pool, Slot};
use crate::replication::replica::events::Spot;
use crate::replication::replica::inbox::{Run, no_such_object};
use crate::schema::RunReport;
use crate::state::fields::{Fields, Report};
use crate::state::format::Format;
use crate::state::members::{
    Members, Visitor, VisitorMut, bits_in, clear_members, dirty_members, is_sealed, members_in,
};
use crate::state::{Mode, View};
use crate::{ErrorKind, NetId, Reader, Writer};
use core::marker::PhantomData;

/// Sends the public changes of the touched objects that everyone sees. All other work stays in the
/// touched list.
#[inline(never)]
pub(super) fn write<T: Members>(pool: &mut Pool<T>, last: &mut NetId, shared: &mut Writer) {
    // Local copies can stay in registers.
    let (mut writer, mut previous, mut left) = (core::mem::take(shared), *last, 0);
    let (slots, touched) = (pool.slots.as_mut_slice(), pool.touched.as_mut_slice());
    for next in 0..touched.len() {
        let index = touched[next];
        let slot = &mut slots[index as usize];
        if (is_sealed(&slot.object, Some(slot.head.stamp_if_plain())) || is_plain(slot))
            && write_update(slot, &mut previous, &mut writer)
            && (T::PARTLY_PRIVATE == 0 || dirty_members(&slot.object, View::Private) == 0)
        {
            slot.head.untouch();
        } else {
            touched[left] = index;
            left += 1;
        }
    }
    pool.touched.truncate(left);
    (*shared, *last) = (writer, previous);
}

/// A private behaviour that was replaced must not move the object's update to another place.
#[inline(never)]
fn is_plain<T: Members>(slot: &mut Slot<T>) -> bool {
    let is_seen_by_all = slot.head.is_seen_by_all();
    if is_seen_by_all {
        slot.accept_replaced();
    }
    is_seen_by_all
}

/// Returns false, and writes nothing, if a behaviour fails to encode.
#[cfg_attr(not(debug_assertions), inline(always))]
fn write_update<T: Members>(slot: &mut Slot<T>, previous: &mut NetId, writer: &mut Writer) -> bool {
    let start = writer.len();
    write_id(slot.head.id, Some(*previous), writer);
    let mask_at = writer.len();
    writer.write_byte(0);
    let mut each = WriteDirty::<T> { members: 0, writer, object: PhantomData };
    let (is_encoded, members) = (slot.object.visit(&mut each).is_ok(), each.members);
    if is_encoded && members != 0 {
        writer.bytes[mask_at] = members;
        clear_members(&mut slot.object, View::Public, T::ALL, false);
        *previous = slot.head.id;
    } else {
        writer.truncate(start);
    }
    is_encoded
}

struct WriteDirty<'a, T> {
    members: u8,
    writer: &'a mut Writer,
    object: PhantomData<T>,
}

impl<T: Members> Visitor for WriteDirty<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let bits = bits_in::<T, B>(View::Public, index) & member.pending();
        if bits != 0 {
            self.members |= 1 << index;
            Native::write(member, bits, Mode::Delta, self.writer)?;
        }
        Ok(())
    }
}

/// Applies updates for as long as they are for a `T`, and returns the id of the next.
#[inline(never)]
pub(super) fn read<T: Members>(
    pool: &mut Pool<T>,
    mut at: Spot,
    run: Run<'_, '_>,
    report: RunReport<'_, T>,
) -> Result<Option<NetId>> {
    let (mut reader, slots) = (run.reader.clone(), pool.slots.as_mut_slice());
    let next = loop {
        let members = reader.read_mask(T::ALL)?;
        if members & !members_in::<T>(View::Public) != 0 {
            return Err(Error::new(ErrorKind::InvalidMask).at(T::LAYOUT.name, None));
        }
        let report = |field, change| report(at, field, change, run.events);
        let mut each =
            ReadMarked::<T, _> { members, reader: &mut reader, report, object: PhantomData };
        slots[at.slot as usize].object.visit_mut(&mut each)?;

        let Some(id) = read_next_id(at.id, &mut reader)? else { break None };
        let (slot, kind) = match run.places.get_unless_clashed(id) {
            Some(place) => (place.slot, place.kind),
            None => run
                .places
                .get(id)
                .map(|place| (place.slot, place.kind))
                .ok_or_else(no_such_object)?,
        };
        if kind != at.kind {
            break Some(id);
        }
        (at.id, at.slot) = (id, slot);
    };
    *run.reader = reader;
    Ok(next)
}

struct ReadMarked<'a, 'b, T, R> {
    members: u64,
    reader: &'a mut Reader<'b>,
    report: R,
    object: PhantomData<T>,
}

impl<T: Members, R: FnMut((usize, u64), T::Change)> VisitorMut<T::Change>
    for ReadMarked<'_, '_, T, R>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        lift: impl Fn(B::Change) -> T::Change,
    ) -> Result {
        if self.members >> index & 1 == 1 {
            let (bits, mut patch) = (bits_in::<T, B>(View::Public, index), B::Patch::default());
            Native::read(
                member,
                bits,
                Mode::Delta,
                self.reader,
                &mut Deferral::default(),
                &mut patch,
            )?;
            let report: Report<'_, _> =
                &mut |bit, change| (self.report)((index, bit), lift(change));
            member.apply(patch, report);
        }
        Ok(())
    }
}
