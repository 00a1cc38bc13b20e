//! The table of connections: their phases, their seats, and their rate limits.

mod connection;
mod rate_limit;
mod seats;
mod sync_classes;

pub(crate) use connection::{EndOfTickMessages, Phase};
pub(crate) use rate_limit::MessageCost;
pub(crate) use seats::Seat;
pub(crate) use sync_classes::{Classes, ClientsByClass, JOINING, LEAVING, READY, STAYING, SYNCED};

use crate::ClientId;
use crate::replication::common::HashMap;
use alloc::vec::Vec;
use connection::Connection;
use core::ops::{Index, IndexMut};
use seats::Seats;

/// The slot of a connection. It is reused, but not before the tick after the connection ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Peer(pub(crate) u32);

impl Peer {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names one connection for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConnectionKey {
    pub peer: Peer,
    serial: u64,
}

#[derive(Debug, Default)]
pub struct Connections {
    connections: Vec<Connection>,
    free: Vec<Peer>,
    by_id: HashMap<ClientId, Peer>,
    seats: Seats,
    serials: u64,
    /// It moves on whenever a client becomes ready or ceases to be.
    epoch: u64,
    /// Those that are not simply ready and synced. A tick looks at no others.
    unsettled: Vec<Peer>,
    classes: ClientsByClass,
    classes_are_stale: bool,
    /// Some client has answered a clock sync since the last tick.
    pub has_echoes: bool,
    /// The clients with a clock whose requests were answered since then, though they are not ready.
    pub answered_while_not_ready: Vec<ConnectionKey>,
    /// Some connection is or was reliable only.
    pub are_mixed: bool,
}

impl Connections {
    #[inline]
    pub fn find(&self, id: ClientId) -> Option<Peer> {
        self.by_id.get(&id).copied()
    }

    /// How many connections are open.
    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    /// How many slots are taken, those of closing connections and absent players included.
    pub fn slots_in_use(&self) -> usize {
        self.connections.len() - self.free.len()
    }

    /// The open connections.
    pub fn iter(&self) -> impl Iterator<Item = (Peer, &Connection)> {
        (0..).map(Peer).zip(&self.connections).filter(|(_, connection)| connection.is_open())
    }

    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    #[inline]
    pub fn unsettled(&self) -> &[Peer] {
        &self.unsettled
    }

    #[inline]
    pub fn classes(&self) -> &ClientsByClass {
        &self.classes
    }

    pub fn add(&mut self, id: ClientId, is_local: bool, seat: Seat) -> Peer {
        self.serials += 1;
        let peer = self.free.pop().unwrap_or_else(|| {
            self.connections.push(Connection::default());
            Peer(self.connections.len() as u32 - 1)
        });
        self[peer] = Connection { id, is_local, serial: self.serials, ..Connection::default() };
        self.by_id.insert(id, peer);
        self.seats.forget_former_id(id);
        self.set_seat(peer, seat);
        self.set_phase(peer, Phase::AwaitingJoin);
        peer
    }

    pub fn set_phase(&mut self, peer: Peer, phase: Phase) {
        let connection = &mut self.connections[peer.index()];
        if !core::mem::replace(&mut connection.is_unsettled, true) {
            self.unsettled.push(peer);
        }
        if connection.is_ready() != (phase == Phase::Ready) {
            self.epoch += 1;
            self.classes_are_stale = true;
            let start = connection.ready_during.start;
            connection.ready_during =
                if phase == Phase::Ready { self.epoch..u64::MAX } else { start..self.epoch };
        }
        connection.phase = phase;
        if phase == Phase::Closing {
            self.classes_are_stale = true;
            let id = connection.id;
            self.by_id.remove(&id);
            if connection.seat == Seat::Reserved {
                self.seats.add_former_id(id, peer);
            } else {
                self.set_seat(peer, Seat::None);
            }
        }
    }

    /// Sorts the connections into classes for this tick. Returns whether that may have changed.
    #[inline]
    pub fn update_classes(&mut self) -> bool {
        let is_stale = core::mem::take(&mut self.classes_are_stale);
        if is_stale {
            self.classes.assign(self.connections.iter().map(|connection| {
                match (connection.synced, connection.is_ready()) {
                    _ if connection.is_local || !connection.is_open() => 0,
                    (true, true) => STAYING,
                    (false, true) => JOINING,
                    (true, false) => LEAVING,
                    (false, false) if connection.has_early_call => JOINING,
                    (false, false) => 0,
                }
            }));
        }
        is_stale
    }

    /// Ends a tick: the ready connections are now synced, and the slots of ended ones are free or absent.
    pub fn settle(&mut self) {
        self.unsettled.retain(|&peer| {
            let connection = &mut self.connections[peer.index()];
            self.classes_are_stale |= connection.synced != connection.is_ready();
            self.classes_are_stale |= core::mem::take(&mut connection.has_early_call);
            connection.synced = connection.is_ready();
            if connection.phase == Phase::Closing && connection.is_awaited {
                let Connection { id, seat, player, .. } = core::mem::take(connection);
                *connection =
                    Connection { id, seat, player, phase: Phase::Absent, ..Connection::default() };
            } else if connection.phase == Phase::Closing {
                *connection = Connection { phase: Phase::Free, ..Connection::default() };
                self.free.push(peer);
            }
            connection.is_unsettled = connection.is_open() && !connection.is_ready();
            connection.is_unsettled
        });
    }

    pub fn key(&self, peer: Peer) -> ConnectionKey {
        ConnectionKey { peer, serial: self[peer].serial }
    }

    /// The connection, unless it is cleaned up.
    pub fn get_by_key(&mut self, key: ConnectionKey) -> Option<&mut Connection> {
        self.connections
            .get_mut(key.peer.index())
            .filter(|connection| connection.serial == key.serial)
    }
}

impl Index<Peer> for Connections {
    type Output = Connection;

    #[inline]
    fn index(&self, peer: Peer) -> &Connection {
        &self.connections[peer.index()]
    }
}

impl IndexMut<Peer> for Connections {
    #[inline]
    fn index_mut(&mut self, peer: Peer) -> &mut Connection {
        &mut self.connections[peer.index()]
    }
}
