//! One lane of a server, and how the objects' values get into it.

use super::Course;
use super::axis::Axis;
use super::tracks::{Mover, Movers, Tracks};
use super::walks::{fields_of, measure};
use crate::NetId;
use crate::encoding::error::Result;
use crate::objects::pool::Pool;
use crate::replication::common::layout::Side;
use crate::state::View;
use crate::state::fields::Fields;
use crate::state::members::{Members, VisitorMut, dirty_members};
use alloc::vec::Vec;
use core::{marker::PhantomData, time::Duration};

#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    /// [`NetId::NONE`] before the object's first tick, and after its last.
    pub id: NetId,
    /// It moved at the last beat, or else it is among the wakers.
    pub is_listed: bool,
    pub is_woken: bool,
    /// Its samples go in the common block.
    pub is_common: bool,
    pub is_teleported: bool,
}

#[derive(Debug)]
pub struct Lane {
    pub course: Course,
    pub tracks: Tracks<Head>,
    pub movers: Movers,
    /// The tracks at rest whose objects have been changed since the last beat.
    pub wakers: Vec<Mover>,
    pub due: Duration,
    /// The time of the last beat, and how long after the one before it was, in microseconds.
    pub last_beat: Option<u64>,
    pub last_span: u32,
}

impl Lane {
    pub fn new(course: Course) -> Self {
        let (movers, wakers, due, last_beat, last_span) = Default::default();
        Self {
            tracks: Tracks::new(course.rules.len()),
            course,
            movers,
            wakers,
            due,
            last_beat,
            last_span,
        }
    }

    /// Has the next beat look at a track.
    #[inline(always)]
    pub fn wake(&mut self, slot: u32) -> &mut [Axis] {
        let (head, axes) = self.tracks.get_or_add(slot);
        if !head.is_listed && !head.is_woken && head.id != NetId::NONE {
            head.is_woken = true;
            self.wakers.push(Mover { id: head.id, slot });
        }
        axes
    }

    #[inline(always)]
    fn is_new(&self, slot: u32) -> bool {
        self.tracks.heads.get(slot as usize).is_none_or(|head| head.id == NetId::NONE)
    }
}

/// Takes the motion out of the touched objects, into the `lanes` of their type. One that has no other
/// change is then no longer touched.
#[inline(never)]
pub fn gather<T: Members>(pool: &mut Pool<T>, lanes: &mut [Lane]) {
    pool.touched.retain(|&index| {
        let slot = &mut pool.slots[index as usize];
        slot.accept_replaced();
        // It never fails.
        let _ = slot.object.visit_mut(&mut Gather::<T> {
            lanes,
            next: 0,
            slot: index,
            object: PhantomData,
        });
        let is_left = dirty_members(&slot.object, View::All) != 0;
        if !is_left {
            slot.head.untouch();
        }
        is_left
    });
}

struct Gather<'a, T> {
    lanes: &'a mut [Lane],
    next: usize,
    slot: u32,
    object: PhantomData<T>,
}

impl<T: Members> Gather<'_, T> {
    #[inline(always)]
    fn side<B: Fields>(&mut self, fields: u64, member: &mut B) {
        if fields == 0 {
            return;
        }
        let lane = &mut self.lanes[self.next];
        self.next += 1;
        if member.pending() & fields != 0 || lane.is_new(self.slot) {
            let (axes, mut first) = (lane.wake(self.slot), 0);
            measure(member, fields, |ruler, code| {
                let own = &mut axes[first..first + ruler.count];
                (0..ruler.count).for_each(|axis| own[axis].other = ruler.split(code, axis));
                first += ruler.count;
            });
            member.clear(fields, false);
        }
    }
}

impl<T: Members> VisitorMut<T::Change> for Gather<'_, T> {
    #[inline(always)]
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        _: impl Fn(B::Change) -> T::Change,
    ) -> Result {
        if const { B::MOTION != 0 } {
            self.side(fields_of::<T, B>(index, Side::Public), member);
            self.side(fields_of::<T, B>(index, Side::Private), member);
        }
        Ok(())
    }
}
