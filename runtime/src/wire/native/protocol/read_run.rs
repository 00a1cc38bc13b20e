//! A client's hot loop: it applies the updates that all clients share, with no indirection.

use super::ids::read_next_id;
use crate::collections::Deferral;
use crate::descriptor::ViewSet;
use crate::encoding::{Error, Result};
use crate::objects::Pool;
use crate::replication::replica::{ObjectRef, UpdateRun, no_such_object};
use crate::schema::RunReport;
use crate::state::{Fields, Format, Members, Mode, Report, VisitorMut, bits_in, members_in};
use crate::wire::native::Native;
use crate::{ErrorKind, NetId, Reader};
use core::marker::PhantomData;

/// Applies updates for as long as they are for a `T`, and returns the id of the next.
#[inline(never)]
pub(super) fn read<T: Members>(
    pool: &mut Pool<T>,
    mut at: ObjectRef,
    run: UpdateRun<'_, '_>,
    report: RunReport<'_, T>,
) -> Result<Option<NetId>> {
    let mut reader = run.reader.clone();
    let slots = pool.slots.as_mut_slice();
    let direct = run.places.direct();
    let next = loop {
        let members = reader.read_mask(T::ALL)?;
        if members & !members_in::<T>(ViewSet::PUBLIC) != 0 {
            return Err(Error::new(ErrorKind::InvalidMask).at(T::LAYOUT.name, None));
        }
        let report = &mut *report;
        let events = &mut *run.events;
        let report = move |field, change| report(at, field, change, events);
        let mut each =
            ReadMarked::<T, _> { members, reader: &mut reader, report, object: PhantomData };
        slots[at.slot as usize].object.visit_mut(&mut each)?;

        let Some(id) = read_next_id(at.id, &mut reader)? else { break None };
        let (slot, kind) = match direct.get(id) {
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
        at.id = id;
        at.slot = slot;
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
            let bits = bits_in::<T, B>(ViewSet::PUBLIC, index);
            let mut patch = B::Patch::default();
            let deferral = &mut Deferral::default();
            Native::read(member, bits, Mode::Delta, self.reader, deferral, &mut patch)?;
            let report: Report<'_, _> =
                &mut |bit, change| (self.report)((index, bit), lift(change));
            member.apply(patch, report);
        }
        Ok(())
    }
}
