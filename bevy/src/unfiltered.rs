//! A query that also finds disabled entities.
//!
//! Bevy hides an entity from queries if it has `Disabled`, or a disabling component of the game's own.
//! That must not change what is replicated. `Allow` would have to name each such component, so this
//! builds its query while Bevy's default filters are set aside.

use bevy_ecs::entity_disabling::DefaultQueryFilters;
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryFilter};
use bevy_ecs::system::SystemParam;
use std::ops::{Deref, DerefMut};

/// Derefs to a `Query`. Bevy initializes the fields in order.
#[derive(SystemParam)]
pub struct Unfiltered<'w, 's, D: QueryData + 'static, F: QueryFilter + 'static = ()> {
    _set_aside: Local<'s, SwapFilters>,
    query: Query<'w, 's, D, F>,
    _put_back: Local<'s, SwapFilters>,
}

/// Holds the game's filters while a query is built, and no filters otherwise.
#[derive(Resource)]
struct SpareFilters(DefaultQueryFilters);

impl Default for SpareFilters {
    fn default() -> Self {
        Self(DefaultQueryFilters::empty())
    }
}

/// Making one swaps the world's default filters with the spare ones.
struct SwapFilters;

impl FromWorld for SwapFilters {
    fn from_world(world: &mut World) -> Self {
        let mut filters = std::mem::take(&mut *world.get_resource_or_init::<SpareFilters>());
        if let Some(mut in_use) = world.get_resource_mut::<DefaultQueryFilters>() {
            std::mem::swap(&mut *in_use, &mut filters.0);
        }
        *world.resource_mut::<SpareFilters>() = filters;
        Self
    }
}

impl<'w, 's, D: QueryData, F: QueryFilter> Deref for Unfiltered<'w, 's, D, F> {
    type Target = Query<'w, 's, D, F>;

    fn deref(&self) -> &Self::Target {
        &self.query
    }
}

impl<D: QueryData, F: QueryFilter> DerefMut for Unfiltered<'_, '_, D, F> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.query
    }
}
