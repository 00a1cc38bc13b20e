//! The client's plugin and its resource.

mod calls;
mod changes;
mod interpolate;
mod receive;
mod resource;
mod warnings;

pub use resource::SyncClient;

use crate::objects::{Objects, Owned};
use crate::schedule;
use crate::schedule::InnerSet;
use crate::support::{BevyObject, BevySchema, Mutable, Part, Parts, Registry, Shared};
use crate::vtables::{SharedVtables, copy_back, gather};
use bevy_app::{App, Plugin, PostUpdate, PreUpdate};
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::ScheduleLabel;
use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;
use syncgen_runtime::support::{Call, Commands, Payload};
use syncgen_runtime::{Holds, Request};

type AddInterpolation = Box<dyn Fn(&mut App) + Send + Sync>;

/// Keeps an entity for each object that a [`SyncClient`] sees, and sends its commands and writes.
///
/// On a [host](crate::SyncServer::with_host) it needs no `SyncClient`, and shares the server's entities.
pub struct ClientPlugin<S> {
    interpolations: Vec<AddInterpolation>,
    playback: receive::PlaybackSettings,
    schema: PhantomData<S>,
}

impl<S> Default for ClientPlugin<S> {
    fn default() -> Self {
        Self { interpolations: Vec::new(), playback: Default::default(), schema: PhantomData }
    }
}

impl<S: BevySchema> ClientPlugin<S> {
    /// Has a behaviour drive another component, such as Bevy's `Transform`, which its entities then get.
    ///
    /// In each frame, `apply` is given the behaviour as it was at the playback time. It is not
    /// called for an entity that is at rest.
    #[must_use]
    pub fn interpolate<B, C>(mut self, apply: fn(&B, &mut C)) -> Self
    where
        B: Part + Clone,
        C: Component<Mutability = Mutable> + Default,
    {
        self.interpolations.push(Box::new(move |app| interpolate::add::<S, B, C>(app, apply)));
        self
    }

    /// Spawns and despawns entities, and triggers hooks and rpcs, only when playback reaches their tick. So
    /// a bullet is drawn up to the wall, and a hit sounds when it is seen.
    ///
    /// A host shares the server's entities, so there only the events wait.
    #[must_use]
    pub fn hold_events(mut self) -> Self {
        self.playback.holds_events = true;
        self
    }

    /// As [`ClientSide::set_max_playback_delay`](syncgen_runtime::ClientSide::set_max_playback_delay), for each connection.
    #[must_use]
    pub fn max_playback_delay(mut self, delay: Duration) -> Self {
        self.playback.max_delay = Some(delay);
        self
    }
}

impl<S: BevySchema> Plugin for ClientPlugin<S> {
    fn build(&self, app: &mut App) {
        schedule::configure(app, PostUpdate.intern());
        app.init_resource::<Objects>()
            .init_resource::<SharedVtables<S>>()
            .init_resource::<calls::QueuedCalls>();
        let mut setup = ClientSetup {
            app,
            pending: changes::PendingChanges::default(),
            answers: receive::Answers::<S>::default(),
        };
        S::list(&mut setup);
        let ClientSetup { answers, pending, .. } = setup;
        app.insert_resource(answers)
            .insert_resource(self.playback)
            .insert_resource(pending)
            .add_systems(PreUpdate, receive::receive::<S>.in_set(InnerSet::ClientReceives))
            .add_systems(
                PostUpdate,
                (calls::flush, resource::tick::<S>).chain().in_set(InnerSet::ClientTicks),
            );
        for add in &self.interpolations {
            add(app);
        }
    }
}

impl<S> fmt::Debug for ClientPlugin<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientPlugin").finish_non_exhaustive()
    }
}

struct ClientSetup<'a, S: BevySchema> {
    app: &'a mut App,
    pending: changes::PendingChanges<S>,
    answers: receive::Answers<S>,
}

impl<S: BevySchema> Registry<S> for ClientSetup<'_, S> {
    fn object<T: BevyObject>(&mut self)
    where
        S: Holds<T>,
    {
        self.pending.add_object();
        T::list(self);
    }

    fn commands<C: Payload<Kind = Commands> + Call + Shared>(&mut self) {
        self.app.add_observer(calls::queue_command::<S, C>);
    }

    fn request<R: Request<Answer: Shared> + Clone + Shared>(&mut self) {
        self.app.add_observer(calls::queue_request::<S, R>);
        self.answers.add::<R>();
    }
}

impl<S: BevySchema> Parts for ClientSetup<'_, S> {
    fn add<B: Part>(&mut self) {
        if !self.pending.add_member::<B>() {
            return;
        }
        let system = warnings::warn_of_edits::<S, B>
            .in_set(InnerSet::Gather)
            .ambiguous_with(InnerSet::Gather);
        self.app.add_systems(PostUpdate, system);
        // Only its object says whether a hand-written behaviour is the owner's to write.
        if const { B::INFO.from_owner || B::INFO.custom } {
            let system = gather::<S, SyncClient<S>, B, With<Owned>>
                .in_set(InnerSet::Gather)
                .ambiguous_with(InnerSet::Gather);
            self.app.add_systems(PostUpdate, system);
            if const { B::INFO.custom } {
                let system = copy_back::<S, SyncClient<S>, B, With<Owned>>
                    .in_set(InnerSet::CopyBack)
                    .ambiguous_with(InnerSet::CopyBack);
                self.app.add_systems(PostUpdate, system);
            }
        }
    }
}
