//! The life of a connection: joining, admission, readiness, changes of level, and leaving.

use super::config::ServerConfig;
use super::events::{Event, Events, Origin};
use super::host::Host;
use super::peers::connection::{Closing, Phase};
use super::peers::{Peer, Peers, Ticket, allowance::Claim, seats::Seat};
use super::post::audience::Audience;
use super::post::outbox::{Lane, Outbox};
use super::world::directory::Directory;
use crate::replication::common::Extra;
use crate::replication::protocol::{Notice, Rules, ServerProtocol};
use crate::replication::replica::{Replica, events::Order};
use crate::{
    CallError, ClientId, ConnectError, DisconnectReason, NetId, NoAnswer, RequestId, Writer,
};
use alloc::vec::Vec;
use core::time::Duration;

/// The most bytes of answers, or of a wire's own messages, that may wait for one client.
const MAX_EXTRA_BYTES: usize = 16 << 20;

pub struct Lobby<'a> {
    pub(super) config: &'a ServerConfig,
    pub(super) rules: &'a Rules,
    pub(super) wire: &'a dyn ServerProtocol,
    pub(super) directory: &'a Directory,
    /// The message that names the present level, once the game has changed it.
    pub(super) level: &'a mut Option<Extra>,
    pub(super) peers: &'a mut Peers,
    pub(super) events: &'a mut Events,
    pub(super) outbox: &'a mut Outbox,
    pub(super) host: &'a mut Option<Host>,
}

