//! What a server is asked about groups and distance.

use super::{Core, Feature, feature, feature_mut};
use crate::replication::common::Map;
use crate::replication::server::interest::{distance::Distance, groups::Groups};
use crate::replication::server::peers::{Peer, connection::Phase};
use crate::replication::server::world::{directory::Directory, objects::Objects};
use crate::{ClientId, Group, NetId, Sight};
use alloc::vec::Vec;

#[derive(Default)]
struct Interest {
    groups: Groups,
    distance: Distance,
    /// The sights of absent players, which cost a tick nothing here.
    absent_sights: Map<Peer, Sight>,
}

impl Feature for Interest {
    fn begin_tick(&mut self, core: &mut Core, objects: &mut dyn Objects) {
        self.distance.update(objects, &mut core.directory);
    }

    fn grace_began(&mut self, core: &mut Core, peer: Peer) {
        self.absent_sights.extend(self.distance.sight(peer).map(|sight| (peer, sight)));
        self.distance.set_sight(peer, None, &mut core.directory);
    }

    fn client_gone(&mut self, core: &mut Core, peer: Peer) {
        self.groups.forget_peer(peer);
        self.absent_sights.remove(&peer);
        self.distance.set_sight(peer, None, &mut core.directory);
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
        self.with_interest(
            self.peers.find_present_or_absent(client),
            |interest, peer, directory| {
                interest.groups.set_member(group, peer, is_member, directory)
            },
        )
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
        let found = self.peers.find(client).zip(feature::<Interest>(&self.interest));
        found.map(|(peer, interest)| interest.groups.of(peer)).unwrap_or_default()
    }

    pub fn groups_shown(&self, id: NetId) -> Vec<Group> {
        feature::<Interest>(&self.interest)
            .map(|interest| interest.groups.shown(id))
            .unwrap_or_default()
    }

    pub fn set_sight(&mut self, client: ClientId, sight: Option<Sight>) -> bool {
        let peer = self.peers.find_present_or_absent(client);
        let is_absent = peer.is_some_and(|peer| self.peers[peer].phase() == Phase::Absent);
        self.with_interest(peer, |interest, peer, directory| match sight {
            _ if !is_absent => interest.distance.set_sight(peer, sight, directory),
            Some(sight) => _ = interest.absent_sights.insert(peer, sight),
            None => _ = interest.absent_sights.remove(&peer),
        })
    }

    /// Some objects have positions from now on.
    pub fn use_distance(&mut self) {
        feature_mut::<Interest>(&mut self.interest);
    }

    /// Gives `new` the groups of `old`, and its sight unless it has one.
    pub(super) fn transfer_interest(&mut self, old: Peer, new: Peer) {
        self.with_interest(self.interest.as_ref().map(drop), |interest, (), directory| {
            let Interest { groups, distance, absent_sights } = interest;
            for group in groups.of(old) {
                groups.set_member(group, new, true, directory);
            }
            let sight = distance.sight(new).or(distance.sight(old)).or(absent_sights.remove(&old));
            distance.set_sight(new, sight, directory);
        });
    }
}
