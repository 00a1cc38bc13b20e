//! What clients are told of an object's tracks when they get it, lose it, or go on having it while
//! others do not.

use super::draft::BlockWriter;
use super::{MotionEncoder, MotionOutbox};
use crate::NetId;
use crate::descriptor::view::View;
use crate::replication::motion::axis::{has_moved, write_state, write_value};
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::block::Listing;
use crate::replication::motion::source::{SenderLane, SentTrack};
use crate::replication::server::connections::Peer;
use crate::replication::server::connections::sync_classes::READY;
use crate::replication::server::outbox::recipients::{ClientSet, Recipients};
use crate::replication::server::world::record::{ObjectRecord, Place};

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
    write_state(lane.tracks.axes(slot), &lane.layout.rules, listing != Listing::Resting, bits);
}

pub fn write_entry(
    lane: &SenderLane,
    number: u32,
    slot: u32,
    is_teleported: bool,
    draft: &mut BlockWriter,
) {
    draft.begin_entry(number, lane.tracks.heads[slot as usize].id, is_teleported);
    write_track(lane, slot, &mut draft.bits);
}

/// The track starts at rest, from its object's value.
fn settle(lane: &mut SenderLane, slot: u32, id: NetId) {
    let (head, axes) = lane.tracks.get_or_add(slot);
    *head = SentTrack { id, ..SentTrack::default() };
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
        parting: LosingClients<'_>,
        post: &mut MotionOutbox<'_>,
    ) {
        let (slot, classes) = (place.slot, post.peers.classes());
        let is_parting =
            |peer| parting.host == Some(peer) || parting.remote.contains(peer, classes);
        for number in self.of(place.kind) {
            if record.is_new {
                settle(&mut self.lanes[number], slot, record.id);
            } else if self.lanes[number].layout.view == View::Owner {
                match record.lasting_owner() {
                    Some(owner) if is_parting(owner) => {
                        self.send_last_value(number, slot, owner, post)
                    }
                    Some(_) => {}
                    None => {
                        if let Some(old) = record.current.owner {
                            self.cancel(old, number, slot);
                        }
                    }
                }
            } else if has_moved(self.lanes[number].tracks.axes(slot)) || !self.apart.is_empty() {
                for peer in parting.remote.members(classes).chain(parting.host) {
                    self.send_last_value(number, slot, peer, post);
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
        post: &mut MotionOutbox<'_>,
    ) {
        let behind = self.cancel(peer, number, slot);
        let SenderLane { tracks, layout, .. } = &self.lanes[number];
        let (head, axes) = (tracks.heads[slot as usize], tracks.axes(slot));
        if behind.is_some() || has_moved(axes) {
            self.draft.clear();
            let is_teleported = head.is_teleported || behind == Some(true);
            self.draft.begin_entry(number as u32, head.id, is_teleported);
            Listing::Resting.write(&mut self.draft.bits);
            write_value(axes, &layout.rules, &mut self.draft.bits);
            self.send_states(peer, post);
        }
    }

    fn send_states(&mut self, peer: Peer, post: &mut MotionOutbox<'_>) {
        if post.peers[peer].is_local {
            self.keep_states_for_host();
        } else {
            post.states(Recipients::One(peer), &self.draft, &self.lanes);
        }
    }

    pub(crate) fn conclude(
        &mut self,
        place: Place,
        record: &ObjectRecord,
        outcome: VisibilityOutcome,
        post: &mut MotionOutbox<'_>,
    ) {
        for number in self.of(place.kind) {
            let (lane, slot) = (&mut self.lanes[number], place.slot);
            let is_public = lane.layout.view == View::Public;
            let newcomer = if is_public { outcome.shown_host } else { outcome.new_owner };
            if !is_public && newcomer.is_some() {
                settle(lane, slot, record.id);
            }
            lane.forget_viewers(slot);
            let head = &mut lane.tracks.heads[slot as usize];
            let is_common = is_public && outcome.is_common;
            let changes_block =
                core::mem::replace(&mut head.is_common, is_common) != is_common && head.is_listed;
            if newcomer.is_some() || changes_block {
                self.draft.clear();
                write_entry(lane, number as u32, slot, false, &mut self.draft);
                newcomer.into_iter().for_each(|peer| self.send_states(peer, post));
            }
            if changes_block && !record.despawned {
                self.tell_keepers(record, post);
            }
            if record.despawned {
                self.lanes[number].tracks.heads[slot as usize] = SentTrack::default();
            }
        }
    }

    /// Sends the states in `self.block` to all who have the object, and get the full stream.
    fn tell_keepers(&mut self, record: &ObjectRecord, post: &mut MotionOutbox<'_>) {
        let (access, classes) = (&record.current, post.peers.classes());
        self.clients.reset(if access.everyone { READY } else { 0 }, classes);
        access
            .exceptions
            .iter()
            .for_each(|&peer| self.clients.set(peer, !access.everyone, classes));
        let rationed =
            self.apart.iter().filter(|peer| self.budgeted_clients[peer.index()].is_some());
        rationed.for_each(|&peer| self.clients.set(peer, false, classes));
        let to = post.outbox.recipients_of(&self.clients, classes);
        post.states(to, &self.draft, &self.lanes);
        if post.host.is_some_and(|host| post.peers[host].is_ready() && access.sees(host)) {
            self.keep_states_for_host();
        }
    }
}
