//! A server's motion. In each tick it comes first, for the clients that had the objects before it.

mod budgets;
mod draft;
mod ration;
mod states;
mod stream;

pub(super) use states::{Outcome, Parting};

use super::clocks::Clocks;
use super::interest::distance::Distance;
use super::pacing::Paced;
use super::peers::{Peer, Peers, roll::SYNCED};
use super::post::audience::{Audience, Crowd};
use super::post::outbox::{self, Outbox};
use super::world::directory::Directory;
use super::world::objects::Objects;
use super::world::record::{Place, Record};
use crate::encoding::error::Result;
use crate::replication::common::buffers::recycle;
use crate::replication::common::clock::Clock;
use crate::replication::common::layout::{Layout, Side};
use crate::replication::motion::axis::EVEN;
use crate::replication::motion::block::{Block, RATIO_BITS};
use crate::replication::motion::source::Lane;
use crate::replication::motion::{Course, lanes_of, tracks};
use crate::replication::protocol::ServerProtocol;
use crate::replication::replica::inbox::Inbox;
use crate::{NetId, Writer};
use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};
use draft::{Beat, Draft};
use ration::Ration;
use stream::Streams;

/// Posts blocks, and counts their bytes for each kind of object.
pub struct Post<'a> {
    pub(super) wire: &'a dyn ServerProtocol,
    pub(super) outbox: &'a mut Outbox,
    pub(super) clocks: &'a mut Clocks,
    pub(super) peers: &'a Peers,
    pub(super) host: Option<Peer>,
    pub(super) bytes_by_kind: &'a mut [u64],
}

impl Post<'_> {
    fn count(&mut self, draft: &Draft, recipients: usize, lanes: &[Lane]) {
        for (lane, bits) in draft.shares() {
            self.bytes_by_kind[lanes[lane as usize].course.kind as usize] +=
                (bits * recipients).div_ceil(8) as u64;
        }
    }

    fn block(&mut self, peer: Peer, block: Block, draft: &Draft, lanes: &[Lane]) {
        self.clocks.post(
            peer,
            block,
            &|writer| draft.bits.write_to(writer),
            self.wire,
            self.outbox,
        );
        self.count(draft, 1, lanes);
    }

    fn states(&mut self, to: Audience, draft: &Draft, lanes: &[Lane]) {
        let write = |writer: &mut Writer| {
            self.wire.write_motion(
                Some(Block::States),
                &|writer| draft.bits.write_to(writer),
                writer,
            );
        };
        let bytes = self.outbox.post(to, outbox::Lane::Motion, write).1;
        draft.shares().take(1).for_each(|(lane, _)| {
            self.bytes_by_kind[lanes[lane as usize].course.kind as usize] += bytes
        });
    }
}

/// What a tick's motion is made from.
pub struct Step<'a> {
    pub(super) objects: &'a mut dyn Objects,
    pub(super) directory: &'a Directory,
    pub(super) paced: &'a mut [Paced],
    pub(super) distance: Option<&'a Distance>,
}

