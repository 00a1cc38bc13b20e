//! A lane's beat: each sample is encoded once, and its bits go to whoever has the track.

use super::draft::{Beat, Draft};
use crate::replication::common::buffers::recycle;
use crate::replication::common::layout::Side;
use crate::replication::motion::Course;
use crate::replication::motion::axis::{Axis, has_moved, write_sample, write_teleport};
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::source::{Head, Lane};
use crate::replication::motion::tracks::Mover;
use crate::replication::server::peers::{Peer, Peers};
use crate::replication::server::world::directory::Directory;
use crate::replication::server::world::record::Place;
use alloc::vec::Vec;

/// A change in the log is these words, and then the steps that the track had before.
pub mod change {
    pub const LANE: usize = 0;
    pub const SLOT: usize = 1;
    pub const SPAN: usize = 2;
    pub const IS_TELEPORT: usize = 3;
    pub const STEPS: usize = 4;
}

/// The blocks of a tick, as every client would get them without a budget.
#[derive(Debug, Default)]
pub struct Streams {
    pub common: Draft,
    /// By peer.
    pub own: Vec<Draft>,
    /// The peers whose own block has something.
    pub written: Vec<Peer>,
    /// What changed, if anyone has a budget.
    pub log: Vec<u32>,
    pub keeps_log: bool,
    /// These two only keep their memory from one use to the next.
    sample: BitWriter,
    copy: Vec<Axis>,
}

#[derive(Clone, Copy)]
struct Context<'a> {
    beat: Beat,
    course: &'a Course,
    directory: &'a Directory,
    peers: &'a Peers,
}

#[inline(always)]
fn encode(head: &Head, axes: &mut [Axis], context: Context<'_>, bits: &mut BitWriter) {
    if head.is_teleported {
        write_teleport(axes, &context.course.rules, bits);
    } else {
        write_sample(axes, &context.course.rules, context.beat.ratio, bits);
    }
}

impl Streams {
    pub fn clear(&mut self) {
        self.common.clear();
        self.written.drain(..).for_each(|peer| self.own[peer.index()].clear());
        recycle(&mut self.log);
    }

    pub fn beat(&mut self, lane: &mut Lane, beat: Beat, directory: &Directory, peers: &Peers) {
        let Lane { course, tracks, movers, wakers, .. } = lane;
        let context = Context { beat, course, directory, peers };
        movers.listed.retain(|&mover| {
            let (head, axes) = tracks.get_mut(mover.slot);
            head.id == mover.id && head.is_listed && self.sample(mover, head, axes, context)
        });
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

    /// Returns whether the track has moved, and so is listed.
    #[inline(always)]
    fn sample(
        &mut self,
        mover: Mover,
        head: &mut Head,
        axes: &mut [Axis],
        context: Context<'_>,
    ) -> bool {
        let moves = has_moved(axes);
        let change = (self.keeps_log && moves).then(|| self.note(mover, head, axes, context.beat));
        if head.is_common {
            self.common.begin_sample(context.beat, (!head.is_listed).then_some(mover.id));
            encode(head, axes, context, &mut self.common.bits);
            self.common.changes.extend(change);
        } else {
            self.sample_apart(mover, (head, axes), change, context);
        }
        if !moves {
            axes.iter_mut().for_each(Axis::rest);
        }
        (head.is_listed, head.is_teleported) = (moves, false);
        moves
    }

    #[inline]
    fn note(&mut self, mover: Mover, head: &Head, axes: &[Axis], beat: Beat) -> u32 {
        let at = self.log.len() as u32;
        self.log.extend([beat.lane, mover.slot, beat.span, head.is_teleported.into()]);
        self.log.extend(axes.iter().map(|axis| axis.now));
        at
    }

    #[inline(never)]
    fn sample_apart(
        &mut self,
        mover: Mover,
        (head, axes): (&Head, &mut [Axis]),
        change: Option<u32>,
        context: Context<'_>,
    ) {
        let record = &context.directory[Place { kind: context.course.kind, slot: mover.slot }];
        let (access, waker) = (&record.current, (!head.is_listed).then_some(mover.id));
        let is_private = context.course.side == Side::Private;
        if let Some(old) = access
            .owner
            .filter(|_| is_private && head.is_listed && record.lasting_owner().is_none())
        {
            self.hold_still(old, axes, context);
        }
        self.sample.clear();
        encode(head, axes, context, &mut self.sample);
        let mut send = |peer| self.send(peer, context.beat, waker).changes.extend(change);
        if is_private {
            record.lasting_owner().into_iter().for_each(send);
        } else if access.everyone {
            let synced = context.peers.iter().filter(|(_, connection)| connection.is_synced());
            synced.map(|(peer, _)| peer).filter(|&peer| access.sees(peer)).for_each(send);
        } else {
            access.exceptions.iter().for_each(|&peer| send(peer));
        }
    }

    /// An owner that is losing the object expects a sample, and must not see what is for the next.
    #[cold]
    fn hold_still(&mut self, owner: Peer, axes: &[Axis], context: Context<'_>) {
        self.copy.clear();
        self.copy.extend_from_slice(axes);
        self.copy.iter_mut().for_each(|axis| axis.other = axis.now);
        self.sample.clear();
        write_sample(&mut self.copy, &context.course.rules, context.beat.ratio, &mut self.sample);
        self.send(owner, context.beat, None);
    }

    #[inline(always)]
    fn send(&mut self, peer: Peer, beat: Beat, waker: Option<crate::NetId>) -> &mut Draft {
        if self.own.len() <= peer.index() {
            self.own.resize_with(peer.index() + 1, Draft::default);
        }
        let draft = &mut self.own[peer.index()];
        if draft.is_empty() {
            self.written.push(peer);
        }
        draft.begin_sample(beat, waker);
        draft.bits.append(&self.sample);
        draft
    }
}
