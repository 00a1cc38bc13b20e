//! Sets of remote clients.

use crate::replication::common::recycle;
use crate::replication::server::connections::{Classes, ClientsByClass, Peer, SYNCED};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::Range;
use hashbrown::HashTable;

/// A set that is being made: some classes, and the clients that differ from their class.
#[derive(Debug, Default)]
pub struct ClientSet {
    classes: Classes,
    /// In order.
    flipped: Vec<Peer>,
    count: usize,
}

impl ClientSet {
    #[inline]
    pub fn reset(&mut self, wanted: Classes, classes: &ClientsByClass) {
        self.classes = classes.present(wanted);
        self.count = if self.classes == 0 { 0 } else { classes.count(self.classes) };
        self.flipped.clear();
    }

    /// A client that is in no class is never included.
    #[inline]
    pub fn set(&mut self, peer: Peer, included: bool, classes: &ClientsByClass) {
        let class = classes.class(peer);
        let included = included && class != 0;
        match (self.flipped.binary_search(&peer), included != (class & self.classes != 0)) {
            (Ok(at), false) => drop(self.flipped.remove(at)),
            (Err(at), true) => self.flipped.insert(at, peer),
            _ => return,
        }
        self.count = if included { self.count + 1 } else { self.count - 1 };
    }

    pub fn contains(&self, peer: Peer, classes: &ClientsByClass) -> bool {
        (classes.class(peer) & self.classes != 0) != self.flipped.binary_search(&peer).is_ok()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether these are the clients that get the shared part.
    #[inline]
    pub fn is_all_synced(&self, classes: &ClientsByClass) -> bool {
        self.flipped.is_empty() && self.classes == classes.present(SYNCED)
    }

    pub fn members<'a>(&'a self, classes: &'a ClientsByClass) -> impl Iterator<Item = Peer> + 'a {
        classes.members(self.classes, &self.flipped)
    }
}

/// A finished set, which is good until the end of the tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recipients {
    Many(u32),
    One(Peer),
    Nobody,
}

#[derive(Debug, Default)]
pub(crate) struct MulticastGroup {
    classes: Classes,
    flipped: Range<usize>,
    hash: u64,
    pub count: usize,
    /// A bit for each part of the tick in which it has messages.
    pub parts: u8,
    /// Where its ids are among the tick's recipients, once they are.
    pub recipients: Option<Range<usize>>,
}

/// Gives equal sets of clients the same [`Recipients`].
#[derive(Debug, Default)]
pub(crate) struct MulticastGroups {
    pub groups: Vec<MulticastGroup>,
    flipped: Vec<Peer>,
    by_hash: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl MulticastGroups {
    #[inline]
    pub fn of(&mut self, clients: &ClientSet, classes: &ClientsByClass) -> Recipients {
        match (clients.count, clients.classes) {
            (0, _) => Recipients::Nobody,
            (1, 0) => Recipients::One(clients.flipped[0]),
            (1, _) => clients.members(classes).next().map_or(Recipients::Nobody, Recipients::One),
            _ => Recipients::Many(self.intern(clients)),
        }
    }

    fn intern(&mut self, clients: &ClientSet) -> u32 {
        let Self { groups, flipped, by_hash, hasher } = self;
        let hash = hasher.hash_one((clients.classes, &clients.flipped));
        let found = by_hash.find(hash, |&number| {
            let group = &groups[number as usize];
            group.classes == clients.classes && flipped[group.flipped.clone()] == clients.flipped
        });
        found.copied().unwrap_or_else(|| {
            let number = groups.len() as u32;
            let start = flipped.len();
            flipped.extend(&clients.flipped);
            let classes = clients.classes;
            let count = clients.count;
            let flipped = start..flipped.len();
            groups.push(MulticastGroup { classes, flipped, hash, count, ..Default::default() });
            by_hash.insert_unique(hash, number, |&number| groups[number as usize].hash);
            number
        })
    }

    #[inline]
    pub fn count(&self, recipients: Recipients) -> usize {
        match recipients {
            Recipients::Many(number) => self.groups[number as usize].count,
            Recipients::One(_) => 1,
            Recipients::Nobody => 0,
        }
    }

    pub fn members<'a>(
        &'a self,
        number: u32,
        classes: &'a ClientsByClass,
    ) -> impl Iterator<Item = Peer> + Clone + 'a {
        let group = &self.groups[number as usize];
        classes.members(group.classes, &self.flipped[group.flipped.clone()])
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
