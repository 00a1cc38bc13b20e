//! Sets of remote clients.

use crate::replication::common::buffers::recycle;
use crate::replication::server::peers::Peer;
use crate::replication::server::peers::roll::{Classes, Roll, SYNCED};
use alloc::vec::Vec;
use core::{hash::BuildHasher, ops::Range};
use hashbrown::HashTable;

/// A set that is being made: some classes, and the clients that differ from their class.
#[derive(Debug, Default)]
pub struct Crowd {
    classes: Classes,
    /// In order.
    flipped: Vec<Peer>,
    count: usize,
}

impl Crowd {
    #[inline]
    pub fn reset(&mut self, classes: Classes, roll: &Roll) {
        self.classes = roll.present(classes);
        self.count = if self.classes == 0 { 0 } else { roll.count(self.classes) };
        self.flipped.clear();
    }

    /// A client that is in no class is never included.
    #[inline]
    pub fn set(&mut self, peer: Peer, included: bool, roll: &Roll) {
        let class = roll.class(peer);
        let included = included && class != 0;
        match (self.flipped.binary_search(&peer), included != (class & self.classes != 0)) {
            (Ok(at), false) => drop(self.flipped.remove(at)),
            (Err(at), true) => self.flipped.insert(at, peer),
            _ => return,
        }
        self.count = if included { self.count + 1 } else { self.count - 1 };
    }

    pub fn contains(&self, peer: Peer, roll: &Roll) -> bool {
        (roll.class(peer) & self.classes != 0) != self.flipped.binary_search(&peer).is_ok()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether these are the clients that get the shared part.
    #[inline]
    pub fn is_all_synced(&self, roll: &Roll) -> bool {
        self.flipped.is_empty() && self.classes == roll.present(SYNCED)
    }

    pub fn members<'a>(&'a self, roll: &'a Roll) -> impl Iterator<Item = Peer> + 'a {
        roll.members(self.classes, &self.flipped)
    }
}

/// A finished set, which is good until the end of the tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Audience {
    Many(u32),
    One(Peer),
    Nobody,
}

#[derive(Debug)]
pub(super) struct Group {
    classes: Classes,
    flipped: Range<usize>,
    hash: u64,
    pub count: usize,
    /// A bit for each part of the tick in which it has messages.
    pub parts: u8,
    /// Where its ids are among the tick's recipients, once they are.
    pub recipients: Option<Range<usize>>,
}

/// Gives equal crowds the same audience.
#[derive(Debug, Default)]
pub(super) struct Audiences {
    pub groups: Vec<Group>,
    flipped: Vec<Peer>,
    by_hash: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl Audiences {
    #[inline]
    pub fn of(&mut self, crowd: &Crowd, roll: &Roll) -> Audience {
        match (crowd.count, crowd.classes) {
            (0, _) => Audience::Nobody,
            (1, 0) => Audience::One(crowd.flipped[0]),
            (1, _) => crowd.members(roll).next().map_or(Audience::Nobody, Audience::One),
            _ => Audience::Many(self.intern(crowd)),
        }
    }

    fn intern(&mut self, crowd: &Crowd) -> u32 {
        let Self { groups, flipped, by_hash, hasher } = self;
        let hash = hasher.hash_one((crowd.classes, &crowd.flipped));
        let found = by_hash.find(hash, |&number| {
            let group = &groups[number as usize];
            group.classes == crowd.classes && flipped[group.flipped.clone()] == crowd.flipped
        });
        found.copied().unwrap_or_else(|| {
            let (number, start) = (groups.len() as u32, flipped.len());
            flipped.extend(&crowd.flipped);
            let (classes, count, flipped) = (crowd.classes, crowd.count, start..flipped.len());
            groups.push(Group { classes, flipped, hash, count, parts: 0, recipients: None });
            by_hash.insert_unique(hash, number, |&number| groups[number as usize].hash);
            number
        })
    }

    #[inline]
    pub fn count(&self, audience: Audience) -> usize {
        match audience {
            Audience::Many(number) => self.groups[number as usize].count,
            Audience::One(_) => 1,
            Audience::Nobody => 0,
        }
    }

    pub fn members<'a>(
        &'a self,
        number: u32,
        roll: &'a Roll,
    ) -> impl Iterator<Item = Peer> + Clone + 'a {
        let group = &self.groups[number as usize];
        roll.members(group.classes, &self.flipped[group.flipped.clone()])
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.by_hash.capacity() > 1024 + 16 * self.groups.len() {
            self.by_hash = HashTable::new();
        }
        self.by_hash.clear();
        recycle(&mut self.groups);
        recycle(&mut self.flipped);
    }
}
