//! Gives a client's components what has arrived for them.

use super::SyncClient;
use crate::catalog::Keeper;
use crate::objects::{Link, Objects};
use crate::support::{BevySchema, Part};
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use std::{any::TypeId, marker::PhantomData};
use syncgen_runtime::NetId;
use syncgen_runtime::bridge::{Edits, kind_of};

/// One type of behaviour, and the entities in which it is behind.
struct Lane {
    behaviour: TypeId,
    pull: fn(&mut World, &[Entity], Edits),
    behind: Vec<Entity>,
}

/// Changes are sorted by their type first, so that each type needs its query only once.
#[derive(Resource)]
pub(super) struct Follower<S: BevySchema> {
    /// The objects whose entities are behind, each with a mask of its members.
    pub changes: Vec<(NetId, u64)>,
    lanes: Vec<Lane>,
    /// For each kind of object, the lane of each member.
    members: Vec<Vec<usize>>,
    schema: PhantomData<S>,
}

impl<S: BevySchema> Default for Follower<S> {
    fn default() -> Self {
        Self { changes: Vec::new(), lanes: Vec::new(), members: Vec::new(), schema: PhantomData }
    }
}

impl<S: BevySchema> Follower<S> {
    pub fn add_object(&mut self) {
        self.members.push(Vec::new());
    }

    /// Adds a member to the last object. Returns whether it is the first of its type.
    pub fn add_member<B: Part>(&mut self) -> bool {
        let known = self.lanes.iter().position(|lane| lane.behaviour == TypeId::of::<B>());
        self.members
            .last_mut()
            .into_iter()
            .for_each(|members| members.push(known.unwrap_or(self.lanes.len())));
        self.lanes.extend(known.is_none().then(|| Lane {
            behaviour: TypeId::of::<B>(),
            // It fails only without a client, and then nothing is behind.
            pull: |world, entities, edits| {
                _ = world.run_system_cached_with(pull::<S, B>, (entities, edits))
            },
            behind: Vec::new(),
        }));
        known.is_none()
    }
}

fn pull<S: BevySchema, B: Part>(
    (InRef(entities), In(edits)): (InRef<[Entity]>, In<Edits>),
    client: ResMut<SyncClient<S>>,
    mut parts: Unfiltered<(&mut B, &mut Link<B>)>,
) {
    let (client, mut parts) = (client.into_inner(), parts.iter_many_mut(entities));
    while let Some((part, mut link)) = parts.fetch_next() {
        client.end().pull(part.into_inner(), &mut link.bypass_change_detection().tie, edits);
    }
}

/// Takes the follower's changes.
pub(super) fn follow<S: BevySchema>(world: &mut World, edits: Edits) {
    if world.resource::<Follower<S>>().changes.is_empty() {
        return;
    }
    world.resource_scope(|world, follower: Mut<Follower<S>>| {
        let Follower { changes, lanes, members, .. } = follower.into_inner();
        let (objects, client) = (world.resource::<Objects>(), world.resource::<SyncClient<S>>());
        for (id, changed) in changes.drain(..) {
            let Some((entity, kind)) = objects.entity(id).zip(kind_of(client, id)) else {
                continue;
            };
            for (_, &lane) in
                members[kind].iter().enumerate().filter(|(index, _)| changed >> index & 1 == 1)
            {
                lanes[lane].behind.push(entity);
            }
        }
        for lane in lanes.iter_mut().filter(|lane| !lane.behind.is_empty()) {
            (lane.pull)(world, &lane.behind, edits);
            lane.behind.clear();
        }
    });
}
