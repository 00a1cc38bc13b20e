//! Copies the changes that a client has received into its components.

use super::SyncClient;
use crate::objects::{Objects, Twin};
use crate::support::{BevySchema, Part};
use crate::unfiltered::Unfiltered;
use crate::vtables::EndpointResource;
use bevy_ecs::prelude::*;
use std::any::TypeId;
use std::marker::PhantomData;
use syncgen_runtime::NetId;
use syncgen_runtime::bridge::{Edits, kind_of};

/// One type of behaviour, and the entities in which it is behind.
struct ChangedEntities {
    behaviour: TypeId,
    pull: fn(&mut World, &[Entity], Edits),
    behind: Vec<Entity>,
}

/// Changes are sorted by their type first, so that each type needs its query only once.
#[derive(Resource)]
pub(super) struct PendingChanges<S: BevySchema> {
    /// The objects whose entities are behind, each with a mask of its members.
    pub changes: Vec<(NetId, u64)>,
    by_type: Vec<ChangedEntities>,
    /// For each kind of object, the index in `by_type` of each member.
    members: Vec<Vec<usize>>,
    schema: PhantomData<S>,
}

impl<S: BevySchema> Default for PendingChanges<S> {
    fn default() -> Self {
        Self { changes: Vec::new(), by_type: Vec::new(), members: Vec::new(), schema: PhantomData }
    }
}

impl<S: BevySchema> PendingChanges<S> {
    pub fn add_object(&mut self) {
        self.members.push(Vec::new());
    }

    /// Adds a member to the last object. Returns whether it is the first of its type.
    pub fn add_member<B: Part>(&mut self) -> bool {
        let known = self.by_type.iter().position(|group| group.behaviour == TypeId::of::<B>());
        if let Some(members) = self.members.last_mut() {
            members.push(known.unwrap_or(self.by_type.len()));
        }
        if known.is_none() {
            self.by_type.push(ChangedEntities {
                behaviour: TypeId::of::<B>(),
                // It fails only without a client, and then nothing is behind.
                pull: |world, entities, edits| {
                    _ = world.run_system_cached_with(pull::<S, B>, (entities, edits));
                },
                behind: Vec::new(),
            });
        }
        known.is_none()
    }
}

fn pull<S: BevySchema, B: Part>(
    (InRef(entities), In(edits)): (InRef<[Entity]>, In<Edits>),
    client: ResMut<SyncClient<S>>,
    mut parts: Unfiltered<(&mut B, &mut Twin<B>)>,
) {
    let client = client.into_inner();
    let mut parts = parts.iter_many_mut(entities);
    while let Some((behaviour, mut twin)) = parts.fetch_next() {
        client.endpoint().pull(
            behaviour.into_inner(),
            &mut twin.bypass_change_detection().link,
            edits,
        );
    }
}

/// Updates the components for all pending changes.
pub(super) fn apply_changes<S: BevySchema>(world: &mut World, edits: Edits) {
    if world.resource::<PendingChanges<S>>().changes.is_empty() {
        return;
    }
    world.resource_scope(|world, pending: Mut<PendingChanges<S>>| {
        let PendingChanges { changes, by_type, members, .. } = pending.into_inner();
        let objects = world.resource::<Objects>();
        let client = world.resource::<SyncClient<S>>();
        for (id, changed) in changes.drain(..) {
            let Some((entity, kind)) = objects.entity(id).zip(kind_of(client, id)) else {
                continue;
            };
            for (_, &group) in
                members[kind].iter().enumerate().filter(|(index, _)| changed >> index & 1 == 1)
            {
                by_type[group].behind.push(entity);
            }
        }
        for group in by_type.iter_mut().filter(|group| !group.behind.is_empty()) {
            (group.pull)(world, &group.behind, edits);
            group.behind.clear();
        }
    });
}
