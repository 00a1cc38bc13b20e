//! Warns of edits that a client may not make, which would otherwise be lost in silence.

use super::SyncClient;
use crate::objects::{ObjectId, Twin};
use crate::support::{BevySchema, Part};
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use syncgen_runtime::bridge;

type ChangedCopies<'w, 's, B> =
    Unfiltered<'w, 's, (Entity, &'static B, &'static mut Twin<B>), (Changed<B>, With<ObjectId>)>;

pub(super) fn warn_of_edits<S: BevySchema, B: Part>(
    client: If<Res<SyncClient<S>>>,
    mut copies: ChangedCopies<'_, '_, B>,
) {
    for (entity, behaviour, mut twin) in copies.iter_mut() {
        if !twin.has_warned && bridge::has_forbidden_edits(&client, behaviour, &twin.link) {
            twin.has_warned = true;
            warn(entity, B::INFO.name);
        }
    }
}

fn warn(entity: Entity, component: &str) {
    tracing::warn!(
        %entity,
        component,
        "this client edited a component that is not its to write: nothing is sent, and the server's \
         next change undoes the edit"
    );
}
