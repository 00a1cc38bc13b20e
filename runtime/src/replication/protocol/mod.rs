//! The seam between replication and a wire. Replication says which messages to send, and a wire
//! encodes them.

pub(crate) mod client;
pub(crate) mod components;
pub(crate) mod encoded;
pub(crate) mod format;
pub(crate) mod framing;
pub(crate) mod messages;
pub(crate) mod server;

use crate::DisconnectReason;

/// The result of handling a peer's bytes.
pub type ReceiveResult = core::result::Result<(), DisconnectReason>;

/// The name and fingerprint of each type in use.
pub type Types = &'static [(&'static str, u64)];
