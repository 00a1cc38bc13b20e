//! The commands that a game triggers. They wait for the frame's writes, so that a shot has its aim.

use super::SyncClient;
use crate::events::{CallFailed, ToServer};
use crate::objects::ObjectId;
use crate::server::SyncServer;
use crate::support::{BevySchema, Shared};
use bevy_ecs::prelude::*;
use syncgen_runtime::support::{Call, Commands, Payload};
use syncgen_runtime::{CallError, Client, ClientSide, LocalClient, NetId, Request};

type Sending = Box<dyn FnOnce(&mut World, NetId) -> Result<(), CallError> + Send + Sync>;

#[derive(Resource, Default)]
pub(super) struct Outbox(Vec<(Entity, Sending)>);

enum Side<'a, S: BevySchema> {
    Remote(&'a mut Client<S>),
    Host(LocalClient<'a, S>),
}

fn side<S: BevySchema>(world: &mut World) -> Result<Side<'_, S>, CallError> {
    let side = if world.contains_resource::<SyncClient<S>>() {
        world.get_resource_mut::<SyncClient<S>>().map(|client| Side::Remote(client.into_inner()))
    } else {
        world
            .get_resource_mut::<SyncServer<S>>()
            .and_then(|server| server.into_inner().local())
            .map(Side::Host)
    };
    side.ok_or(CallError::NotConnected)
}

pub(super) fn queue_command<S: BevySchema, C: Payload<Kind = Commands> + Call + Shared>(
    call: On<ToServer<C>>,
    mut outbox: ResMut<Outbox>,
) {
    let command = call.command.clone();
    let send = move |world: &mut World, id| match side::<S>(world)? {
        Side::Remote(client) => client.command_by_id(id, command),
        Side::Host(mut host) => host.command_by_id(id, command),
    };
    outbox.0.push((call.entity, Box::new(send)));
}

pub(super) fn queue_request<S: BevySchema, R: Request + Clone + Shared>(
    call: On<ToServer<R>>,
    mut outbox: ResMut<Outbox>,
) {
    let request = call.command.clone();
    let send = move |world: &mut World, id| match side::<S>(world)? {
        Side::Remote(client) => client.request(id, request).map(drop),
        Side::Host(mut host) => host.request(id, request).map(drop),
    };
    outbox.0.push((call.entity, Box::new(send)));
}

pub(super) fn flush(world: &mut World) {
    for (entity, send) in std::mem::take(&mut world.resource_mut::<Outbox>().0) {
        let id = world.get(entity).map(ObjectId::get).ok_or(CallError::NoSuchObject);
        id.and_then(|id| send(world, id))
            .unwrap_or_else(|error| world.trigger(CallFailed::logged(entity, error)));
    }
}
