//! Samples a lane. Each sample is encoded once, and its bits go to whoever has the track.

use super::block_writer::{BlockWriter, SampleTiming, TrackChange};
use crate::NetId;
use crate::descriptor::View;
use crate::replication::common::recycle;
use crate::replication::motion::LaneLayout;
use crate::replication::motion::axis::{Axis, Tail, has_moved, write_sample, write_teleport};
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::sender_lane::{SenderLane, SentTrack, Viewers};
use crate::replication::motion::tracks::{Mover, Tracks};
use crate::replication::server::connections::{Connections, Peer};
use crate::replication::server::world::{Directory, ObjectRecord, Place};
use alloc::vec::Vec;

/// The blocks of a tick, as every client would get them without a budget.
#[derive(Debug, Default)]
pub struct SampleStreams {
    pub common: BlockWriter,
    /// By peer.
    pub own: Vec<BlockWriter>,
    /// The peers whose own block has something.
    pub written: Vec<Peer>,
    /// See [`TrackChange::logged`].
    pub log: Vec<u32>,
    /// Someone has a budget.
    pub keeps_log: bool,
    /// What comes before the tail of a sample for own blocks. It is empty between two of them.
    start: BitWriter,
    /// A scratch buffer.
    copy: Vec<Axis>,
}

struct SampleContext<'a> {
    timing: SampleTiming,
    layout: &'a LaneLayout,
    viewers: &'a mut Viewers,
    directory: &'a Directory,
    peers: &'a Connections,
}

/// A sample on its way to own blocks.
#[derive(Clone, Copy)]
struct Sample {
    timing: SampleTiming,
    waker: Option<NetId>,
    tail: Tail,
    change: Option<TrackChange>,
}

/// Ends a sample, and returns whether the track stays listed.
#[inline(always)]
fn finish_sample(head: &mut SentTrack, axes: &mut [Axis], has_moved: bool) -> bool {
    if !has_moved {
        axes.iter_mut().for_each(Axis::rest);
    }
    head.is_listed = has_moved;
    has_moved
}

impl SampleStreams {
    pub fn clear(&mut self) {
        self.common.clear();
        for peer in self.written.drain(..) {
            self.own[peer.index()].clear();
        }
        recycle(&mut self.log);
    }

    pub fn sample_lane(
        &mut self,
        lane: &mut SenderLane,
        timing: SampleTiming,
        directory: &Directory,
        peers: &Connections,
    ) {
        let SenderLane { layout, tracks, movers, wakers, viewers, .. } = lane;
        let context = &mut SampleContext { timing, layout, viewers, directory, peers };
        let mut rest = &movers.listed[..];
        let mut stopped = false;
        while let Some(&mover) = rest.first() {
            let done = match tracks.heads[mover.slot as usize] {
                _ if self.keeps_log => 0,
                SentTrack { is_common: false, .. } => {
                    self.sample_fast::<false>(rest, tracks, context, &mut stopped)
                }
                _ if self.common.is_in(timing) => {
                    self.sample_fast::<true>(rest, tracks, context, &mut stopped)
                }
                _ => 0,
            };
            if done == 0 {
                let (head, axes) = tracks.get_mut(mover.slot);
                stopped |= !(head.id == mover.id
                    && head.is_listed
                    && self.sample(mover, head, axes, context));
            }
            rest = &rest[done.max(1)..];
        }
        if stopped {
            movers.listed.retain(|mover| {
                let head = &tracks.heads[mover.slot as usize];
                head.id == mover.id && head.is_listed
            });
        }
        wakers.sort_unstable();
        for &mover in wakers.iter() {
            let (head, axes) = tracks.get_mut(mover.slot);
            if head.id == mover.id && core::mem::take(&mut head.is_woken) {
                if has_moved(axes) {
                    self.sample(mover, head, axes, context);
                    movers.joining.push(mover);
                }
                head.is_teleported = false;
            }
        }
        recycle(wakers);
        movers.merge();
    }

    /// The fast path of [`sample`](Self::sample), for listed tracks with no teleport and known
    /// viewers. It stops at the first other track, and returns how many it did.
    #[inline(never)]
    fn sample_fast<const COMMON: bool>(
        &mut self,
        movers: &[Mover],
        tracks: &mut Tracks<SentTrack>,
        context: &SampleContext<'_>,
        stopped: &mut bool,
    ) -> usize {
        let ranges = &context.layout.ranges[..];
        let timing = context.timing;
        let (heads, all_axes) = tracks.split();
        for (index, mover) in movers.iter().enumerate() {
            let head = &mut heads[mover.slot as usize];
            let is_ready = if COMMON { head.is_common } else { head.viewers != 0 };
            if head.id != mover.id || !head.is_listed || head.is_teleported || !is_ready {
                return index;
            }
            let first = mover.slot as usize * ranges.len();
            let axes = &mut all_axes[first..first + ranges.len()];
            let start = if COMMON { &mut self.common.bits } else { &mut self.start };
            let (tail, has_moved) = write_sample(axes, ranges, timing.ratio, start);
            if COMMON {
                start.put(tail.bits, tail.len);
            } else {
                self.send_fast(context.viewers.at(head.viewers), timing, tail);
            }
            if !has_moved {
                *stopped = !finish_sample(head, axes, false);
            }
        }
        movers.len()
    }

