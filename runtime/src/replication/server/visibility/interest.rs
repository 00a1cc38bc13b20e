//! Interest management: groups and distance together, for a game that uses either.

use super::Distance;
use super::groups::Groups;
use crate::replication::common::HashMap;
use crate::replication::server::connections::{Connections, Peer, Phase};
use crate::replication::server::world::{Directory, ServerObjects};
use crate::{NetId, Sight};
use alloc::boxed::Box;
use core::panic::{RefUnwindSafe, UnwindSafe};

#[derive(Default)]
pub struct Interest {
    pub groups: Groups,
    pub distance: Distance,
    /// The sights of absent players. They are kept apart, so that they cost a tick nothing.
    absent_sights: HashMap<Peer, Sight>,
}

/// What every tick calls. Behind this trait, the code is linked only into games that use it.
pub trait InterestHooks: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn get(&self) -> &Interest;

    fn get_mut(&mut self) -> &mut Interest;

    /// Works out who is near what, after objects and sights have moved.
    fn update(&mut self, objects: &mut dyn ServerObjects, directory: &mut Directory);

    /// A connection has ended, and its player's grace time begins.
    fn suspend_client(&mut self, peer: Peer, directory: &mut Directory);

    /// A client is gone for good.
    fn forget_client(&mut self, peer: Peer, directory: &mut Directory);

    fn forget_object(&mut self, id: NetId);
}

impl InterestHooks for Interest {
    fn get(&self) -> &Interest {
        self
    }

    fn get_mut(&mut self) -> &mut Interest {
        self
    }

    fn update(&mut self, objects: &mut dyn ServerObjects, directory: &mut Directory) {
        self.distance.update(objects, directory);
    }

    fn suspend_client(&mut self, peer: Peer, directory: &mut Directory) {
        if let Some(sight) = self.distance.sight(peer) {
            self.absent_sights.insert(peer, sight);
        }
        self.distance.set_sight(peer, None, directory);
    }

    fn forget_client(&mut self, peer: Peer, directory: &mut Directory) {
        self.groups.forget_peer(peer);
        self.absent_sights.remove(&peer);
        self.distance.set_sight(peer, None, directory);
    }

    fn forget_object(&mut self, id: NetId) {
        self.groups.forget_object(id);
        self.distance.forget_object(id);
    }
}

impl Interest {
    /// The server's interest management, which starts now if this is its first use.
    pub fn of(slot: &mut Option<Box<dyn InterestHooks>>) -> &mut Self {
        slot.get_or_insert_with(|| Box::new(Self::default())).get_mut()
    }

    pub fn set_sight(
        &mut self,
        peer: Peer,
        sight: Option<Sight>,
        peers: &Connections,
        directory: &mut Directory,
    ) {
        match sight {
            _ if peers[peer].phase() != Phase::Absent => {
                self.distance.set_sight(peer, sight, directory);
            }
            Some(sight) => _ = self.absent_sights.insert(peer, sight),
            None => _ = self.absent_sights.remove(&peer),
        }
    }

    /// Gives a returning player's `new` connection the groups of its `old` one, and its sight unless it has one.
    pub fn transfer(&mut self, old: Peer, new: Peer, directory: &mut Directory) {
        for group in self.groups.of(old) {
            self.groups.set_member(group, new, true, directory);
        }
        let old_sight = self.distance.sight(old).or(self.absent_sights.remove(&old));
        self.distance.set_sight(new, self.distance.sight(new).or(old_sight), directory);
    }
}
