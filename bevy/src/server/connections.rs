//! An entity for each client, and the objects that it owns.

use super::SyncServer;
use super::interest::Groups;
use crate::objects::{ObjectId, Objects};
use crate::support::BevySchema;
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use syncgen_runtime::{ClientId, bridge};

/// On a server: this entity stands for a client. The plugin spawns it, and despawns it when the client has
/// [`Left`](crate::Left). Put your own components on it, and despawn it to kick the client.
#[derive(Component, Debug)]
#[component(immutable, clone_behavior = Ignore)]
pub struct Connection(ClientId);

impl Connection {
    /// The client's id, for the server's methods.
    #[must_use]
    pub fn id(&self) -> ClientId {
        self.0
    }
}

/// On a server: the entity with the [`Connection`] of the client that owns this object.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[relationship(relationship_target = Owns)]
pub struct Owner(pub Entity);

/// On a [`Connection`]'s entity: the objects that have it as their [`Owner`]. Bevy keeps this.
#[derive(Component, Debug)]
#[relationship_target(relationship = Owner)]
pub struct Owns(bevy_ecs::entity::EntityHashSet);

/// The client's entity, which is made when it is first needed.
pub(super) fn entity_of<S: BevySchema>(world: &mut World, client: ClientId) -> Entity {
    world
        .get_resource::<SyncServer<S>>()
        .and_then(|server| server.connection(client))
        .unwrap_or_else(|| {
            let entity = world.spawn_empty().id();
            if let Some(mut server) = world.get_resource_mut::<SyncServer<S>>() {
                server.state.connections.insert(client, entity);
            }
            world.entity_mut(entity).insert(Connection(client));
            entity
        })
}

/// Gives returning players' entities the `Owner` and `Groups` that the server has restored.
pub(super) fn restore_returned_players<S: BevySchema>(world: &mut World) {
    while let Some(mut server) = world.get_resource_mut::<SyncServer<S>>()
        && let Some(client) = server.state.returned.pop()
    {
        let owned = server.owned_by(client);
        let groups = bridge::groups_of_client(&server, client);
        let Some(connection) = server.connection(client) else { continue };
        let owned: Vec<_> =
            owned.into_iter().filter_map(|id| world.resource::<Objects>().entity(id)).collect();
        let mut commands = world.commands();
        for entity in owned {
            _ = commands.entity(entity).try_insert(Owner(connection));
        }
        if !groups.is_empty() {
            commands.entity(connection).try_insert(Groups::new(groups));
        }
        world.flush();
    }
}

type OwnerQueries<'w, 's> = (
    Unfiltered<'w, 's, (&'static ObjectId, &'static Owner)>,
    Unfiltered<'w, 's, &'static Connection>,
);

pub(super) fn on_owner_inserted<S: BevySchema>(
    inserted: On<Insert, Owner>,
    server: Option<ResMut<SyncServer<S>>>,
    (objects, connections): OwnerQueries<'_, '_>,
) {
    if let (Some(mut server), Ok((id, owner))) = (server, objects.get(inserted.entity)) {
        // If that client has just gone, the old owner must lose it all the same.
        let client = connections.get(owner.0).ok().map(Connection::id);
        if !server.set_owner(id, client) {
            server.set_owner(id, None);
        }
    }
}

pub(super) fn on_owner_removed<S: BevySchema>(
    removed: On<Remove, Owner>,
    server: Option<ResMut<SyncServer<S>>>,
    (objects, connections): OwnerQueries<'_, '_>,
) {
    // What becomes of the objects of a client that has left is for the server to say.
    if let (Some(mut server), Ok((id, owner))) = (server, objects.get(removed.entity))
        && connections.contains(owner.0)
        && removed.trigger().new_archetype.is_some()
    {
        server.set_owner(id, None);
    }
}

pub(super) fn on_connection_removed<S: BevySchema>(
    removed: On<Remove, Connection>,
    server: Option<ResMut<SyncServer<S>>>,
    connections: Unfiltered<&Connection>,
) {
    if let (Some(mut server), Ok(&Connection(client))) = (server, connections.get(removed.entity))
        && server.connection(client) == Some(removed.entity)
    {
        server.state.connections.remove(&client);
        server.kick(client, "removed by the server");
    }
}
