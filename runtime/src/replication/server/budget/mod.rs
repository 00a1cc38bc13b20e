//! Budgets and priorities, and the first sync of a client that has a budget.

pub(crate) mod priority;
mod queue;
mod token_bucket;

pub(crate) use priority::Ranking;
pub(crate) use token_bucket::TokenBucket;

use super::clients::Clients;
use super::connections::{Connections, Peer};
use super::outbox::Outbox;
use super::visibility::Distance;
use super::world::{Directory, ObjectRecord, Place};
use crate::replication::calls::RpcQueue;
use crate::replication::clock::TickTimes;
use crate::replication::common::IdMap;
use crate::{ClientId, NetId};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};
use priority::Priority;
use queue::SyncQueue;

/// A client that has been given a budget or a priority.
#[derive(Debug, Default)]
pub struct ClientBudget {
    pub peer: Peer,
    /// By [`Limit`].
    pub limits: [Option<u32>; 2],
    pub bucket: Option<TokenBucket>,
    pub priorities: IdMap<Priority>,
    queue: Option<SyncQueue>,
}

impl ClientBudget {
    /// Whether objects that everyone sees may be missing from it.
    pub fn is_syncing(&self) -> bool {
        self.queue.is_some()
    }
}

/// What choosing the objects of a first sync needs.
pub(crate) struct SyncInput<'a> {
    pub peers: &'a Connections,
    pub directory: &'a mut Directory,
    pub calls: &'a RpcQueue,
    pub distance: Option<&'a Distance>,
    /// How many bytes an object's spawn takes.
    pub weigh: &'a mut dyn FnMut(Place, NetId) -> usize,
}

/// Behind this trait, budgets are not linked into a game that does not use them.
pub(crate) trait Budgets: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// By peer.
    fn clients(&mut self) -> &mut Vec<ClientBudget>;

    fn refill(&mut self, times: TickTimes, outbox: &Outbox);

    /// Chooses this tick's share of each first sync, and queues those objects. Returns the clients whose
    /// sync ends with it.
    fn admit(&mut self, input: SyncInput<'_>) -> Vec<Peer>;

    fn is_syncing(&self, peer: Peer) -> bool;

    /// Adds the clients that must go on waiting for the object.
    fn withheld(&mut self, record: &ObjectRecord, peers: &mut Vec<Peer>);

    fn forget_peer(&mut self, peer: Peer);

    fn forget_object(&mut self, id: NetId);
}

/// The client's entry, which is made if this is its first.
pub(crate) fn client_budget(
    budgets: &mut Option<Box<dyn Budgets>>,
    peer: Peer,
) -> &mut ClientBudget {
    let clients = budgets.get_or_insert_with(|| Box::new(BudgetTable::default())).clients();
    let at = clients.binary_search_by_key(&peer, |client| client.peer).unwrap_or_else(|at| {
        clients.insert(at, ClientBudget { peer, ..ClientBudget::default() });
        at
    });
    &mut clients[at]
}

#[derive(Debug, Default)]
struct BudgetTable {
    clients: Vec<ClientBudget>,
    /// The places of those that have a queue in this tick.
    syncing: Vec<usize>,
}

impl Budgets for BudgetTable {
    fn clients(&mut self) -> &mut Vec<ClientBudget> {
        &mut self.clients
    }

    fn refill(&mut self, times: TickTimes, outbox: &Outbox) {
        for ClientBudget { peer, bucket, .. } in &mut self.clients {
            bucket.take_if(|bucket| bucket.is_spent());
            for bucket in bucket.iter_mut() {
                bucket.refill(times, outbox.bytes_sent(*peer));
            }
        }
    }

    fn admit(&mut self, input: SyncInput<'_>) -> Vec<Peer> {
        let SyncInput { peers, directory, calls, distance, weigh } = input;
        let mut finished = Vec::new();
        self.syncing.clear();
        for (index, client) in self.clients.iter_mut().enumerate() {
            let ClientBudget { peer, bucket: Some(bucket), priorities, queue, .. } = client else {
                continue;
            };
            let peer = *peer;
            if !peers[peer].is_ready() {
                *queue = None;
            } else if !peers[peer].is_synced() && bucket.rate.is_finite() {
                *queue = Some(SyncQueue::new(directory, Ranking { peer, priorities, distance }));
            }
            let Some(waiting) = queue else { continue };
            // An rpc does not wait for the budget, so its object is sent now to a client that it is
            // for.
            for call in &calls.queue {
                let id = directory[call.place].id;
                if waiting.holds(id) {
                    directory.queue(call.place);
                    if calls.is_addressed(&call.address, peer, peers) {
                        waiting.release(id);
                    }
                }
            }
            while bucket.steady() > 0.0
                && let Some(id) = waiting.pop()
            {
                let Some(place) = directory.find(id) else { continue };
                directory.queue(place);
                if directory[place].wanted.sees(peer) {
                    bucket.spend(weigh(place, id));
                }
            }
            if waiting.is_empty() {
                *queue = None;
                finished.extend(peers[peer].is_synced().then_some(peer));
            } else {
                self.syncing.push(index);
            }
        }
        finished
    }

    fn is_syncing(&self, peer: Peer) -> bool {
        self.syncing.iter().any(|&index| self.clients[index].peer == peer)
    }

    fn withheld(&mut self, record: &ObjectRecord, peers: &mut Vec<Peer>) {
        for &index in &self.syncing {
            let ClientBudget { peer, queue: Some(queue), .. } = &mut self.clients[index] else {
                continue;
            };
            if record.wanted.owner == Some(*peer) || record.despawned {
                queue.release(record.id);
            }
            peers.extend(queue.holds(record.id).then_some(*peer));
        }
    }

    fn forget_peer(&mut self, peer: Peer) {
        self.clients.retain(|client| client.peer != peer);
    }

    fn forget_object(&mut self, id: NetId) {
        for client in &mut self.clients {
            _ = client.priorities.remove(id);
        }
    }
}

/// Who sets a limit: the transport, or the game.
pub enum Limit {
    Capacity,
    Budget,
}

/// Sets one of a client's two limits. The lower one counts.
pub fn set_limit(
    budgets: &mut Option<Box<dyn Budgets>>,
    clients: &Clients,
    client: ClientId,
    which: Limit,
    bytes_per_second: Option<u32>,
) -> bool {
    let Some(peer) = clients.peers.find(client) else { return false };
    if clients.peers[peer].is_local {
        return true;
    }
    let budget = client_budget(budgets, peer);
    budget.limits[which as usize] = bytes_per_second;
    let limit = budget.limits.into_iter().flatten().min();
    let rate = limit.map_or(f64::INFINITY, |rate| rate.max(1).into());
    if let Some(bucket) = &mut budget.bucket {
        bucket.rate = rate;
    } else if limit.is_some() {
        let sent = clients.outbox.bytes_sent(peer);
        budget.bucket = Some(TokenBucket::new(rate, clients.packet_size, sent));
    }
    true
}
