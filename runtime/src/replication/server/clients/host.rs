//! What the host sends. It is all encoded and read again, so that it passes a remote client's checks.

use super::{Clients, Inbound, ReadCommand};
use crate::descriptor::RequestInfo;
use crate::objects::Outbound;
use crate::replication::motion::MotionReceiver;
use crate::replication::owner_writes::WriteSender;
use crate::replication::protocol::{Basis, ClientMessage, WriteFlush};
use crate::replication::replica::{Inbox, Replica, ReplicaObjects};
use crate::replication::server::connections::{MessageCost, Peer};
use crate::replication::server::host::Host;
use crate::{CallError, ClientId, ConnectError, DisconnectReason, Error, RequestId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;

impl Inbound<'_> {
    /// Adds the host. The events of an earlier one go with it.
    pub fn connect_host(
        &mut self,
        client: ClientId,
        motion: Option<Box<dyn MotionReceiver>>,
    ) -> Result<(), ConnectError> {
        let clients = &mut *self.clients;
        if clients.host.as_ref().is_some_and(|host| host.peer().is_some()) {
            return Err(ConnectError::AlreadyConnected);
        }
        let peer = clients.open(client, true)?;
        clients.peers[peer].timing.is_wanted = motion.is_some();
        clients.peers[peer].merges_keys = true;
        clients.host = Some(Host {
            replica: Replica::new(self.world.layouts.clone(), motion, true),
            write_sender: WriteSender::default(),
            connection: Ok(peer),
            has_own_frames: false,
        });
        clients.ask_admission(peer, &[], &self.world.directory);
        self.take_host_ready();
        Ok(())
    }

    /// Takes what a remote client says when it is ready.
    pub fn take_host_ready(&mut self) {
        let Some(host) = &mut self.clients.host else { return };
        let Some((peer, not_ready_count)) = host.peer().zip(host.replica.readiness.answer()) else {
            return;
        };
        self.take_free(peer, ClientMessage::Ready(Some(not_ready_count)));
        if let Some(message) = self.clients.wire.message_after_ready() {
            self.take_free(peer, message);
        }
    }

    /// Takes the host's writes. They count against no limit, as the host cannot be told to wait.
    pub fn take_host_writes(&mut self, flush: WriteFlush, objects: &mut dyn ReplicaObjects) {
        let Clients { host: Some(host), wire, times, .. } = self.clients else { return };
        let Some(peer) = host.peer().filter(|_| !host.replica.edited.all().is_empty()) else {
            return;
        };
        let mut updates = Vec::new();
        let inbox = &mut Inbox { replica: &mut host.replica, objects };
        host.write_sender.send_writes(inbox, *times, flush, &mut |id, head, pieces| {
            let mut update = Writer::new();
            wire.write_pieces(pieces, &mut update);
            // A host's writes are of the next tick's time.
            updates.push((id, Basis::Version(head.version), update));
            Ok(())
        });
        for (id, basis, update) in updates {
            let update = update.as_bytes();
            self.take_free(
                peer,
                ClientMessage::Write { id, basis, component_message: None, update },
            );
        }
    }

    /// For messages that cannot fail: the host has joined, and a write is not read until it is polled.
    fn take_free(&mut self, peer: Peer, message: ClientMessage<'_>) {
        _ = self.take(peer, message, None, &mut |_, _| Ok(None));
    }

    pub fn take_host_command(
        &mut self,
        call: &Outbound<'_>,
        read: ReadCommand<'_>,
    ) -> Result<(), CallError> {
        let (peer, _, arguments) = self.encode_host_call(call)?;
        let message = ClientMessage::Command(call.head(arguments.as_bytes()));
        self.take_host_call(peer, call, message, read)
    }

    pub fn take_host_request(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
    ) -> Result<RequestId, CallError> {
        let (peer, host, arguments) = self.encode_host_call(call)?;
        let id = host.replica.requests.next_id()?;
        // It is opened first, as it may be rejected at once.
        host.replica.requests.open(call.id, info, arguments.as_bytes());
        let message = ClientMessage::Request(id, call.head(arguments.as_bytes()));
        let taken = self.take_host_call(peer, call, message, &mut |_, _| Ok(None));
        if let (Err(_), Some(host)) = (&taken, &mut self.clients.host) {
            host.replica.requests.withdraw_last();
        }
        taken.map(|()| id)
    }

    fn encode_host_call(
        &mut self,
        call: &Outbound<'_>,
    ) -> Result<(Peer, &mut Host, Writer), CallError> {
        let host = self.clients.host.as_mut().ok_or(CallError::NotConnected)?;
        let peer = host.peer().ok_or(CallError::NotConnected)?;
        if host.replica.find_live(call.id).is_none_or(|at| usize::from(at.kind) != call.kind) {
            return Err(CallError::NoSuchObject);
        }
        let mut arguments = Writer::new();
        call.write(&mut arguments)?;
        Ok((peer, host, arguments))
    }

    fn take_host_call(
        &mut self,
        peer: Peer,
        call: &Outbound<'_>,
        message: ClientMessage<'_>,
        read: ReadCommand<'_>,
    ) -> Result<(), CallError> {
        match self.take_counted(peer, message, MessageCost { bytes: 0, is_reliable: true }, read) {
            Ok(()) => Ok(()),
            Err(DisconnectReason::Flood) => Err(CallError::QueueFull),
            Err(_) => Err(call.locate(Error::invalid("the arguments cannot be read back")).into()),
        }
    }
}
