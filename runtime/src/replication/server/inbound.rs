//! What clients send: counted, checked, and turned into events.

use super::events::{Event, Origin, Write, members_of};
use super::lobby::Lobby;
use super::peers::{Peer, allowance::Claim, connection::Phase};
use super::requests::OpenRequest;
use super::world::record::Place;
use crate::encoding::error::Result;
use crate::objects::call::{CallHead, Target};
use crate::replication::common::layout::Layout;
use crate::replication::common::traffic::{MAX_MESSAGE_BYTES, MAX_OPEN_REQUESTS};
use crate::replication::protocol::{Received, Request};
use crate::{Error, ErrorKind, NetId, NoAnswer, Reader, Rejection, RequestId};
use core::time::Duration;

/// Reads the command that a target names and keeps it, if there is one. Returns whether anyone may
/// call it.
pub type ReadCommand<'a> = &'a mut dyn FnMut(Target, &mut Reader<'_>) -> Result<Option<bool>>;

pub(super) struct Inbound<'a> {
    pub lobby: Lobby<'a>,
    pub layouts: &'a [Layout],
    pub tick: u64,
    pub now: Duration,
    /// No request times out before this.
    pub next_timeout: &'a mut Option<Duration>,
}

impl Inbound<'_> {
    /// Counts some messages and bytes against the client's allowance.
    pub fn charge(&mut self, peer: Peer, is_reliable: bool, amount: (usize, usize)) -> Received {
        self.lobby.peers[peer].allowance.charge((self.tick, self.lobby.config), is_reliable, amount)
    }

    pub fn handle(
        &mut self,
        peer: Peer,
        request: Request<'_>,
        claim: Claim,
        read: ReadCommand<'_>,
    ) -> Received {
        if let Err(flood) = self.charge(peer, claim.is_reliable, (1, 0)) {
            return if claim.is_reliable { Err(flood) } else { Ok(()) };
        }
        self.take(peer, request, Some(claim), read)
    }

    /// Acts on a request that is paid for, or that is free.
    pub fn take(
        &mut self,
        peer: Peer,
        request: Request<'_>,
        claim: Option<Claim>,
        read: ReadCommand<'_>,
    ) -> Received {
        let lobby = &mut self.lobby;
        let client = lobby.peers[peer].id;
        match (request, lobby.peers[peer].phase() == Phase::AwaitingJoin) {
            (Request::Join { credentials, wishes }, true) => {
                lobby.peers[peer].timing.is_wanted =
                    wishes.clock || self.layouts.iter().any(Layout::has_motion);
                lobby.peers[peer].merges_keys = wishes.merge_keys;
                if wishes.repair && lobby.peers[peer].may_repair {
                    lobby.outbox.start_repair(peer, client);
                }
                lobby
                    .outbox
                    .confirm(peer, (lobby.config.max_message_bytes > MAX_MESSAGE_BYTES).into());
                lobby.ask_admission(peer, credentials);
                return Ok(());
            }
            (Request::Join { .. }, false) => Err(Error::invalid("a second request to join"))?,
            (Request::Command(head), _) => {
                let event = self.read_command(peer, head, read)?;
                self.lobby.raise(peer, event, claim);
                return Ok(());
            }
            (_, true) => Err(Error::invalid("a message before the request to join"))?,
            (Request::Question(id, head), false) => {
                let event = self.read_question(peer, id, head)?;
                self.lobby.raise(peer, event, claim);
                return Ok(());
            }
            (Request::Write { id, basis, letter, update }, false) => {
                let directory = lobby.directory;
                // Others may have owned it when they wrote. Their copies are put right anyway.
                let record = directory
                    .find(id)
                    .map(|place| &directory[place])
                    .filter(|record| record.current.owner == Some(peer))
                    .filter(|record| letter.is_none() || record.authority.is_some());
                if let Some(record) = record {
                    let authority = record.authority.as_ref().ok_or_else(|| {
                        Error::invalid("a write to an object that has no #[from_owner]")
                    })?;
                    let write = Write {
                        peer,
                        id,
                        basis,
                        footing: authority.footing(basis),
                        letter,
                        update: update.to_vec(),
                        is_outdated: false,
                    };
                    lobby.raise(peer, Event::Write(write.into()), claim);
                    return Ok(());
                }
                if letter.is_none() {
                    lobby.tell_write_dropped(peer, id, members_of(update));
                }
            }
            (Request::Ack(ack), false) => lobby.outbox.acknowledge(peer, ack)?,
            (Request::Echo, false) => {
                let timing = &mut lobby.peers[peer].timing;
                timing.has_answered = timing.asked_at.is_some();
                lobby.peers.has_echoes = true;
            }
            (Request::Ready(turn), false) => lobby.ask_for_state(peer, turn),
            (Request::Player, false) => lobby.ask_for_player(peer),
            (Request::Extra(extra), false) => {
                lobby.raise(peer, Event::Extra { client, extra }, claim);
                return Ok(());
            }
        }
        claim.into_iter().for_each(|claim| self.settle(peer, claim));
        Ok(())
    }

    fn settle(&mut self, peer: Peer, claim: Claim) {
        let connection = &mut self.lobby.peers[peer];
        let receipts = connection.allowance.settle(claim);
        if connection.is_open() && !connection.is_local {
            self.lobby.outbox.confirm(peer, receipts);
        }
    }

    /// Reads the arguments only if the sender sees the object.
    fn read_command(&self, peer: Peer, head: CallHead<'_>, read: ReadCommand<'_>) -> Result<Event> {
        let (client, object) = (self.lobby.peers[peer].id, head.id);
        let rejected = |reason| Ok(Event::Rejected { client, object, reason });
        let place = match self.check_sender(peer, object) {
            Ok(place) => place,
            Err(reason) => return rejected(reason),
        };
        let target = head.target(place.kind as usize, place.slot);
        match read(target, &mut Reader::new(head.arguments)) {
            Ok(Some(anyone)) => {
                let verdict = self.check_access(peer, object, anyone).map(drop);
                Ok(Event::Command { client, object, anyone, verdict })
            }
            Ok(None) => rejected(Rejection::UnknownCommand),
            Err(error)
                if self.lobby.rules.forgives_arguments
                    && !matches!(
                        error.kind(),
                        ErrorKind::UnexpectedEnd | ErrorKind::InvalidUtf8
                    ) =>
            {
                rejected(Rejection::BadArgument)
            }
            Err(error) => Err(error),
        }
    }

    fn read_question(&mut self, peer: Peer, id: RequestId, head: CallHead<'_>) -> Result<Event> {
        let (client, object) = (self.lobby.peers[peer].id, head.id);
        if self.lobby.peers[peer].last_request.replace(id) >= Some(id) {
            return Err(Error::invalid("a request's number does not go up"));
        }
        let found = self.check_sender(peer, object).and_then(|place| {
            let member = self.layouts[place.kind as usize].members.get(usize::from(head.member));
            let info = member
                .and_then(|member| member.requests.iter().find(|info| info.code == head.code));
            let info = info.ok_or(Rejection::UnknownCommand)?;
            self.check_access(peer, object, info.anyone).map(|_| info)
        });
        let info = match found {
            Ok(info) => info,
            Err(reason) => {
                return Ok(self.reject(peer, id, Event::Rejected { client, object, reason }));
            }
        };
        (info.check_arguments)(&mut Reader::new(head.arguments))
            .map_err(|error| error.at(info.name, None))?;
        let (asker, arguments) = (self.lobby.peers.ticket(peer), head.arguments.to_vec());
        Ok(Event::Request {
            client,
            request: OpenRequest { asker, id, object, info, arguments }.into(),
        })
    }

    fn reject(&mut self, peer: Peer, id: RequestId, rejected: Event) -> Event {
        if let Event::Rejected { reason, .. } = rejected {
            self.lobby.conclude(peer, id, Err(NoAnswer::Rejected(reason)));
        }
        rejected
    }

    /// The game is about to see the request, and must answer it in time.
    fn open(&mut self, peer: Peer, request: &OpenRequest) -> core::result::Result<(), Rejection> {
        self.check_access(peer, request.object, request.info.anyone)?;
        let open = &mut self.lobby.peers[peer].open_requests;
        if open.len() >= MAX_OPEN_REQUESTS {
            return Err(Rejection::TooManyRequests);
        }
        let deadline = self.now.saturating_add(self.lobby.config.request_timeout);
        open.push((request.id, deadline));
        self.next_timeout.get_or_insert(deadline);
        Ok(())
    }

    fn check_sender(&self, peer: Peer, id: NetId) -> core::result::Result<Place, Rejection> {
        let connection = &self.lobby.peers[peer];
        if !connection.is_ready() {
            return Err(Rejection::NotReady);
        }
        let place = self.check_access(peer, id, true)?;
        let has = connection.is_synced() && self.lobby.directory[place].current.sees(peer);
        if has { Ok(place) } else { Err(Rejection::NotVisible) }
    }

    fn check_access(
        &self,
        peer: Peer,
        id: NetId,
        anyone: bool,
    ) -> core::result::Result<Place, Rejection> {
        let place = self.lobby.directory.find(id).ok_or(Rejection::NotVisible)?;
        let access = &self.lobby.directory[place].wanted;
        if !access.sees(peer) {
            Err(Rejection::NotVisible)
        } else if !anyone && access.owner != Some(peer) {
            Err(Rejection::NotOwner)
        } else {
            Ok(place)
        }
    }

    /// The next event that still holds. An earlier handler may have changed much.
    pub fn poll(&mut self) -> Option<Event> {
        loop {
            let (event, origin) = self.lobby.events.pop()?;
            let Some(origin) = origin else { return Some(event) };
            if let Some(event) = self.review(event, origin) {
                return Some(event);
            }
        }
    }

    fn review(&mut self, mut event: Event, origin: Origin) -> Option<Event> {
        let Origin { client, ticket, turn, claim } = origin;
        let present_turn = self.lobby.peers.redeem(ticket).map(|connection| {
            claim.into_iter().for_each(|claim| connection.allowance.release(claim));
            connection.turn
        });
        if let Some(claim) = claim.filter(|_| present_turn.is_some()) {
            self.settle(ticket.peer, claim);
        }
        let peers = &self.lobby.peers;
        let is_replaced = peers.find(client).is_some_and(|peer| peers.ticket(peer) != ticket);
        let is_outdated = is_replaced || present_turn.is_some_and(|present| present != turn);
        match &mut event {
            Event::JoinRequest { .. } | Event::Extra { .. } if is_replaced => return None,
            Event::Ready(_) | Event::WantsPlayer(_) if is_outdated => return None,
            Event::Command { verdict: verdict @ Ok(()), object, anyone, .. } => {
                *verdict = if is_outdated || present_turn.is_none() {
                    Err(Rejection::NotReady)
                } else {
                    self.check_access(ticket.peer, *object, *anyone).map(drop)
                };
            }
            Event::Write(write) => {
                let sender = present_turn.map(|_| &peers[ticket.peer])?;
                write.is_outdated =
                    is_outdated || sender.is_dismissed() || sender.phase() == Phase::Admitted;
            }
            Event::Request { request, .. } => {
                let is_late = is_outdated || present_turn.is_none();
                if let Err(reason) =
                    if is_late { Err(Rejection::NotReady) } else { self.open(ticket.peer, request) }
                {
                    let rejected = Event::Rejected { client, object: request.object, reason };
                    return Some(if present_turn.is_some() {
                        self.reject(ticket.peer, request.id, rejected)
                    } else {
                        rejected
                    });
                }
            }
            _ => {}
        }
        Some(event)
    }
}
