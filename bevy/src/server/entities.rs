//! Keeps an object for each entity, and an entity for each object.

use super::connections::{Connection, Owner};
use super::{SyncServer, connections, interest, resource};
use crate::objects::{Kind, ObjectId, Objects, Twin};
use crate::support::{BevySchema, Part};
use crate::unfiltered::Unfiltered;
use crate::vtables::{EndpointResource, Vtables};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryFilter;
use bevy_ecs::system::SystemState;
use syncgen_runtime::{NetId, bridge};

/// Says that the entities' `ObjectId`s come from a server in this app.
#[derive(Resource)]
pub(super) struct Serving;

pub(super) fn on_added<S: BevySchema>(added: On<Add, Kind>, mut commands: Commands) {
    let entity = added.entity;
    commands.queue(move |world: &mut World| _ = create_object::<S>(world, entity));
}

/// Makes an entity's object, unless it has one.
fn create_object<S: BevySchema>(world: &mut World, entity: Entity) -> Option<()> {
    world.get_resource::<SyncServer<S>>().filter(|server| server.state.is_started)?;
    adopt::<S>(world);
    let vtables = Vtables::<S>::of(world);
    let found = world.get_entity(entity).ok()?;
    let vtable =
        vtables.vtable(found.get::<Kind>().filter(|_| !found.contains::<ObjectId>())?.type_id)?;
    let owner = found.get::<Owner>().and_then(|owner| world.get(owner.0)).map(Connection::id);
    let (server, mut components) = resource::server_and_entity::<S>(world, entity)?;
    let id = (vtable.spawn_object)(server, owner);
    server.state.last_id = id.0;
    for (index, member) in vtable.members.iter().enumerate() {
        (member.link)(&mut components, id, index);
        (member.push)(&mut components, server.endpoint());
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
    let mut last_id = server.state.last_id;
    let ids = bridge::spawned_since(&server, &mut last_id);
    server.state.last_id = last_id;
    for id in ids {
        adopt_one::<S>(world, id);
    }
}

fn adopt_one<S: BevySchema>(world: &mut World, id: NetId) -> Option<()> {
    if world.resource::<Objects>().entity(id).is_some() {
        return None;
    }
    let vtables = Vtables::<S>::of(world);
    let mut server = world.get_resource_mut::<SyncServer<S>>()?;
    let vtable = vtables.objects.get(server.endpoint().kind(id)?)?;
    let owner = server.owner(id);
    let groups = bridge::groups_of_object(&server, id);
    let entity = (vtable.copy_out)(server.endpoint(), id)(world);
    vtable.link(world, entity, id);
    let owner = owner.map(|owner| Owner(connections::entity_of::<S>(world, owner)));
    let mut entity = world.get_entity_mut(entity).ok()?;
    if let Some(owner) = owner {
        _ = entity.insert(owner);
    }
    if !groups.is_empty() {
        entity.insert(interest::Groups::new(groups));
    }
    Some(())
}

type Search<F> = SystemState<Unfiltered<'static, 'static, Entity, F>>;

fn find<F: QueryFilter + 'static>(search: &mut Search<F>, world: &World) -> Vec<Entity> {
    search.get(world).map(|found| found.iter().collect()).unwrap_or_default()
}

/// Handles what the observers miss: a server that has just been inserted or removed, and objects
/// that were spawned in it directly.
pub(super) fn catch_up<S: BevySchema>(
    world: &mut World,
    without_objects: &mut Search<(With<Kind>, Without<ObjectId>)>,
    connections: &mut Search<With<Connection>>,
) {
    let is_started = world.get_resource::<SyncServer<S>>().map(|server| server.state.is_started);
    if is_started != Some(true) && world.remove_resource::<Serving>().is_some() {
        for entity in world.resource::<Objects>().entities() {
            world.entity_mut(entity).remove::<ObjectId>();
        }
        for connection in find(connections, world) {
            _ = world.try_despawn(connection);
        }
    }
    let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() else { return };
    if !std::mem::replace(&mut server.state.is_started, true) {
        world.insert_resource(Serving);
    }
    adopt::<S>(world);
    connections::restore_returned_players::<S>(world);
    for entity in find(without_objects, world) {
        create_object::<S>(world, entity);
    }
}

pub(super) fn send_last_changes<S: BevySchema, B: Part>(
    removed: On<Remove, Twin<B>>,
    server: Option<ResMut<SyncServer<S>>>,
    mut parts: Unfiltered<(&mut B, &mut Twin<B>), With<ObjectId>>,
) {
    if let (Some(mut server), Ok((mut behaviour, mut twin))) =
        (server.filter(|server| server.state.is_started), parts.get_mut(removed.entity))
    {
        server.endpoint().push(behaviour.bypass_change_detection(), &mut twin.link);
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
            world.get_resource_mut::<SyncServer<S>>().filter(|server| server.state.is_started)
        {
            server.despawn(id);
            if server.local().is_some_and(|host| host.find(id).is_some()) {
                server.state.despawned.insert(id, entity);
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
