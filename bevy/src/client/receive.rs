//! Brings a client's entities up to date, and turns its events into Bevy's.

use super::SyncClient;
use super::follow::{Follower, follow};
use crate::catalog::{Keeper, Tables};
use crate::events::{Answered, ClientNotice, Disconnected, FromServer};
use crate::objects::{Objects, Owned};
use crate::server::SyncServer;
use crate::support::{BevySchema, Routed, Router, Shared};
use bevy_ecs::prelude::*;
use std::{marker::PhantomData, sync::Arc};
use syncgen_runtime::bridge::{self, Edits};
use syncgen_runtime::{Answer, ClientEvent, NetId, Request};

/// Triggers the answer to one type of request for an object's entity. Returns whether it was of that type.
type Tell = fn(&mut World, &Answer, Entity) -> bool;

#[derive(Resource)]
pub(super) struct Answers<S: BevySchema>(Arc<Vec<Tell>>, PhantomData<S>);

impl<S: BevySchema> Default for Answers<S> {
    fn default() -> Self {
        Self(Arc::default(), PhantomData)
    }
}

impl<S: BevySchema> Answers<S> {
    pub fn add<R: Request<Answer: Shared> + Shared>(&mut self) {
        Arc::make_mut(&mut self.0).push(|world, answer, entity| {
            answer
                .of::<R>()
                .map(|(request, answer)| world.trigger(Answered { entity, request, answer }))
                .is_some()
        });
    }
}

/// Says that the objects' entities are copies of a remote server's.
#[derive(Resource)]
struct Following;

pub(super) fn receive<S: BevySchema>(world: &mut World) -> Result {
    if !world.get_resource::<SyncClient<S>>().is_some_and(|client| client.is_started) {
        despawn_copies(world);
    }
    let Some(mut client) = world.get_resource_mut::<SyncClient<S>>() else {
        poll_host::<S>(world);
        return Ok(());
    };
    // After a failure there is still the `Disconnected` event to trigger.
    let health = client.receive_all();
    if !std::mem::replace(&mut client.is_started, true) {
        world.insert_resource(Following);
    }
    let (tables, mut changes) =
        (Tables::<S>::of(world), std::mem::take(&mut world.resource_mut::<Follower<S>>().changes));
    bridge::take_changes(&mut world.resource_mut::<SyncClient<S>>(), &mut changes);
    world.resource_mut::<Follower<S>>().changes = changes;
    // This comes first, as polling frees the objects that were despawned.
    follow::<S>(world, Edits::Keep);

    // An observer may remove the client, or put a new one in its place.
    while let Some(event) = world
        .get_resource_mut::<SyncClient<S>>()
        .filter(|client| client.is_started)
        .and_then(|mut client| client.poll_event())
    {
        let has_ended = matches!(event, ClientEvent::Disconnected(_));
        match &event {
            &ClientEvent::Spawned(handle) => _ = spawn(world, &tables, handle.into()),
            &ClientEvent::Despawned(handle) => {
                world
                    .resource::<Objects>()
                    .entity(handle)
                    .into_iter()
                    .for_each(|entity| _ = world.try_despawn(entity));
            }
            // What was edited without the right to is undone, and so are a former owner's secrets.
            &ClientEvent::OwnershipGained(handle) | &ClientEvent::OwnershipLost(handle) => {
                world.resource_mut::<Follower<S>>().changes.push((handle.into(), u64::MAX));
                follow::<S>(world, Edits::Undo);
            }
            _ => {}
        }
        trigger(world, event);
        if has_ended {
            despawn_copies(world);
        }
    }
    health
}

fn despawn_copies(world: &mut World) {
    if world.remove_resource::<Following>().is_some() {
        world
            .resource::<Objects>()
            .entities()
            .into_iter()
            .for_each(|entity| _ = world.try_despawn(entity));
    }
}

fn spawn<S: BevySchema>(world: &mut World, tables: &Tables<S>, id: NetId) -> Option<()> {
    let mut client = world.get_resource_mut::<SyncClient<S>>()?;
    let entry = tables.entries.get(client.end().kind(id)?)?;
    let entity = (entry.copy_out)(client.end(), id)(world);
    entry.tie(world, entity, id);
    Some(())
}

fn poll_host<S: BevySchema>(world: &mut World) {
    while let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() {
        let Some(event) = server.local().and_then(|mut host| host.poll_event()) else {
            let books = &mut server.books;
            return books.announced.drain(..).for_each(|id| _ = books.departed.remove(&id));
        };
        trigger(world, event);
    }
}

/// On a host, an object that has just been despawned still has events to come.
fn entity_of<S: BevySchema>(world: &World, id: NetId) -> Option<Entity> {
    let departed = || world.get_resource::<SyncServer<S>>()?.books.departed.get(&id).copied();
    world.resource::<Objects>().entity(id).or_else(departed)
}

struct ToGame<'a, S>(&'a mut World, PhantomData<S>);

impl<S: BevySchema> Router for ToGame<'_, S> {
    fn take<M: Shared>(self, object: NetId, message: M) {
        if let Some(entity) = entity_of::<S>(self.0, object) {
            self.0.trigger(FromServer { entity, message });
        }
    }
}

fn trigger<S: BevySchema>(world: &mut World, event: ClientEvent<S>) {
    let entity = |handle: S::Handle| world.resource::<Objects>().entity(handle);
    match event {
        ClientEvent::Spawned(_) | ClientEvent::Despawned(_) => {}
        ClientEvent::OwnershipGained(handle) => {
            entity(handle).into_iter().for_each(|entity| _ = world.entity_mut(entity).insert(Owned))
        }
        ClientEvent::OwnershipLost(handle) => entity(handle)
            .into_iter()
            .for_each(|entity| _ = world.entity_mut(entity).remove::<Owned>()),
        ClientEvent::Changed(change) => change.route(ToGame::<S>(world, PhantomData)),
        ClientEvent::Rpc(rpc) => rpc.route(ToGame::<S>(world, PhantomData)),
        ClientEvent::Answered(answer) => {
            let entity = entity_of::<S>(world, answer.object()).unwrap_or(Entity::PLACEHOLDER);
            let tells = Arc::clone(&world.resource::<Answers<S>>().0);
            _ = tells.iter().any(|tell| tell(world, &answer, entity));
        }
        ClientEvent::Disconnected(reason) => world.trigger(Disconnected { reason }),
        event => {
            if let ClientEvent::EncodeFailed { object, error } = &event {
                tracing::warn!(%object, %error, "a component cannot be sent");
            }
            world.trigger(ClientNotice(event));
        }
    }
    world.flush();
}
