//! What the server knows about its objects, whatever their types.

mod access;
mod directory;
mod id_list;
mod objects;
mod overrides;
mod record;
mod schedule;
mod sources;

pub(crate) use access::Access;
pub(crate) use directory::Directory;
pub(crate) use objects::{Location, ServerObjects};
pub(crate) use record::{DefaultSource, ObjectRecord, PendingResync, Place};
pub(crate) use schedule::{NEXT_TICK, Schedule};

use super::connections::{Connections, Peer, Phase};
use crate::replication::common::{DynObject, ObjectLayout};
use crate::{ClientId, NetId, ServerConfig};
use alloc::vec::Vec;

/// The records of all objects. The objects themselves are behind [`ServerObjects`].
pub struct World {
    /// By kind.
    pub layouts: Vec<ObjectLayout>,
    pub directory: Directory,
    pub schedule: Schedule,
    /// What each kind of object has cost, counted once for each client.
    pub bytes_by_kind: Vec<u64>,
    /// The objects that the last tick despawned because their owner had left.
    pub despawned_with_owners: Vec<NetId>,
}

impl World {
    pub fn new(layouts: Vec<ObjectLayout>) -> Self {
        Self {
            directory: Directory::new(layouts.len()),
            schedule: Schedule::default(),
            bytes_by_kind: alloc::vec![0; layouts.len()],
            despawned_with_owners: Vec::new(),
            layouts,
        }
    }

    /// Returns whether the object was there.
    pub fn despawn(&mut self, id: NetId, objects: &mut dyn ServerObjects) -> bool {
        let Some(place) = self.directory.find(id) else { return false };
        objects.pool(place.kind).head(place.slot).retire();
        self.directory[place].despawned = true;
        self.directory.queue(place);
        true
    }

    /// Gives a new object its owner. If that client has left, the object goes the way of its others.
    pub fn give_new(
        &mut self,
        id: NetId,
        owner: ClientId,
        peers: &Connections,
        config: &ServerConfig,
        objects: &mut dyn ServerObjects,
    ) {
        let Some(place) = self.directory.find(id) else { return };
        match peers.find(owner).or_else(|| peers.find_successor(owner)) {
            Some(peer) => self.directory.set_owner(place, Some(peer)),
            None if config.despawn_on_leave => _ = self.despawn(id, objects),
            None => {}
        }
    }

    /// The slot of an object that is of this kind.
    #[cold]
    pub fn slot_of(&self, id: NetId, kind: usize) -> Option<u32> {
        self.directory.find(id).filter(|place| place.kind as usize == kind).map(|place| place.slot)
    }

    pub fn dyn_object<'a>(
        &'a self,
        id: NetId,
        objects: &'a mut dyn ServerObjects,
    ) -> Option<DynObject<'a>> {
        let Place { kind, slot } = self.directory.find(id)?;
        Some(DynObject { id, slot, layout: &self.layouts[kind as usize], pool: objects.pool(kind) })
    }

    pub fn owner(&self, id: NetId, peers: &Connections) -> Option<ClientId> {
        let owner = &peers[self.directory[self.directory.find(id)?].wanted.owner?];
        (owner.phase() != Phase::Absent).then_some(owner.id)
    }

    pub fn owned_by(&self, client: ClientId, peers: &Connections) -> Vec<NetId> {
        // A client that has left still owns its objects until the next tick.
        let has_left = |&&peer: &&Peer| peers[peer].id == client && !peers[peer].is_open();
        let peer = peers.find(client).or_else(|| peers.unsettled().iter().rfind(has_left).copied());
        peer.map(|peer| self.directory.owned_by(peer)).unwrap_or_default()
    }

    pub fn set_owner(&mut self, id: NetId, owner: Option<ClientId>, peers: &Connections) -> bool {
        let peer = owner.and_then(|client| peers.find_present_or_absent(client));
        let place = self.directory.find(id).filter(|_| peer.is_some() == owner.is_some());
        let Some(place) = place else { return false };
        self.directory.set_owner(place, peer);
        true
    }

    /// Makes an object a client's player. An earlier player stays the client's, as an ordinary object.
    pub fn set_player(&mut self, client: ClientId, id: NetId, peers: &mut Connections) {
        let Some(peer) = peers.find(client).or_else(|| peers.find_successor(client)) else {
            return;
        };
        let earlier = core::mem::replace(&mut peers[peer].player.object, id);
        if let Some(place) = self.directory.find(earlier) {
            self.directory.queue(place);
        }
    }

    /// Moves a returning player's objects to its new connection. Returns whether it owned any.
    pub fn transfer(&mut self, old: Peer, new: Peer, peers: &mut Connections) -> bool {
        let has_objects = !self.directory.owned_by(old).is_empty();
        self.directory.transfer(old, new);
        let player = peers[old].player.object;
        if player != NetId::NONE {
            self.set_player(peers[new].id, player, peers);
        }
        has_objects
    }

    /// With `None`, the object's default, its groups and its position decide again.
    pub fn set_visible(
        &mut self,
        id: NetId,
        client: ClientId,
        visible: Option<bool>,
        peers: &Connections,
    ) -> bool {
        let found = self.directory.find(id).zip(peers.find_present_or_absent(client));
        let Some((place, peer)) = found else { return false };
        self.directory.set_visible(place, peer, visible);
        true
    }

    pub fn set_visible_to_all(&mut self, id: NetId, visible: bool) -> bool {
        let Some(place) = self.directory.find(id) else { return false };
        self.directory.set_visible_to_all(place, visible);
        true
    }

    pub fn is_visible(&self, id: NetId, client: ClientId, peers: &Connections) -> bool {
        let found = self.directory.find(id).zip(peers.find(client));
        found.is_some_and(|(place, peer)| self.directory[place].wanted.sees(peer))
    }
}
