//! What a server is asked about its connections.

use super::Core;
use crate::replication::protocol;
use crate::replication::protocol::{Batch, Notice, framing::unreliable_size};
use crate::replication::replica::inbox::{Copies, Inbox};
use crate::replication::server::calls::Call;
use crate::replication::server::events::{Event, Write};
use crate::replication::server::inbound::ReadCommand;
use crate::replication::server::peers::{Peer, allowance::Claim};
use crate::replication::server::world::objects::Objects;
use crate::replication::server::writes::Writes;
use crate::{Channel, ClientId, ConnectError, ConnectionConfig, DisconnectReason, Writer};
use alloc::vec::Vec;

impl Core {
    pub fn connect(&mut self, client: ClientId) -> Result<(), ConnectError> {
        let peer = self.lobby().open(client, false)?;
        self.peers[peer].may_repair = self.config.repair && self.config.unreliable;
        self.links.reset(peer.index());
        if !self.rules.handshake {
            self.peers[peer].merges_keys = true;
            self.lobby().ask_admission(peer, &[]);
        }
        Ok(())
    }

    pub fn connect_with(
        &mut self,
        client: ClientId,
        config: ConnectionConfig,
    ) -> Result<(), ConnectError> {
        self.connect(client)?;
        let limit = config.unreliable_size.filter(|_| self.config.unreliable);
        self.outbox.limit_unreliable(unreliable_size(limit, self.packet_size));
        self.peers.are_mixed |= limit.is_none();
        let may_repair = config.repair && limit.is_some();
        if let Some(peer) = self.peers.find(client) {
            (self.peers[peer].is_reliable_only, self.peers[peer].may_repair) =
                (limit.is_none(), may_repair);
        }
        self.prepare_repair(may_repair);
        Ok(())
    }

    /// Ends a connection. `copies` is the typed half of the host's replica, if there is a host.
    pub fn close(
        &mut self,
        client: ClientId,
        reason: DisconnectReason,
        copies: Option<&mut dyn Copies>,
    ) {
        if matches!(reason, DisconnectReason::Kicked(_)) {
            self.deny_grace(client);
        }
        let Some(peer) = self.peers.find(client) else { return };
        if !reason.is_loss() {
            self.send_last_calls(peer, copies);
        }
        self.lobby().close_peer(peer, reason);
    }

    /// Sends a client that is about to be closed this frame's reliable rpcs on the objects that it has.
    fn send_last_calls(&mut self, peer: Peer, mut copies: Option<&mut dyn Copies>) {
        let Self { calls, peers, directory, wire, outbox, host, .. } = self;
        let is_due = |call: &&Call| {
            call.channel == Channel::Reliable
                && peers[peer].is_synced()
                && directory[call.place].current.sees(peer)
                && calls.is_addressed(&call.address, peer, peers)
        };
        for head in calls.queue.iter().filter(is_due).map(|call| calls.head(call)) {
            match host.as_mut().zip(copies.as_deref_mut()).filter(|_| peers[peer].is_local) {
                // The connection ends anyway if hand-written code cannot read what it wrote.
                Some((host, copies)) => {
                    _ = Inbox { replica: &mut host.replica, copies }
                        .read_rpc(head, Channel::Reliable)
                }
                None => wire.write_rpc(head, Channel::Reliable, outbox.private(peer)),
            }
        }
    }

    /// It is apart from `new`, so that a game with no configuration does not link repair.
    pub fn prepare_repair(&mut self, is_wanted: bool) {
        if is_wanted && self.rules.is_stream {
            self.outbox.prepare_repair();
        }
    }

    pub fn finish_repair(&mut self, client: ClientId) {
        self.outbox.finish_repair(client);
    }

    /// The packet that tells a client why it is not connected at all.
    pub fn refusal(&self, reason: &DisconnectReason) -> Vec<u8> {
        let (mut notice, mut packet) = (Writer::new(), Writer::new());
        self.wire.write_notice(Notice::Close(reason), &mut notice);
        let batch = (Batch::Records { len: notice.len(), last: true }, self.packet_size);
        self.wire.frame(&mut [notice.as_bytes()].into_iter(), batch, &mut packet, &mut |_| {});
        packet.into_bytes()
    }

    pub fn packet_size(&self) -> usize {
        self.packet_size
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

    /// `copies` is the typed half of the host's replica, if there is a host.
    pub fn poll(
        &mut self,
        objects: &mut dyn Objects,
        copies: Option<&mut dyn Copies>,
    ) -> Option<Event> {
        copies.into_iter().for_each(|copies| self.send_hosts_writes(protocol::Writes::Due, copies));
        while !self.events.is_empty() {
            match self.inbound().0.poll()? {
                Event::Write(write) => self.apply_write(&write, objects),
                event => return Some(event),
            }
        }
        None
    }

    fn apply_write(&mut self, write: &Write, objects: &mut dyn Objects) {
        let Some(place) = self.directory.find(write.id) else { return };
        let writes = Writes {
            client: self.peers[write.peer].id,
            place,
            layout: &self.layouts[place.kind as usize],
            record: &mut self.directory[place],
            objects,
            components: self.components.as_deref_mut(),
            schedule: &mut self.schedule,
            events: &mut self.events,
            forgives_values: self.rules.forgives_arguments,
            now: self.clock.now,
        };
        match writes.apply(write) {
            Ok(dropped) => self.lobby().tell_write_dropped(write.peer, write.id, dropped),
            Err(error) => self.lobby().close_peer(write.peer, error.into()),
        }
    }
}
