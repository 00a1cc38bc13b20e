//! What a server is asked by its own client. All that this says is written and read again, so that it
//! passes the same checks as a remote client's.

use super::Core;
use crate::objects::call::Outbound;
use crate::replication::protocol::Writes;
use crate::replication::protocol::{Basis, Request};
use crate::replication::replica::inbox::{Copies, Inbox};
use crate::replication::replica::motion::Follower;
use crate::replication::server::host::Host;
use crate::replication::server::inbound::ReadCommand;
use crate::replication::server::peers::{Peer, allowance::Claim};
use crate::state::info::RequestInfo;
use crate::{CallError, ClientId, ConnectError, DisconnectReason, Error, RequestId, Writer};
use alloc::{boxed::Box, vec::Vec};

impl Core {
    /// The events of an earlier local client go with it.
    pub fn connect_local(
        &mut self,
        client: ClientId,
        motion: Option<Box<dyn Follower>>,
    ) -> Result<(), ConnectError> {
        if self.host.as_ref().is_some_and(|host| host.peer().is_some()) {
            return Err(ConnectError::AlreadyConnected);
        }
        let peer = self.lobby().open(client, true)?;
        self.peers[peer].timing.is_wanted = motion.is_some();
        self.peers[peer].merges_keys = true;
        (self.host, self.lingering) = (Some(Host::new(peer, self.layouts.clone(), motion)), 0);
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

    /// Hands over the host's writes. They count against no limit, as none can be refused.
    pub fn send_hosts_writes(&mut self, writes: Writes, copies: &mut dyn Copies) {
        let Some((peer, host)) = self.host.as_mut().and_then(|host| Some((host.peer()?, host)))
        else {
            return;
        };
        if host.replica.lent.all().is_empty() {
            return;
        }
        let mut updates = Vec::new();
        let inbox = &mut Inbox { replica: &mut host.replica, copies };
        host.author.send_writes(inbox, self.clock, writes, &mut |id, version, pieces| {
            let mut update = Writer::new();
            self.wire.write_pieces(pieces, &mut update);
            updates.push((id, Basis::Version(version), update));
            Ok(())
        });
        for (id, basis, update) in updates {
            let write = Request::Write { id, basis, letter: None, update: update.as_bytes() };
            // It cannot fail: the object has members that the owner writes, and is not yet read.
            let _ = self.inbound().0.take(peer, write, None, &mut |_, _| Ok(None));
        }
    }

    fn write_hosts_call(&self, call: &Outbound<'_>) -> Result<(Peer, Writer), CallError> {
        let host = self.host.as_ref().ok_or(CallError::NotConnected)?;
        let peer = host.peer().ok_or(CallError::NotConnected)?;
        if host.replica.find_live(call.id).is_none_or(|at| usize::from(at.kind) != call.kind) {
            return Err(CallError::NoSuchObject);
        }
        let mut arguments = Writer::new();
        call.write(&mut arguments)?;
        Ok((peer, arguments))
    }

    fn take_hosts_call(
        &mut self,
        peer: Peer,
        call: &Outbound<'_>,
        request: Request<'_>,
        read: ReadCommand<'_>,
    ) -> Result<(), CallError> {
        match self.inbound().0.handle(peer, request, Claim { bytes: 0, is_reliable: true }, read) {
            Ok(()) => Ok(()),
            Err(DisconnectReason::Flood) => Err(CallError::QueueFull),
            Err(_) => Err(call.locate(Error::invalid("the arguments cannot be read back")).into()),
        }
    }

    pub fn command_locally(
        &mut self,
        call: &Outbound<'_>,
        read: ReadCommand<'_>,
    ) -> Result<(), CallError> {
        let (peer, arguments) = self.write_hosts_call(call)?;
        self.take_hosts_call(peer, call, Request::Command(call.head(arguments.as_bytes())), read)
    }

    pub fn request_locally(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
    ) -> Result<RequestId, CallError> {
        let (peer, arguments) = self.write_hosts_call(call)?;
        let requests = &mut self.host.as_mut().ok_or(CallError::NotConnected)?.replica.requests;
        let id = requests.next_id()?;
        // It is open first, as it may be rejected at once.
        requests.open(call.id, info, arguments.as_bytes());
        let question = Request::Question(id, call.head(arguments.as_bytes()));
        let taken = self.take_hosts_call(peer, call, question, &mut |_, _| Ok(None));
        if taken.is_err() {
            self.host.iter_mut().for_each(|host| host.replica.requests.withdraw_last());
        }
        taken.map(|()| id)
    }
}
