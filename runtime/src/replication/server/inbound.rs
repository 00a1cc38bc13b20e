//! What clients send: counted, checked, and turned into events.

use super::events::{Event, Origin};
use super::lobby::Lobby;
use super::peers::{Peer, allowance::Claim, connection::Phase};
use super::world::record::Place;
use crate::encoding::error::Result;
use crate::objects::call::{CallHead, Target};
use crate::replication::common::traffic::MAX_MESSAGE_BYTES;
use crate::replication::protocol::{Received, Request};
use crate::{Error, ErrorKind, NetId, Reader, Rejection};

/// Reads the command that a target names and keeps it, if there is one. Returns whether anyone may
/// call it.
pub type ReadCommand<'a> = &'a mut dyn FnMut(Target, &mut Reader<'_>) -> Result<Option<bool>>;

pub(super) struct Inbound<'a> {
    pub lobby: Lobby<'a>,
    pub tick: u64,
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
        let lobby = &mut self.lobby;
        let client = lobby.peers[peer].id;
        match (request, lobby.peers[peer].phase() == Phase::AwaitingJoin) {
            (Request::Join { credentials }, true) => {
                lobby
                    .outbox
                    .confirm(peer, (lobby.config.max_message_bytes > MAX_MESSAGE_BYTES).into());
                lobby.ask_admission(peer, credentials);
                return Ok(());
            }
            (Request::Join { .. }, false) => Err(Error::invalid("a second request to join"))?,
            (Request::Command(head), _) => {
                let event = self.read_command(peer, head, read)?;
                self.lobby.raise(peer, event, Some(claim));
                return Ok(());
            }
            (_, true) => Err(Error::invalid("a message before the request to join"))?,
            (Request::Ready(turn), false) => lobby.ask_for_state(peer, turn),
            (Request::Player, false) => lobby.ask_for_player(peer),
            (Request::Extra(extra), false) => {
                lobby.raise(peer, Event::Extra { client, extra }, Some(claim));
                return Ok(());
            }
        }
        self.settle(peer, claim);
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
            _ => {}
        }
        Some(event)
    }
}
