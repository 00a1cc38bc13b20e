//! Which clients gain, keep or lose one object in a tick.

use crate::Channel;
use crate::replication::calls::{RpcAddress, RpcQueue, RpcRoute};
use crate::replication::common::small_sort;
use crate::replication::server::connections::{
    Connections, JOINING, LEAVING, Peer, READY, STAYING, SYNCED,
};
use crate::replication::server::outbox::{ClientSet, Outbox};
use crate::replication::server::world::ObjectRecord;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ClientDiff {
    pub peer: Peer,
    pub had: bool,
    /// It has the object once the tick is over.
    pub keeps: bool,
    /// It is sent the object's spawn, if only for an rpc on it.
    pub is_shown: bool,
}

impl ClientDiff {
    pub fn stays(self) -> bool {
        self.had && self.keeps
    }

    pub fn is_removed(self) -> bool {
        (self.had || self.is_shown) && !self.keeps
    }
}

/// Only clients that the object names are looked at one by one. The others go by their class.
#[derive(Debug, Default)]
pub struct VisibilityDiff {
    /// By peer.
    named: Vec<ClientDiff>,
    /// The remote clients that are sent the object, those that get its last changes, and those that
    /// are told to drop it.
    pub(crate) shown: ClientSet,
    pub(crate) losing: ClientSet,
    pub(crate) removed: ClientSet,
    /// The clients whose budget keeps the object from them for now, and those that only hear calls. It
    /// is set before deciding.
    pub(crate) withheld: Vec<Peer>,
}

impl VisibilityDiff {
    pub(crate) fn decide(
        &mut self,
        record: &ObjectRecord,
        host: Option<Peer>,
        peers: &Connections,
        calls: &RpcQueue,
    ) {
        let current = &record.current;
        let wanted = &record.wanted;
        let classes = peers.classes();
        let had = if current.everyone { SYNCED } else { 0 };
        let keep = if wanted.everyone && !record.despawned { READY } else { 0 };
        self.shown.reset(keep & !had, classes);
        self.losing.reset(had & !keep, classes);
        self.removed.reset(had & !keep, classes);

        let change = |peer: Peer| {
            let connection = &peers[peer];
            let had = connection.is_synced() && current.sees(peer);
            let keeps = connection.is_ready()
                && wanted.sees(peer)
                && !record.despawned
                && !self.withheld.contains(&peer);
            let is_shown = !had && (keeps || is_called(record, peer, peers, calls));
            ClientDiff { peer, had, keeps, is_shown }
        };
        self.named.clear();
        if record.last_call.is_some() {
            self.named.extend(peers.iter().map(|(peer, _)| change(peer)));
        } else {
            let named = [current, wanted]
                .into_iter()
                .flat_map(|access| access.exceptions.iter().chain(&access.owner));
            self.named.extend(named.chain(&host).chain(&self.withheld).map(|&peer| change(peer)));
            small_sort(&mut self.named, |a, b| a.peer < b.peer);
            self.named.dedup_by_key(|change| change.peer);
        }
        for change in &self.named {
            self.shown.set(change.peer, change.is_shown, classes);
            self.losing.set(change.peer, change.had && !change.keeps, classes);
            self.removed.set(change.peer, change.is_removed(), classes);
        }
    }

    /// What happens to an owner or to the host.
    pub(crate) fn of(&self, peer: Option<Peer>) -> Option<ClientDiff> {
        let found = self.named.binary_search_by_key(&peer?, |change| change.peer);
        found.ok().map(|index| self.named[index])
    }

    /// The client was to be shown the object, whose spawn could not be written.
    pub(crate) fn withhold(&mut self, peer: Peer, peers: &Connections) {
        if let Ok(index) = self.named.binary_search_by_key(&peer, |change| change.peer) {
            self.named[index] = ClientDiff { peer, had: false, keeps: false, is_shown: false };
        }
        self.removed.set(peer, false, peers.classes());
    }

    /// Settles who gets each call on the object. An unreliable one goes reliably to those who get or
    /// lose the object in this tick, as it could miss it.
    pub(crate) fn route(
        &mut self,
        record: &ObjectRecord,
        peers: &Connections,
        calls: &mut RpcQueue,
        outbox: &mut Outbox,
    ) {
        let classes = peers.classes();
        let mut next = record.last_call;
        let mut later = None::<usize>;
        while let Some(index) = next.map(|index| index as usize) {
            let call = &calls.queue[index];
            let alike = later
                .map(|later| &calls.queue[later])
                .filter(|later| (&later.address, later.channel) == (&call.address, call.channel));
            let route = alike.and_then(|later| later.route).unwrap_or_else(|| {
                let reliable = &mut self.shown;
                let unreliable = &mut self.losing;
                let mut host = None;
                let all = if call.address.everyone { STAYING | JOINING | LEAVING } else { 0 };
                let lossy = if call.channel == Channel::Unreliable { all & STAYING } else { 0 };
                reliable.reset(all & !lossy, classes);
                unreliable.reset(lossy, classes);
                for change in &self.named {
                    let hears = (change.had || change.is_shown)
                        && is_meant(record, &call.address, change.peer, peers, calls);
                    let channel = hears
                        .then(|| if change.stays() { call.channel } else { Channel::Reliable });
                    reliable.set(change.peer, channel == Some(Channel::Reliable), classes);
                    unreliable.set(change.peer, channel == Some(Channel::Unreliable), classes);
                    host = if peers[change.peer].is_local { channel } else { host };
                }
                RpcRoute {
                    reliable: outbox.recipients_of(reliable, classes),
                    unreliable: outbox.recipients_of(unreliable, classes),
                    host,
                }
            });
            next = call.previous;
            later = Some(index);
            calls.queue[index].route = Some(route);
        }
    }
}

/// Whether a client that neither had the object nor keeps it is owed a call on it.
fn is_called(record: &ObjectRecord, peer: Peer, peers: &Connections, calls: &RpcQueue) -> bool {
    (peers[peer].is_synced() || peers[peer].is_ready() || peers[peer].has_early_call)
        && calls
            .chain(record.last_call)
            .any(|index| is_meant(record, &calls.queue[index].address, peer, peers, calls))
}

fn is_meant(
    record: &ObjectRecord,
    address: &RpcAddress,
    peer: Peer,
    peers: &Connections,
    calls: &RpcQueue,
) -> bool {
    // A new object, and a new client, are visible by default until the game hides them. If it does
    // so in that same frame, an rpc must not reveal the object.
    let was_only_default = address.everyone
        && !record.wanted.sees(peer)
        && (record.is_new || !peers[peer].is_synced());
    calls.is_addressed(address, peer, peers) && !was_only_default
}
