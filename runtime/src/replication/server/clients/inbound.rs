//! What clients send: counted against their limits, checked, and turned into events.

use super::Clients;
use crate::descriptor::RequestInfo;
use crate::encoding::Result;
use crate::objects::{CallHead, Target};
use crate::replication::common::{MAX_MESSAGE_BYTES, MAX_OPEN_REQUESTS, ObjectLayout};
use crate::replication::protocol::{
    Basis, Capabilities, ClientDecoder, ClientMessage, ReceiveResult,
};
use crate::replication::server::connections::{MessageCost, Peer, Phase};
use crate::replication::server::events::{CoreEvent, Origin, OwnerWrite, members_of};
use crate::replication::server::world::{Place, World};
use crate::{Channel, ClientId, Error, NetId, NoAnswer, OpenRequest, Reader, Rejection, RequestId};
use alloc::boxed::Box;

/// Reads the command that a target names and keeps it, if there is one. Returns whether anyone may
/// call it.
pub type ReadCommand<'a> = &'a mut dyn FnMut(Target, &mut Reader<'_>) -> Result<Option<bool>>;

type Verdict<T> = Result<T, Rejection>;

pub struct Inbound<'a> {
    pub clients: &'a mut Clients,
    pub world: &'a World,
    pub tick: u64,
}

