//! What the two ends tell the game.

use crate::replication::common::WireMessage;
use crate::replication::server::CoreEvent;
use crate::{Answer, ClientId, DisconnectReason, Error, NetId, OpenRequest, Rejection, Replicated};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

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
    /// A Mirror message of the game's own, which [`of`](crate::wire::mirror::Message::of) gives as its type. The
    /// sender may not be admitted yet.
    #[cfg(feature = "mirror")]
    Message {
        /// Who sent it.
        client: ClientId,
        /// The message.
        message: crate::wire::mirror::Message,
    },
    /// A command that passed the checks, both when it arrived and just now.
    Command {
        /// Who sent it.
        client: ClientId,
        /// The command, with its object.
        command: S::Command,
    },
    /// A command that wants an answer, and passed the same checks.
    Request {
        /// Who asks.
        client: ClientId,
        /// What it asks.
        request: OpenRequest,
    },
    /// A hooked field changed, as its owner wrote it. `Written` follows.
    Changed {
        /// The owner.
        client: ClientId,
        /// The change, with its object.
        change: S::Change,
    },
    /// An owner's write to a `#[from_owner]` behaviour has just been applied, and the next tick will
    /// pass it on. To overrule it, set the field now.
    Written {
        /// The owner.
        client: ClientId,
        /// The object.
        object: NetId,
        /// The name of the behaviour's field in the object.
        behaviour: &'static str,
        /// The bits of the fields that it wrote, such as `Aim::YAW_BIT`.
        fields: u64,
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
    /// One of an object's behaviours could not be written. It stays dirty and is tried at each tick,
    /// while the others go on. This is reported once until it succeeds.
    EncodeFailed {
        /// The object.
        object: NetId,
        /// The field and the cause.
        error: Error,
    },
    /// A connection ended. The client's objects are still there until the next tick, or for the grace
    /// time.
    Left {
        /// Who left.
        client: ClientId,
        /// Why.
        reason: DisconnectReason,
    },
    /// A player did not return in time. Its objects are still there until the next tick.
    GraceEnded {
        /// What it was [identified](crate::Server::identify) as.
        account: Vec<u8>,
        /// What it owned, and has not been taken from it since.
        objects: Vec<NetId>,
    },
}

/// Something that happened to a client. A tick's events come after all its state is applied, in
/// the order of these variants, and within a variant by object and then by field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClientEvent<S: Replicated> {
    /// The server let this client in. Mirror has no such message.
    Admitted,
    /// A message that is not part of replication, such as an authenticator's.
    #[cfg(feature = "mirror")]
    Message(crate::wire::mirror::Message),
    /// An object came into view.
    Spawned(S::Handle),
    /// A hooked field changed.
    Changed(S::Change),
    /// This client now owns the object, and has its owner-only data.
    OwnershipGained(S::Handle),
    /// This client no longer owns the object, whose owner-only data is back at its defaults.
    OwnershipLost(S::Handle),
    /// Something that this client wrote to a `#[from_owner]` behaviour did not count, as the server set
    /// the same field or key meanwhile, or took the object away. The client has the server's values.
    WriteDropped {
        /// The object.
        object: NetId,
        /// The name of the behaviour's field in the object.
        behaviour: &'static str,
    },
    /// A request has ended. Each does exactly once.
    Answered(Answer),
    /// The server called an rpc. Calls keep the order in which they were made.
    Rpc(S::Rpc),
    /// An object was despawned or hidden. It can be read until the waiting events are all polled.
    Despawned(S::Handle),
    /// All that this client could see when it became ready has now come. Under a budget that may take
    /// many ticks. Only a client that [asked for the clock](crate::ClientConfig::clock) is told.
    Synced,
    /// The server stopped sending state. Call `ready` to get it again.
    NotReady,
    /// The server wants another scene loaded.
    #[cfg(feature = "mirror")]
    Scene(crate::wire::mirror::Scene),
    /// A `#[from_owner]` behaviour could not be sent. It stays dirty and is tried at each tick. This
    /// is reported once until it succeeds.
    EncodeFailed {
        /// The object.
        object: NetId,
        /// The field and the cause.
        error: Error,
    },
    /// The connection is over. Nothing follows.
    Disconnected(DisconnectReason),
}

impl<S: Replicated> ServerEvent<S> {
    /// `commands` holds one for each command among the events, in order, and `changes` likewise.
    pub(super) fn of(
        event: CoreEvent,
        commands: &mut VecDeque<S::Command>,
        changes: &mut VecDeque<S::Change>,
    ) -> Option<Self> {
        Some(match event {
            CoreEvent::JoinRequest { client, credentials } => {
                Self::JoinRequest { client, credentials }
            }
            CoreEvent::Ready(client) => Self::Ready(client),
            CoreEvent::Command { client, object, verdict, .. } => {
                match (commands.pop_front()?, verdict) {
                    (command, Ok(())) => Self::Command { client, command },
                    (_, Err(reason)) => Self::Rejected { client, object, reason },
                }
            }
            CoreEvent::Rejected { client, object, reason } => {
                Self::Rejected { client, object, reason }
            }
            CoreEvent::Request { client, request } => Self::Request { client, request: *request },
            CoreEvent::Changed(client) => Self::Changed { client, change: changes.pop_front()? },
            CoreEvent::Written { client, object, behaviour, fields } => {
                Self::Written { client, object, behaviour, fields }
            }
            CoreEvent::Write(_) => return None,
            CoreEvent::GraceEnded { account, objects } => Self::GraceEnded { account, objects },
            CoreEvent::EncodeFailed { object, error } => Self::EncodeFailed { object, error },
            CoreEvent::Left { client, reason } => Self::Left { client, reason },
            #[cfg(feature = "mirror")]
            CoreEvent::WantsPlayer(client) => Self::AddPlayer(client),
            #[cfg(feature = "mirror")]
            CoreEvent::Message { client, message }
                if S::MESSAGES
                    .iter()
                    .any(|(code, is_good)| *code == message.code && !is_good(&message.fields)) =>
            {
                Self::Rejected { client, object: NetId::NONE, reason: Rejection::BadArgument }
            }
            #[cfg(feature = "mirror")]
            CoreEvent::Message { client, message } => {
                Self::Message { client, message: crate::wire::mirror::Message(message) }
            }
            #[cfg(not(feature = "mirror"))]
            CoreEvent::WantsPlayer(_) | CoreEvent::Message { .. } => return None,
        })
    }
}

impl<S: Replicated> ClientEvent<S> {
    #[cfg(feature = "mirror")]
    pub(super) fn of_wire_message(message: WireMessage) -> Option<Self> {
        let scene = crate::wire::mirror::Scene::decode(&message).and_then(Result::ok);
        Some(scene.map_or(Self::Message(crate::wire::mirror::Message(message)), Self::Scene))
    }

    #[cfg(not(feature = "mirror"))]
    pub(super) fn of_wire_message(_: WireMessage) -> Option<Self> {
        None
    }
}
