//! A small table of functions for each type of object and each of its behaviours, so that the rest is
//! compiled once.

use crate::events::Written;
use crate::objects::{Link, ObjectId};
use crate::support::{BevyObject, BevySchema, Mutable, Part, Parts, Registry};
use crate::unfiltered::Unfiltered;
use bevy_ecs::{prelude::*, query::QueryFilter};
use std::{any::TypeId, marker::PhantomData, sync::Arc};
use syncgen_runtime::bridge::{Edits, End, Tie};
use syncgen_runtime::{ClientId, Holds, NetId, Server};

pub struct Member<S: BevySchema> {
    pub name: &'static str,
    /// Ties the entity's component to this member of an object.
    pub tie: fn(&mut EntityMut<'_>, NetId, usize),
    pub push: fn(&mut EntityMut<'_>, End<'_, S>),
    pub pull: fn(&mut EntityMut<'_>, End<'_, S>, Edits),
    /// Triggers `Written` with the owner and the fields.
    pub announce: fn(&mut World, Entity, Entity, u64),
}

type Spawner = Box<dyn FnOnce(&mut World) -> Entity>;

pub struct Entry<S: BevySchema> {
    pub members: Vec<Member<S>>,
    pub spawn_object: fn(&mut Server<S>, Option<ClientId>) -> NetId,
    /// Returns what spawns an entity like the object. That runs observers, so it may not borrow the end.
    pub copy_out: fn(End<'_, S>, NetId) -> Spawner,
}

impl<S: BevySchema> Entry<S> {
    pub fn tie(&self, world: &mut World, entity: Entity, id: NetId) {
        let Ok(entity) = world.get_entity_mut(entity) else { return };
        let mut entity = EntityMut::from(entity);
        for (index, member) in self.members.iter().enumerate() {
            (member.tie)(&mut entity, id, index);
        }
    }
}

#[derive(Resource)]
pub struct Catalog<S: BevySchema>(Arc<Tables<S>>);

pub struct Tables<S: BevySchema> {
    /// By their kinds.
    pub entries: Vec<Entry<S>>,
    kinds: foldhash::HashMap<TypeId, usize>,
}

impl<S: BevySchema> Tables<S> {
    pub fn of(world: &World) -> Arc<Self> {
        world.resource::<Catalog<S>>().0.clone()
    }

    pub fn entry(&self, object: TypeId) -> Option<&Entry<S>> {
        self.entries.get(*self.kinds.get(&object)?)
    }
}

impl<S: BevySchema> Default for Catalog<S> {
    fn default() -> Self {
        let mut tables = Tables { entries: Vec::new(), kinds: foldhash::HashMap::default() };
        S::list(&mut tables);
        Self(tables.into())
    }
}

impl<S: BevySchema> Registry<S> for Tables<S> {
    fn object<T: BevyObject>(&mut self)
    where
        S: Holds<T>,
    {
        let mut members = Vec::<Member<S>>::new();
        T::list(&mut members);
        members.iter_mut().zip(T::INFO.members).for_each(|(member, (name, _))| member.name = name);
        self.kinds.insert(TypeId::of::<T>(), self.entries.len());
        self.entries.push(Entry {
            members,
            spawn_object: |server, owner| match owner {
                Some(owner) => server.spawn_owned(owner, T::default()).id(),
                None => server.spawn(T::default()).id(),
            },
            copy_out: |end, id| {
                let object = end.copy_out::<T>(id);
                Box::new(move |world| world.spawn((object.into_bundle(), ObjectId(id))).id())
            },
        });
    }
}

impl<S: BevySchema> Parts for Vec<Member<S>> {
    fn add<B: Part>(&mut self) {
        self.push(Member {
            name: "",
            tie: |entity, id, member| {
                with_link::<B>(entity, |part, tie| *tie = Tie::new(id, member, &*part));
            },
            push: |entity, end| {
                with_link::<B>(entity, |mut part, tie| {
                    end.push_all(part.bypass_change_detection(), tie)
                });
            },
            pull: |entity, end, edits| {
                with_link::<B>(entity, |mut part, tie| end.pull(&mut *part, tie, edits));
            },
            announce: |world, entity, client, fields| {
                world.trigger(Written::<B> { entity, client, fields, behaviour: PhantomData });
            },
        });
    }
}

/// A game may have taken either away.
fn with_link<B: Part>(entity: &mut EntityMut<'_>, act: impl FnOnce(Mut<'_, B>, &mut Tie)) {
    if let Ok((part, mut link)) = entity.get_components_mut::<(&mut B, &mut Link<B>)>() {
        act(part, &mut link.bypass_change_detection().tie);
    }
}

/// A resource that has a server or a client.
pub trait Keeper<S: BevySchema>: Resource + Component<Mutability = Mutable> {
    fn end(&mut self) -> End<'_, S>;
}

type ChangedParts<'w, 's, B, F> =
    Unfiltered<'w, 's, (&'static mut B, &'static mut Link<B>), (Changed<B>, F)>;

/// Hands what the game has changed in its `B`s to the keeper's own.
pub fn gather<S: BevySchema, K: Keeper<S>, B: Part, F: QueryFilter + 'static>(
    keeper: If<ResMut<K>>,
    mut parts: ChangedParts<'_, '_, B, F>,
) {
    let keeper = keeper.0.into_inner();
    parts.iter_mut().for_each(|(mut part, mut link)| {
        keeper.end().push(part.bypass_change_detection(), &mut link.bypass_change_detection().tie);
    });
}

/// A hand-written behaviour keeps its own note of what was sent, which a tick has just changed.
pub fn copy_back<S: BevySchema, K: Keeper<S>, B: Part, F: QueryFilter + 'static>(
    mut keeper: If<ResMut<K>>,
    mut parts: ChangedParts<'_, '_, B, F>,
) {
    for (mut part, mut link) in parts.iter_mut() {
        keeper.end().pull(part.bypass_change_detection(), &mut link.tie, Edits::Keep);
    }
}