impl Inbound<'_> {
    /// Takes a remote client's packet. Bad bytes or a flood end its connection.
    pub fn receive(
        &mut self,
        client: ClientId,
        channel: Channel,
        bytes: &[u8],
        decoder: &mut dyn ClientDecoder,
        read: ReadCommand<'_>,
    ) {
        let peers = &self.clients.peers;
        let Some(peer) = peers.find(client).filter(|&peer| !peers[peer].is_local) else { return };
        let is_reliable = decoder.counted_as(channel) == Channel::Reliable;
        let max_message = self.clients.config.max_message_bytes;
        let received = match self.charge(peer, is_reliable, (0, decoder.weigh(bytes))) {
            Ok(()) => {
                decoder.receive(peer.index(), channel, bytes, max_message, &mut |message, bytes| {
                    self.take_counted(peer, message, MessageCost { bytes, is_reliable }, read)
                })
            }
            // Over the limit, what may be lost is dropped.
            Err(_) if !is_reliable => Ok(()),
            flood => flood,
        };
        if let Err(reason) = received {
            self.clients.close(peer, reason);
        }
    }

    /// Counts so many messages and bytes against the client's limits.
    fn charge(&mut self, peer: Peer, is_reliable: bool, amount: (usize, usize)) -> ReceiveResult {
        let Clients { peers, config, .. } = self.clients;
        peers[peer].rate_limit.charge((self.tick, config), is_reliable, amount)
    }

    /// Counts a message against the client's limits, and acts on it.
    pub fn take_counted(
        &mut self,
        peer: Peer,
        message: ClientMessage<'_>,
        cost: MessageCost,
        read: ReadCommand<'_>,
    ) -> ReceiveResult {
        if let Err(flood) = self.charge(peer, cost.is_reliable, (1, 0)) {
            return if cost.is_reliable { Err(flood) } else { Ok(()) };
        }
        self.take(peer, message, Some(cost), read)
    }

    /// Acts on a message. Its `cost` is settled now, or when the game polls its event.
    pub fn take(
        &mut self,
        peer: Peer,
        message: ClientMessage<'_>,
        cost: Option<MessageCost>,
        read: ReadCommand<'_>,
    ) -> ReceiveResult {
        let directory = &self.world.directory;
        let client = self.clients.peers[peer].id;
        let awaits_join = self.clients.peers[peer].phase() == Phase::AwaitingJoin;
        let mut event = None;
        match message {
            ClientMessage::Join { credentials, capabilities } if awaits_join => {
                self.join(peer, credentials, capabilities);
                return Ok(());
            }
            ClientMessage::Join { .. } => Err(Error::invalid("a second request to join"))?,
            ClientMessage::Command(head) => event = Some(self.read_command(peer, head, read)?),
            _ if awaits_join => Err(Error::invalid("a message before the request to join"))?,
            ClientMessage::Request(id, head) => event = Some(self.read_request(peer, id, head)?),
            ClientMessage::Write { id, basis, component_message, update } => {
                event = self.read_write(peer, id, basis, component_message, update)?;
            }
            ClientMessage::Ack(ack) => self.clients.outbox.acknowledge(peer, ack)?,
            ClientMessage::Echo => {
                let timing = &mut self.clients.peers[peer].timing;
                timing.has_answered = timing.asked_at.is_some();
                self.clients.peers.has_echoes = true;
            }
            ClientMessage::Ready(not_ready_count) => {
                self.clients.ask_for_state(peer, not_ready_count, directory)
            }
            ClientMessage::Player => self.clients.ask_for_player(peer, directory),
            ClientMessage::Message(message) => event = Some(CoreEvent::Message { client, message }),
        }
        match (event, cost) {
            (Some(event), _) => self.clients.raise(peer, event, cost),
            (None, Some(cost)) => self.settle(peer, cost),
            (None, None) => {}
        }
        Ok(())
    }

    fn join(&mut self, peer: Peer, credentials: &[u8], capabilities: Capabilities) {
        let Clients { peers, outbox, config, .. } = self.clients;
        let connection = &mut peers[peer];
        connection.timing.is_wanted =
            capabilities.clock || self.world.layouts.iter().any(ObjectLayout::has_motion);
        connection.merges_keys = capabilities.merge_keys;
        if capabilities.repair && connection.allows_fec {
            outbox.start_fec(peer, connection.id);
        }
        // A receipt before the first tick says that this server takes larger messages.
        outbox.confirm(peer, (config.max_message_bytes > MAX_MESSAGE_BYTES).into());
        self.clients.ask_admission(peer, credentials, &self.world.directory);
    }

    /// The message is dealt with, which may earn its sender a receipt.
    fn settle(&mut self, peer: Peer, cost: MessageCost) {
        let connection = &mut self.clients.peers[peer];
        let receipts = connection.rate_limit.settle(cost);
        if connection.is_open() && !connection.is_local {
            self.clients.outbox.confirm(peer, receipts);
        }
    }

    /// Returns no event if the sender has lost the object since it wrote.
    fn read_write(
        &mut self,
        peer: Peer,
        id: NetId,
        basis: Basis,
        component_message: Option<u16>,
        update: &[u8],
    ) -> Result<Option<CoreEvent>> {
        let directory = &self.world.directory;
        let record = directory
            .find(id)
            .map(|place| &directory[place])
            .filter(|record| record.current.owner == Some(peer))
            .filter(|record| component_message.is_none() || record.authority.is_some());
        let Some(record) = record else {
            if component_message.is_none() {
                self.clients.tell_write_dropped(peer, id, members_of(update));
            }
            return Ok(None);
        };
        let Some(authority) = &record.authority else {
            return Err(Error::invalid("a write to an object that has no #[from_owner]"));
        };
        Ok(Some(CoreEvent::Write(Box::new(OwnerWrite {
            peer,
            id,
            basis,
            based_on: authority.based_on(basis),
            component_message,
            update: update.to_vec(),
            is_outdated: false,
        }))))
    }

    /// Reads the arguments only if the sender sees the object.
    fn read_command(
        &self,
        peer: Peer,
        head: CallHead<'_>,
        read: ReadCommand<'_>,
    ) -> Result<CoreEvent> {
        let client = self.clients.peers[peer].id;
        let object = head.id;
        let rejected = |reason| Ok(CoreEvent::Rejected { client, object, reason });
        let place = match self.check_sender(peer, object) {
            Ok(place) => place,
            Err(reason) => return rejected(reason),
        };
        let target = head.target(place.kind as usize, place.slot);
        match read(target, &mut Reader::new(head.arguments)) {
            Ok(Some(anyone)) => {
                let verdict = self.check_access(peer, object, anyone).map(drop);
                Ok(CoreEvent::Command { client, object, anyone, verdict })
            }
            Ok(None) => rejected(Rejection::UnknownCommand),
            Err(error) => rejected(self.clients.wire.reject_arguments(error)?),
        }
    }

    fn read_request(&mut self, peer: Peer, id: RequestId, head: CallHead<'_>) -> Result<CoreEvent> {
        let client = self.clients.peers[peer].id;
        let object = head.id;
        if self.clients.peers[peer].last_request.replace(id) >= Some(id) {
            return Err(Error::invalid("a request's number does not go up"));
        }
        let info = match self.find_request(peer, head) {
            Ok(info) => info,
            Err(reason) => {
                self.clients.end_request(peer, id, Err(NoAnswer::Rejected(reason)));
                return Ok(CoreEvent::Rejected { client, object, reason });
            }
        };
        (info.check_arguments)(&mut Reader::new(head.arguments))
            .map_err(|error| error.at(info.name, None))?;
        let asker = self.clients.peers.key(peer);
        let request = OpenRequest { asker, id, object, info, arguments: head.arguments.to_vec() };
        Ok(CoreEvent::Request { client, request: request.into() })
    }

    fn find_request(&self, peer: Peer, head: CallHead<'_>) -> Verdict<&'static RequestInfo> {
        let place = self.check_sender(peer, head.id)?;
        let member = self.world.layouts[place.kind as usize].members.get(usize::from(head.member));
        let requests = member.map_or(&[][..], |member| member.requests);
        let info = requests.iter().find(|info| info.code == head.code);
        let info = info.ok_or(Rejection::UnknownCommand)?;
        self.check_access(peer, head.id, info.anyone).map(|_| info)
    }

    /// The game is about to see the request, and must answer it in time.
    fn open_request(&mut self, peer: Peer, request: &OpenRequest) -> Verdict<()> {
        self.check_access(peer, request.object, request.info.anyone)?;
        let clients = &mut *self.clients;
        let open = &mut clients.peers[peer].open_requests;
        if open.len() >= MAX_OPEN_REQUESTS {
            return Err(Rejection::TooManyRequests);
        }
        let deadline = clients.times.now.saturating_add(clients.config.request_timeout);
        open.push((request.id, deadline));
        clients.next_request_timeout.get_or_insert(deadline);
        Ok(())
    }

    /// Checks that the sender is ready, has been sent the object, and may still see it.
    fn check_sender(&self, peer: Peer, id: NetId) -> Verdict<Place> {
        let connection = &self.clients.peers[peer];
        if !connection.is_ready() {
            return Err(Rejection::NotReady);
        }
        let place = self.check_access(peer, id, true)?;
        let has_it = connection.is_synced() && self.world.directory[place].current.sees(peer);
        if has_it { Ok(place) } else { Err(Rejection::NotVisible) }
    }

    fn check_access(&self, peer: Peer, id: NetId, anyone: bool) -> Verdict<Place> {
        let place = self.world.directory.find(id).ok_or(Rejection::NotVisible)?;
        let access = &self.world.directory[place].wanted;
        if !access.sees(peer) {
            Err(Rejection::NotVisible)
        } else if !anyone && access.owner != Some(peer) {
            Err(Rejection::NotOwner)
        } else {
            Ok(place)
        }
    }

    /// The next event that still holds.
    pub fn poll(&mut self) -> Option<CoreEvent> {
        loop {
            let (event, origin) = self.clients.events.pop()?;
            let Some(origin) = origin else { return Some(event) };
            if let Some(event) = self.check_again(event, origin) {
                return Some(event);
            }
        }
    }

    /// Checks a client's event once more, as the handlers of earlier events may have changed much.
    fn check_again(&mut self, mut event: CoreEvent, origin: Origin) -> Option<CoreEvent> {
        let Origin { client, key, not_ready_count, cost } = origin;
        let present_count =
            self.clients.peers.get_by_key(key).map(|connection| connection.not_ready_count);
        let is_gone = present_count.is_none();
        if let Some(cost) = cost.filter(|_| !is_gone) {
            self.clients.peers[key.peer].rate_limit.release(cost);
            self.settle(key.peer, cost);
        }
        let peers = &self.clients.peers;
        let is_replaced = peers.find(client).is_some_and(|peer| peers.key(peer) != key);
        let is_outdated =
            is_replaced || present_count.is_some_and(|present| present != not_ready_count);
        let in_time = if is_outdated || is_gone { Err(Rejection::NotReady) } else { Ok(()) };
        match &mut event {
            CoreEvent::JoinRequest { .. } | CoreEvent::Message { .. } if is_replaced => {
                return None;
            }
            CoreEvent::Ready(_) | CoreEvent::WantsPlayer(_) if is_outdated => return None,
            CoreEvent::Command { verdict: verdict @ Ok(()), object, anyone, .. } => {
                *verdict =
                    in_time.and_then(|()| self.check_access(key.peer, *object, *anyone).map(drop));
            }
            CoreEvent::Write(_) if is_gone => return None,
            CoreEvent::Write(write) => {
                let sender = &peers[key.peer];
                write.is_outdated =
                    is_outdated || sender.is_dismissed() || sender.phase() == Phase::Admitted;
            }
            CoreEvent::Request { request, .. } => {
                if let Err(reason) = in_time.and_then(|()| self.open_request(key.peer, request)) {
                    if !is_gone {
                        let outcome = Err(NoAnswer::Rejected(reason));
                        self.clients.end_request(key.peer, request.id, outcome);
                    }
                    return Some(CoreEvent::Rejected { client, object: request.object, reason });
                }
            }
            _ => {}
        }
        Some(event)
    }
}