impl Lobby<'_> {
    pub(super) fn open(&mut self, client: ClientId, is_local: bool) -> Result<Peer, ConnectError> {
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
            self.close_peer(oldest, DisconnectReason::ServerFull);
        }
        let peer = self.peers.add(client, is_local, seat);
        self.outbox.open(peer, client);
        Ok(peer)
    }

    pub(super) fn ask_admission(&mut self, peer: Peer, credentials: &[u8]) {
        self.peers.set_phase(peer, Phase::AwaitingAdmission);
        if self.config.auto_admit {
            self.admit_peer(peer);
        } else {
            let (client, credentials) = (self.peers[peer].id, credentials.to_vec());
            self.raise(peer, Event::JoinRequest { client, credentials }, None);
        }
    }

    pub fn admit(&mut self, client: ClientId) {
        self.peers.find(client).into_iter().for_each(|peer| self.admit_peer(peer));
    }

    fn admit_peer(&mut self, peer: Peer) {
        if self.peers[peer].phase() != Phase::AwaitingAdmission {
            return;
        }
        self.peers.set_phase(peer, Phase::Admitted);
        if self.rules.handshake {
            match self.replica_of(peer) {
                Some(replica) => replica.admit(),
                None => {
                    self.wire.write_notice(Notice::Admitted, self.outbox.private(peer));
                    if self.peers[peer].merges_keys {
                        self.wire.write_notice(Notice::MergesKeys, self.outbox.private(peer));
                    }
                }
            }
        }
        self.level.iter().for_each(|level| self.peers[peer].closing.push(level.clone()));
        self.make_ready_if_due(peer);
    }

    /// Takes a `ready`, which may say which turn it is for.
    pub(super) fn ask_for_state(&mut self, peer: Peer, turn: Option<u64>) {
        let connection = &mut self.peers[peer];
        connection.asked_for_state |= turn.is_none_or(|turn| turn == connection.turn);
        self.make_ready_if_due(peer);
    }

    fn make_ready_if_due(&mut self, peer: Peer) {
        let connection = &self.peers[peer];
        if connection.phase() != Phase::Admitted || !connection.asked_for_state {
            return;
        }
        if connection.closing.is_due() {
            // It cannot have heard what it is about to be told, so it must say so again.
            return self.begin_turn(peer);
        }
        let client = connection.id;
        self.peers.set_phase(peer, Phase::Ready);
        self.raise(peer, Event::Ready(client), None);
        self.offer_player(peer);
    }

    pub(super) fn ask_for_player(&mut self, peer: Peer) {
        self.peers[peer].player.asked = true;
        self.offer_player(peer);
    }

    /// Tells the game at most once for each time that the client became ready.
    fn offer_player(&mut self, peer: Peer) {
        let connection = &mut self.peers[peer];
        if connection.is_ready() && connection.player.asked && !connection.player.offered {
            connection.player.offered = true;
            let (client, player) = (connection.id, self.directory.find(connection.player.object));
            if player.is_none_or(|place| self.directory[place].wanted.owner != Some(peer)) {
                self.raise(peer, Event::WantsPlayer(client), None);
            }
        }
    }

    fn admitted(&self, client: ClientId) -> Option<Peer> {
        let peer = self.peers.find(client);
        peer.filter(|&peer| matches!(self.peers[peer].phase(), Phase::Admitted | Phase::Ready))
    }

    pub fn set_not_ready(&mut self, client: ClientId) {
        self.admitted(client).into_iter().for_each(|peer| self.begin_turn(peer));
    }

    /// Voids all that the client has said of being ready, and has the next tick tell it so.
    fn begin_turn(&mut self, peer: Peer) {
        self.peers.set_phase(peer, Phase::Admitted);
        let connection = &mut self.peers[peer];
        (connection.asked_for_state, connection.waiting_since) = (false, None);
        (connection.player.asked, connection.player.offered) = (false, false);
        if !core::mem::replace(&mut connection.closing.not_ready, true) {
            connection.turn += 1;
        }
    }

    /// Sends every admitted client to a level, and all that are admitted later.
    pub fn change_level(&mut self, level: Extra) -> Result<(), CallError> {
        self.check_size(&level)?;
        let clients: Vec<_> = self.peers.iter().map(|(_, connection)| connection.id).collect();
        for client in clients {
            let Some(peer) = self.admitted(client) else { continue };
            self.begin_turn(peer);
            let closing = &mut self.peers[peer].closing;
            *closing = Closing { not_ready: true, ..Closing::default() };
            closing.push(level.clone());
        }
        *self.level = Some(level);
        Ok(())
    }

    /// Sends a wire's own message ahead of the next tick's state. One `about_level` does not
    /// overtake a change of level.
    pub fn send_extra(
        &mut self,
        client: ClientId,
        extra: Extra,
        about_level: bool,
    ) -> Result<(), CallError> {
        let peer = self.peers.find(client).ok_or(CallError::NotConnected)?;
        let message = self.check_size(&extra)?;
        let closing = &mut self.peers[peer].closing;
        if closing.bytes + self.outbox.private(peer).len() >= MAX_EXTRA_BYTES {
            return Err(CallError::QueueFull);
        }
        if about_level && closing.is_due() {
            closing.push(extra);
        } else if let Some(replica) = self.replica_of(peer) {
            replica.take_extra(if about_level { Order::Closing } else { Order::Opening }, extra);
        } else {
            self.outbox.private(peer).write_bytes(message.as_bytes());
        }
        Ok(())
    }

    fn check_size(&self, extra: &Extra) -> Result<Writer, CallError> {
        let mut message = Writer::new();
        self.wire.write_notice(Notice::Extra(extra), &mut message);
        self.wire.check_size(message.len())?;
        Ok(message)
    }

    /// Posts what each client must be told at the end of this tick.
    pub(super) fn post_closings(&mut self) {
        for index in 0..self.peers.unsettled().len() {
            let peer = self.peers.unsettled()[index];
            if !self.peers[peer].closing.is_due() || !self.peers[peer].is_open() {
                continue;
            }
            let Closing { not_ready, extras, .. } = core::mem::take(&mut self.peers[peer].closing);
            if let Some(replica) = self.replica_of(peer) {
                if not_ready {
                    replica.set_not_ready();
                }
                extras.into_iter().for_each(|extra| replica.take_extra(Order::Closing, extra));
                continue;
            }
            let write = |writer: &mut Writer| {
                let notices = not_ready.then_some(Notice::NotReady).into_iter();
                for notice in notices.chain(extras.iter().map(Notice::Extra)) {
                    self.wire.write_notice(notice, writer);
                }
            };
            if self.rules.whole_ticks {
                write(self.outbox.private(peer));
            } else {
                self.outbox.post(Audience::One(peer), Lane::Closing, write);
            }
        }
    }

    /// Gives a connection a seat if it waits for one, or else refuses it. Returns whether it has one.
    pub(super) fn seat_or_refuse(&mut self, peer: Peer) -> bool {
        if self.peers[peer].seat() != Seat::Waiting {
            return true;
        }
        if self.peers.has_free_seat(self.config.max_clients) {
            self.peers.set_seat(peer, Seat::Taken);
            return true;
        }
        self.close_peer(peer, DisconnectReason::ServerFull);
        false
    }

    /// Ends the connections that have not become ready in time, and those that have and find no seat.
    pub(super) fn end_overdue(&mut self, now: Duration) {
        for index in 0..self.peers.unsettled().len() {
            let peer = self.peers.unsettled()[index];
            let connection = &mut self.peers[peer];
            let waited = now.saturating_sub(*connection.waiting_since.get_or_insert(now));
            if waited > self.config.join_timeout && !connection.is_ready() {
                self.close_peer(peer, DisconnectReason::JoinTimeout);
            } else if connection.is_ready() || connection.has_early_call {
                self.seat_or_refuse(peer);
            }
        }
    }

    pub(super) fn close_peer(&mut self, peer: Peer, reason: DisconnectReason) {
        if !self.peers[peer].is_open() {
            return;
        }
        let (client, is_local) = (self.peers[peer].id, self.peers[peer].is_local);
        self.peers.set_phase(peer, Phase::Closing);
        self.peers[peer].ended = Some(reason.clone());
        match self.host.as_mut().filter(|_| is_local) {
            Some(host) => host.end(reason.clone()),
            None => {
                self.wire.write_notice(Notice::Close(&reason), self.outbox.private(peer));
                self.outbox.close(peer, client, &reason);
            }
        }
        self.events.push(Event::Left { client, reason }, None);
    }

    /// Tells a client how its request ended, with the next tick.
    pub(super) fn conclude(&mut self, peer: Peer, id: RequestId, outcome: Result<&[u8], NoAnswer>) {
        if !self.peers[peer].is_open() {
            return;
        }
        match self.replica_of(peer).map(|replica| replica.answer(id, outcome)) {
            Some(Ok(())) => {}
            Some(Err(error)) => self.close_peer(peer, error.into()),
            None => {
                self.wire.write_notice(Notice::Answer(id, outcome), self.outbox.private(peer));
                if self.peers[peer].timing.is_wanted && !self.peers[peer].is_ready() {
                    let ticket = self.peers.ticket(peer);
                    self.peers.answered_while_not_ready.push(ticket);
                }
            }
        }
    }

    /// Tells a client that its write to these members did not all count, with the next tick.
    pub(super) fn tell_write_dropped(&mut self, peer: Peer, id: NetId, members: u64) {
        if members == 0 || !self.peers[peer].is_open() {
            return;
        }
        let notice = Notice::WriteDropped(id, members);
        match self.replica_of(peer) {
            Some(replica) => replica.report_dropped_write(id, members),
            None => self.wire.write_notice(notice, self.outbox.private(peer)),
        }
    }

    pub fn answer(&mut self, asker: Ticket, id: RequestId, answer: &[u8]) -> Result<(), CallError> {
        let connection = self.peers.redeem(asker).filter(|connection| connection.is_open());
        let open = &mut connection.ok_or(CallError::NotConnected)?.open_requests;
        let index = open.iter().position(|request| request.0 == id).ok_or(CallError::NotOpen)?;
        if self.outbox.private(asker.peer).len() >= MAX_EXTRA_BYTES {
            return Err(CallError::QueueFull);
        }
        open.remove(index);
        self.conclude(asker.peer, id, Ok(answer));
        Ok(())
    }

    /// Times out the requests that are overdue, and returns when the next is.
    pub(super) fn end_overdue_requests(&mut self, now: Duration) -> Option<Duration> {
        let asking =
            self.peers.iter().filter(|(_, connection)| !connection.open_requests.is_empty());
        let mut next = None::<Duration>;
        for peer in asking.map(|(peer, _)| peer).collect::<Vec<_>>() {
            while let Some(&(id, deadline)) = self.peers[peer].open_requests.first() {
                if deadline >= now {
                    next = Some(next.map_or(deadline, |next| next.min(deadline)));
                    break;
                }
                self.peers[peer].open_requests.remove(0);
                self.conclude(peer, id, Err(NoAnswer::TimedOut));
            }
        }
        next
    }

    /// Queues an event that must not pass for one of a later connection, or of a later level.
    pub(super) fn raise(&mut self, peer: Peer, event: Event, claim: Option<Claim>) {
        let (ticket, connection) = (self.peers.ticket(peer), &mut self.peers[peer]);
        claim.into_iter().for_each(|claim| connection.allowance.hold(claim));
        self.events.push(
            event,
            Some(Origin { client: connection.id, ticket, turn: connection.turn, claim }),
        );
    }

    fn replica_of(&mut self, peer: Peer) -> Option<&mut Replica> {
        self.host.as_mut().filter(|host| host.peer() == Some(peer)).map(|host| &mut host.replica)
    }
}
