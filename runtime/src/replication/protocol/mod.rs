//! The seam between replication and a wire. Replication says which messages to send, and a wire
//! encodes them.

mod client;
mod components;
mod encoded;
mod format;
mod framing;
mod messages;
mod server;

pub(crate) use client::ClientProtocol;
pub(crate) use components::{
    ComponentOutbox, MessageTimes, NewOwner, ObjectStatus, ObserverChange, Recipient,
    ServerComponents,
};
pub(crate) use encoded::{EncodedObject, Pieces};
pub(crate) use format::{Batch, Queue, Stage, TickPart, WireFormat};
pub(crate) use framing::{
    Emit, MIN_PACKET_SIZE, Messages, pack_whole, prefixed, read_prefixed, unreliable_size,
};
pub(crate) use messages::{
    Basis, Capabilities, ClientMessage, Notice, Ownership, SpawnHead, WriteFlush, WriteHead,
};
pub(crate) use server::{
    ClientDecoder, HandleMessage, Heartbeat, Heartbeats, SaveNote, ServerProtocol, SpawnOrder,
};

use crate::DisconnectReason;

/// The result of handling a peer's bytes.
pub type ReceiveResult = core::result::Result<(), DisconnectReason>;

/// The name and fingerprint of each type in use.
pub type Types = &'static [(&'static str, u64)];
