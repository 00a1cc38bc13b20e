//! The steps of a tick that forget clients who have gone, and free despawned objects.

use crate::NetId;
use crate::replication::common::release;
use crate::replication::server::connections::{Peer, Seat};
use crate::replication::server::core::ServerCore;
use crate::replication::server::world::ServerObjects;
use alloc::vec::Vec;

/// Despawned objects that are not yet freed, as the host may still read them.
#[derive(Debug, Default)]
pub struct DespawnedObjects {
    ids: Vec<NetId>,
    /// How many of them were there before this tick, and how many of those the host is known to hold.
    old: usize,
    held: usize,
}

impl DespawnedObjects {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    pub fn push(&mut self, id: NetId) {
        self.ids.push(id);
    }

    /// A new host holds none of them.
    pub fn forget_host(&mut self) {
        self.held = 0;
    }
}

/// Forgets what was sent to the connections that have ended. Starts the grace time of those that have one.
pub fn forget_closed_connections(server: &mut ServerCore, objects: &mut dyn ServerObjects) {
    for index in 0..server.clients.peers.unsettled().len() {
        let ServerCore { clients, world, features, decoder, .. } = server;
        let peer = clients.peers.unsettled()[index];
        if clients.peers[peer].is_open() {
            continue;
        }
        decoder.reset(peer.index());
        if let Some(motion) = &mut features.motion {
            motion.forget_peer(peer);
        }
        if let Some(budgets) = &mut features.budgets {
            budgets.forget_peer(peer);
        }
        world.directory.forget_sent(peer);
        match &mut features.reconnects {
            Some(reconnects) if clients.peers[peer].seat() == Seat::Reserved => {
                clients.peers[peer].is_awaited = true;
                reconnects.begin_grace(peer, clients);
                if let Some(interest) = &mut features.interest {
                    interest.suspend_client(peer, &mut world.directory);
                }
            }
            _ => forget_client(server, peer, objects),
        }
    }
}

/// Forgets the players whose grace time ended in the last frame, and raises the events for the next ones.
pub fn end_grace_times(server: &mut ServerCore, objects: &mut dyn ServerObjects) {
    let expired = server.features.reconnects.as_mut().map(|reconnects| reconnects.take_expired());
    for peer in expired.unwrap_or_default() {
        forget_client(server, peer, objects);
        server.clients.peers.free_absent(peer);
    }
    if let Some(reconnects) = &mut server.features.reconnects {
        reconnects.end_overdue(&mut server.clients, &server.world.directory);
    }
}

/// Forgets all that the game said of a client that is gone for good, and despawns what it owned.
fn forget_client(server: &mut ServerCore, peer: Peer, objects: &mut dyn ServerObjects) {
    let ServerCore { clients, world, features, .. } = server;
    if let Some(reconnects) = &mut features.reconnects {
        reconnects.forget_client(peer);
    }
    if let Some(interest) = &mut features.interest {
        interest.forget_client(peer, &mut world.directory);
    }
    for id in world.directory.forget_wanted(peer) {
        if clients.config.despawn_on_leave && !clients.wire.outlives_owner(id) {
            world.despawn(id, objects);
            world.despawned_with_owners.push(id);
        }
    }
}

/// Frees the despawned objects, but for those that the host can still read or sample.
pub fn free_despawned(server: &mut ServerCore, objects: &mut dyn ServerObjects) {
    let ServerCore { clients, world, features, buffers, .. } = server;
    let DespawnedObjects { ids, old, held } = &mut buffers.despawned;
    if let Some(interest) = &mut features.interest {
        for &id in &ids[*old..] {
            interest.forget_object(id);
        }
    }
    let replica = clients.host.as_ref().map(|host| &host.replica);
    let is_held = |id| replica.is_some_and(|replica| replica.holds(id));
    // The host lets go of its despawned objects in about the order in which they went. So while it
    // holds the first, the others can wait too.
    let still_held = if ids.first().is_some_and(|&id| is_held(id)) { *held } else { 0 };
    let mut kept = still_held;
    for index in still_held..ids.len() {
        let id = ids[index];
        if is_held(id) {
            ids[kept] = id;
            kept += 1;
        } else if let Some(place) = world.directory.find_any(id) {
            clients.wire.forget(id);
            if let Some(components) = &mut features.components {
                components.forget(id);
            }
            if let Some(budgets) = &mut features.budgets {
                budgets.forget_object(id);
            }
            world.directory.remove(place);
            objects.pool(place.kind).free(place.slot);
        }
    }
    ids.truncate(kept);
    *old = kept;
    *held = kept;
    if kept == 0 {
        release(ids);
    }
    for kind in 0..world.layouts.len() as u32 {
        if objects.pool(kind).compact().is_some() {
            world.directory.compact(kind);
            if let Some(motion) = &mut features.motion {
                motion.compact(kind, &world.directory);
            }
        }
    }
}
