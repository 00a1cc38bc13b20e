//! What the server tells the game, in the order in which it happened.

use super::connections::{ConnectionKey, MessageCost, Peer};
use crate::replication::calls::OpenRequest;
use crate::replication::common::{WireMessage, is_large};
use crate::replication::owner_writes::WriteVersion;
use crate::replication::protocol::Basis;
use crate::{ClientId, DisconnectReason, Error, NetId, Reader, Rejection};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

/// Once the waiting events take this much memory, no connection is taken and no encode failure is
/// reported. Events that a client causes have a limit for each client.
const MAX_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub enum CoreEvent {
    JoinRequest {
        client: ClientId,
        credentials: Vec<u8>,
    },
    Ready(ClientId),
    WantsPlayer(ClientId),
    Message {
        client: ClientId,
        message: WireMessage,
    },
    /// It stands for the oldest of the typed commands.
    Command {
        client: ClientId,
        object: NetId,
        anyone: bool,
        verdict: Result<(), Rejection>,
    },
    Request {
        client: ClientId,
        request: Box<OpenRequest>,
    },
    /// An owner's write, which is applied when it is polled.
    Write(Box<OwnerWrite>),
    /// It stands for the oldest of the typed changes.
    Changed(ClientId),
    Written {
        client: ClientId,
        object: NetId,
        behaviour: &'static str,
        fields: u64,
    },
    GraceEnded {
        account: Vec<u8>,
        objects: Vec<NetId>,
    },
    /// A command that was never read.
    Rejected {
        client: ClientId,
        object: NetId,
        reason: Rejection,
    },
    EncodeFailed {
        object: NetId,
        error: Error,
    },
    Left {
        client: ClientId,
        reason: DisconnectReason,
    },
}

#[derive(Debug)]
pub struct OwnerWrite {
    pub peer: Peer,
    pub id: NetId,
    pub basis: Basis,
    pub based_on: WriteVersion,
    pub component_message: Option<u16>,
    pub update: Vec<u8>,
    /// The sender has been sent to another level since, or has been dropped.
    pub is_outdated: bool,
}

/// The members that an update names.
pub fn members_of(update: &[u8]) -> u64 {
    Reader::new(update).read_packed().unwrap_or(0)
}

/// The connection that an event is about, as it was then.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub client: ClientId,
    pub key: ConnectionKey,
    pub not_ready_count: u64,
    pub cost: Option<MessageCost>,
}

type Queued = (CoreEvent, Option<Origin>);

#[derive(Debug, Default)]
pub struct ServerEvents {
    queue: VecDeque<Queued>,
    bytes: usize,
}

fn weight((event, origin): &Queued) -> usize {
    let held = match event {
        CoreEvent::JoinRequest { credentials, .. } => credentials.len(),
        _ => origin.and_then(|origin| origin.cost).map_or(0, |cost| cost.bytes),
    };
    size_of::<Queued>() + held
}

impl ServerEvents {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= MAX_BYTES
    }

    pub fn push(&mut self, event: CoreEvent, origin: Option<Origin>) {
        let queued = (event, origin);
        self.bytes += weight(&queued);
        self.queue.push_back(queued);
    }

    /// Adds an event that is polled before all others.
    pub fn push_front(&mut self, event: CoreEvent) {
        let queued = (event, None);
        self.bytes += weight(&queued);
        self.queue.push_front(queued);
    }

    #[cold]
    pub fn report_failure(&mut self, object: NetId, error: Error) {
        if !self.is_full() {
            self.push(CoreEvent::EncodeFailed { object, error }, None);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Queued> {
        let queued = self.queue.pop_front()?;
        self.bytes -= weight(&queued);
        if self.queue.is_empty() && is_large::<Queued>(self.queue.capacity()) {
            self.queue.shrink_to(0);
        }
        Some(queued)
    }
}
