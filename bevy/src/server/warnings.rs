//! Warns when a replicated entity loses one of its behaviours, whose state then stands still on clients.

use crate::objects::ObjectId;
use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;

/// The components that were removed since the last check.
#[derive(Resource, Default)]
pub(super) struct Removals(Vec<(Entity, ComponentId, &'static str)>);

/// Makes the observer for one behaviour.
pub(super) fn watch_removals(component: ComponentId, name: &'static str) -> Observer {
    let note = move |removed: On<Remove>, mut removals: ResMut<Removals>| {
        let is_despawn = removed.trigger().new_archetype.is_none();
        if !is_despawn {
            removals.0.push((removed.entity, component, name));
        }
    };
    Observer::new(note).with_component(component)
}

/// This runs later, as the game may also remove the entity's `Is`, or put the component back.
pub(super) fn warn_of_removals(world: &mut World) {
    for (entity, id, component) in std::mem::take(&mut world.resource_mut::<Removals>().0) {
        let found = world.get_entity(entity);
        if found.is_ok_and(|found| found.contains::<ObjectId>() && !found.contains_id(id)) {
            tracing::warn!(
                %entity,
                component,
                "a behaviour was removed from a replicated entity: its clients keep the last values"
            );
        }
    }
}
