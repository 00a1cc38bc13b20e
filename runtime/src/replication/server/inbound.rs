//! What clients send: counted, checked, and turned into events.

use super::directory::Place;
use super::peers::{Peer, Phase};
use super::{Hub, Server, ServerEvent};
use crate::replication::protocol::{CallHead, Protocol, Received, Request};
use crate::schema::call::{AnyCall, Target};
use crate::{Channel, ClientId, DisconnectReason, Error, NetId, Rejection, Replicated};

impl<S: Replicated> Server<S> {
    /// Takes a packet from a client. Bad bytes or a flood end that connection with a `Left` event.
    /// Packets from a client that is not connected are ignored.
    pub fn receive(&mut self, client: ClientId, channel: Channel, bytes: &[u8]) {
        let hub = &mut self.hub;
        let Some(peer) = hub.peers.find(client).filter(|&peer| !hub.is_host(peer)) else { return };
        let mut link = core::mem::take(&mut hub.peers[peer].link);
        let max_message = hub.config.max_message_bytes;
        let received = hub.charge(peer, 0, bytes.len()).and_then(|()| {
            S::Wire::receive_requests::<S>(&mut link, channel, bytes, max_message, |request| {
                hub.charge(peer, 1, 0)?;
                request.map_or(Ok(()), |request| hub.handle(peer, request))
            })
        });
        hub.peers[peer].link = link;
        if let Err(reason) = received {
            hub.close(peer, reason);
        }
    }

    /// The next event. Call it until it returns `None`. Events borrow nothing, so a handler may do
    /// anything with the server.
    pub fn poll_event(&mut self) -> Option<ServerEvent<S>> {
        let hub = &mut self.hub;
        let (mut event, ticket) = hub.events.pop_front()?;
        let sender = ticket.and_then(|ticket| {
            hub.peers.redeem(ticket)?.unpolled_events -= 1;
            Some(ticket.peer)
        });
        // An earlier handler may have despawned, hidden or given away the object.
        if let ServerEvent::Command { client, command } = &mut event {
            let outbound = command.outbound();
            let (object, anyone) = (outbound.id, outbound.call.info().anyone);
            let peer = sender.ok_or(Rejection::NotReady);
            if let Err(reason) = peer.and_then(|peer| hub.check_access(peer, object, anyone)) {
                return Some(ServerEvent::Rejected { client: *client, object, reason });
            }
        }
        Some(event)
    }
}

impl<S: Replicated> Hub<S> {
    /// Counts what a client sent against its allowance.
    pub(super) fn charge(&mut self, peer: Peer, messages: usize, bytes: usize) -> Received {
        let connection = &mut self.peers[peer];
        if connection.counted_tick != self.tick {
            (connection.counted_tick, connection.messages, connection.bytes) = (self.tick, 0, 0);
        }
        connection.messages += messages;
        connection.bytes = connection.bytes.saturating_add(bytes);
        let most_messages = connection.messages.max(connection.unpolled_events + messages);
        if most_messages > self.config.max_messages_per_tick
            || connection.bytes > self.config.max_bytes_per_tick
        {
            return Err(DisconnectReason::Flood);
        }
        Ok(())
    }

    fn handle(&mut self, peer: Peer, request: Request<'_>) -> Received {
        match (request, self.peers[peer].phase == Phase::AwaitingJoin) {
            (Request::Join { credentials }, true) => self.ask_admission(peer, credentials),
            (Request::Join { .. }, false) => Err(Error::invalid("a second request to join"))?,
            (Request::Command(head), _) => self.read_command(peer, head)?,
            (_, true) => Err(Error::invalid("a message before the request to join"))?,
            (Request::Ready, false) => self.ask_for_state(peer),
            #[cfg(feature = "mirror")]
            (Request::Mirror(request), false) => self.handle_mirror(peer, request),
        }
        Ok(())
    }

    /// Reads the arguments only if the sender sees the object.
    fn read_command(&mut self, peer: Peer, mut head: CallHead<'_>) -> Received {
        let command = match self.check_sender(peer, head.id, true) {
            Ok(Place { kind, slot }) => {
                let CallHead { id, member, code, .. } = head;
                let target = Target { id, slot, kind: kind as usize, member, code };
                S::Command::read(target, &mut head.arguments)?.ok_or(Rejection::UnknownCommand)
            }
            Err(reason) => Err(reason),
        };
        self.submit_command(peer, head.id, command);
        Ok(())
    }

    /// Queues a remote or a local client's command, or the report that it was dropped.
    pub(super) fn submit_command(
        &mut self,
        peer: Peer,
        object: NetId,
        command: Result<S::Command, Rejection>,
    ) {
        let client = self.peers[peer].id;
        let checked = command.and_then(|mut command| {
            self.check_sender(peer, object, command.outbound().call.info().anyone).map(|_| command)
        });
        self.push_from(
            peer,
            match checked {
                Ok(command) => ServerEvent::Command { client, command },
                Err(reason) => ServerEvent::Rejected { client, object, reason },
            },
        );
    }

    /// Queues an event that counts against the client's allowance until it is polled.
    pub(super) fn push_from(&mut self, peer: Peer, event: ServerEvent<S>) {
        self.peers[peer].unpolled_events += 1;
        self.events.push_back((event, Some(self.peers.ticket(peer))));
    }

    fn check_sender(&self, peer: Peer, id: NetId, anyone: bool) -> Result<Place, Rejection> {
        if !self.peers[peer].is_ready() {
            return Err(Rejection::NotReady);
        }
        let place = self.check_access(peer, id, anyone)?;
        if self.has(peer, place) { Ok(place) } else { Err(Rejection::NotVisible) }
    }

    fn check_access(&self, peer: Peer, id: NetId, anyone: bool) -> Result<Place, Rejection> {
        let place = self.directory.find(id).ok_or(Rejection::NotVisible)?;
        let access = &self.directory[place].wanted;
        if !access.sees(peer) {
            Err(Rejection::NotVisible)
        } else if !anyone && access.owner != Some(peer) {
            Err(Rejection::NotOwner)
        } else {
            Ok(place)
        }
    }
}
