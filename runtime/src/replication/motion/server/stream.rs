//! Samples a lane. Each sample is encoded once, and its bits go to whoever has the track.

use super::draft::{BlockWriter, SampleTiming, TrackChange};
use crate::NetId;
use crate::descriptor::view::View;
use crate::replication::common::buffers::recycle;
use crate::replication::motion::LaneLayout;
use crate::replication::motion::axis::{Axis, Tail, has_moved, write_sample, write_teleport};
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::source::{SenderLane, SentTrack, Viewers};
use crate::replication::motion::tracks::{Mover, Tracks};
use crate::replication::server::connections::{Connections, Peer};
use crate::replication::server::world::directory::Directory;
use crate::replication::server::world::record::{ObjectRecord, Place};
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

struct Context<'a> {
    beat: SampleTiming,
    layout: &'a LaneLayout,
    viewers: &'a mut Viewers,
    directory: &'a Directory,
    peers: &'a Connections,
}

/// A sample on its way to own blocks.
#[derive(Clone, Copy)]
struct Sample {
    beat: SampleTiming,
    waker: Option<NetId>,
    tail: Tail,
    change: Option<TrackChange>,
}

/// Ends a sample, and returns whether the track stays listed.
#[inline(always)]
fn conclude(head: &mut SentTrack, axes: &mut [Axis], has_moved: bool) -> bool {
    if !has_moved {
        axes.iter_mut().for_each(Axis::rest);
    }
    head.is_listed = has_moved;
    has_moved
}

impl SampleStreams {
    pub fn clear(&mut self) {
        self.common.clear();
        self.written.drain(..).for_each(|peer| self.own[peer.index()].clear());
        recycle(&mut self.log);
    }

    pub fn beat(
        &mut self,
        lane: &mut SenderLane,
        beat: SampleTiming,
        directory: &Directory,
        peers: &Connections,
    ) {
        let SenderLane { layout, tracks, movers, wakers, viewers, .. } = lane;
        let context = &mut Context { beat, layout, viewers, directory, peers };
        let (mut rest, mut stopped) = (&movers.listed[..], false);
        while let Some(&mover) = rest.first() {
            let done = match tracks.heads[mover.slot as usize] {
                _ if self.keeps_log => 0,
                SentTrack { is_common: false, .. } => {
                    self.sample_usual::<false>(rest, tracks, context, &mut stopped)
                }
                _ if self.common.is_in(beat) => {
                    self.sample_usual::<true>(rest, tracks, context, &mut stopped)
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
    fn sample_usual<const COMMON: bool>(
        &mut self,
        movers: &[Mover],
        tracks: &mut Tracks<SentTrack>,
        context: &Context<'_>,
        stopped: &mut bool,
    ) -> usize {
        let (rules, beat) = (&context.layout.rules[..], context.beat);
        let (heads, all_axes) = tracks.split();
        for (index, mover) in movers.iter().enumerate() {
            let head = &mut heads[mover.slot as usize];
            let is_ready = if COMMON { head.is_common } else { head.viewers != 0 };
            if head.id != mover.id || !head.is_listed || head.is_teleported || !is_ready {
                return index;
            }
            let first = mover.slot as usize * rules.len();
            let axes = &mut all_axes[first..first + rules.len()];
            let start = if COMMON { &mut self.common.bits } else { &mut self.start };
            let (tail, has_moved) = write_sample(axes, rules, beat.ratio, start);
            if COMMON {
                start.put(tail.bits, tail.len);
            } else {
                self.send_usual(context.viewers.at(head.viewers), beat, tail);
            }
            if !has_moved {
                *stopped = !conclude(head, axes, false);
            }
        }
        movers.len()
    }

    #[inline(always)]
    fn send_usual(&mut self, viewers: &[u32], beat: SampleTiming, tail: Tail) {
        let (is_short, mut rest) = (self.start.len() == 0, viewers);
        while let Some((&viewer, after)) = rest.split_first()
            && let Some(draft) =
                self.own.get_mut(viewer as usize).filter(|draft| is_short && draft.is_in(beat))
        {
            draft.bits.put(tail.bits, tail.len);
            rest = after;
        }
        if !rest.is_empty() || !is_short {
            let sample = Sample { beat, waker: None, tail, change: None };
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
        context: &mut Context<'_>,
    ) -> bool {
        let (moves, beat, rules) = (has_moved(axes), context.beat, &context.layout.rules);
        let change = (self.keeps_log && moves).then(|| self.note(mover, head, axes, beat));
        let (waker, directory) = ((!head.is_listed).then_some(mover.id), context.directory);
        let record = || &directory[Place { kind: context.layout.kind, slot: mover.slot }];
        let is_private = context.layout.view == View::Owner;
        if is_private && head.is_listed {
            self.hold_still(record(), axes, context);
        }
        let start = if head.is_common {
            self.common.begin_sample(beat, waker);
            self.common.changes.extend(change);
            &mut self.common.bits
        } else {
            &mut self.start
        };
        let tail = if core::mem::take(&mut head.is_teleported) {
            write_teleport(axes, rules, start);
            Tail::default()
        } else {
            write_sample(axes, rules, beat.ratio, start).0
        };
        let sample = &Sample { beat, waker, tail, change };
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
        conclude(head, axes, moves)
    }

    fn note(
        &mut self,
        mover: Mover,
        head: &SentTrack,
        axes: &[Axis],
        beat: SampleTiming,
    ) -> TrackChange {
        let logged = self.log.len() as u32;
        self.log.push(beat.span);
        self.log.extend(axes.iter().map(|axis| axis.now));
        TrackChange { lane: beat.lane, slot: mover.slot, logged, is_teleport: head.is_teleported }
    }

    /// An owner that is losing the object expects a sample, and must not see what is for the next
    /// owner. So it is told that the track stands still.
    #[inline(never)]
    fn hold_still(&mut self, record: &ObjectRecord, axes: &[Axis], context: &Context<'_>) {
        let (Some(owner), None) = (record.current.owner, record.lasting_owner()) else { return };
        self.copy.clear();
        self.copy.extend_from_slice(axes);
        self.copy.iter_mut().for_each(|axis| axis.other = axis.now);
        let Context { beat, layout, .. } = *context;
        let (tail, _) = write_sample(&mut self.copy, &layout.rules, beat.ratio, &mut self.start);
        self.send([owner].into_iter(), &Sample { beat, waker: None, tail, change: None });
    }

    #[inline(never)]
    fn send(&mut self, peers: impl Iterator<Item = Peer>, sample: &Sample) {
        for peer in peers {
            if self.own.len() <= peer.index() {
                self.own.resize_with(peer.index() + 1, BlockWriter::default);
            }
            let draft = &mut self.own[peer.index()];
            if draft.is_empty() {
                self.written.push(peer);
            }
            draft.begin_sample(sample.beat, sample.waker);
            draft.bits.append(&self.start);
            draft.bits.put(sample.tail.bits, sample.tail.len);
            if let Some(change) = sample.change {
                draft.changes.push(change);
            }
        }
        self.start.clear();
    }
}
