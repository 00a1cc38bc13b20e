//! The server's plugin and its resource.

mod calls;
pub(crate) mod connections;
mod entities;
pub(crate) mod interest;
mod receive;
mod resource;
mod warnings;

pub use resource::SyncServer;

use crate::objects::Objects;
use crate::schedule;
use crate::schedule::InnerSet;
use crate::support::{BevyObject, BevySchema, Part, Parts, Registry, Shared};
use crate::vtables::{SharedVtables, copy_back, gather};
use bevy_app::{
    App, FixedFirst, FixedLast, FixedPostUpdate, FixedPreUpdate, FixedUpdate, Plugin, PostUpdate,
    PreUpdate,
};
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{InternedScheduleLabel, ScheduleLabel};
use std::any::TypeId;
use std::collections::HashSet;
use std::marker::PhantomData;
use syncgen_runtime::support::{Call, Payload, Rpcs};
use syncgen_runtime::{Holds, Request};

/// Replicates the entities that have an [`Is`](crate::Is), while there is a [`SyncServer`].
#[derive(Debug)]
pub struct ServerPlugin<S> {
    send_in: InternedScheduleLabel,
    counts_steps: bool,
    schema: PhantomData<S>,
}

impl<S> Default for ServerPlugin<S> {
    fn default() -> Self {
        Self { send_in: PostUpdate.intern(), counts_steps: false, schema: PhantomData }
    }
}

impl<S> ServerPlugin<S> {
    /// Ticks in this schedule, and not in every frame. With `FixedPostUpdate`, a fast host sends no more
    /// often than its game steps. A fixed schedule implies [`fixed_steps`](Self::fixed_steps).
    #[must_use]
    pub fn send_in(self, schedule: impl ScheduleLabel) -> Self {
        Self { send_in: schedule.intern(), ..self }
    }

    /// Says that the game moves things in `FixedUpdate`. Ticks then carry the time of the last step, so
    /// that clients draw an even pace however the steps fall in frames.
    #[must_use]
    pub fn fixed_steps(self) -> Self {
        Self { counts_steps: true, ..self }
    }
}

impl<S: BevySchema> Plugin for ServerPlugin<S> {
    fn build(&self, app: &mut App) {
        schedule::configure(app, self.send_in);
        app.init_resource::<Objects>()
            .init_resource::<SharedVtables<S>>()
            .init_resource::<warnings::Removals>();
        let fixed = [
            FixedPreUpdate.intern(),
            FixedUpdate.intern(),
            FixedPostUpdate.intern(),
            FixedLast.intern(),
        ];
        if self.counts_steps || fixed.contains(&self.send_in) {
            app.add_systems(FixedFirst, resource::count_step::<S>);
        }
        let mut setup = ServerSetup {
            app,
            send_in: self.send_in,
            parts: HashSet::new(),
            requests: receive::Requests::<S>::default(),
        };
        S::list(&mut setup);
        let requests = setup.requests;
        app.insert_resource(requests)
            .add_systems(
                PreUpdate,
                (entities::catch_up::<S>, receive::receive::<S>)
                    .chain()
                    .in_set(InnerSet::ServerReceives),
            )
            .add_systems(
                self.send_in,
                (entities::catch_up::<S>, warnings::warn_of_removals, interest::set_sights::<S>)
                    .chain()
                    .in_set(InnerSet::Prepare),
            )
            .add_systems(
                self.send_in,
                (resource::tick::<S>, entities::despawn_orphans::<S>)
                    .chain()
                    .in_set(InnerSet::ServerTicks),
            )
            .add_observer(entities::on_added::<S>)
            .add_observer(entities::on_removed::<S>)
            .add_observer(connections::on_owner_inserted::<S>)
            .add_observer(connections::on_owner_removed::<S>)
            .add_observer(connections::on_connection_removed::<S>)
            .add_observer(interest::on_groups_inserted::<S>)
            .add_observer(interest::on_groups_removed::<S>)
            .add_observer(interest::on_sight_removed::<S>);
    }
}

struct ServerSetup<'a, S: BevySchema> {
    app: &'a mut App,
    send_in: InternedScheduleLabel,
    parts: HashSet<TypeId>,
    requests: receive::Requests<S>,
}

impl<S: BevySchema> Registry<S> for ServerSetup<'_, S> {
    fn object<T: BevyObject>(&mut self)
    where
        S: Holds<T>,
    {
        T::list(self);
    }

    fn rpcs<C: Payload<Kind = Rpcs> + Call + Shared>(&mut self) {
        self.app.add_observer(calls::send_rpc::<S, C>);
    }

    fn request<R: Request<Answer: Shared> + Clone + Shared>(&mut self) {
        self.app.add_observer(calls::send_answer::<S, R>);
        self.requests.add::<R>();
    }
}

impl<S: BevySchema> Parts for ServerSetup<'_, S> {
    fn add<B: Part>(&mut self) {
        if !self.parts.insert(TypeId::of::<B>()) {
            return;
        }
        let system = gather::<S, SyncServer<S>, B, ()>
            .in_set(InnerSet::Gather)
            .ambiguous_with(InnerSet::Gather);
        self.app
            .add_systems(self.send_in, system)
            .add_observer(entities::send_last_changes::<S, B>);
        let world = self.app.world_mut();
        let component = world.register_component::<B>();
        world.spawn(warnings::watch_removals(component, B::INFO.name));
        if const { B::INFO.custom } {
            let system = copy_back::<S, SyncServer<S>, B, ()>
                .in_set(InnerSet::CopyBack)
                .ambiguous_with(InnerSet::CopyBack);
            self.app.add_systems(self.send_in, system);
        }
    }
}
