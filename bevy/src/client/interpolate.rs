//! Drives a component of the game's from the samples of a behaviour.

use super::SyncClient;
use crate::objects::ObjectId;
use crate::schedule::SyncSystems;
use crate::support::{BevySchema, Mutable, Part};
use crate::unfiltered::Unfiltered;
use bevy_app::{App, PreUpdate};
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use std::time::Duration;
use syncgen_runtime::ClientSide;

pub(super) fn add<S: BevySchema, B: Part + Clone, C: Component<Mutability = Mutable> + Default>(
    app: &mut App,
    apply: fn(&B, &mut C),
) {
    // It fails if the game has registered the same requirement, or has spawned such entities
    // already. Either way the game adds `C` itself.
    _ = app.try_register_required_components::<B, C>();
    // The entities that are not at rest, each with the server's time of its last change.
    let mut moving = EntityHashMap::<Duration>::default();
    let drive = move |client: Option<Res<SyncClient<S>>>,
                      changed: Unfiltered<Entity, (Changed<B>, With<C>)>,
                      mut driven: Unfiltered<(Option<&ObjectId>, &B, &mut C)>| {
        let client = client.as_deref().map(|client| &**client);
        let latest = client.and_then(ClientSide::server_time).unwrap_or_default();
        moving.extend(changed.iter().map(|entity| (entity, latest)));
        let playback = client.and_then(|client| Some((client, client.playback_time()?)));
        moving.retain(|&entity, &mut changed_at| {
            let Ok((id, present, mut target)) = driven.get_mut(entity) else { return false };
            // A host has the server's own values, and needs no samples.
            let sample = playback
                .zip(id)
                .and_then(|((client, time), id)| client.sample_behaviour::<B>(id, time));
            apply(sample.as_ref().unwrap_or(present), &mut target);
            playback.is_some_and(|(_, time)| time < changed_at)
        });
    };
    app.add_systems(PreUpdate, drive.in_set(SyncSystems::Interpolate));
}
