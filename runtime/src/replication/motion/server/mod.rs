//! A server's motion. In each tick it comes first, for the clients that had the objects before it.

mod block_writer;
mod budgeted;
mod budgets;
pub(crate) mod states;
mod stream;

pub(crate) use states::{LosingClients, VisibilityOutcome};

use super::axis::EVEN;
use super::block::{MAX_SPAN, RATIO_BITS};
use super::write_time::WriteTime;
use super::{Block, LaneLayout, SenderLane, lanes_of, tracks};
use crate::descriptor::View;
use crate::encoding::Result;
use crate::replication::clock::{ClockSender, TickTimes};
use crate::replication::common::{ObjectLayout, recycle};
use crate::replication::protocol::{ServerProtocol, Stage};
use crate::replication::replica::Inbox;
use crate::replication::server::budget::ClientBudget;
use crate::replication::server::connections::{Connections, Peer, SYNCED};
use crate::replication::server::outbox::{ClientSet, Outbox, Recipients};
use crate::replication::server::visibility::Distance;
use crate::replication::server::world::{Directory, ObjectRecord, Place, ServerObjects};
use crate::{NetId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use block_writer::{BlockWriter, SampleTiming};
use budgeted::BudgetedUpdates;
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};
use stream::SampleStreams;

/// Posts blocks, and counts their bytes for each kind of object.
pub struct MotionOutbox<'a> {
    pub(crate) wire: &'a dyn ServerProtocol,
    pub(crate) outbox: &'a mut Outbox,
    pub(crate) clock: &'a mut ClockSender,
    pub(crate) peers: &'a Connections,
    pub(crate) host: Option<Peer>,
    pub(crate) bytes_by_kind: &'a mut [u64],
}

impl MotionOutbox<'_> {
    fn count(&mut self, block: &BlockWriter, recipients: usize, lanes: &[SenderLane]) {
        for (lane, bits) in block.shares() {
            self.bytes_by_kind[lanes[lane as usize].layout.kind as usize] +=
                (bits * recipients).div_ceil(8) as u64;
        }
    }

    fn send_block(
        &mut self,
        peer: Peer,
        block_kind: Block,
        block: &BlockWriter,
        lanes: &[SenderLane],
    ) {
        let bits = |writer: &mut Writer| block.bits.write_to(writer);
        self.clock.post(peer, block_kind, &bits, self.wire, self.outbox);
        self.count(block, 1, lanes);
    }

    fn send_states(&mut self, to: Recipients, block: &BlockWriter, lanes: &[SenderLane]) {
        let bits = |writer: &mut Writer| block.bits.write_to(writer);
        let write = |out: &mut Writer| self.wire.write_motion(Some(Block::States), &bits, out);
        let bytes = self.outbox.post(to, Stage::Motion, write).1;
        if let Some((lane, _)) = block.shares().next() {
            self.bytes_by_kind[lanes[lane as usize].layout.kind as usize] += bytes;
        }
    }
}

/// What a tick's motion is made from.
pub struct MotionInput<'a> {
    pub(crate) objects: &'a mut dyn ServerObjects,
    pub(crate) directory: &'a Directory,
    pub(crate) budgets: &'a mut [ClientBudget],
    pub(crate) distance: Option<&'a Distance>,
}

/// Behind this trait, motion is not linked into a game that has none.
pub trait MotionSender: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Decides which lanes are sampled in this tick, so that the other fields of their members can
    /// be sent with them.
    fn schedule_samples(&mut self, times: TickTimes, layouts: &mut [ObjectLayout]);

    fn step(&mut self, step: MotionInput<'_>, out: &mut MotionOutbox<'_>);

    /// These two go around the visibility step of an object.
    fn before(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        losing: LosingClients<'_>,
        out: &mut MotionOutbox<'_>,
    );
    fn after(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        outcome: VisibilityOutcome,
        out: &mut MotionOutbox<'_>,
    );

    /// Appends the states of the object's public tracks.
    fn write_spawn(&mut self, place: Place, writer: &mut Writer);

    /// About how many bytes that is.
    fn spawn_len(&self, kind: u32) -> usize;

    /// Ends the tick, and gives the host its blocks.
    fn finish(&mut self, host: Option<&mut Inbox<'_>>) -> Result;

    fn teleport(&mut self, place: Place, id: NetId);

    /// Says when these fields of a member that its owner writes were changed.
    fn set_write_time(&mut self, place: Place, changed: (usize, u64), time: WriteTime);

    fn forget_peer(&mut self, peer: Peer);

    /// Follows a pool that has dropped its free slots.
    fn compact(&mut self, kind: u32, directory: &Directory);
}

