//! The components that make an entity an object.

use crate::support::{BevyObject, Part, Parts};
use bevy_ecs::component::{
    ComponentCloneBehavior, ComponentId, Immutable, RequiredComponentsRegistrator, StorageType,
};
use bevy_ecs::lifecycle::{ComponentHook, HookContext};
use bevy_ecs::prelude::*;
use bevy_ecs::world::DeferredWorld;
use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use syncgen_runtime::NetId;
use syncgen_runtime::bridge::TwinLink;

/// Says which of the schema's objects an entity is: `With<Is<Player>>`.
///
/// It requires that object's behaviours, so those that you do not give get their defaults. On a server,
/// an entity is replicated for as long as it has this.
pub struct Is<T>(PhantomData<fn() -> T>);

impl<T> Default for Is<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<T> Clone for Is<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Is<T> {}

impl<T: BevyObject> fmt::Debug for Is<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Is<{}>", T::INFO.name)
    }
}

impl<T: BevyObject> Component for Is<T> {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Immutable;

    fn register_required_components(
        _: ComponentId,
        required: &mut RequiredComponentsRegistrator<'_, '_>,
    ) {
        required.register_required(Kind::of::<T>);
        T::list(required);
    }

    fn on_add() -> Option<ComponentHook> {
        Some(|world, context| warn_of_second_kind(&world, context.entity, Kind::of::<T>()))
    }

    fn on_remove() -> Option<ComponentHook> {
        Some(|world, context| stop_replicating(world, context.entity, Kind::of::<T>()))
    }

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

fn warn_of_second_kind(world: &World, entity: Entity, added: Kind) {
    if let Some(first) = world.get::<Kind>(entity).filter(|first| first.type_id != added.type_id) {
        let first = first.name;
        let added = added.name;
        tracing::warn!(
            %entity,
            "`Is<{added}>` is ignored, as the entity has `Is<{first}>`. To change an entity's type, \
             remove the old marker before you insert the new one"
        );
    }
}

fn stop_replicating(mut world: DeferredWorld<'_>, entity: Entity, removed: Kind) {
    if world.get::<Kind>(entity).is_none_or(|kind| kind.type_id == removed.type_id) {
        world.commands().entity(entity).try_remove::<(Kind, ObjectId)>();
    }
}

impl Parts for RequiredComponentsRegistrator<'_, '_> {
    fn add<B: Part>(&mut self) {
        self.register_required(B::default);
        self.register_required(Twin::<B>::default);
    }
}

/// The `T` of an entity's `Is<T>`.
#[derive(Component, Clone, Copy, Debug)]
#[component(immutable)]
pub struct Kind {
    pub type_id: TypeId,
    name: &'static str,
}

impl Kind {
    fn of<T: BevyObject>() -> Self {
        Self { type_id: TypeId::of::<T>(), name: T::INFO.name }
    }
}

/// Links an entity's `B` to its twin: the `B` that the server or the client keeps.
#[derive(Component, Default)]
pub struct Twin<B: Part> {
    pub link: TwinLink,
    /// The client has been warned that it may not edit this component.
    pub has_warned: bool,
    behaviour: PhantomData<B>,
}

/// An object's id, which is the same on the server and its clients. The plugins add it.
///
/// Put it in fields and calls that refer to an object, and look it up in [`Objects`] on the other side.
#[derive(Component, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[component(immutable, on_insert = enter, on_discard = leave, clone_behavior = Ignore)]
pub struct ObjectId(pub(crate) NetId);

impl ObjectId {
    /// The id. Its `into()` makes a `Handle`.
    #[must_use]
    pub fn get(&self) -> NetId {
        self.0
    }
}

impl From<&ObjectId> for NetId {
    fn from(id: &ObjectId) -> Self {
        id.0
    }
}

fn enter(mut world: DeferredWorld<'_>, HookContext { entity, .. }: HookContext) {
    if let (Some(id), Some(mut objects)) =
        (world.get(entity).map(ObjectId::get), world.get_resource_mut::<Objects>())
    {
        objects.0.insert(id, entity);
    }
}

fn leave(mut world: DeferredWorld<'_>, HookContext { entity, .. }: HookContext) {
    if let (Some(id), Some(mut objects)) =
        (world.get(entity).map(ObjectId::get), world.get_resource_mut::<Objects>())
    {
        objects.0.remove(&id);
    }
}

/// Finds the entity of an id. An entity's [`ObjectId`] leads the other way.
#[derive(Resource, Debug, Default)]
pub struct Objects(foldhash::HashMap<NetId, Entity>);

impl Objects {
    /// The entity of a `NetId` or a `Handle`, if this side has that object.
    #[must_use]
    pub fn entity(&self, object: impl Into<NetId>) -> Option<Entity> {
        self.0.get(&object.into()).copied()
    }

    pub(crate) fn entities(&self) -> Vec<Entity> {
        self.0.values().copied().collect()
    }
}

/// On a client or a host: it owns this object. Observe `On<Add, Owned>` to learn of that.
#[derive(Component, Debug)]
#[non_exhaustive]
pub struct Owned;
