//! The commands that a game triggers. They are sent after the frame's writes, so that the server
//! has the new aim before it gets the shot.

use super::SyncClient;
use crate::events::{CallFailed, ToServer};
use crate::objects::ObjectId;
use crate::server::SyncServer;
use crate::support::{BevySchema, Shared};
use bevy_ecs::prelude::*;
use syncgen_runtime::support::{Call, Commands, Payload};
use syncgen_runtime::{CallError, Client, ClientSide, LocalClient, NetId, Request};

type SendCall = Box<dyn FnOnce(&mut World, NetId) -> Result<(), CallError> + Send + Sync>;

#[derive(Resource, Default)]
pub(super) struct QueuedCalls(Vec<(Entity, SendCall)>);

enum AnyClient<'a, S: BevySchema> {
    Remote(&'a mut Client<S>),
    Host(LocalClient<'a, S>),
}

fn any_client<S: BevySchema>(world: &mut World) -> Result<AnyClient<'_, S>, CallError> {
    let any_client = if world.contains_resource::<SyncClient<S>>() {
        world
            .get_resource_mut::<SyncClient<S>>()
            .map(|client| AnyClient::Remote(client.into_inner()))
    } else {
        world
            .get_resource_mut::<SyncServer<S>>()
            .and_then(|server| server.into_inner().local())
            .map(AnyClient::Host)
    };
    any_client.ok_or(CallError::NotConnected)
}

pub(super) fn queue_command<S: BevySchema, C: Payload<Kind = Commands> + Call + Shared>(
    call: On<ToServer<C>>,
    mut queued: ResMut<QueuedCalls>,
) {
    let command = call.command.clone();
    let send = move |world: &mut World, id| match any_client::<S>(world)? {
        AnyClient::Remote(client) => client.command_by_id(id, command),
        AnyClient::Host(mut host) => host.command_by_id(id, command),
    };
    queued.0.push((call.entity, Box::new(send)));
}

pub(super) fn queue_request<S: BevySchema, R: Request + Clone + Shared>(
    call: On<ToServer<R>>,
    mut queued: ResMut<QueuedCalls>,
) {
    let request = call.command.clone();
    let send = move |world: &mut World, id| match any_client::<S>(world)? {
        AnyClient::Remote(client) => client.request(id, request).map(drop),
        AnyClient::Host(mut host) => host.request(id, request).map(drop),
    };
    queued.0.push((call.entity, Box::new(send)));
}

pub(super) fn flush(world: &mut World) {
    for (entity, send) in std::mem::take(&mut world.resource_mut::<QueuedCalls>().0) {
        let id = world.get(entity).map(ObjectId::get).ok_or(CallError::NoSuchObject);
        id.and_then(|id| send(world, id))
            .unwrap_or_else(|error| world.trigger(CallFailed::logged(entity, error)));
    }
}
