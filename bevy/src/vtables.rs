//! A small table of functions for each type of object and each of its behaviours, so that the rest is
//! compiled once.

use crate::events::Written;
use crate::objects::{ObjectId, Twin};
use crate::support::{BevyObject, BevySchema, Mutable, Part, Parts, Registry};
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryFilter;
use std::any::TypeId;
use std::marker::PhantomData;
use std::sync::Arc;
use syncgen_runtime::bridge::{Edits, Endpoint, TwinLink};
use syncgen_runtime::{ClientId, Holds, NetId, Server};

pub struct MemberVtable<S: BevySchema> {
    pub name: &'static str,
    /// Links the entity's component to this member of an object.
    pub link: fn(&mut EntityMut<'_>, NetId, usize),
    pub push: fn(&mut EntityMut<'_>, Endpoint<'_, S>),
    pub pull: fn(&mut EntityMut<'_>, Endpoint<'_, S>, Edits),
    /// Triggers `Written` with the owner and the fields.
    pub trigger_written: fn(&mut World, Entity, Entity, u64),
}

type Spawner = Box<dyn FnOnce(&mut World) -> Entity>;

pub struct ObjectVtable<S: BevySchema> {
    pub members: Vec<MemberVtable<S>>,
    pub spawn_object: fn(&mut Server<S>, Option<ClientId>) -> NetId,
    /// Returns a function that spawns an entity like the object. Spawning runs observers, so it
    /// must not borrow the endpoint.
    pub copy_out: fn(Endpoint<'_, S>, NetId) -> Spawner,
}

impl<S: BevySchema> ObjectVtable<S> {
    pub fn link(&self, world: &mut World, entity: Entity, id: NetId) {
        let Ok(entity) = world.get_entity_mut(entity) else { return };
        let mut entity = EntityMut::from(entity);
        for (index, member) in self.members.iter().enumerate() {
            (member.link)(&mut entity, id, index);
        }
    }
}

#[derive(Resource)]
pub struct SharedVtables<S: BevySchema>(Arc<Vtables<S>>);

pub struct Vtables<S: BevySchema> {
    /// By their kinds.
    pub objects: Vec<ObjectVtable<S>>,
    kinds: foldhash::HashMap<TypeId, usize>,
}

impl<S: BevySchema> Vtables<S> {
    pub fn of(world: &World) -> Arc<Self> {
        world.resource::<SharedVtables<S>>().0.clone()
    }

    pub fn vtable(&self, object: TypeId) -> Option<&ObjectVtable<S>> {
        self.objects.get(*self.kinds.get(&object)?)
    }
}

impl<S: BevySchema> Default for SharedVtables<S> {
    fn default() -> Self {
        let mut vtables = Vtables { objects: Vec::new(), kinds: foldhash::HashMap::default() };
        S::list(&mut vtables);
        Self(vtables.into())
    }
}

impl<S: BevySchema> Registry<S> for Vtables<S> {
    fn object<T: BevyObject>(&mut self)
    where
        S: Holds<T>,
    {
        let mut members = Vec::<MemberVtable<S>>::new();
        T::list(&mut members);
        for (member, (name, _)) in members.iter_mut().zip(T::INFO.members) {
            member.name = name;
        }
        self.kinds.insert(TypeId::of::<T>(), self.objects.len());
        self.objects.push(ObjectVtable {
            members,
            spawn_object: |server, owner| match owner {
                Some(owner) => server.spawn_owned(owner, T::default()).id(),
                None => server.spawn(T::default()).id(),
            },
            copy_out: |endpoint, id| {
                let object = endpoint.copy_out::<T>(id);
                Box::new(move |world| world.spawn((object.into_bundle(), ObjectId(id))).id())
            },
        });
    }
}

impl<S: BevySchema> Parts for Vec<MemberVtable<S>> {
    fn add<B: Part>(&mut self) {
        self.push(MemberVtable {
            name: "",
            link: |entity, id, member| {
                with_twin::<B>(entity, |behaviour, link| {
                    *link = TwinLink::new(id, member, &*behaviour)
                });
            },
            push: |entity, endpoint| {
                with_twin::<B>(entity, |mut behaviour, link| {
                    endpoint.push_all(behaviour.bypass_change_detection(), link)
                });
            },
            pull: |entity, endpoint, edits| {
                with_twin::<B>(entity, |mut behaviour, link| {
                    endpoint.pull(&mut *behaviour, link, edits)
                });
            },
            trigger_written: |world, entity, client, fields| {
                world.trigger(Written::<B> { entity, client, fields, behaviour: PhantomData });
            },
        });
    }
}

/// Does nothing if the game has removed the component or its `Twin`.
fn with_twin<B: Part>(entity: &mut EntityMut<'_>, act: impl FnOnce(Mut<'_, B>, &mut TwinLink)) {
    if let Ok((behaviour, mut twin)) = entity.get_components_mut::<(&mut B, &mut Twin<B>)>() {
        act(behaviour, &mut twin.bypass_change_detection().link);
    }
}

/// A resource that has a server or a client.
pub trait EndpointResource<S: BevySchema>: Resource + Component<Mutability = Mutable> {
    fn endpoint(&mut self) -> Endpoint<'_, S>;
}

type ChangedParts<'w, 's, B, F> =
    Unfiltered<'w, 's, (&'static mut B, &'static mut Twin<B>), (Changed<B>, F)>;

/// Copies what the game has changed in its `B` components to their twins in the server or the
/// client.
pub fn gather<S: BevySchema, K: EndpointResource<S>, B: Part, F: QueryFilter + 'static>(
    resource: If<ResMut<K>>,
    mut parts: ChangedParts<'_, '_, B, F>,
) {
    let resource = resource.0.into_inner();
    for (mut behaviour, mut twin) in parts.iter_mut() {
        resource
            .endpoint()
            .push(behaviour.bypass_change_detection(), &mut twin.bypass_change_detection().link);
    }
}

/// Copies hand-written behaviours back after a tick, which has changed their own record of what was
/// sent.
pub fn copy_back<S: BevySchema, K: EndpointResource<S>, B: Part, F: QueryFilter + 'static>(
    mut resource: If<ResMut<K>>,
    mut parts: ChangedParts<'_, '_, B, F>,
) {
    for (mut behaviour, mut twin) in parts.iter_mut() {
        resource.endpoint().pull(behaviour.bypass_change_detection(), &mut twin.link, Edits::Keep);
    }
}
