//! What a server is asked about its objects.

use super::Core;
use crate::objects::call::Outbound;
use crate::replication::common::holder::Holder;
use crate::replication::server::calls::Limits;
use crate::replication::server::peers::{Peer, connection::Phase};
use crate::replication::server::world::objects::Objects;
use crate::replication::server::world::record::Place;
use crate::{CallError, ClientId, NetId};
use alloc::vec::Vec;

impl Core {
    pub fn next_id(&mut self) -> NetId {
        self.directory.next_id()
    }

    pub fn insert(&mut self, id: NetId, kind: usize, slot: u32) {
        self.directory.insert(id, Place { kind: kind as u32, slot });
    }

    pub fn despawn(&mut self, id: NetId, objects: &mut dyn Objects) -> bool {
        self.directory.find(id).inspect(|&place| self.despawn_at(place, objects)).is_some()
    }

    fn despawn_at(&mut self, place: Place, objects: &mut dyn Objects) {
        objects.pool(place.kind).head(place.slot).retire();
        self.directory[place].despawned = true;
        self.directory.queue(place);
    }

    /// If the client has left, the object fares like the others that it owned.
    pub fn give_new(&mut self, id: NetId, owner: ClientId, objects: &mut dyn Objects) {
        let Some(place) = self.directory.find(id) else { return };
        match self.peers.find(owner).or_else(|| self.peers.find_successor(owner)) {
            Some(peer) => self.directory.set_owner(place, Some(peer)),
            None if self.config.despawn_on_leave => self.despawn_at(place, objects),
            None => {}
        }
    }

    /// The slot of an object that is of this kind.
    #[cold]
    pub fn slot_of(&self, id: NetId, kind: usize) -> Option<u32> {
        self.directory.find(id).filter(|place| place.kind as usize == kind).map(|place| place.slot)
    }

    pub fn holder<'a>(&'a self, id: NetId, objects: &'a mut dyn Objects) -> Option<Holder<'a>> {
        let Place { kind, slot } = self.directory.find(id)?;
        Some(Holder { id, slot, layout: &self.layouts[kind as usize], pool: objects.pool(kind) })
    }

    pub fn owner(&self, id: NetId) -> Option<ClientId> {
        let owner = &self.peers[self.directory[self.directory.find(id)?].wanted.owner?];
        (owner.phase() != Phase::Absent).then_some(owner.id)
    }

    pub fn owned_by(&self, client: ClientId) -> Vec<NetId> {
        // One that left still owns them until the next tick.
        let has_left =
            |&&peer: &&Peer| self.peers[peer].id == client && !self.peers[peer].is_open();
        let peer = self
            .peers
            .find(client)
            .or_else(|| self.peers.unsettled().iter().rfind(has_left).copied());
        peer.map(|peer| self.directory.owned_by(peer)).unwrap_or_default()
    }

    pub fn set_owner(&mut self, id: NetId, owner: Option<ClientId>) -> bool {
        let peer = owner.and_then(|client| self.peers.find_present_or_absent(client));
        let place = self.directory.find(id).filter(|_| peer.is_some() == owner.is_some());
        place.inspect(|&place| self.directory.set_owner(place, peer)).is_some()
    }

    /// An earlier player stays the client's, as an ordinary object.
    pub fn set_player(&mut self, client: ClientId, id: NetId) {
        let Some(peer) = self.peers.find(client).or_else(|| self.peers.find_successor(client))
        else {
            return;
        };
        let earlier = core::mem::replace(&mut self.peers[peer].player.object, id);
        self.directory.find(earlier).into_iter().for_each(|place| self.directory.queue(place));
    }

    pub fn set_visible(&mut self, id: NetId, client: ClientId, visible: Option<bool>) -> bool {
        let found = self.directory.find(id).zip(self.peers.find_present_or_absent(client));
        found.inspect(|&(place, peer)| self.directory.set_visible(place, peer, visible)).is_some()
    }

    pub fn set_visible_to_all(&mut self, id: NetId, visible: bool) -> bool {
        self.directory
            .find(id)
            .inspect(|&place| self.directory.set_visible_to_all(place, visible))
            .is_some()
    }

    pub fn is_visible(&self, id: NetId, client: ClientId) -> bool {
        let found = self.directory.find(id).zip(self.peers.find(client));
        found.is_some_and(|(place, peer)| self.directory[place].wanted.sees(peer))
    }

    pub fn call(&mut self, client: Option<ClientId>, call: &Outbound<'_>) -> Result<(), CallError> {
        let target = client
            .map(|client| self.peers.find(client).ok_or(CallError::NotConnected))
            .transpose()?;
        let place = self.directory.find(call.id).filter(|place| place.kind as usize == call.kind);
        let place = place.ok_or(CallError::NoSuchObject)?;
        let unreliable_bytes = if self.config.unreliable {
            self.outbox.unreliable_size() - self.rules.packet_overhead
        } else {
            0
        };
        if self.calls.may_release(&self.peers) {
            self.calls.release_held(&mut self.peers, &mut self.directory);
        }
        let limits = Limits { wire: &*self.wire, unreliable_bytes };
        self.calls.push(call, (place, &mut self.directory[place]), target, &mut self.peers, limits)
    }
}
