//! A client's motion: it reads the blocks, and hands the samples to the objects.
//!
//! A tick's samples are for the tracks that the client had before it. So a spawn, a removal and a new
//! state change the lists of movers only when the tick ends.

mod history;
pub(crate) mod lane;

pub use history::HistorySample;
pub use lane::ReceiverLane;

use super::axis::EVEN;
use super::bits::BitReader;
use super::block::{AGE_ORDER, GAP_ORDER, Listing, RATIO_BITS, SPAN_ORDER};
use super::{Block, LaneLayout, Mover, lanes_of};
use crate::descriptor::View;
use crate::encoding::{Error, Mode, Result};
use crate::replication::common::{recycle, release};
use crate::replication::replica::{Inbox, ObjectRef, no_such_object};
use crate::{NetId, Reader};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// How long a change is taken to have lasted, in microseconds, if only a track's new state is known.
const UNKNOWN_SPAN: u32 = 50_000;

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

    /// The client loses the object, or only its owner's view.
    fn lose(&mut self, at: ObjectRef, only_private: bool);

    fn end_tick(&mut self, inbox: &mut Inbox<'_>) -> Result;

    /// Follows a pool that has dropped its free slots. `new_slot` says where an object is now.
    fn compact(&mut self, kind: u32, new_slot: &dyn Fn(NetId) -> Option<u32>);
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
}

fn malformed() -> Error {
    Error::invalid("a block of motion is malformed")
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

/// The track of an object that the client has.
fn find(lane: &ReceiverLane, id: u64, inbox: &Inbox<'_>) -> Result<Mover> {
    let at = inbox.known(NetId(id.try_into().map_err(|_| malformed())?))?;
    let is_of_kind = u32::from(at.kind) == lane.layout.kind;
    is_of_kind.then_some(Mover { id: at.id, slot: at.slot }).ok_or_else(no_such_object)
}

impl MotionDecoder {
    fn of(&self, kind: u16) -> Range<usize> {
        lanes_of(&self.lanes, kind.into(), |lane| &lane.layout)
    }

    fn open(&mut self, number: u64, inbox: &Inbox<'_>) -> Result<&mut ReceiverLane> {
        let number = usize::try_from(number).map_err(|_| malformed())?;
        let lane = self.lanes.get_mut(number).ok_or_else(malformed)?;
        lane.history.begin(inbox.replica.clock.latest.ok_or_else(malformed)?);
        Ok(lane)
    }

    fn read_stream(
        &mut self,
        listing: Listing,
        bits: &mut BitReader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let mut number = 0;
        let mut span = 0;
        while bits.flag() {
            number += bits.number(0)?;
            if bits.flag() {
                span = bits.number(SPAN_ORDER)?.try_into().map_err(|_| malformed())?;
            }
            let timing = (span, if bits.flag() { bits.take(RATIO_BITS) as u32 } else { EVEN });
            let lane = self.open(number, inbox)?;
            inbox.replica.clock.note_sample_gap(span);
            lane.read_listed(listing, timing, bits)?;
            let mut id = 0;
            while bits.flag() {
                id += 1 + bits.number(GAP_ORDER)?;
                let mover = Some(find(lane, id, inbox)?).filter(|&mover| lane.has(mover));
                lane.read_waker(mover.ok_or_else(no_such_object)?, listing, timing, bits)?;
            }
            apply(lane, Mode::Delta, inbox);
            number += 1;
        }
        Ok(())
    }

    /// Reads a block that names each track: a budgeted update, a restart, or states.
    fn read_entries(
        &mut self,
        block: Block,
        bits: &mut BitReader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let mut number = 0;
        let mut id = 0_u64;
        let mut age = 0_u32;
        while bits.flag() {
            number = if bits.flag() { bits.number(0)? } else { number };
            id = id.wrapping_add_signed(bits.signed(GAP_ORDER)?);
            let lane = self.open(number, inbox)?;
            let mover = find(lane, id, inbox)?;
            let is_teleport = bits.flag();
            let mut mode = Mode::Delta;
            let is_gone = inbox.replica.find_live(mover.id).is_none();
            match (block, lane.has(mover)) {
                (Block::Budgeted, true) => {
                    if bits.flag() {
                        age = age.wrapping_add(bits.signed(AGE_ORDER)? as u32);
                    }
                    let span = if is_teleport { 0 } else { age.saturating_mul(1000) };
                    lane.read_differences(mover, span, bits)?;
                }
                (_, true) => {
                    lane.restate(mover, if is_teleport { 0 } else { UNKNOWN_SPAN }, bits)?
                }
                (Block::States, false)
                    if lane.layout.view == View::Public || inbox.replica.owns(mover.id) =>
                {
                    let listing = lane.begin(mover, bits)?;
                    lane.list(mover, listing);
                    mode = Mode::Initial;
                }
                _ => return Err(no_such_object()),
            }
            apply(lane, mode, inbox);
            // The object was spawned only for an rpc, and is gone again.
            if is_gone && mode == Mode::Initial {
                self.endings.push((number as usize, mover.slot));
            }
        }
        Ok(())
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
            Block::Budgeted => self.read_entries(block, &mut bits, inbox)?,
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
        for &(number, slot) in &self.endings {
            let head = &mut self.lanes[number].tracks.heads[slot as usize];
            head.is_live = false;
            head.listing = Listing::Resting;
        }
        recycle(&mut self.endings);
        Ok(())
    }

    fn compact(&mut self, kind: u32, new_slot: &dyn Fn(NetId) -> Option<u32>) {
        let own = self.of(kind as u16);
        for lane in &mut self.lanes[own] {
            let new_slots = lane.tracks.compact(|head| new_slot(head.id).filter(|_| head.is_live));
            for movers in &mut lane.movers {
                movers.renumber(&new_slots);
            }
        }
    }
}
