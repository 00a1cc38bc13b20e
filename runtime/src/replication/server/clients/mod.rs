//! The life of a connection: joining, admission, readiness, and leaving.

mod host;
mod inbound;
mod notices;
pub(crate) mod reconnects;

pub(crate) use inbound::{Inbound, ReadCommand};
pub(crate) use reconnects::Reconnects;

use super::connections::{Connections, MessageCost, Peer, Phase, Seat};
use super::events::Origin;
use super::host::Host;
use super::outbox::Outbox;
use super::world::Directory;
use super::{CoreEvent, ServerEvents};
use crate::replication::clock::TickTimes;
use crate::replication::common::WireMessage;
use crate::replication::protocol::{Batch, Notice, ServerProtocol, unreliable_size};
use crate::{ClientId, ConnectError, ConnectionConfig, DisconnectReason, ServerConfig, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

/// The server's clients, with the events that they raise and the messages that wait for them.
pub struct Clients {
    pub config: ServerConfig,
    pub packet_size: usize,
    pub wire: Box<dyn ServerProtocol>,
    pub peers: Connections,
    pub events: ServerEvents,
    pub outbox: Outbox,
    pub host: Option<Host>,
    pub times: TickTimes,
    /// The message that names the present level, once the game has changed it.
    pub level: Option<WireMessage>,
    /// No request times out before this.
    pub next_request_timeout: Option<Duration>,
}

impl Clients {
    pub fn new(config: ServerConfig, packet_size: usize, wire: Box<dyn ServerProtocol>) -> Self {
        Self {
            config,
            packet_size,
            wire,
            peers: Connections::default(),
            events: ServerEvents::default(),
            outbox: Outbox::new(packet_size),
            host: None,
            times: TickTimes::default(),
            level: None,
            next_request_timeout: None,
        }
    }

    /// Gives a new connection a slot.
    pub fn open(&mut self, client: ClientId, is_local: bool) -> Result<Peer, ConnectError> {
        if self.peers.find(client).is_some() {
            return Err(ConnectError::AlreadyConnected);
        }
        let most = self.config.max_clients;
        let may_be_returning = self.peers.has_reserved_seats();
        let seat = if self.peers.has_free_seat(most) { Seat::Taken } else { Seat::Waiting };
        // A connection that has ended keeps its slot until the next tick, and takes nobody's seat.
        let max_slots =
            if may_be_returning { most.max(16).saturating_mul(4) } else { most.saturating_mul(2) };
        if seat == Seat::Waiting && !may_be_returning
            || self.peers.slots_in_use() >= max_slots
            || self.events.is_full()
        {
            return Err(ConnectError::Full);
        }
        if seat == Seat::Waiting
            && let Some(oldest) = self.peers.surplus_waiting()
        {
            self.close(oldest, DisconnectReason::ServerFull);
        }
        let peer = self.peers.add(client, is_local, seat);
        self.peers[peer].allows_fec = self.config.repair && self.config.unreliable;
        self.outbox.open(peer, client);
        Ok(peer)
    }

    /// Notes what a connection's transport can carry, where that is not what the server's settings say.
    pub fn configure(&mut self, peer: Peer, config: ConnectionConfig) {
        let limit = config.unreliable_size.filter(|_| self.config.unreliable);
        self.outbox.limit_unreliable(unreliable_size(limit, self.packet_size));
        self.peers.are_mixed |= limit.is_none();
        self.peers[peer].is_reliable_only = limit.is_none();
        self.peers[peer].allows_fec = config.repair && limit.is_some();
        self.prepare_fec(self.peers[peer].allows_fec);
    }

    /// This is apart from `new`, so that a game with no configuration does not link FEC.
    pub fn prepare_fec(&mut self, is_wanted: bool) {
        if is_wanted && self.wire.format().is_stream {
            self.outbox.prepare_fec();
        }
    }

    /// The packet that tells a client why it was not given a connection.
    pub fn refusal(&self, reason: &DisconnectReason) -> Vec<u8> {
        let mut notice = Writer::new();
        self.wire.write_notice(Notice::Close(reason), &mut notice);
        let batch = (Batch::Records { len: notice.len(), last: true }, self.packet_size);
        let mut packet = Writer::new();
        self.wire.frame(&mut [notice.as_bytes()].into_iter(), batch, &mut packet, &mut |_| {});
        packet.into_bytes()
    }

    pub fn ask_admission(&mut self, peer: Peer, credentials: &[u8], directory: &Directory) {
        self.peers.set_phase(peer, Phase::AwaitingAdmission);
        let client = self.peers[peer].id;
        if self.config.auto_admit {
            self.admit(client, directory);
        } else {
            let credentials = credentials.to_vec();
            self.raise(peer, CoreEvent::JoinRequest { client, credentials }, None);
        }
    }

    pub fn admit(&mut self, client: ClientId, directory: &Directory) {
        let is_waiting = |&peer: &Peer| self.peers[peer].phase() == Phase::AwaitingAdmission;
        let Some(peer) = self.peers.find(client).filter(is_waiting) else { return };
        self.peers.set_phase(peer, Phase::Admitted);
        for &notice in self.wire.admission(self.peers[peer].merges_keys) {
            self.notify(peer, notice);
        }
        if let Some(level) = &self.level {
            self.peers[peer].end_of_tick.push(level.clone());
        }
        self.make_ready_if_due(peer, directory);
    }

    /// Takes a client's `ready`, which may say how many times it had been told that it is not ready.
    pub fn ask_for_state(
        &mut self,
        peer: Peer,
        not_ready_count: Option<u64>,
        directory: &Directory,
    ) {
        let connection = &mut self.peers[peer];
        connection.asked_for_state |= not_ready_count
            .is_none_or(|not_ready_count| not_ready_count == connection.not_ready_count);
        self.make_ready_if_due(peer, directory);
    }

    fn make_ready_if_due(&mut self, peer: Peer, directory: &Directory) {
        let connection = &self.peers[peer];
        if connection.phase() != Phase::Admitted || !connection.asked_for_state {
            return;
        }
        if connection.end_of_tick.is_due() {
            // It has not yet heard of the new level, so it must say `ready` again once it has.
            return self.make_not_ready(peer);
        }
        let client = connection.id;
        self.peers.set_phase(peer, Phase::Ready);
        self.raise(peer, CoreEvent::Ready(client), None);
        self.offer_player(peer, directory);
    }

    pub fn ask_for_player(&mut self, peer: Peer, directory: &Directory) {
        self.peers[peer].player.asked = true;
        self.offer_player(peer, directory);
    }

    /// Raises `AddPlayer` at most once for each time that the client became ready.
    fn offer_player(&mut self, peer: Peer, directory: &Directory) {
        let connection = &mut self.peers[peer];
        if connection.is_ready() && connection.player.asked && !connection.player.offered {
            connection.player.offered = true;
            let client = connection.id;
            let player = directory.find(connection.player.object);
            if player.is_none_or(|place| directory[place].wanted.owner != Some(peer)) {
                self.raise(peer, CoreEvent::WantsPlayer(client), None);
            }
        }
    }

    /// Voids all that the client has said of being ready. The next tick tells it so.
    pub fn make_not_ready(&mut self, peer: Peer) {
        if !matches!(self.peers[peer].phase(), Phase::Admitted | Phase::Ready) {
            return;
        }
        self.peers.set_phase(peer, Phase::Admitted);
        let connection = &mut self.peers[peer];
        connection.asked_for_state = false;
        connection.waiting_since = None;
        connection.player.asked = false;
        connection.player.offered = false;
        if !core::mem::replace(&mut connection.end_of_tick.not_ready, true) {
            connection.not_ready_count += 1;
        }
    }

    /// Gives a connection a seat if it waits for one, or else refuses it. Returns whether it has one.
    pub fn seat_or_refuse(&mut self, peer: Peer) -> bool {
        if self.peers[peer].seat() != Seat::Waiting {
            return true;
        }
        if self.peers.has_free_seat(self.config.max_clients) {
            self.peers.set_seat(peer, Seat::Taken);
            return true;
        }
        self.close(peer, DisconnectReason::ServerFull);
        false
    }

    /// Ends the connections that have not become ready in time, and those that have and find no seat.
    pub fn end_overdue_joins(&mut self) {
        let now = self.times.now;
        for index in 0..self.peers.unsettled().len() {
            let peer = self.peers.unsettled()[index];
            let connection = &mut self.peers[peer];
            let waited = now.saturating_sub(*connection.waiting_since.get_or_insert(now));
            if waited > self.config.join_timeout && !connection.is_ready() {
                self.close(peer, DisconnectReason::JoinTimeout);
            } else if connection.is_ready() || connection.has_early_call {
                self.seat_or_refuse(peer);
            }
        }
    }

    /// Ends a connection, and raises `Left`. The next tick cleans up after it.
    pub fn close(&mut self, peer: Peer, reason: DisconnectReason) {
        if !self.peers[peer].is_open() {
            return;
        }
        let client = self.peers[peer].id;
        self.peers.set_phase(peer, Phase::Closing);
        self.peers[peer].ended = Some(reason.clone());
        self.notify(peer, Notice::Close(&reason));
        if !self.peers[peer].is_local {
            self.outbox.close(peer, client, &reason);
        }
        self.events.push(CoreEvent::Left { client, reason }, None);
    }

    /// Queues an event with its origin, so that it cannot pass for one of a later connection or level.
    pub fn raise(&mut self, peer: Peer, event: CoreEvent, cost: Option<MessageCost>) {
        let key = self.peers.key(peer);
        let connection = &mut self.peers[peer];
        if let Some(cost) = cost {
            connection.rate_limit.hold(cost);
        }
        let origin = Origin {
            client: connection.id,
            key,
            not_ready_count: connection.not_ready_count,
            cost,
        };
        self.events.push(event, Some(origin));
    }
}
