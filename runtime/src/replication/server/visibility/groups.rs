//! Groups of clients, and the objects that are shown to them.

use crate::NetId;
use crate::replication::server::connections::Peer;
use crate::replication::server::world::{DefaultSource, Directory, Place};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// Names a group of clients, such as a team or a room. You choose the number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Group(pub u64);

/// Pairs of a group and a number, which can be looked up by either.
#[derive(Debug, Default)]
struct Relation {
    by_group: BTreeSet<(u64, u64)>,
    by_number: BTreeSet<(u64, u64)>,
}

fn seconds(pairs: &BTreeSet<(u64, u64)>, first: u64) -> impl Iterator<Item = u64> {
    pairs.range((first, 0)..=(first, u64::MAX)).map(|pair| pair.1)
}

impl Relation {
    /// Returns whether that changed anything.
    fn set(&mut self, Group(group): Group, number: u32, is_related: bool) -> bool {
        let set = |pairs: &mut BTreeSet<_>, pair| {
            if is_related { pairs.insert(pair) } else { pairs.remove(&pair) }
        };
        set(&mut self.by_group, (group, number.into()))
            && set(&mut self.by_number, (number.into(), group))
    }

    fn numbers(&self, group: Group) -> impl Iterator<Item = u32> {
        seconds(&self.by_group, group.0).map(|number| number as u32)
    }

    fn groups(&self, number: u32) -> Vec<Group> {
        seconds(&self.by_number, number.into()).map(Group).collect()
    }

    fn forget(&mut self, number: u32) {
        for group in self.groups(number) {
            _ = self.set(group, number, false);
        }
    }
}

#[derive(Debug, Default)]
pub struct Groups {
    members: Relation,
    shown: Relation,
}

fn count(directory: &mut Directory, place: Place, peer: Peer, is_added: bool) {
    directory.update_sources(place, peer, |sources| {
        sources.groups = sources.groups.saturating_add_signed(if is_added { 1 } else { -1 })
    });
}

impl Groups {
    pub fn set_member(
        &mut self,
        group: Group,
        peer: Peer,
        is_member: bool,
        directory: &mut Directory,
    ) {
        if self.members.set(group, peer.0, is_member) {
            for id in self.shown.numbers(group) {
                if let Some(place) = directory.find_any(NetId(id)) {
                    count(directory, place, peer, is_member);
                }
            }
        }
    }

    pub fn set_shown(
        &mut self,
        group: Group,
        place: Place,
        is_shown: bool,
        directory: &mut Directory,
    ) {
        if self.shown.set(group, directory[place].id.0, is_shown) {
            directory.use_sources(place, DefaultSource::Game);
            for peer in self.members.numbers(group) {
                count(directory, place, Peer(peer), is_shown);
            }
        }
    }

    pub fn members(&self, group: Group) -> impl Iterator<Item = Peer> {
        self.members.numbers(group).map(Peer)
    }

    pub fn of(&self, peer: Peer) -> Vec<Group> {
        self.members.groups(peer.0)
    }

    pub fn shown(&self, id: NetId) -> Vec<Group> {
        self.shown.groups(id.0)
    }

    pub fn forget_peer(&mut self, peer: Peer) {
        self.members.forget(peer.0);
    }

    pub fn forget_object(&mut self, id: NetId) {
        self.shown.forget(id.0);
    }
}
