//! The objects of a first sync that a budget has not yet let through.

use super::Ranking;
use crate::NetId;
use crate::replication::common::IdMap;
use crate::replication::server::world::Directory;
use alloc::vec::Vec;

#[derive(Debug)]
pub struct SyncQueue {
    /// The most important is last. Those that went out of turn are still here.
    order: Vec<NetId>,
    waiting: IdMap<()>,
}

impl SyncQueue {
    /// All that the joining client may see is among the directory's changed objects.
    pub fn new(directory: &Directory, ranking: Ranking<'_>) -> Self {
        let records = directory.changed().iter().map(|&place| &directory[place]);
        let seen = records.filter(|record| !record.despawned && record.wanted.sees(ranking.peer));
        let mut ranked: Vec<_> = seen
            .map(|record| {
                let remoteness = ranking.remoteness(record.id).unwrap_or(0.0).to_bits();
                (ranking.of(record.id, record), core::cmp::Reverse((remoteness, record.id)))
            })
            .collect();
        ranked.sort_unstable();
        let (order, mut waiting): (Vec<_>, _) =
            (ranked.iter().map(|(_, rest)| rest.0.1).collect(), IdMap::default());
        for &id in order.iter() {
            waiting.insert(id, ());
        }
        Self { order, waiting }
    }

    pub fn holds(&self, id: NetId) -> bool {
        self.waiting.get(id).is_some()
    }

    /// Lets an object through out of turn.
    pub fn release(&mut self, id: NetId) {
        self.waiting.remove(id);
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.len() == 0
    }

    /// Lets the most important through.
    pub fn pop(&mut self) -> Option<NetId> {
        core::iter::from_fn(|| self.order.pop()).find(|&id| self.waiting.remove(id).is_some())
    }
}
