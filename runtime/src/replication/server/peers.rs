//! The connections, and how far each has come.

use crate::ClientId;
use crate::replication::Map;
use crate::replication::protocol::Protocol;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};
use core::time::Duration;

/// The slot of a connection. It is reused, but not before the tick after the connection ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Peer(pub u32);

/// Names one connection for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub peer: Peer,
    serial: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    AwaitingJoin,
    AwaitingAdmission,
    Admitted,
    Ready,
    /// Ended, and cleaned up at the next tick.
    Closing,
    Free,
}

pub(super) struct Connection<W: Protocol> {
    pub id: ClientId,
    pub phase: Phase,
    pub link: W::ServerLink,
    /// It has had its first state, and not been told to drop it. Follows `Phase::Ready` at a tick.
    pub synced: bool,
    pub asked_for_state: bool,
    /// An object may name it, as owner or as an exception.
    pub referenced: bool,
    #[cfg(feature = "mirror")]
    pub player: super::mirror::PlayerState,
    pub waiting_since: Option<Duration>,
    pub unpolled_events: usize,
    /// The tick that the two counts below are for.
    pub counted_tick: u64,
    pub messages: usize,
    pub bytes: usize,
    serial: u64,
}

impl<W: Protocol> Connection<W> {
    pub fn is_ready(&self) -> bool {
        self.phase == Phase::Ready
    }
}

pub(super) struct Peers<W: Protocol> {
    connections: Vec<Connection<W>>,
    free: Vec<Peer>,
    by_id: Map<ClientId, Peer>,
    next_serial: u64,
    /// The synced connections, in order.
    pub(super) synced: Vec<Peer>,
    /// Those that are not simply ready and synced. A tick looks at no others.
    pub(super) unsettled: Vec<Peer>,
}

impl<W: Protocol> Peers<W> {
    pub(super) fn new() -> Self {
        let (connections, free, by_id, synced, unsettled) = Default::default();
        Self { connections, free, by_id, next_serial: 0, synced, unsettled }
    }

    #[inline]
    pub fn find(&self, id: ClientId) -> Option<Peer> {
        self.by_id.get(&id).copied()
    }

    /// How many slots are taken, those of closing connections included.
    pub(super) fn len(&self) -> usize {
        self.connections.len() - self.free.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Peer, &Connection<W>)> {
        let all = (0..).map(Peer).zip(&self.connections);
        all.filter(|(_, connection)| !matches!(connection.phase, Phase::Closing | Phase::Free))
    }

    pub(super) fn add(&mut self, id: ClientId) -> Peer {
        self.next_serial += 1;
        let connection = Connection {
            id,
            phase: Phase::AwaitingJoin,
            link: W::ServerLink::default(),
            synced: false,
            asked_for_state: false,
            referenced: false,
            #[cfg(feature = "mirror")]
            player: super::mirror::PlayerState::default(),
            waiting_since: None,
            unpolled_events: 0,
            counted_tick: 0,
            messages: 0,
            bytes: 0,
            serial: self.next_serial,
        };
        let peer = if let Some(peer) = self.free.pop() {
            self[peer] = connection;
            peer
        } else {
            self.connections.push(connection);
            Peer(self.connections.len() as u32 - 1)
        };
        self.by_id.insert(id, peer);
        self.unsettled.push(peer);
        peer
    }

    pub(super) fn set_phase(&mut self, peer: Peer, phase: Phase) {
        if self[peer].is_ready() && self[peer].synced && !self.unsettled.contains(&peer) {
            self.unsettled.push(peer);
        }
        self[peer].phase = phase;
        match phase {
            Phase::Closing => drop(self.by_id.remove(&self[peer].id.clone())),
            Phase::Free => {
                self[peer].link = W::ServerLink::default();
                self.free.push(peer);
            }
            _ => {}
        }
    }

    pub(super) fn set_synced(&mut self, peer: Peer, synced: bool) {
        self[peer].synced = synced;
        match (self.synced.binary_search(&peer), synced) {
            (Ok(index), false) => drop(self.synced.remove(index)),
            (Err(index), true) => self.synced.insert(index, peer),
            _ => {}
        }
    }

    pub(super) fn ticket(&self, peer: Peer) -> Ticket {
        Ticket { peer, serial: self[peer].serial }
    }

    /// The connection, unless it is cleaned up.
    pub(super) fn redeem(&mut self, ticket: Ticket) -> Option<&mut Connection<W>> {
        let connection = &mut self[ticket.peer];
        (connection.serial == ticket.serial && connection.phase != Phase::Free)
            .then_some(connection)
    }
}

impl<W: Protocol> Index<Peer> for Peers<W> {
    type Output = Connection<W>;

    #[inline]
    fn index(&self, peer: Peer) -> &Connection<W> {
        &self.connections[peer.0 as usize]
    }
}

impl<W: Protocol> IndexMut<Peer> for Peers<W> {
    #[inline]
    fn index_mut(&mut self, peer: Peer) -> &mut Connection<W> {
        &mut self.connections[peer.0 as usize]
    }
}
