//! Which connections count against `max_clients`, and which ids still name a player who has left.

use super::{Connections, Peer, Phase};
use crate::ClientId;
use crate::replication::common::HashMap;
use alloc::vec::Vec;

/// How many of a player's earlier ids are remembered.
const MAX_FORMER_IDS: usize = 8;
/// However few players may return, this many connections may wait for a seat.
const MIN_WAITING: usize = 16;

/// A connection's place among the server's `max_clients`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seat {
    /// Its connection has ended, and nobody will return to it.
    #[default]
    None,
    /// The server is full. It may yet turn out to be a player who has a seat.
    Waiting,
    /// Until the connection ends.
    Taken,
    /// It is identified, so the seat stays its own through the grace time.
    Reserved,
}

#[derive(Debug, Default)]
pub(crate) struct Seats {
    /// How many slots have each kind of seat but the first.
    counts: [usize; 4],
    /// The ids of ended connections, each with the slot that has their player's objects now.
    by_former_id: HashMap<ClientId, Peer>,
    /// The same by slot, the oldest first.
    former_ids: HashMap<Peer, Vec<ClientId>>,
}

impl Seats {
    fn count(&self, seat: Seat) -> usize {
        self.counts[seat as usize]
    }

    pub fn add_former_id(&mut self, id: ClientId, peer: Peer) {
        self.by_former_id.insert(id, peer);
        let ids = self.former_ids.entry(peer).or_default();
        ids.push(id);
        if ids.len() > MAX_FORMER_IDS {
            self.by_former_id.remove(&ids.remove(0));
        }
    }

    /// The id names a new connection.
    pub fn forget_former_id(&mut self, id: ClientId) {
        if let Some(peer) = self.by_former_id.remove(&id)
            && let Some(ids) = self.former_ids.get_mut(&peer)
        {
            ids.retain(|&former| former != id);
        }
    }

    fn take_former_ids(&mut self, peer: Peer) -> Vec<ClientId> {
        let ids = self.former_ids.remove(&peer).unwrap_or_default();
        for id in &ids {
            self.by_former_id.remove(id);
        }
        ids
    }
}

impl Connections {
    pub fn has_free_seat(&self, max_clients: usize) -> bool {
        self.seats.count(Seat::Taken) + self.seats.count(Seat::Reserved) < max_clients
    }

    /// Whether a new connection could be a player who has a seat.
    pub fn has_reserved_seats(&self) -> bool {
        self.seats.count(Seat::Reserved) > 0
    }

    /// The connection that has waited longest for a seat, if no more may wait.
    pub fn surplus_waiting(&self) -> Option<Peer> {
        if self.seats.count(Seat::Waiting) < self.seats.count(Seat::Reserved).max(MIN_WAITING) {
            return None;
        }
        let waiting = self.iter().filter(|(_, connection)| connection.seat == Seat::Waiting);
        waiting.min_by_key(|(_, connection)| connection.serial).map(|(peer, _)| peer)
    }

    pub fn set_seat(&mut self, peer: Peer, seat: Seat) {
        let old = core::mem::replace(&mut self[peer].seat, seat);
        self.seats.counts[old as usize] -= usize::from(old != Seat::None);
        self.seats.counts[seat as usize] += usize::from(seat != Seat::None);
        if old == Seat::Reserved && seat != Seat::Reserved {
            self.seats.take_former_ids(peer);
        }
    }

    /// Moves a player's seat to its new connection. The old one must have ended.
    pub fn pass_seat(&mut self, old: Peer, new: Peer) {
        self.set_seat(new, Seat::Reserved);
        for id in self.seats.take_former_ids(old) {
            self.seats.add_former_id(id, new);
        }
        self.set_seat(old, Seat::None);
    }

    /// The slot that has the objects of the player whose ended connection had this id.
    pub fn find_successor(&self, id: ClientId) -> Option<Peer> {
        self.seats.by_former_id.get(&id).copied()
    }

    /// The slot of a player who has left, and may return.
    pub fn find_absent(&self, id: ClientId) -> Option<Peer> {
        self.find_successor(id).filter(|&peer| !self[peer].is_open())
    }

    /// An open connection, or else an absent player.
    #[inline]
    pub fn find_present_or_absent(&self, id: ClientId) -> Option<Peer> {
        self.find(id).or_else(|| self.find_absent(id))
    }

    /// Frees an absent player's slot. No record may name it.
    pub fn free_absent(&mut self, peer: Peer) {
        self[peer].phase = Phase::Free;
        self.free.push(peer);
    }
}
