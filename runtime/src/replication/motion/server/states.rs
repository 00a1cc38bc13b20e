//! What clients are told of an object's tracks when they get it, lose it, or go on having it while
//! others do not.

use super::block_writer::BlockWriter;
use super::{MotionEncoder, MotionOutbox};
use crate::NetId;
use crate::descriptor::View;
use crate::replication::motion::axis::{has_moved, write_state, write_value};
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::block::Listing;
use crate::replication::motion::sender_lane::{SenderLane, SentTrack};
use crate::replication::server::connections::{Peer, READY};
use crate::replication::server::outbox::{ClientSet, Recipients};
use crate::replication::server::world::{ObjectRecord, Place};

/// Those who lose an object in this tick.
#[derive(Clone, Copy)]
pub struct LosingClients<'a> {
    pub remote: &'a ClientSet,
    pub host: Option<Peer>,
}

/// What has just happened to an object, whose record says who has it now.
#[derive(Clone, Copy)]
pub struct VisibilityOutcome {
    /// Every client that gets the common block has it.
    pub is_common: bool,
    /// The host, if it was shown the object.
    pub shown_host: Option<Peer>,
    /// The owner, if it has just got the owner's view.
    pub new_owner: Option<Peer>,
}

pub fn write_track(lane: &SenderLane, slot: u32, bits: &mut BitWriter) {
    let listing = match lane.tracks.heads[slot as usize] {
        SentTrack { is_listed: false, .. } => Listing::Resting,
        SentTrack { is_common: true, .. } => Listing::Common,
        _ => Listing::Own,
    };
    listing.write(bits);
    write_state(lane.tracks.axes(slot), &lane.layout.ranges, listing != Listing::Resting, bits);
}

pub fn write_entry(
    lane: &SenderLane,
    number: u32,
    slot: u32,
    is_teleported: bool,
    block: &mut BlockWriter,
) {
    block.begin_entry(number, lane.tracks.heads[slot as usize].id, is_teleported);
    write_track(lane, slot, &mut block.bits);
}

/// The track starts at rest, from its object's value.
fn start_at_rest(lane: &mut SenderLane, slot: u32, id: NetId) {
    let (head, axes) = lane.tracks.get_or_add(slot);
    *head = SentTrack { id, ..SentTrack::default() };
    if let Some(time) = axes.last_mut().filter(|_| lane.layout.is_written) {
        time.other = 0;
    }
    for axis in axes {
        axis.now = axis.other;
        axis.rest();
    }
}

impl MotionEncoder {
    /// Starts a new object's tracks, and sends its last values to those who lose it.
    pub(crate) fn prepare(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        losing: LosingClients<'_>,
        out: &mut MotionOutbox<'_>,
    ) {
        let slot = place.slot;
        let classes = out.peers.classes();
        let is_losing = |peer| losing.host == Some(peer) || losing.remote.contains(peer, classes);
        for number in self.of(place.kind) {
            if record.is_new {
                start_at_rest(&mut self.lanes[number], slot, record.id);
            } else if self.lanes[number].layout.view == View::Owner {
                match record.lasting_owner() {
                    Some(owner) if is_losing(owner) => {
                        self.send_last_value(number, slot, owner, out)
                    }
                    Some(_) => {}
                    None => {
                        if let Some(old) = record.current.owner {
                            self.cancel(old, number, slot);
                        }
                    }
                }
            } else if has_moved(self.lanes[number].tracks.axes(slot)) || !self.off_stream.is_empty()
            {
                // A new owner writes from the value that it has, so a budget must not keep that back.
                let changes_owner =
                    self.lanes[number].layout.is_written && record.lasting_owner().is_none();
                let new_owner =
                    record.wanted.owner.filter(|&owner| changes_owner && !is_losing(owner));
                for peer in losing.remote.members(classes).chain(losing.host).chain(new_owner) {
                    self.send_last_value(number, slot, peer, out);
                }
            }
        }
    }

    fn cancel(&mut self, peer: Peer, lane: usize, slot: u32) -> Option<bool> {
        self.budgeted_clients.get_mut(peer.index())?.as_mut()?.cancel(lane, slot)
    }

    /// Sends a client that loses the object its latest value, which an interval or a budget may
    /// have kept back.
    fn send_last_value(
        &mut self,
        number: usize,
        slot: u32,
        peer: Peer,
        out: &mut MotionOutbox<'_>,
    ) {
        let behind = self.cancel(peer, number, slot);
        let SenderLane { tracks, layout, .. } = &self.lanes[number];
        let head = tracks.heads[slot as usize];
        let axes = tracks.axes(slot);
        if behind.is_some() || has_moved(axes) {
            self.block.clear();
            let is_teleported = head.is_teleported || behind == Some(true);
            self.block.begin_entry(number as u32, head.id, is_teleported);
            Listing::Resting.write(&mut self.block.bits);
            write_value(axes, &layout.ranges, &mut self.block.bits);
            self.send_states(peer, out);
        }
    }

    fn send_states(&mut self, peer: Peer, out: &mut MotionOutbox<'_>) {
        if out.peers[peer].is_local {
            self.keep_states_for_host();
        } else {
            out.send_states(Recipients::One(peer), &self.block, &self.lanes);
        }
    }

    pub(crate) fn conclude(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        outcome: VisibilityOutcome,
        out: &mut MotionOutbox<'_>,
    ) {
        for number in self.of(place.kind) {
            let lane = &mut self.lanes[number];
            let slot = place.slot;
            let is_public = lane.layout.view == View::Public;
            let newcomer = if is_public { outcome.shown_host } else { outcome.new_owner };
            if !is_public && newcomer.is_some() {
                start_at_rest(lane, slot, record.id);
            }
            lane.forget_viewers(slot);
            let head = &mut lane.tracks.heads[slot as usize];
            let is_common = is_public && outcome.is_common;
            let changes_block =
                core::mem::replace(&mut head.is_common, is_common) != is_common && head.is_listed;
            if newcomer.is_some() || changes_block {
                self.block.clear();
                write_entry(lane, number as u32, slot, false, &mut self.block);
                if let Some(peer) = newcomer {
                    self.send_states(peer, out);
                }
            }
            if changes_block && !record.despawned {
                self.send_to_observers(record, out);
            }
            if record.despawned {
                self.lanes[number].tracks.heads[slot as usize] = SentTrack::default();
            }
        }
    }

    /// Sends the states in `self.block` to all who have the object, and get the full stream.
    fn send_to_observers(&mut self, record: &ObjectRecord, out: &mut MotionOutbox<'_>) {
        let access = &record.current;
        let classes = out.peers.classes();
        self.clients.reset(if access.everyone { READY } else { 0 }, classes);
        for &peer in &access.exceptions {
            self.clients.set(peer, !access.everyone, classes);
        }
        let budgeted =
            self.off_stream.iter().filter(|peer| self.budgeted_clients[peer.index()].is_some());
        for &peer in budgeted {
            self.clients.set(peer, false, classes);
        }
        let to = out.outbox.recipients_of(&self.clients, classes);
        out.send_states(to, &self.block, &self.lanes);
        if out.host.is_some_and(|host| out.peers[host].is_ready() && access.sees(host)) {
            self.keep_states_for_host();
        }
    }
}
