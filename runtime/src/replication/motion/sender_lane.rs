//! One lane of a server, and how the objects' values get into it.

use super::axis::has_moved;
use super::fields::{encode_axes, fields_of};
use super::tracks::{Movers, Tracks};
use super::{Axis, LaneLayout, Mover};
use crate::NetId;
use crate::descriptor::{View, ViewSet};
use crate::encoding::Result;
use crate::objects::Pool;
use crate::replication::common::recycle;
use crate::state::{Fields, Members, VisitorMut, dirty_members};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::time::Duration;

#[derive(Clone, Copy, Debug, Default)]
pub struct SentTrack {
    /// [`NetId::NONE`] before the object's first tick, and after its last.
    pub id: NetId,
    /// It moved at the last sample.
    pub is_listed: bool,
    /// It is among the wakers.
    pub is_woken: bool,
    /// Its samples go in the common block.
    pub is_common: bool,
    pub is_teleported: bool,
    /// Where its viewers are in the lane's list of them, or 0.
    pub viewers: u32,
}

/// For the tracks that only some clients see: who those are, close together in memory. Looking in
/// the objects' records at each sample would mostly wait for cache misses.
#[derive(Debug, Default)]
pub struct Viewers {
    /// Lists of the indexes of clients, each after its length.
    words: Vec<u32>,
    unused: usize,
}

impl Viewers {
    #[inline(always)]
    pub fn of<I: ExactSizeIterator<Item = u32>>(
        &mut self,
        head: &mut SentTrack,
        look: impl FnOnce() -> Option<I>,
    ) -> Option<&[u32]> {
        if head.viewers == 0 {
            let viewers = look()?;
            head.viewers = u32::try_from(self.words.len() + 1).ok()?;
            self.words.push(viewers.len() as u32);
            self.words.extend(viewers);
        }
        Some(self.at(head.viewers))
    }

    #[inline(always)]
    pub fn at(&self, start: u32) -> &[u32] {
        &self.words[start as usize..][..self.words[start as usize - 1] as usize]
    }
}

#[derive(Debug, Default)]
pub struct SenderLane {
    pub layout: LaneLayout,
    pub tracks: Tracks<SentTrack>,
    pub movers: Movers,
    /// The tracks at rest whose objects have been changed since the last sample.
    pub wakers: Vec<Mover>,
    pub viewers: Viewers,
    pub due: Duration,
    /// The time of the last sample, and how long after the one before it was, in microseconds.
    pub last_sample_at: Option<u64>,
    pub last_span: u32,
}

impl SenderLane {
    pub fn new(layout: LaneLayout) -> Self {
        Self { tracks: Tracks::new(layout.ranges.len()), layout, ..Self::default() }
    }

    /// Has the next sample look at a track.
    #[inline(always)]
    pub fn wake(&mut self, slot: u32) -> &mut [Axis] {
        let (head, axes) = self.tracks.get_or_add(slot);
        if !head.is_listed && !head.is_woken && head.id != NetId::NONE {
            head.is_woken = true;
            self.wakers.push(Mover { id: head.id, slot });
        }
        axes
    }

    /// Whether any object differs from its track's last sample.
    pub fn has_changes(&self) -> bool {
        !self.wakers.is_empty()
            || self.movers.listed.iter().any(|mover| {
                self.tracks.heads[mover.slot as usize].is_teleported
                    || has_moved(self.tracks.axes(mover.slot))
            })
    }

    /// Who sees the track may have changed.
    pub fn forget_viewers(&mut self, slot: u32) {
        let at = core::mem::take(&mut self.tracks.heads[slot as usize].viewers) as usize;
        let Viewers { words, unused } = &mut self.viewers;
        *unused += at.checked_sub(1).map_or(0, |len| 1 + words[len] as usize);
        if 2 * *unused > words.len() + self.tracks.heads.len() {
            self.forget_all_viewers();
        }
    }

    pub fn forget_all_viewers(&mut self) {
        if !self.viewers.words.is_empty() {
            for head in &mut self.tracks.heads {
                head.viewers = 0;
            }
            recycle(&mut self.viewers.words);
            self.viewers.unused = 0;
        }
    }

    #[inline(always)]
    fn is_new(&self, slot: u32) -> bool {
        self.tracks.heads.get(slot as usize).is_none_or(|head| head.id == NetId::NONE)
    }
}

/// Takes the motion out of the touched objects, into the `lanes` of their type. One that has no other
/// change is then no longer touched.
#[inline(never)]
pub fn gather<T: Members>(pool: &mut Pool<T>, lanes: &mut [SenderLane]) {
    let Pool { slots, touched, .. } = pool;
    let mut kept = 0;
    let slots = slots.as_mut_slice();
    let list = touched.as_mut_slice();
    for at in 0..list.len() {
        let index = list[at];
        let slot = &mut slots[list[at] as usize];
        slot.accept_replaced();
        let mut gather = Gather::<T> { lanes, next: 0, slot: index, object: PhantomData };
        // It never fails.
        _ = slot.object.visit_mut(&mut gather);
        if dirty_members(&slot.object, ViewSet::ALL) == 0 {
            slot.head.untouch();
        } else {
            list[kept] = index;
            kept += 1;
        }
    }
    touched.truncate(kept);
}

struct Gather<'a, T> {
    lanes: &'a mut [SenderLane],
    next: usize,
    slot: u32,
    object: PhantomData<T>,
}

impl<T: Members> Gather<'_, T> {
    #[inline(always)]
    fn view<B: Fields>(&mut self, fields: u64, member: &mut B) {
        if fields == 0 {
            return;
        }
        let lane = &mut self.lanes[self.next];
        self.next += 1;
        if member.pending() & fields != 0 || lane.is_new(self.slot) {
            let axes = lane.wake(self.slot);
            let mut first = 0;
            // Inlined, the layout is a constant.
            encode_axes(
                member,
                fields,
                #[inline(always)]
                |axis_layout, code| {
                    let own = &mut axes[first..first + axis_layout.count];
                    for (index, axis) in own.iter_mut().enumerate() {
                        axis.other = axis_layout.split(code, index);
                    }
                    first += axis_layout.count;
                },
            );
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
            self.view(fields_of::<T, B>(index, View::Public), member);
            self.view(fields_of::<T, B>(index, View::Owner), member);
        }
        Ok(())
    }
}
