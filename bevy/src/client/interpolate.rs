//! Drives a component of the game's from the samples of a behaviour.

use super::SyncClient;
use crate::objects::ObjectId;
use crate::schedule::SyncSystems;
use crate::server::SyncServer;
use crate::support::{BevySchema, Mutable, Part};
use crate::unfiltered::Unfiltered;
use bevy_app::{App, PreUpdate};
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use std::time::Duration;
use syncgen_runtime::{ClientSide, bridge};

/// How long after its interval a host's change may still wait for a tick.
const UNSENT: Duration = Duration::from_millis(250);

pub(super) fn add<S: BevySchema, B: Part + Clone, C: Component<Mutability = Mutable> + Default>(
    app: &mut App,
    apply: fn(&B, &mut C),
) {
    // It fails if the game has registered the same requirement, or has spawned such entities
    // already. Either way the game adds `C` itself.
    _ = app.try_register_required_components::<B, C>();
    // The entities that are not at rest, each with a server's time by which its last change was sent.
    let mut moving = EntityHashMap::<Duration>::default();
    let drive = move |client: Option<Res<SyncClient<S>>>,
                      mut server: Option<ResMut<SyncServer<S>>>,
                      changed: Unfiltered<Entity, (Changed<B>, With<C>)>,
                      mut driven: Unfiltered<(Option<&ObjectId>, &B, &mut C)>| {
        let client = client.as_deref().map(|client| &**client);
        let host = server.as_mut().and_then(|server| server.bypass_change_detection().local());
        let sent_by = match (client, &host) {
            (Some(client), _) => client.server_time(),
            (None, Some(host)) => host.server_time().map(|time| time + B::INFO.interval + UNSENT),
            (None, None) => None,
        };
        moving.extend(changed.iter().map(|entity| (entity, sent_by.unwrap_or_default())));
        moving.retain(|&entity, &mut sent_by| {
            let Ok((id, present, mut target)) = driven.get_mut(entity) else { return false };
            let drawn = id.and_then(|id| match client {
                Some(client) => sample::<S, B>(client, id),
                None => sample::<S, B>(host.as_ref()?, id),
            });
            apply(drawn.as_ref().map_or(present, |(sample, _)| sample), &mut target);
            drawn.is_some_and(|(_, time)| time < Duration::from_micros(sent_by.as_micros() as u64))
        });
    };
    let set = SyncSystems::Interpolate;
    app.add_systems(PreUpdate, drive.in_set(set).ambiguous_with(set));
}

/// The behaviour as it is drawn, and the time that this is of.
fn sample<S: BevySchema, B: Part + Clone>(
    client: &impl ClientSide<S>,
    id: &ObjectId,
) -> Option<(B, Duration)> {
    let sample = client.sample_behaviour(id, client.playback_time()?)?;
    Some((sample, bridge::drawn_time(client, id.get())?))
}
