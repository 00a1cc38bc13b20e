//! Who sees what, as components.

use super::SyncServer;
use super::connections::Connection;
use crate::objects::ObjectId;
use crate::support::BevySchema;
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use std::collections::BTreeSet;
use syncgen_runtime::{ClientId, Group, NetId, Server, Vec3, bridge};

/// On an object: the groups whose members see it. On a [`Connection`]: the groups that the client is in.
///
/// To change them, insert another. An object that once had groups does not become public again when
/// they are removed; `set_visible_to_all` does that.
#[derive(Component, Clone, Debug, Default, PartialEq, Eq)]
#[component(immutable)]
pub struct Groups(BTreeSet<Group>);

impl Groups {
    /// Such as `Groups::new([RED])`.
    pub fn new(groups: impl IntoIterator<Item = Group>) -> Self {
        Self(groups.into_iter().collect())
    }

    /// The groups, in order.
    pub fn iter(&self) -> impl Iterator<Item = Group> {
        self.0.iter().copied()
    }
}

pub(super) fn show<S: BevySchema>(server: &mut Server<S>, id: NetId, groups: &Groups) {
    if groups.0.is_empty() {
        // Showing it to any group makes it private. The loop below takes that group away again.
        server.show_to_group(id, Group::default());
    }
    for group in
        bridge::groups_of_object(server, id).into_iter().filter(|group| !groups.0.contains(group))
    {
        server.hide_from_group(id, group);
    }
    for group in groups.iter() {
        _ = server.show_to_group(id, group);
    }
}

fn set_memberships<S: BevySchema>(server: &mut Server<S>, client: ClientId, groups: &Groups) {
    for group in bridge::groups_of_client(server, client)
        .into_iter()
        .filter(|group| !groups.0.contains(group))
    {
        server.leave_group(client, group);
    }
    for group in groups.iter() {
        _ = server.join_group(client, group);
    }
}

type Grouped<'w, 's> =
    Unfiltered<'w, 's, (&'static Groups, AnyOf<(&'static ObjectId, &'static Connection)>)>;

fn set_groups<S: BevySchema>(
    server: &mut Server<S>,
    groups: &Groups,
    (id, connection): (Option<&ObjectId>, Option<&Connection>),
) {
    if let Some(id) = id {
        show(server, id.get(), groups);
    }
    if let Some(connection) = connection {
        set_memberships(server, connection.id(), groups);
    }
}

pub(super) fn on_groups_inserted<S: BevySchema>(
    inserted: On<Insert, Groups>,
    server: Option<ResMut<SyncServer<S>>>,
    grouped: Grouped<'_, '_>,
) {
    if let (Some(mut server), Ok((groups, holder))) = (server, grouped.get(inserted.entity)) {
        set_groups(&mut server, groups, holder);
    }
}

pub(super) fn on_groups_removed<S: BevySchema>(
    removed: On<Remove, Groups>,
    server: Option<ResMut<SyncServer<S>>>,
    grouped: Grouped<'_, '_>,
) {
    // A despawned object's last changes and rpcs still go to its groups.
    if let (Some(mut server), Ok((_, holder))) = (server, grouped.get(removed.entity))
        && removed.trigger().new_archetype.is_some()
    {
        set_groups(&mut server, &Groups::default(), holder);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SightCenter {
    Object(Entity),
    Point(Vec3),
}

/// On a [`Connection`]: from where and how far that client sees the objects that have a position.
///
/// [`Server::locate_by`] says where they are.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    center: SightCenter,
    radius: f32,
    margin: Option<f32>,
}

impl Sight {
    /// Follows an object, which must have a position.
    #[must_use]
    pub fn around(object: Entity, radius: f32) -> Self {
        Self { center: SightCenter::Object(object), radius, margin: None }
    }

    /// Stays at a point, as for a free camera. It takes Bevy's `Vec3`.
    #[must_use]
    pub fn at(center: impl Into<[f32; 3]>, radius: f32) -> Self {
        Self { center: SightCenter::Point(center.into().into()), radius, margin: None }
    }

    /// Sets how far beyond the radius an object goes out of sight. By default that is a tenth of it.
    #[must_use]
    pub fn margin(self, margin: f32) -> Self {
        Self { margin: Some(margin), ..self }
    }
}

pub(super) fn set_sights<S: BevySchema>(
    mut server: If<ResMut<SyncServer<S>>>,
    sights: Unfiltered<(&Connection, Ref<Sight>)>,
    ids: Unfiltered<Ref<ObjectId>>,
) {
    for (connection, sight) in sights.iter() {
        let plain = match sight.center {
            // An entity may become an object after it was named here.
            SightCenter::Object(center) => match ids.get(center) {
                Ok(id) if sight.is_changed() || id.is_changed() => {
                    syncgen_runtime::Sight::around(&*id, sight.radius)
                }
                Err(_) if sight.is_changed() => {
                    syncgen_runtime::Sight::around(NetId::NONE, sight.radius)
                }
                _ => continue,
            },
            SightCenter::Point(center) if sight.is_changed() => {
                syncgen_runtime::Sight::at(center, sight.radius)
            }
            SightCenter::Point(_) => continue,
        };
        server
            .set_sight(connection.id(), sight.margin.map_or(plain, |margin| plain.margin(margin)));
    }
}

pub(super) fn on_sight_removed<S: BevySchema>(
    removed: On<Remove, Sight>,
    server: Option<ResMut<SyncServer<S>>>,
    connections: Unfiltered<&Connection>,
) {
    if let (Some(mut server), Ok(connection)) = (server, connections.get(removed.entity))
        && removed.trigger().new_archetype.is_some()
    {
        server.set_sight(connection.id(), None);
    }
}
