//! What a tick does to each client's hold on one object.

use crate::Channel;
use crate::replication::common::sort::small_sort;
use crate::replication::server::calls::{Address, Calls, Route};
use crate::replication::server::peers::roll::{JOINING, LEAVING, READY, STAYING, SYNCED};
use crate::replication::server::peers::{Peer, Peers};
use crate::replication::server::post::{audience::Crowd, outbox::Outbox};
use crate::replication::server::world::record::Record;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fate {
    pub peer: Peer,
    pub had: bool,
    /// It has the object once the tick is over.
    pub keeps: bool,
    /// It is sent the object, if only to hear a call on it.
    pub is_shown: bool,
}

impl Fate {
    pub fn stays(self) -> bool {
        self.had && self.keeps
    }

    pub fn is_removed(self) -> bool {
        (self.had || self.is_shown) && !self.keeps
    }
}

/// Only clients that the object names are looked at one by one. The others go by their class.
#[derive(Debug, Default)]
pub struct Fates {
    /// By peer.
    named: Vec<Fate>,
    /// The remote clients that are sent the object, those that get its last changes, and those that
    /// are told to drop it.
    pub(super) shown: Crowd,
    pub(super) parting: Crowd,
    pub(super) removed: Crowd,
    /// The clients whose budget keeps the object from them for now, and those that only hear calls. It
    /// is set before deciding.
    pub(super) withheld: Vec<Peer>,
}

impl Fates {
    pub(super) fn decide(
        &mut self,
        record: &Record,
        host: Option<Peer>,
        peers: &Peers,
        calls: &Calls,
    ) {
        let (current, wanted, roll) = (&record.current, &record.wanted, peers.roll());
        let had = if current.everyone { SYNCED } else { 0 };
        let keep = if wanted.everyone && !record.despawned { READY } else { 0 };
        self.shown.reset(keep & !had, roll);
        self.parting.reset(had & !keep, roll);
        self.removed.reset(had & !keep, roll);

        let fate = |peer: Peer| {
            let connection = &peers[peer];
            let had = connection.is_synced() && current.sees(peer);
            let keeps = connection.is_ready()
                && wanted.sees(peer)
                && !record.despawned
                && !self.withheld.contains(&peer);
            Fate {
                peer,
                had,
                keeps,
                is_shown: !had && (keeps || is_called(record, peer, peers, calls)),
            }
        };
        self.named.clear();
        if record.last_call.is_some() {
            self.named.extend(peers.iter().map(|(peer, _)| fate(peer)));
        } else {
            let named = [current, wanted]
                .into_iter()
                .flat_map(|access| access.exceptions.iter().chain(&access.owner));
            self.named.extend(named.chain(&host).chain(&self.withheld).map(|&peer| fate(peer)));
            small_sort(&mut self.named, |a, b| a.peer < b.peer);
            self.named.dedup_by_key(|fate| fate.peer);
        }
        for fate in &self.named {
            self.shown.set(fate.peer, fate.is_shown, roll);
            self.parting.set(fate.peer, fate.had && !fate.keeps, roll);
            self.removed.set(fate.peer, fate.is_removed(), roll);
        }
    }

    /// The fate of an owner or of the host.
    pub(super) fn of(&self, peer: Option<Peer>) -> Option<Fate> {
        let found = self.named.binary_search_by_key(&peer?, |fate| fate.peer);
        found.ok().map(|index| self.named[index])
    }

    /// The client was to be shown the object, whose spawn could not be written.
    pub(super) fn withhold(&mut self, peer: Peer, peers: &Peers) {
        if let Ok(index) = self.named.binary_search_by_key(&peer, |fate| fate.peer) {
            self.named[index] = Fate { peer, had: false, keeps: false, is_shown: false };
        }
        self.removed.set(peer, false, peers.roll());
    }

    /// Settles who gets each call on the object. An unreliable one goes reliably to those who get or
    /// lose the object in this tick, as it could miss it.
    pub(super) fn route(
        &mut self,
        record: &Record,
        peers: &Peers,
        calls: &mut Calls,
        outbox: &mut Outbox,
    ) {
        let (roll, mut next, mut later) = (peers.roll(), record.last_call, None::<usize>);
        while let Some(index) = next.map(|index| index as usize) {
            let call = &calls.queue[index];
            let alike = later
                .map(|later| &calls.queue[later])
                .filter(|later| (&later.address, later.channel) == (&call.address, call.channel));
            let route = alike.and_then(|later| later.route).unwrap_or_else(|| {
                let (reliable, unreliable, mut host) = (&mut self.shown, &mut self.parting, None);
                let all = if call.address.everyone { STAYING | JOINING | LEAVING } else { 0 };
                let lossy = if call.channel == Channel::Unreliable { all & STAYING } else { 0 };
                reliable.reset(all & !lossy, roll);
                unreliable.reset(lossy, roll);
                for fate in &self.named {
                    let hears = (fate.had || fate.is_shown)
                        && is_meant(record, &call.address, fate.peer, peers, calls);
                    let channel =
                        hears.then(|| if fate.stays() { call.channel } else { Channel::Reliable });
                    reliable.set(fate.peer, channel == Some(Channel::Reliable), roll);
                    unreliable.set(fate.peer, channel == Some(Channel::Unreliable), roll);
                    host = if peers[fate.peer].is_local { channel } else { host };
                }
                Route {
                    reliable: outbox.audience(reliable, roll),
                    unreliable: outbox.audience(unreliable, roll),
                    host,
                }
            });
            (next, later) = (call.previous, Some(index));
            calls.queue[index].route = Some(route);
        }
    }
}

/// Whether a client that neither had the object nor keeps it is owed a call on it.
fn is_called(record: &Record, peer: Peer, peers: &Peers, calls: &Calls) -> bool {
    (peers[peer].is_synced() || peers[peer].is_ready() || peers[peer].has_early_call)
        && calls
            .chain(record.last_call)
            .any(|index| is_meant(record, &calls.queue[index].address, peer, peers, calls))
}

fn is_meant(record: &Record, address: &Address, peer: Peer, peers: &Peers, calls: &Calls) -> bool {
    // A new object, and a new client, are visible until the game has had its say. Hiding them in
    // that very frame must show nothing.
    let was_only_default = address.everyone
        && !record.wanted.sees(peer)
        && (record.is_new || !peers[peer].is_synced());
    calls.is_addressed(address, peer, peers) && !was_only_default
}
