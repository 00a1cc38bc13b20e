//! What a server is asked about groups and distance.

use super::{Core, Feature, feature, feature_mut};
use crate::replication::server::interest::{distance::Distance, groups::Groups};
use crate::replication::server::peers::Peer;
use crate::replication::server::world::{directory::Directory, objects::Objects};
use crate::{ClientId, Group, NetId, Sight};
use alloc::vec::Vec;

#[derive(Default)]
struct Interest {
    groups: Groups,
    distance: Distance,
}

impl Feature for Interest {
    fn begin_tick(&mut self, core: &mut Core, objects: &mut dyn Objects) {
        self.distance.update(objects, &mut core.directory);
    }

    fn client_left(&mut self, core: &mut Core, peer: Peer) -> bool {
        self.groups.forget_peer(peer);
        self.distance.set_sight(peer, None, &mut core.directory);
        false
    }

    fn object_gone(&mut self, id: NetId) {
        self.groups.forget_object(id);
        self.distance.forget_object(id);
    }

    fn distance(&self) -> Option<&Distance> {
        Some(&self.distance)
    }
}

impl Core {
    fn with_interest<T>(
        &mut self,
        subject: Option<T>,
        act: impl FnOnce(&mut Interest, T, &mut Directory),
    ) -> bool {
        let found = subject.zip(feature_mut(&mut self.interest));
        found.map(|(subject, interest)| act(interest, subject, &mut self.directory)).is_some()
    }

    pub fn set_member(&mut self, client: ClientId, group: Group, is_member: bool) -> bool {
        self.with_interest(self.peers.find(client), |interest, peer, directory| {
            interest.groups.set_member(group, peer, is_member, directory)
        })
    }

    pub fn set_shown(&mut self, id: NetId, group: Group, is_shown: bool) -> bool {
        self.with_interest(self.directory.find(id), |interest, place, directory| {
            interest.groups.set_shown(group, place, is_shown, directory)
        })
    }

    pub fn members(&self, group: Group) -> impl Iterator<Item = ClientId> {
        let peers = feature::<Interest>(&self.interest)
            .into_iter()
            .flat_map(move |interest| interest.groups.members(group));
        peers
            .map(|peer| &self.peers[peer])
            .filter(|connection| connection.is_open())
            .map(|connection| connection.id)
    }

    pub fn groups_joined(&self, client: ClientId) -> Vec<Group> {
        self.peers.find(client).map(|peer| self.interest_of(peer).0).unwrap_or_default()
    }

    pub fn groups_shown(&self, id: NetId) -> Vec<Group> {
        feature::<Interest>(&self.interest)
            .map(|interest| interest.groups.shown(id))
            .unwrap_or_default()
    }

    pub fn set_sight(&mut self, client: ClientId, sight: Option<Sight>) -> bool {
        self.with_interest(self.peers.find(client), |interest, peer, directory| {
            interest.distance.set_sight(peer, sight, directory)
        })
    }

    /// The objects of this kind have positions from now on.
    pub fn locate_kind(&mut self, kind: usize) {
        self.layouts[kind].is_located = self.with_interest(Some(()), |_, (), _| {});
    }

    pub(super) fn interest_of(&self, peer: Peer) -> (Vec<Group>, Option<Sight>) {
        let interest = feature::<Interest>(&self.interest);
        interest
            .map(|interest| (interest.groups.of(peer), interest.distance.sight(peer)))
            .unwrap_or_default()
    }
}
