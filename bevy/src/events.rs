//! The observer events. A `client` in them is the entity with that client's [`Connection`](crate::Connection).

use bevy_ecs::prelude::*;
use std::fmt;
use std::marker::PhantomData;
use syncgen_runtime::{
    CallError, ClientEvent, ClientId, DisconnectReason, NoAnswer, Reply, Request, ServerEvent,
};

/// On a server with `auto_admit` off: a client waits for `admit` or `kick`.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct JoinRequest {
    /// Who asks.
    #[event_target]
    pub client: Entity,
    /// The same, for the server's methods.
    pub id: ClientId,
    /// What it put in its `ClientConfig`.
    pub credentials: Vec<u8>,
}

/// On a server: a client gets state from now on. Spawn its player here.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct Ready {
    /// Who is ready.
    #[event_target]
    pub client: Entity,
    /// The same, for the server's methods.
    pub id: ClientId,
}

/// On a server: a connection has ended. Its entity is despawned right after this, and what it still owns
/// then goes at the next tick, or when its grace time is over.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct Left {
    /// Who left.
    #[event_target]
    pub client: Entity,
    /// The id that it had.
    pub id: ClientId,
    /// Why.
    pub reason: DisconnectReason,
}

/// On a server: a command, such as a `CombatCommand`. With an `AimChange`, it is the hook of a field that
/// the owner wrote.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FromClient<M: Send + Sync + 'static> {
    /// The object.
    pub entity: Entity,
    /// Who sent it.
    pub client: Entity,
    /// The command or the change.
    pub message: M,
}

/// On a server: an owner has written to its `B`, which has the new values. To overrule it, set them now.
#[derive(EntityEvent, Clone, Debug)]
pub struct Written<B: Component> {
    /// The object.
    pub entity: Entity,
    /// The owner.
    pub client: Entity,
    /// The bits of the fields that it wrote, such as `Aim::YAW_BIT`.
    pub fields: u64,
    pub(crate) behaviour: PhantomData<B>,
}

/// On a server: a command that wants an answer, such as a `ShopBuy`.
#[derive(EntityEvent, Clone, Debug)]
pub struct Asked<R: Send + Sync + 'static> {
    /// The object.
    pub entity: Entity,
    /// Who asks.
    pub client: Entity,
    /// What it asks.
    pub request: R,
    pub(crate) reply: Reply<R>,
}

impl<R: Request + Send + Sync> Asked<R> {
    /// The event to trigger, now or in a later frame: `commands.trigger(asked.answer(Ok(receipt)))`.
    pub fn answer(&self, answer: R::Answer) -> Answer<R> {
        Answer { entity: self.entity, reply: self.reply, answer }
    }
}

/// What a server triggers to answer a request. [`Asked::answer`] makes it.
#[must_use = "it does nothing until it is triggered"]
pub struct Answer<R: Request> {
    pub(crate) entity: Entity,
    pub(crate) reply: Reply<R>,
    pub(crate) answer: R::Answer,
}

impl<R: Request<Answer: Send + Sync>> Event for Answer<R> {
    type Trigger<'a> = bevy_ecs::event::GlobalTrigger;
}

impl<R: Request> fmt::Debug for Answer<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").field("reply", &self.reply).finish_non_exhaustive()
    }
}

/// What a server triggers to call an rpc.
#[derive(EntityEvent, Clone, Debug)]
#[must_use = "it does nothing until it is triggered"]
pub struct ToClients<M: Send + Sync + 'static> {
    pub(crate) entity: Entity,
    pub(crate) client: Option<Entity>,
    pub(crate) rpc: M,
}

impl<M: Send + Sync + 'static> ToClients<M> {
    /// For all that see the object, or for its owner if the rpc is `#[target]`.
    pub fn new(entity: Entity, rpc: M) -> Self {
        Self { entity, client: None, rpc }
    }

    /// For one client alone.
    pub fn only(self, client: Entity) -> Self {
        Self { client: Some(client), ..self }
    }
}

/// What a client triggers to send a command, with or without an answer. It leaves after the frame's writes.
#[derive(EntityEvent, Clone, Debug)]
#[must_use = "it does nothing until it is triggered"]
pub struct ToServer<M: Send + Sync + 'static> {
    pub(crate) entity: Entity,
    pub(crate) command: M,
}

impl<M: Send + Sync + 'static> ToServer<M> {
    /// For this object.
    pub fn new(entity: Entity, command: M) -> Self {
        Self { entity, command }
    }
}

/// On a client: an rpc, such as a `CombatRpc`, or a hook, such as a `CombatChange`.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FromServer<M: Send + Sync + 'static> {
    /// The object. On a host, which shares the server's entities, it may have been despawned.
    pub entity: Entity,
    /// The rpc or the change.
    pub message: M,
}

/// On a client: a request has ended. Each that was sent does so exactly once.
#[derive(EntityEvent)]
#[non_exhaustive]
pub struct Answered<R: Request<Answer: Send + Sync> + Send + Sync> {
    /// The object, or `Entity::PLACEHOLDER` if that has gone since.
    pub entity: Entity,
    /// What was asked.
    pub request: R,
    /// The server's answer, or why there is none.
    pub answer: Result<R::Answer, NoAnswer>,
}

impl<R: Request<Answer: Send + Sync> + Send + Sync> fmt::Debug for Answered<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answered").field("entity", &self.entity).finish_non_exhaustive()
    }
}

/// On a client: the connection is over. The server's entities are despawned right after this.
#[derive(Event, Clone, Debug)]
#[non_exhaustive]
pub struct Disconnected {
    /// Why.
    pub reason: DisconnectReason,
}

/// A [`ToServer`], a [`ToClients`] or an [`Answer`] could not be sent. It is also logged.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct CallFailed {
    /// The object.
    pub entity: Entity,
    /// Why.
    pub error: CallError,
}

impl CallFailed {
    pub(crate) fn logged(entity: Entity, error: CallError) -> Self {
        tracing::warn!(%entity, %error, "a call was not sent");
        Self { entity, error }
    }
}

/// On a server: an event that has no type of its own here, such as `Rejected` or `GraceEnded`.
#[derive(Event, Debug)]
pub struct ServerNotice<S: crate::BevySchema>(pub ServerEvent<S>);

/// On a client: an event that has no type of its own here, such as `Admitted`, `Synced` or `NotReady`.
#[derive(Event, Debug)]
pub struct ClientNotice<S: crate::BevySchema>(pub ClientEvent<S>);
