//! Turns a server's events into Bevy's. Each is triggered before the next is polled, so that the next is
//! judged by what its observers have done.

use super::{SyncServer, connections, resource};
use crate::events::{Asked, FromClient, JoinRequest, Left, Ready, ServerNotice};
use crate::objects::{Kind, Objects};
use crate::support::{BevySchema, Routed, Router, Shared};
use crate::vtables::Vtables;
use bevy_ecs::prelude::*;
use std::marker::PhantomData;
use std::sync::Arc;
use syncgen_runtime::bridge::{Edits, Endpoint};
use syncgen_runtime::{NetId, OpenRequest, Request, ServerEvent};

/// Triggers a request of one type for a client's entity. Returns whether it was of that type.
type TriggerRequest = fn(&mut World, &OpenRequest, Entity) -> bool;

#[derive(Resource)]
pub(super) struct Requests<S: BevySchema>(Arc<Vec<TriggerRequest>>, PhantomData<S>);

impl<S: BevySchema> Default for Requests<S> {
    fn default() -> Self {
        Self(Arc::default(), PhantomData)
    }
}

impl<S: BevySchema> Requests<S> {
    pub fn add<R: Request + Shared>(&mut self) {
        Arc::make_mut(&mut self.0).push(|world, request, client| {
            let Some((id, request, reply)) = request.of::<R>() else { return false };
            if let Some(entity) = world.resource::<Objects>().entity(id) {
                world.trigger(Asked { entity, client, request, reply });
            }
            true
        });
    }
}

/// Triggers `FromClient`. It holds the sender's entity.
struct FromClientRouter<'a>(&'a mut World, Entity);

impl Router for FromClientRouter<'_> {
    fn take<M: Shared>(self, object: NetId, message: M) {
        if let Some(entity) = self.0.resource::<Objects>().entity(object) {
            self.0.trigger(FromClient { entity, client: self.1, message });
        }
    }
}

pub(super) fn receive<S: BevySchema>(world: &mut World) -> Result {
    let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() else { return Ok(()) };
    // One listener's failure must not hold up the events of the others.
    let health = server.receive_all();
    let mut hooks = Vec::new();
    // An observer may remove the server, or put a new one in its place.
    while let Some(event) = world
        .get_resource_mut::<SyncServer<S>>()
        .filter(|server| server.state.is_started)
        .and_then(|mut server| server.poll_event())
    {
        trigger(world, event, &mut hooks);
        world.flush();
        connections::restore_returned_players::<S>(world);
    }
    health
}

/// The `hooks` of a write wait until its component has the new values.
fn trigger<S: BevySchema>(world: &mut World, event: ServerEvent<S>, hooks: &mut Vec<S::Change>) {
    let entity_of = connections::entity_of::<S>;
    match event {
        ServerEvent::JoinRequest { client: id, credentials } => {
            let client = entity_of(world, id);
            world.trigger(JoinRequest { client, id, credentials });
        }
        ServerEvent::Ready(id) => {
            let client = entity_of(world, id);
            world.trigger(Ready { client, id });
        }
        ServerEvent::Command { client, command } => {
            let client = entity_of(world, client);
            command.route(FromClientRouter(world, client));
        }
        ServerEvent::Request { client, request } => {
            let client = entity_of(world, client);
            let triggers = Arc::clone(&world.resource::<Requests<S>>().0);
            _ = triggers.iter().any(|trigger| trigger(world, &request, client));
        }
        ServerEvent::Changed { change, .. } => hooks.push(change),
        ServerEvent::Written { client, object, behaviour, fields } => {
            let client = entity_of(world, client);
            apply_write::<S>(world, client, (object, behaviour, fields), std::mem::take(hooks));
        }
        ServerEvent::Left { client: id, reason } => {
            let client = entity_of(world, id);
            if let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() {
                server.state.connections.remove(&id);
            }
            world.trigger(Left { client, id, reason });
            world.flush();
            _ = world.try_despawn(client);
        }
        event => {
            if let ServerEvent::EncodeFailed { object, error } = &event {
                tracing::warn!(%object, %error, "a component cannot be sent");
            }
            world.trigger(ServerNotice(event));
        }
    }
}

fn apply_write<S: BevySchema>(
    world: &mut World,
    client: Entity,
    (object, behaviour, fields): (NetId, &str, u64),
    hooks: Vec<S::Change>,
) -> Option<()> {
    let vtables = Vtables::<S>::of(world);
    let entity = world.resource::<Objects>().entity(object)?;
    let member = vtables
        .vtable(world.get::<Kind>(entity)?.type_id)?
        .members
        .iter()
        .find(|member| member.name == behaviour)?;
    let (server, mut components) = resource::server_and_entity::<S>(world, entity)?;
    (member.pull)(&mut components, Endpoint::Server(server), Edits::Keep);
    for change in hooks {
        change.route(FromClientRouter(world, client));
    }
    (member.trigger_written)(world, entity, client, fields);
    Some(())
}
