//! Keeps an object for each entity, and an entity for each object.

use super::connections::{self, Connection, Owner};
use super::{SyncServer, interest, resource};
use crate::catalog::{Keeper, Tables};
use crate::objects::{Kind, Link, ObjectId, Objects};
use crate::support::{BevySchema, Part};
use crate::unfiltered::Unfiltered;
use bevy_ecs::{prelude::*, query::QueryFilter, system::SystemState};
use syncgen_runtime::{NetId, bridge};

/// Says that the entities' ids are a server's of this app.
#[derive(Resource)]
pub(super) struct Serving;

pub(super) fn on_added<S: BevySchema>(added: On<Add, Kind>, mut commands: Commands) {
    let entity = added.entity;
    commands.queue(move |world: &mut World| _ = serve::<S>(world, entity));
}

/// Makes an entity's object, unless it has one.
fn serve<S: BevySchema>(world: &mut World, entity: Entity) -> Option<()> {
    world.get_resource::<SyncServer<S>>().filter(|server| server.books.is_started)?;
    adopt::<S>(world);
    let (tables, found) = (Tables::<S>::of(world), world.get_entity(entity).ok()?);
    let entry =
        tables.entry(found.get::<Kind>().filter(|_| !found.contains::<ObjectId>())?.type_id)?;
    let owner = found.get::<Owner>().and_then(|owner| world.get(owner.0)).map(Connection::id);
    let (server, mut components) = resource::server_and_entity::<S>(world, entity)?;
    let id = (entry.spawn_object)(server, owner);
    server.books.last_id = id.0;
    for (index, member) in entry.members.iter().enumerate() {
        (member.tie)(&mut components, id, index);
        (member.push)(&mut components, server.end());
    }
    if let Some(groups) = components.get() {
        interest::show(server, id, groups);
    }
    world.entity_mut(entity).insert(ObjectId(id));
    Some(())
}

/// Makes entities for the objects that were spawned or loaded in the server itself.
fn adopt<S: BevySchema>(world: &mut World) {
    let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() else { return };
    let mut last_id = server.books.last_id;
    let ids = bridge::spawned_since(&server, &mut last_id);
    server.books.last_id = last_id;
    for id in ids {
        adopt_one::<S>(world, id);
    }
}

fn adopt_one<S: BevySchema>(world: &mut World, id: NetId) -> Option<()> {
    world.resource::<Objects>().entity(id).is_none().then_some(())?;
    let (tables, mut server) = (Tables::<S>::of(world), world.get_resource_mut::<SyncServer<S>>()?);
    let entry = tables.entries.get(server.end().kind(id)?)?;
    let (owner, groups) = (server.owner(id), bridge::groups_of_object(&server, id));
    let entity = (entry.copy_out)(server.end(), id)(world);
    entry.tie(world, entity, id);
    let owner = owner.map(|owner| Owner(connections::entity_of::<S>(world, owner)));
    let mut entity = world.get_entity_mut(entity).ok()?;
    owner.into_iter().for_each(|owner| _ = entity.insert(owner));
    if !groups.is_empty() {
        entity.insert(interest::Groups::new(groups));
    }
    Some(())
}

type Search<F> = SystemState<Unfiltered<'static, 'static, Entity, F>>;

fn find<F: QueryFilter + 'static>(search: &mut Search<F>, world: &World) -> Vec<Entity> {
    search.get(world).map(|found| found.iter().collect()).unwrap_or_default()
}

/// Sees to all that no observer was there for, as when the server has just been inserted or removed.
pub(super) fn catch_up<S: BevySchema>(
    world: &mut World,
    unserved: &mut Search<(With<Kind>, Without<ObjectId>)>,
    connections: &mut Search<With<Connection>>,
) {
    let is_started = world.get_resource::<SyncServer<S>>().map(|server| server.books.is_started);
    if is_started != Some(true) && world.remove_resource::<Serving>().is_some() {
        for entity in world.resource::<Objects>().entities() {
            world.entity_mut(entity).remove::<ObjectId>();
        }
        for connection in find(connections, world) {
            _ = world.try_despawn(connection);
        }
    }
    let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() else { return };
    if !std::mem::replace(&mut server.books.is_started, true) {
        world.insert_resource(Serving);
    }
    adopt::<S>(world);
    connections::give_back::<S>(world);
    for entity in find(unserved, world) {
        serve::<S>(world, entity);
    }
}

pub(super) fn send_last_changes<S: BevySchema, B: Part>(
    removed: On<Remove, Link<B>>,
    server: Option<ResMut<SyncServer<S>>>,
    mut parts: Unfiltered<(&mut B, &mut Link<B>), With<ObjectId>>,
) {
    if let (Some(mut server), Ok((mut part, mut link))) =
        (server.filter(|server| server.books.is_started), parts.get_mut(removed.entity))
    {
        server.end().push(part.bypass_change_detection(), &mut link.tie);
    }
}

pub(super) fn on_removed<S: BevySchema>(
    removed: On<Remove, ObjectId>,
    ids: Unfiltered<&ObjectId>,
    mut commands: Commands,
) {
    let Ok((entity, id)) = ids.get(removed.entity).map(|id| (removed.entity, id.get())) else {
        return;
    };
    // By then the other observers have sent its last changes.
    commands.queue(move |world: &mut World| {
        if let Some(mut server) =
            world.get_resource_mut::<SyncServer<S>>().filter(|server| server.books.is_started)
        {
            server.despawn(id);
            if server.local().is_some_and(|host| host.find(id).is_some()) {
                server.books.departed.insert(id, entity);
            }
        }
    });
}

/// The server itself despawns the objects of those who have left.
pub(super) fn despawn_orphans<S: BevySchema>(
    server: If<Res<SyncServer<S>>>,
    objects: Res<Objects>,
    mut commands: Commands,
) {
    let despawned = bridge::despawned_with_owners(&server);
    for entity in despawned.iter().filter_map(|&id| objects.entity(id)) {
        commands.entity(entity).try_despawn();
    }
}
