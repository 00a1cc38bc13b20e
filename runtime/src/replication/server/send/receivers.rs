//! The seam between a tick and its receivers. A message for one client goes through here, and becomes
//! bytes in the outbox for a remote client, or a change to the replica for the host.

use super::{EncodeFor, ObjectState};
use crate::descriptor::{View, ViewMasks};
use crate::encoding::Mode;
use crate::objects::CallHead;
use crate::replication::common::ObjectLayout;
use crate::replication::protocol::{Notice, Pieces, Queue, ServerProtocol, Stage, WireFormat};
use crate::replication::server::connections::Peer;
use crate::replication::server::host::HostReceiver;
use crate::replication::server::outbox::{Outbox, Recipients};
use crate::replication::server::world::Place;
use crate::{Channel, NetId, Writer};

pub struct Receivers<'a> {
    pub wire: &'a dyn ServerProtocol,
    pub format: &'static WireFormat,
    pub outbox: &'a mut Outbox,
    pub host: Option<HostReceiver<'a>>,
    pub bytes_by_kind: &'a mut [u64],
    /// The present object's reliable messages must follow the tick's removals.
    pub is_respawning: bool,
}

impl<'a> Receivers<'a> {
    #[inline]
    pub fn new(
        wire: &'a dyn ServerProtocol,
        outbox: &'a mut Outbox,
        host: Option<HostReceiver<'a>>,
        bytes_by_kind: &'a mut [u64],
    ) -> Self {
        Self { wire, format: wire.format(), outbox, host, bytes_by_kind, is_respawning: false }
    }

    #[inline]
    pub fn host_peer(&self) -> Option<Peer> {
        self.host.as_ref().map(|host| host.peer)
    }

    #[inline]
    fn host_if(&mut self, peer: Peer) -> Option<&mut HostReceiver<'a>> {
        self.host.as_mut().filter(|host| host.peer == peer)
    }

    /// How state must be encoded for this client.
    #[inline]
    pub fn encoding_for(&self, peer: Peer) -> EncodeFor {
        if self.host_peer() == Some(peer) { EncodeFor::Host } else { EncodeFor::Remote }
    }

    /// Whether an object of this type may take a fast path, which only remote clients hear of.
    #[inline]
    pub fn allows_fast_path(&self, layout: &ObjectLayout) -> bool {
        self.host.as_ref().is_none_or(|host| !host.follows(layout))
    }

    /// Posts a message about an object of this kind to remote clients, and counts its bytes.
    #[inline]
    pub fn post<T>(
        &mut self,
        kind: u32,
        to: Recipients,
        stage: Stage,
        write: impl FnOnce(&dyn ServerProtocol, &mut Writer) -> T,
    ) -> T {
        let is_deferred = self.is_respawning && stage != Stage::Unreliable;
        let stage = if is_deferred { Stage::Respawns } else { stage };
        let (result, bytes) = self.outbox.post(to, stage, |writer| write(self.wire, writer));
        self.bytes_by_kind[kind as usize] += bytes;
        result
    }

    /// Posts a message for a remote owner, or for one that has just ceased to be.
    #[inline]
    pub fn post_to_owner(
        &mut self,
        kind: u32,
        peer: Peer,
        write: impl FnOnce(&dyn ServerProtocol, &mut Writer),
    ) {
        if let Queue::Stage(stage) = self.format.owner_queue {
            return self.post(kind, Recipients::One(peer), stage, write);
        }
        let private = self.outbox.private(peer);
        let start = private.len();
        write(self.wire, private);
        self.bytes_by_kind[kind as usize] += (private.len() - start) as u64;
    }

    /// Sends one client an update.
    #[inline]
    pub fn send_update(&mut self, object: &ObjectState<'_>, peer: Peer, pieces: Pieces<'_>) {
        let ObjectState { id, place: Place { kind, .. }, .. } = *object;
        if let Some(host) = self.host_if(peer) {
            return host.take_state(id, pieces, Mode::Delta);
        }
        let own = pieces.only(self.format.owner_views);
        if !own.is_empty() {
            self.post_to_owner(kind, peer, |wire, writer| wire.write_update(id, None, own, writer));
        }
        let rest = pieces.only(!own.views());
        if !rest.is_empty() {
            self.post(kind, Recipients::One(peer), Stage::States, |wire, writer| {
                wire.write_update(id, None, rest, writer);
            });
        }
    }

    /// Sends a new owner the whole state of the views that only an owner gets.
    pub fn send_owner_state(
        &mut self,
        object: &ObjectState<'_>,
        owner: Peer,
        pieces: Pieces<'_>,
        mode: Mode,
    ) {
        if let Some(host) = self.host_if(owner) {
            host.take_state(object.id, pieces, mode);
        } else if !pieces.is_empty() {
            self.post_to_owner(object.place.kind, owner, |wire, writer| {
                wire.write_private(object.id, pieces, writer);
            });
        }
    }

    /// Sends one client a notice about an object of this kind. It goes in order with the updates of `view`.
    pub fn send_notice(&mut self, kind: u32, peer: Peer, view: View, notice: Notice<'_>) {
        let write = |wire: &dyn ServerProtocol, writer: &mut Writer| {
            wire.write_notice(notice, writer);
        };
        match self.host_if(peer) {
            Some(host) => host.take_notice(notice),
            None if view == View::Public => {
                self.post(kind, Recipients::One(peer), Stage::States, write);
            }
            None => self.post_to_owner(kind, peer, write),
        }
    }

    /// Tells a client that its first sync is complete.
    pub fn send_synced(&mut self, peer: Peer) {
        match self.host_if(peer) {
            Some(host) => host.take_notice(Notice::Synced),
            None => self.wire.write_notice(Notice::Synced, self.outbox.private(peer)),
        }
    }

    /// Sends an rpc ahead of the notice that ends a client's connection.
    pub fn send_last_rpc(&mut self, peer: Peer, head: CallHead<'_>) {
        match self.host_if(peer) {
            Some(host) => host.take_rpc(head, Channel::Reliable),
            None => self.wire.write_rpc(head, Channel::Reliable, self.outbox.private(peer)),
        }
    }

    /// Notes that a client is sent these members. A remote client learns that from the bytes, but the
    /// host is sent only the fields that it has copies of.
    #[inline]
    pub fn note_change(&mut self, id: NetId, peer: Peer, members: ViewMasks) {
        if let Some(host) = self.host_if(peer) {
            host.inbox.replica.note_change(id, members.union());
        }
    }
}
