//! A client's motion: it reads the blocks, and hands the samples to the objects.
//!
//! A tick's samples are for the tracks that the client had before it. So a spawn, a removal and a new
//! state change the lists of movers only when the tick ends.

mod blocks;
mod history;
pub(crate) mod lane;
mod timing;

pub use history::HistorySample;
pub use lane::ReceiverLane;

use super::bits::BitReader;
use super::block::Listing;
use super::{Block, LaneLayout, Mover, lanes_of};
use crate::Reader;
use crate::descriptor::View;
use crate::encoding::{Mode, Result};
use crate::replication::clock::ClockReceiver;
use crate::replication::common::{recycle, release};
use crate::replication::playback::{Cursor, LEAST_KEPT, Lifetime, Lifetimes, Moment, TrackGaps};
use crate::replication::replica::{Inbox, ObjectRef, ReplicaObjects};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};
use timing::TrackTiming;

/// Behind this trait, motion is not linked into a game that has none.
pub trait MotionReceiver: core::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn lanes(&self, kind: u32) -> &[ReceiverLane];

    /// Reads the states of the public tracks, with which a spawn ends.
    fn read_spawn(
        &mut self,
        at: ObjectRef,
        reader: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result;

    fn read_block(&mut self, block: Block, bits: &[u8], inbox: &mut Inbox<'_>) -> Result;

    fn spawn(&mut self, at: ObjectRef);

    fn despawn(&mut self, at: ObjectRef);

    fn change_owner(&mut self, at: ObjectRef, is_owned: bool);

    /// Keeps these `fields` of a member, which is about to change.
    fn keep_fields(
        &mut self,
        at: ObjectRef,
        member: usize,
        fields: u64,
        objects: &dyn ReplicaObjects,
    );

    fn end_tick(&mut self, inbox: &mut Inbox<'_>) -> Result;

    /// Follows a pool that has dropped its free slots.
    fn compact(&mut self, kind: u16, new_slots: &[Option<u32>]);

    fn gaps(&self) -> TrackGaps;

    /// The time at which an object's slowest track is sampled, in microseconds.
    fn time_of(&self, at: ObjectRef, moment: Moment) -> u64;

    fn lifetimes(&self) -> &Lifetimes;

    fn lifetimes_mut(&mut self) -> &mut Lifetimes;

    /// Moves the despawned objects that nothing will draw again to `unused`.
    fn take_passed(&mut self, clock: &ClockReceiver, unused: &mut Vec<ObjectRef>);
}

pub fn new_receiver(lane_layouts: Vec<LaneLayout>) -> Box<dyn MotionReceiver> {
    let lanes = lane_layouts.into_iter().map(ReceiverLane::new).collect();
    Box::new(MotionDecoder { lanes, ..MotionDecoder::default() })
}

#[derive(Debug, Default)]
struct MotionDecoder {
    lanes: Vec<ReceiverLane>,
    /// These wait for the end of the tick. The ranges are of `state_bytes`.
    arrivals: Vec<(usize, Mover, Listing)>,
    states: Vec<Range<usize>>,
    state_bytes: Vec<u8>,
    endings: Vec<(usize, u32)>,
    changed_hands: Vec<ObjectRef>,
    lifetimes: Lifetimes,
    /// The time of the last budgeted update. Tracks may be moving without being listed then.
    last_turn: Option<u64>,
    now: u64,
}

/// How much of a lane's past is kept, in microseconds. It is more than the least if it is drawn from further back.
fn kept(lane: &ReceiverLane, clock: &ClockReceiver) -> u64 {
    let delay = lane.gap().max(lane.delays.get());
    LEAST_KEPT.max(clock.cursor().map_or(0, Cursor::reach) + u64::from(delay))
}

fn object_time(lanes: &[ReceiverLane], at: ObjectRef, moment: Moment) -> u64 {
    let own = &lanes[lanes_of(lanes, at.kind.into(), |lane| &lane.layout)];
    let is_drawn = |lane: &&ReceiverLane| {
        lane.tracks
            .heads
            .get(at.slot as usize)
            .is_some_and(|head| head.id == at.id && head.is_applied)
    };
    own.iter()
        .filter(is_drawn)
        .map(|lane| lane.time_of(at.slot, moment))
        .min()
        .unwrap_or(moment.micros)
}

/// Gives the objects the samples that have been read.
fn apply(lane: &mut ReceiverLane, mode: Mode, inbox: &mut Inbox<'_>) {
    if lane.changed.is_empty() {
        return;
    }
    let replica = &mut *inbox.replica;
    let layout = &lane.layout;
    let member = &replica.layouts()[layout.kind as usize].members[layout.member];
    let wanted = if mode == Mode::Initial { member.hooked_initial } else { member.hooked };
    inbox.objects.apply_motion(lane, wanted, &mut replica.events);
    if let Some(changes) = &mut replica.changes {
        for mover in &lane.changed {
            changes.mark(mover.id, 1 << layout.member);
        }
    }
    release(&mut lane.changed);
}

impl MotionDecoder {
    fn of(&self, kind: u16) -> Range<usize> {
        lanes_of(&self.lanes, kind.into(), |lane| &lane.layout)
    }

    /// The client loses the object, or only its owner's view.
    fn lose(&mut self, at: ObjectRef, only_private: bool) {
        for number in self.of(at.kind) {
            let lane = &mut self.lanes[number];
            if (!only_private || lane.layout.view == View::Owner)
                && lane.has(Mover { id: at.id, slot: at.slot })
            {
                lane.tracks.heads[at.slot as usize].is_applied &= !only_private;
                self.endings.push((number, at.slot));
            }
        }
    }

    /// An owner ignores the tracks that it writes. It still reads them, and so has their values when it loses the object.
    fn follow_owner(&mut self, at: ObjectRef, inbox: &mut Inbox<'_>) {
        let mover = Mover { id: at.id, slot: at.slot };
        let own = self.of(at.kind);
        for lane in
            self.lanes[own].iter_mut().filter(|lane| lane.layout.is_written && lane.has(mover))
        {
            let head = &mut lane.tracks.heads[at.slot as usize];
            head.is_applied = lane.layout.view == View::Public && !inbox.replica.owns(at.id);
            head.latest = 0;
            if head.is_applied {
                lane.changed.push(mover);
                apply(lane, Mode::Delta, inbox);
            }
        }
    }

    /// The earliest time that anything is kept for.
    fn oldest(&self, clock: &ClockReceiver) -> u64 {
        let longest = self.lanes.iter().map(|lane| kept(lane, clock)).max();
        clock.latest_micros().saturating_sub(longest.unwrap_or(0))
    }

    /// Dates the tick's spawns, despawns and field changes, as its stamp may have come last. Drops
    /// the old ones.
    fn date_tick(&mut self, clock: &ClockReceiver) {
        let now = clock.latest_micros();
        let oldest = self.oldest(clock);
        self.now = now;
        self.lifetimes.end_tick(now, oldest);
        for lane in &mut self.lanes {
            lane.turns.advance(now);
            lane.delays.advance(now);
            let ReceiverLane { fields, history, tracks, layout, .. } = lane;
            // An owner's other fields are from the time of the motion that came with them.
            let written_at =
                |slot: u32| history.time_in_last_tick(tracks.heads.get(slot as usize)?.latest, now);
            fields.end_tick(oldest, |slot| {
                written_at(slot).filter(|_| layout.is_written).unwrap_or(now)
            });
        }
    }
}

impl MotionReceiver for MotionDecoder {
    fn lanes(&self, kind: u32) -> &[ReceiverLane] {
        &self.lanes[self.of(kind as u16)]
    }

    fn read_spawn(
        &mut self,
        at: ObjectRef,
        reader: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let mut bits = BitReader::new(reader.bytes);
        let mover = Mover { id: at.id, slot: at.slot };
        for number in self.of(at.kind) {
            let lane = &mut self.lanes[number];
            if lane.layout.view == View::Public {
                self.arrivals.push((number, mover, lane.begin(mover, &mut bits)?));
                apply(lane, Mode::Initial, inbox);
            } else if let Some(head) = lane.tracks.heads.get_mut(at.slot as usize) {
                // It may have owned the object when it last had it.
                head.is_applied = false;
            }
        }
        reader.read_bytes(bits.finish()?).map(drop)
    }

    fn read_block(&mut self, block: Block, bytes: &[u8], inbox: &mut Inbox<'_>) -> Result {
        let mut bits = BitReader::new(bytes);
        match block {
            Block::Common => self.read_stream(Listing::Common, &mut bits, inbox)?,
            Block::Own => self.read_stream(Listing::Own, &mut bits, inbox)?,
            Block::Budgeted => {
                self.last_turn = Some(inbox.replica.clock.latest_micros());
                self.read_entries(block, &mut bits, inbox)?;
            }
            Block::Restart => {
                self.lanes.iter_mut().for_each(ReceiverLane::stop);
                self.read_entries(block, &mut bits, inbox)?;
            }
            Block::States => {
                self.states.push(self.state_bytes.len()..self.state_bytes.len() + bytes.len());
                self.state_bytes.extend_from_slice(bytes);
            }
        }
        Ok(())
    }

    fn spawn(&mut self, at: ObjectRef) {
        self.lifetimes.spawn(at.id);
        let own = self.of(at.kind);
        for timing in
            self.lanes[own].iter_mut().filter_map(|lane| lane.timings.get_mut(at.slot as usize))
        {
            *timing = TrackTiming::default();
        }
    }

    fn despawn(&mut self, at: ObjectRef) {
        self.lifetimes.despawn(at);
        self.lose(at, false);
    }

    fn change_owner(&mut self, at: ObjectRef, is_owned: bool) {
        if !is_owned {
            self.lose(at, true);
        }
        if self.lanes(at.kind.into()).iter().any(|lane| lane.layout.is_written) {
            self.changed_hands.push(at);
        }
    }

    fn keep_fields(
        &mut self,
        at: ObjectRef,
        member: usize,
        fields: u64,
        objects: &dyn ReplicaObjects,
    ) {
        let own = self.of(at.kind);
        if let Some(lane) = self.lanes[own].iter_mut().find(|lane| lane.layout.member == member) {
            let latest = &mut ReceiverLane::timing_mut(&mut lane.timings, at.slot).latest_fields;
            lane.fields.keep((at.slot, latest), fields, |writer| {
                objects.write_fields(at, member, fields, writer)
            });
        }
    }

    fn end_tick(&mut self, inbox: &mut Inbox<'_>) -> Result {
        for &(number, mover, listing) in &self.arrivals {
            self.lanes[number].list(mover, listing);
        }
        recycle(&mut self.arrivals);
        let mut bytes = core::mem::take(&mut self.state_bytes);
        for index in 0..self.states.len() {
            let bits = &mut BitReader::new(&bytes[self.states[index].clone()]);
            self.read_entries(Block::States, bits, inbox)?;
        }
        recycle(&mut bytes);
        recycle(&mut self.states);
        self.state_bytes = bytes;
        for index in 0..self.changed_hands.len() {
            self.follow_owner(self.changed_hands[index], inbox);
        }
        recycle(&mut self.changed_hands);
        for &(number, slot) in &self.endings {
            self.lanes[number].end(slot);
        }
        recycle(&mut self.endings);
        self.date_tick(&inbox.replica.clock);
        Ok(())
    }

    fn compact(&mut self, kind: u16, new_slots: &[Option<u32>]) {
        self.lifetimes.renumber(kind, new_slots);
        let own = self.of(kind);
        for lane in &mut self.lanes[own] {
            let new_tracks = lane.tracks.compact(|slot, _| new_slots[slot as usize]);
            for movers in &mut lane.movers {
                movers.renumber(&new_tracks);
            }
            let kept = lane.timings.iter().zip(new_slots).filter(|(_, slot)| slot.is_some());
            lane.timings = kept.map(|(&timing, _)| timing).collect();
        }
    }

    fn gaps(&self) -> TrackGaps {
        let mut gaps = TrackGaps::default();
        for lane in self.lanes.iter().filter(|lane| lane.held > 0) {
            let gap = lane.gap();
            gaps.longest_gap = gaps.longest_gap.max(gap);
            if lane.moving > 0 || self.last_turn == Some(self.now) {
                gaps.moving_gap = Some(gaps.moving_gap.map_or(gap, |shortest| shortest.min(gap)));
            }
        }
        gaps
    }

    fn time_of(&self, at: ObjectRef, moment: Moment) -> u64 {
        object_time(&self.lanes, at, moment)
    }

    fn lifetimes(&self) -> &Lifetimes {
        &self.lifetimes
    }

    fn lifetimes_mut(&mut self) -> &mut Lifetimes {
        &mut self.lifetimes
    }

    fn take_passed(&mut self, clock: &ClockReceiver, unused: &mut Vec<ObjectRef>) {
        if self.lifetimes.ended().is_empty() {
            return;
        }
        let oldest = self.oldest(clock);
        let moment = clock.cursor().map(Cursor::moment);
        let is_over = |ended: &Lifetime| {
            ended.until < oldest
                || moment
                    .is_none_or(|moment| object_time(&self.lanes, ended.at, moment) >= ended.until)
        };
        self.lifetimes.take_finished(is_over, unused);
    }
}
