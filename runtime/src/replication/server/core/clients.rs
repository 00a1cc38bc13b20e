//! What a server is asked about its clients, remote and local.

use super::Core;
use crate::objects::call::Outbound;
use crate::replication::protocol::Request;
use crate::replication::server::events::Event;
use crate::replication::server::host::Host;
use crate::replication::server::inbound::ReadCommand;
use crate::replication::server::peers::allowance::Claim;
use crate::{CallError, Channel, ClientId, ConnectError, Writer};

impl Core {
    pub fn connect(&mut self, client: ClientId) -> Result<(), ConnectError> {
        let peer = self.lobby().open(client, false)?;
        self.links.reset(peer.index());
        if !self.rules.handshake {
            self.lobby().ask_admission(peer, &[]);
        }
        Ok(())
    }

    pub fn connection_count(&self) -> usize {
        self.peers.len()
    }

    pub fn ready_clients(&self) -> impl Iterator<Item = ClientId> {
        self.peers
            .iter()
            .filter(|(_, connection)| connection.is_ready())
            .map(|(_, connection)| connection.id)
    }

    pub fn bytes_sent(&self, client: ClientId) -> Option<u64> {
        self.peers.find(client).map(|peer| self.outbox.bytes_sent(peer))
    }

    pub fn receive(
        &mut self,
        client: ClientId,
        channel: Channel,
        bytes: &[u8],
        read: ReadCommand<'_>,
    ) {
        let Some(peer) = self.peers.find(client).filter(|&peer| !self.peers[peer].is_local) else {
            return;
        };
        let is_reliable = channel == Channel::Reliable || self.rules.mixes_channels;
        let max_message = self.config.max_message_bytes;
        let (mut inbound, links) = self.inbound();
        let received = match inbound.charge(peer, is_reliable, (0, links.weigh(bytes))) {
            Ok(()) => {
                links.receive(peer.index(), channel, bytes, max_message, &mut |request, bytes| {
                    inbound.handle(peer, request, Claim { bytes, is_reliable }, read)
                })
            }
            // What may be lost is dropped.
            Err(_) if !is_reliable => Ok(()),
            flood => flood,
        };
        if let Err(reason) = received {
            inbound.lobby.close_peer(peer, reason);
        }
    }

    pub fn poll(&mut self) -> Option<Event> {
        if self.events.is_empty() { None } else { self.inbound().0.poll() }
    }

    /// The events of an earlier local client go with it.
    pub fn connect_local(&mut self, client: ClientId) -> Result<(), ConnectError> {
        if self.host.as_ref().is_some_and(|host| host.peer().is_some()) {
            return Err(ConnectError::AlreadyConnected);
        }
        let peer = self.lobby().open(client, true)?;
        (self.host, self.lingering) = (Some(Host::new(peer, self.layouts.clone())), 0);
        self.lobby().ask_admission(peer, &[]);
        self.ready_locally();
        Ok(())
    }

    pub fn host(&self) -> Option<&Host> {
        self.host.as_ref()
    }

    pub fn host_mut(&mut self) -> Option<&mut Host> {
        self.host.as_mut()
    }

    /// Says what a remote client says when it is ready.
    pub fn ready_locally(&mut self) {
        let Some(host) = &mut self.host else { return };
        let Some((peer, turn)) = host.peer().zip(host.replica.readiness.answer()) else { return };
        let mut lobby = self.lobby();
        lobby.ask_for_state(peer, Some(turn));
        if lobby.rules.has_players {
            lobby.ask_for_player(peer);
        }
    }

    /// The command is written and read again, so that it passes the same checks as a remote one.
    pub fn command_locally(
        &mut self,
        call: &Outbound<'_>,
        read: ReadCommand<'_>,
    ) -> Result<(), CallError> {
        let host = self.host.as_ref().ok_or(CallError::NotConnected)?;
        let peer = host.peer().ok_or(CallError::NotConnected)?;
        if host.replica.find_live(call.id).is_none_or(|at| usize::from(at.kind) != call.kind) {
            return Err(CallError::NoSuchObject);
        }
        let mut arguments = Writer::new();
        call.write(&mut arguments)?;
        let (request, claim) = (
            Request::Command(call.head(arguments.as_bytes())),
            Claim { bytes: 0, is_reliable: true },
        );
        match self.inbound().0.handle(peer, request, claim, read) {
            Ok(()) => Ok(()),
            Err(crate::DisconnectReason::Flood) => Err(CallError::QueueFull),
            Err(_) => {
                Err(call.locate(crate::Error::invalid("the arguments cannot be read back")).into())
            }
        }
    }
}
