//! What the server tells the game.

use super::peers::Ticket;
use crate::{ClientId, DisconnectReason, Error, NetId, Rejection, Replicated};
use alloc::{collections::VecDeque, vec::Vec};

/// Something that happened on the server.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ServerEvent<S: Replicated> {
    /// With `auto_admit` off: a client waits for `admit` or `kick`.
    JoinRequest {
        /// Who asks.
        client: ClientId,
        /// What it put in its `ClientConfig`.
        credentials: Vec<u8>,
    },
    /// A client gets state from the next tick on. Spawn its player here.
    Ready(ClientId),
    /// A ready Mirror client that has no player asks for one.
    #[cfg(feature = "mirror")]
    AddPlayer(ClientId),
    /// A Mirror message that is not part of replication. The sender may not be admitted yet.
    #[cfg(feature = "mirror")]
    Message {
        /// Who sent it.
        client: ClientId,
        /// The message.
        message: crate::mirror::Message,
    },
    /// A command that passed the checks, both when it arrived and just now.
    Command {
        /// Who sent it.
        client: ClientId,
        /// The command, with its object.
        command: S::Command,
    },
    /// A command was dropped. An honest client causes this when the object has just changed hands.
    Rejected {
        /// Who sent it.
        client: ClientId,
        /// The object that it was for.
        object: NetId,
        /// Which check failed.
        reason: Rejection,
    },
    /// An object could not be written. It stays dirty and is tried at each tick; this is reported
    /// once until it succeeds.
    EncodeFailed {
        /// The object.
        object: NetId,
        /// The field and the cause.
        error: Error,
    },
    /// A connection ended. The client's objects are still there until the next tick.
    Left {
        /// Who left.
        client: ClientId,
        /// Why.
        reason: DisconnectReason,
    },
}

/// Once this many events wait, no connection is taken and no encode failure is reported. Events
/// that a client causes have a limit for each client.
pub(super) const MAX_EVENTS: usize = 1 << 20;

/// Events, each with the connection whose allowance it uses.
pub(super) type Events<S> = VecDeque<(ServerEvent<S>, Option<Ticket>)>;
