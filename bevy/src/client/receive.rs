//! Brings a client's entities up to date, and turns its events into Bevy's.

use super::SyncClient;
use super::changes::{PendingChanges, apply_changes};
use crate::events::{Answered, ClientNotice, Disconnected, FromServer};
use crate::objects::{Objects, Owned};
use crate::schedule::SyncClock;
use crate::server::SyncServer;
use crate::support::{BevySchema, Routed, Router, Shared};
use crate::vtables::{EndpointResource, Vtables};
use bevy_ecs::prelude::*;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;
use syncgen_runtime::bridge::Edits;
use syncgen_runtime::{Answer, ClientEvent, ClientSide, NetId, Request, bridge};

/// Triggers the answer to one type of request for an object's entity. Returns whether it was of that type.
type TriggerAnswer = fn(&mut World, &Answer, Entity) -> bool;

#[derive(Resource)]
pub(super) struct Answers<S: BevySchema>(Arc<Vec<TriggerAnswer>>, PhantomData<S>);

impl<S: BevySchema> Default for Answers<S> {
    fn default() -> Self {
        Self(Arc::default(), PhantomData)
    }
}

impl<S: BevySchema> Answers<S> {
    pub fn add<R: Request<Answer: Shared> + Shared>(&mut self) {
        Arc::make_mut(&mut self.0).push(|world, answer, entity| {
            let Some((request, answer)) = answer.of::<R>() else { return false };
            world.trigger(Answered { entity, request, answer });
            true
        });
    }
}

/// What the plugin was told of playback.
#[derive(Resource, Clone, Copy, Default)]
pub(super) struct PlaybackSettings {
    pub holds_events: bool,
    pub max_delay: Option<Duration>,
}

impl PlaybackSettings {
    /// What the plugin was not told is left as the game has set it.
    fn apply<S: BevySchema>(self, client: &mut impl ClientSide<S>) {
        if self.holds_events {
            client.hold_events(true);
        }
        if let Some(delay) = self.max_delay {
            client.set_max_playback_delay(delay);
        }
    }
}

/// Says that the objects' entities are copies of a remote server's.
#[derive(Resource)]
struct HasServerEntities;

pub(super) fn receive<S: BevySchema>(world: &mut World) -> Result {
    if !world.get_resource::<SyncClient<S>>().is_some_and(|client| client.is_started) {
        despawn_copies(world);
    }
    let settings = *world.resource::<PlaybackSettings>();
    let Some(mut client) = world.get_resource_mut::<SyncClient<S>>() else {
        begin_host_frame::<S>(world, settings);
        poll_host::<S>(world);
        return Ok(());
    };
    settings.apply(&mut **client);
    // After a failure there is still the `Disconnected` event to trigger.
    let health = client.receive_all();
    if !std::mem::replace(&mut client.is_started, true) {
        world.insert_resource(HasServerEntities);
    }
    let vtables = Vtables::<S>::of(world);
    let mut changes = std::mem::take(&mut world.resource_mut::<PendingChanges<S>>().changes);
    bridge::take_changes(&mut world.resource_mut::<SyncClient<S>>(), &mut changes);
    world.resource_mut::<PendingChanges<S>>().changes = changes;
    // This comes first, as polling frees the objects that were despawned.
    apply_changes::<S>(world, Edits::Keep);

    // An observer may remove the client, or put a new one in its place.
    while let Some(event) = world
        .get_resource_mut::<SyncClient<S>>()
        .filter(|client| client.is_started)
        .and_then(|mut client| client.poll_event())
    {
        let has_ended = matches!(event, ClientEvent::Disconnected(_));
        match &event {
            &ClientEvent::Spawned(handle) => _ = spawn(world, &vtables, handle.into()),
            &ClientEvent::Despawned(handle) => {
                if let Some(entity) = world.resource::<Objects>().entity(handle) {
                    _ = world.try_despawn(entity);
                }
            }
            // This undoes edits that the client had no right to make, and resets a former owner's
            // private fields.
            &ClientEvent::OwnershipGained(handle) | &ClientEvent::OwnershipLost(handle) => {
                world.resource_mut::<PendingChanges<S>>().changes.push((handle.into(), u64::MAX));
                apply_changes::<S>(world, Edits::Undo);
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
    if world.remove_resource::<HasServerEntities>().is_some() {
        for entity in world.resource::<Objects>().entities() {
            _ = world.try_despawn(entity);
        }
    }
}

fn spawn<S: BevySchema>(world: &mut World, vtables: &Vtables<S>, id: NetId) -> Option<()> {
    let mut client = world.get_resource_mut::<SyncClient<S>>()?;
    let vtable = vtables.objects.get(client.endpoint().kind(id)?)?;
    let entity = (vtable.copy_out)(client.endpoint(), id)(world);
    vtable.link(world, entity, id);
    Some(())
}

fn begin_host_frame<S: BevySchema>(world: &mut World, settings: PlaybackSettings) {
    let clock = world.get_resource::<SyncClock>().copied();
    let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() else { return };
    let now = server.state.host_clock.now(clock.as_ref());
    if let Some(mut host) = server.local() {
        settings.apply(&mut host);
        host.tick(now);
    }
}

fn poll_host<S: BevySchema>(world: &mut World) {
    while let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() {
        let Some(event) = server.local().and_then(|mut host| host.poll_event()) else {
            for id in std::mem::take(&mut server.state.despawns_sent) {
                // Its last events may be held.
                if server.local().is_none_or(|host| host.find(id).is_none()) {
                    server.state.despawned.remove(&id);
                }
            }
            return;
        };
        trigger(world, event);
    }
}

/// On a host, an object that has just been despawned still has events to come.
fn entity_of<S: BevySchema>(world: &World, id: NetId) -> Option<Entity> {
    let despawned = || world.get_resource::<SyncServer<S>>()?.state.despawned.get(&id).copied();
    world.resource::<Objects>().entity(id).or_else(despawned)
}

struct FromServerRouter<'a, S>(&'a mut World, PhantomData<S>);

impl<S: BevySchema> Router for FromServerRouter<'_, S> {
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
            if let Some(entity) = entity(handle) {
                _ = world.entity_mut(entity).insert(Owned);
            }
        }
        ClientEvent::OwnershipLost(handle) => {
            if let Some(entity) = entity(handle) {
                _ = world.entity_mut(entity).remove::<Owned>();
            }
        }
        ClientEvent::Changed(change) => change.route(FromServerRouter::<S>(world, PhantomData)),
        ClientEvent::Rpc(rpc) => rpc.route(FromServerRouter::<S>(world, PhantomData)),
        ClientEvent::Answered(answer) => {
            let entity = entity_of::<S>(world, answer.object()).unwrap_or(Entity::PLACEHOLDER);
            let triggers = Arc::clone(&world.resource::<Answers<S>>().0);
            _ = triggers.iter().any(|trigger| trigger(world, &answer, entity));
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