pub fn new_sender(lane_layouts: Vec<LaneLayout>) -> Box<dyn MotionSender> {
    let lanes = lane_layouts.into_iter().map(SenderLane::new).collect();
    Box::new(MotionEncoder { lanes, ..MotionEncoder::default() })
}

#[derive(Debug, Default)]
struct MotionEncoder {
    lanes: Vec<SenderLane>,
    /// The lanes that are sampled in this tick.
    due_lanes: Vec<u32>,
    streams: SampleStreams,
    /// By peer.
    budgeted_clients: Vec<Option<Box<BudgetedUpdates>>>,
    /// The clients that do not get the stream in this tick, in order.
    off_stream: Vec<Peer>,
    /// The host's blocks, each with where it ends in `host_bytes`.
    host_blocks: Vec<(Block, usize)>,
    host_bytes: Writer,
    /// Scratch buffers.
    block: BlockWriter,
    clients: ClientSet,
    chosen: Vec<(u32, u32)>,
}

impl MotionEncoder {
    fn of(&self, kind: u32) -> Range<usize> {
        lanes_of(&self.lanes, kind, |lane| &lane.layout)
    }

    fn keep_states_for_host(&mut self) {
        self.block.bits.write_to(&mut self.host_bytes);
        self.host_blocks.push((Block::States, self.host_bytes.len()));
    }

    fn sample_lanes(&mut self, directory: &Directory, out: &MotionOutbox<'_>) {
        let micros = out.clock.now.micros();
        for &number in &self.due_lanes {
            let lane = &mut self.lanes[number as usize];
            // A tick between two fixed steps says nothing of whether the tracks have stopped.
            if lane.last_sample_at == Some(micros) && !lane.has_changes() {
                continue;
            }
            let span = (micros - lane.last_sample_at.replace(micros).unwrap_or(micros))
                .min(MAX_SPAN.into()) as u32;
            let before = u64::from(core::mem::replace(&mut lane.last_span, span));
            if !lane.movers.listed.is_empty() || !lane.wakers.is_empty() {
                let ratio = (u64::from(span) * u64::from(EVEN) + before / 2).checked_div(before);
                let ratio = ratio.map_or(EVEN, |ratio| ratio.min((1 << RATIO_BITS) - 1) as u32);
                let timing = SampleTiming { lane: number, span, ratio };
                self.streams.sample_lane(lane, timing, directory, out.peers);
            }
        }
    }

    fn send_streams(&mut self, out: &mut MotionOutbox<'_>) {
        let SampleStreams { common, own, written, .. } = &self.streams;
        let classes = out.peers.classes();
        let write = |writer: &mut Writer| common.bits.write_to(writer);
        let bits = (!common.is_empty()).then_some(&write as &dyn Fn(&mut Writer));
        let off_stream = self.streams.keeps_log.then_some(&self.off_stream[..]);
        out.clock.post_common((bits, off_stream), classes, out.wire, out.outbox);
        out.count(common, classes.count(SYNCED) - self.off_stream.len(), &self.lanes);
        let mut for_host = |block_kind, block: &BlockWriter| {
            block.bits.write_to(&mut self.host_bytes);
            self.host_blocks.push((block_kind, self.host_bytes.len()));
        };
        if out.host.is_some_and(|host| out.peers[host].is_synced()) {
            for_host(Block::Common, common);
        }
        for &peer in written.iter().filter(|peer| self.off_stream.binary_search(peer).is_err()) {
            if out.host == Some(peer) {
                for_host(Block::Own, &own[peer.index()]);
            } else {
                out.send_block(peer, Block::Own, &own[peer.index()], &self.lanes);
            }
        }
    }
}

impl MotionSender for MotionEncoder {
    fn schedule_samples(&mut self, times: TickTimes, layouts: &mut [ObjectLayout]) {
        self.due_lanes.clear();
        for (lane, number) in self.lanes.iter_mut().zip(0..) {
            let member = &mut layouts[lane.layout.kind as usize].members[lane.layout.member];
            if member.interval.is_zero() {
                self.due_lanes.push(number);
                continue;
            }
            member.next_sample_at = Some(lane.due);
            if lane.due <= times.now {
                lane.due = times.next_due(lane.due, member.interval);
                self.due_lanes.push(number);
            }
        }
    }