/// Behind this, motion is not linked into a game that has none.
pub trait Motion: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Decides which lanes beat in this tick, so that the other fields of their members can keep step.
    fn keep_time(&mut self, clock: Clock, layouts: &mut [Layout]);

    fn step(&mut self, step: Step<'_>, post: &mut Post<'_>);

    /// These two go around the reconciling of an object.
    fn before(&mut self, place: Place, record: &Record, parting: Parting<'_>, post: &mut Post<'_>);
    fn after(&mut self, place: Place, record: &Record, outcome: Outcome, post: &mut Post<'_>);

    /// Appends the states of the object's public tracks.
    fn write_spawn(&mut self, place: Place, writer: &mut Writer);

    /// About how many bytes that is.
    fn spawn_len(&self, kind: u32) -> usize;

    /// Ends the tick, and gives the host its blocks.
    fn finish(&mut self, host: Option<&mut Inbox<'_>>) -> Result;

    fn teleport(&mut self, place: Place, id: NetId);

    fn forget_peer(&mut self, peer: Peer);

    /// Follows a pool that has dropped its free slots.
    fn compact(&mut self, kind: u32, directory: &Directory);
}

pub fn engine(courses: Vec<Course>) -> Box<dyn Motion> {
    Box::new(Engine { lanes: courses.into_iter().map(Lane::new).collect(), ..Engine::default() })
}

#[derive(Debug, Default)]
struct Engine {
    lanes: Vec<Lane>,
    /// The lanes that beat in this tick.
    beating: Vec<u32>,
    streams: Streams,
    /// By peer.
    rations: Vec<Option<Box<Ration>>>,
    /// The clients that do not get the stream in this tick, in order.
    apart: Vec<Peer>,
    /// The host's blocks, each with where it ends in `host_bytes`.
    host_blocks: Vec<(Block, usize)>,
    host_bytes: Writer,
    /// These only keep their memory from one use to the next.
    draft: Draft,
    crowd: Crowd,
    chosen: Vec<(u32, u32)>,
}

impl Engine {
    fn of(&self, kind: u32) -> Range<usize> {
        lanes_of(&self.lanes, kind, |lane| &lane.course)
    }

    fn keep_states_for_host(&mut self) {
        self.draft.bits.write_to(&mut self.host_bytes);
        self.host_blocks.push((Block::States, self.host_bytes.len()));
    }

    fn beat(&mut self, directory: &Directory, post: &Post<'_>) {
        let micros = post.clocks.now.micros();
        for &number in &self.beating {
            let lane = &mut self.lanes[number as usize];
            let span =
                (micros - lane.last_beat.replace(micros).unwrap_or(micros)).min(1 << 30) as u32;
            let before = u64::from(core::mem::replace(&mut lane.last_span, span));
            if !lane.movers.listed.is_empty() || !lane.wakers.is_empty() {
                let ratio = (u64::from(span) * u64::from(EVEN) + before / 2).checked_div(before);
                let ratio = ratio.map_or(EVEN, |ratio| ratio.min((1 << RATIO_BITS) - 1) as u32);
                self.streams.beat(lane, Beat { lane: number, span, ratio }, directory, post.peers);
            }
        }
    }

    fn post_streams(&mut self, post: &mut Post<'_>) {
        let (Streams { common, own, written, .. }, roll) = (&self.streams, post.peers.roll());
        let write = |writer: &mut Writer| common.bits.write_to(writer);
        let bits = (!common.is_empty()).then_some(&write as &dyn Fn(&mut Writer));
        let apart = self.streams.keeps_log.then_some(&self.apart[..]);
        post.clocks.post_common((bits, apart), roll, post.wire, post.outbox);
        post.count(common, roll.count(SYNCED) - self.apart.len(), &self.lanes);
        let mut for_host = |block, draft: &Draft| {
            draft.bits.write_to(&mut self.host_bytes);
            self.host_blocks.push((block, self.host_bytes.len()));
        };
        if post.host.is_some_and(|host| post.peers[host].is_synced()) {
            for_host(Block::Common, common);
        }
        for &peer in written.iter().filter(|peer| self.apart.binary_search(peer).is_err()) {
            if post.host == Some(peer) {
                for_host(Block::Own, &own[peer.index()]);
            } else {
                post.block(peer, Block::Own, &own[peer.index()], &self.lanes);
            }
        }
    }
}

impl Motion for Engine {
    fn keep_time(&mut self, clock: Clock, layouts: &mut [Layout]) {
        self.beating.clear();
        for (lane, number) in self.lanes.iter_mut().zip(0..) {
            let member = &mut layouts[lane.course.kind as usize].members[lane.course.member];
            if member.interval.is_zero() {
                self.beating.push(number);
                continue;
            }
            member.next_beat = Some(lane.due);
            if lane.due <= clock.now {
                lane.due = clock.next_due(lane.due, member.interval);
                self.beating.push(number);
            }
        }
    }

    fn step(&mut self, step: Step<'_>, post: &mut Post<'_>) {
        let Step { objects, directory, paced, distance } = step;
        for lanes in self.lanes.chunk_by_mut(|a, b| a.course.kind == b.course.kind) {
            objects.gather(lanes[0].course.kind, lanes);
        }
        self.streams.clear();
        self.streams.keeps_log = paced.iter().any(|client| client.account.is_some());
        self.beat(directory, post);
        self.apart.clear();
        for client in paced {
            if !self.pace(client, directory, distance, post) {
                self.apart.push(client.peer);
            }
        }
        self.post_streams(post);
    }

    fn before(&mut self, place: Place, record: &Record, parting: Parting<'_>, post: &mut Post<'_>) {
        self.prepare(place, record, parting, post);
    }

    fn after(&mut self, place: Place, record: &Record, outcome: Outcome, post: &mut Post<'_>) {
        self.conclude(place, record, outcome, post);
    }

    fn write_spawn(&mut self, place: Place, writer: &mut Writer) {
        self.draft.clear();
        for lane in
            self.lanes[self.of(place.kind)].iter().filter(|lane| lane.course.side == Side::Public)
        {
            states::write_track(lane, place.slot, &mut self.draft.bits);
        }
        self.draft.bits.write_to(writer);
    }

    fn spawn_len(&self, kind: u32) -> usize {
        self.lanes[self.of(kind)]
            .iter()
            .flat_map(|lane| &lane.course.rules)
            .map(|rule| rule.bits() + 12)
            .sum::<usize>()
            / 8
    }

    fn finish(&mut self, host: Option<&mut Inbox<'_>>) -> Result {
        for peer in &self.apart {
            self.rations[peer.index()]
                .iter_mut()
                .for_each(|ration| ration.drop_cancelled(&self.lanes));
        }
        let result = host.map_or(Ok(()), |inbox| {
            let mut start = 0;
            for &(block, end) in &self.host_blocks {
                inbox.read_motion(
                    block,
                    &self.host_bytes.as_bytes()[core::mem::replace(&mut start, end)..end],
                )?;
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

    fn forget_peer(&mut self, peer: Peer) {
        self.rations.get_mut(peer.index()).map(Option::take);
        self.lanes.iter_mut().for_each(Lane::forget_all_viewers);
    }

    fn compact(&mut self, kind: u32, directory: &Directory) {
        for number in self.of(kind) {
            let lane = &mut self.lanes[number];
            lane.forget_all_viewers();
            let new_slots = lane.tracks.compact(|head| Some(directory.find_any(head.id)?.slot));
            lane.movers.renumber(&new_slots);
            tracks::renumber(&mut lane.wakers, &new_slots);
            for ration in self.rations.iter_mut().flatten() {
                ration.renumber(&self.lanes, |lane, slot| {
                    if lane as usize == number { new_slots[slot as usize] } else { Some(slot) }
                });
            }
        }
    }
}