    #[inline(always)]
    fn send_fast(&mut self, viewers: &[u32], timing: SampleTiming, tail: Tail) {
        let is_short = self.start.len() == 0;
        let mut rest = viewers;
        while let Some((&viewer, after)) = rest.split_first()
            && let Some(block) =
                self.own.get_mut(viewer as usize).filter(|block| is_short && block.is_in(timing))
        {
            block.bits.put(tail.bits, tail.len);
            rest = after;
        }
        if !rest.is_empty() || !is_short {
            let sample = Sample { timing, waker: None, tail, change: None };
            self.send(rest.iter().copied().map(Peer), &sample);
        }
    }

    /// Returns whether the track has moved, and so is listed.
    #[inline(never)]
    fn sample(
        &mut self,
        mover: Mover,
        head: &mut SentTrack,
        axes: &mut [Axis],
        context: &mut SampleContext<'_>,
    ) -> bool {
        let moves = has_moved(axes);
        let timing = context.timing;
        let ranges = &context.layout.ranges;
        let change = (self.keeps_log && moves).then(|| self.note(mover, head, axes, timing));
        let waker = (!head.is_listed).then_some(mover.id);
        let directory = context.directory;
        let record = || &directory[Place { kind: context.layout.kind, slot: mover.slot }];
        let is_private = context.layout.view == View::Owner;
        if is_private && head.is_listed {
            self.hold_still(record(), axes, context);
        }
        let start = if head.is_common {
            self.common.begin_sample(timing, waker);
            self.common.changes.extend(change);
            &mut self.common.bits
        } else {
            &mut self.start
        };
        let tail = if core::mem::take(&mut head.is_teleported) {
            write_teleport(axes, ranges, start);
            Tail::default()
        } else {
            write_sample(axes, ranges, timing.ratio, start).0
        };
        let sample = &Sample { timing, waker, tail, change };
        let named = || {
            Some(&record().current)
                .filter(|it| !it.everyone)
                .map(|it| it.exceptions.iter().map(|peer| peer.0))
        };
        if head.is_common {
            start.put(tail.bits, tail.len);
        } else if is_private {
            self.send(record().lasting_owner().into_iter(), sample);
        } else if let Some(viewers) = context.viewers.of(head, named) {
            self.send(viewers.iter().copied().map(Peer), sample);
        } else {
            let synced = context.peers.iter().filter(|(_, connection)| connection.is_synced());
            let synced = synced.map(|(peer, _)| peer);
            self.send(synced.filter(|&peer| record().current.sees(peer)), sample);
        }
        finish_sample(head, axes, moves)
    }

    fn note(
        &mut self,
        mover: Mover,
        head: &SentTrack,
        axes: &[Axis],
        timing: SampleTiming,
    ) -> TrackChange {
        let logged = self.log.len() as u32;
        self.log.push(timing.span);
        self.log.extend(axes.iter().map(|axis| axis.now));
        TrackChange { lane: timing.lane, slot: mover.slot, logged, is_teleport: head.is_teleported }
    }

    /// An owner that is losing the object expects a sample, and must not see what is for the next
    /// owner. So it is told that the track stands still.
    #[inline(never)]
    fn hold_still(&mut self, record: &ObjectRecord, axes: &[Axis], context: &SampleContext<'_>) {
        let (Some(owner), None) = (record.current.owner, record.lasting_owner()) else { return };
        self.copy.clear();
        self.copy.extend_from_slice(axes);
        for axis in &mut self.copy {
            axis.other = axis.now;
        }
        let SampleContext { timing, layout, .. } = *context;
        let (tail, _) = write_sample(&mut self.copy, &layout.ranges, timing.ratio, &mut self.start);
        self.send([owner].into_iter(), &Sample { timing, waker: None, tail, change: None });
    }

    #[inline(never)]
    fn send(&mut self, peers: impl Iterator<Item = Peer>, sample: &Sample) {
        for peer in peers {
            if self.own.len() <= peer.index() {
                self.own.resize_with(peer.index() + 1, BlockWriter::default);
            }
            let block = &mut self.own[peer.index()];
            if block.is_empty() {
                self.written.push(peer);
            }
            block.begin_sample(sample.timing, sample.waker);
            block.bits.append(&self.start);
            block.bits.put(sample.tail.bits, sample.tail.len);
            if let Some(change) = sample.change {
                block.changes.push(change);
            }
        }
        self.start.clear();
    }
}