    fn step(&mut self, step: MotionInput<'_>, out: &mut MotionOutbox<'_>) {
        let MotionInput { objects, directory, budgets, distance } = step;
        for lanes in self.lanes.chunk_by_mut(|a, b| a.layout.kind == b.layout.kind) {
            objects.gather(lanes[0].layout.kind, lanes);
        }
        self.streams.clear();
        self.streams.keeps_log = budgets.iter().any(|client| client.bucket.is_some());
        self.sample_lanes(directory, out);
        self.off_stream.clear();
        for client in budgets {
            if !self.apply_budget(client, directory, distance, out) {
                self.off_stream.push(client.peer);
            }
        }
        self.send_streams(out);
    }

    fn before(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        losing: LosingClients<'_>,
        out: &mut MotionOutbox<'_>,
    ) {
        self.prepare(place, record, losing, out);
    }

    fn after(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        outcome: VisibilityOutcome,
        out: &mut MotionOutbox<'_>,
    ) {
        self.conclude(place, record, outcome, out);
    }

    fn write_spawn(&mut self, place: Place, writer: &mut Writer) {
        self.block.clear();
        let lanes = &self.lanes[self.of(place.kind)];
        for lane in lanes.iter().filter(|lane| lane.layout.view == View::Public) {
            states::write_track(lane, place.slot, &mut self.block.bits);
        }
        self.block.bits.write_to(writer);
    }

    fn spawn_len(&self, kind: u32) -> usize {
        let axes = self.lanes[self.of(kind)].iter().flat_map(|lane| &lane.layout.ranges);
        axes.map(|range| range.bits() + 12).sum::<usize>() / 8
    }

    fn finish(&mut self, host: Option<&mut Inbox<'_>>) -> Result {
        for peer in &self.off_stream {
            if let Some(budgeted) = &mut self.budgeted_clients[peer.index()] {
                budgeted.drop_cancelled(&self.lanes);
            }
        }
        let result = host.map_or(Ok(()), |inbox| {
            let mut start = 0;
            for &(block_kind, end) in &self.host_blocks {
                inbox.read_motion(block_kind, &self.host_bytes.as_bytes()[start..end])?;
                start = end;
            }
            inbox.end_motion()
        });
        recycle(&mut self.host_blocks);
        recycle(&mut self.host_bytes.bytes);
        result
    }

    fn teleport(&mut self, place: Place, id: NetId) {
        let own = self.of(place.kind);
        for lane in &mut self.lanes[own] {
            if let Some(head) =
                lane.tracks.heads.get_mut(place.slot as usize).filter(|head| head.id == id)
            {
                head.is_teleported = true;
                lane.wake(place.slot);
            }
        }
    }

    fn set_write_time(&mut self, place: Place, (member, fields): (usize, u64), time: WriteTime) {
        let own = self.of(place.kind);
        for lane in self.lanes[own]
            .iter_mut()
            .filter(|lane| lane.layout.member == member && lane.layout.fields & fields != 0)
        {
            if let Some(axis) = lane.wake(place.slot).last_mut() {
                axis.other = time.step();
            }
        }
    }

    fn forget_peer(&mut self, peer: Peer) {
        if let Some(budgeted) = self.budgeted_clients.get_mut(peer.index()) {
            *budgeted = None;
        }
        self.lanes.iter_mut().for_each(SenderLane::forget_all_viewers);
    }

    fn compact(&mut self, kind: u32, directory: &Directory) {
        for number in self.of(kind) {
            let lane = &mut self.lanes[number];
            lane.forget_all_viewers();
            let new_slots = lane.tracks.compact(|_, head| Some(directory.find_any(head.id)?.slot));
            lane.movers.renumber(&new_slots);
            tracks::renumber(&mut lane.wakers, &new_slots);
            for budgeted in self.budgeted_clients.iter_mut().flatten() {
                budgeted.renumber(&self.lanes, |lane, slot| {
                    if lane as usize == number { new_slots[slot as usize] } else { Some(slot) }
                });
            }
        }
    }
}
