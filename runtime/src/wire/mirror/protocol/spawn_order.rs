//! Puts each spawn after those of the objects that it refers to, for a client that resolves a
//! reference as it reads it.

use crate::NetId;
use crate::replication::common::HashMap;
use crate::replication::protocol::SpawnOrder;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

#[derive(Debug)]
struct Spawned {
    id: NetId,
    /// Its places among the outbox's spawns.
    messages: Range<usize>,
    references: Range<usize>,
}

#[derive(Debug, Default)]
pub struct ReferencesFirst {
    spawned: Vec<Spawned>,
    references: Vec<NetId>,
}

impl SpawnOrder for ReferencesFirst {
    fn refer(&mut self, ids: &[NetId]) {
        self.references.extend(ids.iter().filter(|&&id| id != NetId::NONE));
    }

    fn note(&mut self, id: NetId, messages: Range<usize>) {
        let start = self.spawned.last().map_or(0, |last| last.references.end);
        if messages.is_empty() {
            self.references.truncate(start);
        } else {
            self.spawned.push(Spawned { id, messages, references: start..self.references.len() });
        }
    }

    /// Of objects that refer to each other in a circle, the first that was noted comes last.
    fn finish(&mut self) -> Option<Vec<usize>> {
        if self.references.is_empty() {
            return None;
        }
        let mut unvisited: HashMap<NetId, usize> =
            self.spawned.iter().map(|spawned| spawned.id).zip(0..).collect();
        let mut order = Vec::new();
        for root in 0..self.spawned.len() {
            // A chain of references may be too long to recurse along.
            let mut path =
                unvisited.remove(&self.spawned[root].id).map_or_else(Vec::new, |root| vec![root]);
            while let Some(spawned) = path.last().map(|&index| &mut self.spawned[index]) {
                match spawned.references.next() {
                    Some(reference) => path.extend(unvisited.remove(&self.references[reference])),
                    None => {
                        order.extend(spawned.messages.clone());
                        path.pop();
                    }
                }
            }
        }
        Some(order)
    }
}
