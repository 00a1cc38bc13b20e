//! A server's app and its clients', joined in memory as by a transport of the user's.

pub use bevy::prelude::*;
pub use syncgen_bevy::prelude::*;

use bevy::ecs::component::Mutable;
use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings};
use std::{collections::BTreeMap, marker::PhantomData, time::Duration};
use syncgen_bevy::{BevySchema, SyncClock};
use syncgen_runtime::{Client, ClientConfig, ClientId, NetId, Server, ServerConfig};

pub const A: ClientId = ClientId(1);
pub const B: ClientId = ClientId(2);
pub const FRAME: Duration = Duration::from_millis(20);

pub struct Stage<S = crate::game::Schema> {
    pub server: App,
    pub clients: BTreeMap<ClientId, App>,
    pub now: Duration,
    /// How many bytes each client was sent in the last frame.
    pub bytes: BTreeMap<ClientId, usize>,
    schema: PhantomData<S>,
}

/// What the observers have heard.
#[derive(Resource, Default)]
pub struct Log(pub Vec<String>);

pub fn app() -> App {
    let mut app = App::new();
    app.init_resource::<Log>();
    let strict = ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() };
    app.edit_schedule(PreUpdate, |schedule| _ = schedule.set_build_settings(strict.clone()));
    app.edit_schedule(PostUpdate, |schedule| _ = schedule.set_build_settings(strict.clone()));
    app
}

pub trait Probe {
    /// Has `describe` put a line in the log for each such event.
    fn log<E: Event>(&mut self, describe: fn(&E) -> String) -> &mut Self;
    fn take_log(&mut self) -> Vec<String>;
    fn spawn(&mut self, bundle: impl Bundle) -> (Entity, NetId);
    fn find(&self, id: NetId) -> Option<Entity>;
    fn get<C: Component>(&self, id: NetId) -> Option<&C>;
    fn edit<C: Component<Mutability = Mutable>>(&mut self, id: NetId) -> Mut<'_, C>;
    fn entity(&mut self, id: NetId) -> EntityWorldMut<'_>;
    fn count<C: Component>(&mut self) -> usize;
}

impl Probe for App {
    fn log<E: Event>(&mut self, describe: fn(&E) -> String) -> &mut Self {
        self.add_observer(move |event: On<E>, mut log: ResMut<Log>| {
            log.0.push(describe(event.event()))
        })
    }

    fn take_log(&mut self) -> Vec<String> {
        std::mem::take(&mut self.world_mut().resource_mut::<Log>().0)
    }

    fn spawn(&mut self, bundle: impl Bundle) -> (Entity, NetId) {
        let entity = self.world_mut().spawn(bundle).id();
        (entity, self.world().get::<ObjectId>(entity).unwrap().get())
    }

    fn find(&self, id: NetId) -> Option<Entity> {
        self.world().resource::<Objects>().entity(id)
    }

    fn get<C: Component>(&self, id: NetId) -> Option<&C> {
        self.world().get(self.find(id)?)
    }

    fn edit<C: Component<Mutability = Mutable>>(&mut self, id: NetId) -> Mut<'_, C> {
        self.entity(id).into_mut().unwrap()
    }

    fn entity(&mut self, id: NetId) -> EntityWorldMut<'_> {
        let entity = self.find(id).unwrap();
        self.world_mut().entity_mut(entity)
    }

    fn count<C: Component>(&mut self) -> usize {
        self.world_mut().query::<&C>().iter(self.world()).count()
    }
}

impl Stage {
    /// With these clients ready.
    pub fn with(clients: &[ClientId]) -> Self {
        let mut stage = Self::new(ServerConfig::default());
        clients.iter().for_each(|&id| _ = stage.connect(id));
        stage.run(2);
        stage
    }
}

impl<S: BevySchema> Stage<S> {
    pub fn new(config: ServerConfig) -> Self {
        Self::on(app(), config)
    }

    pub fn on(mut server: App, config: ServerConfig) -> Self {
        server.add_plugins(ServerPlugin::<S>::default());
        server.insert_resource(SyncServer::from(Server::<S>::with_config(config)));
        let (clients, now, bytes, schema) = default();
        let mut stage = Self { server, clients, now, bytes, schema };
        stage.run(1);
        stage
    }

    pub fn connect(&mut self, id: ClientId) -> &mut App {
        self.connect_with(id, ClientPlugin::default(), ClientConfig::default())
    }

    pub fn connect_with(
        &mut self,
        id: ClientId,
        plugin: ClientPlugin<S>,
        config: ClientConfig,
    ) -> &mut App {
        let mut client = app();
        client
            .add_plugins(plugin)
            .insert_resource(SyncClient::from(Client::<S>::with_config(config)));
        self.sync().connect(id).unwrap();
        self.clients.insert(id, client);
        self.client(id)
    }

    pub fn sync(&mut self) -> Mut<'_, SyncServer<S>> {
        self.server.world_mut().resource_mut()
    }

    pub fn client(&mut self, id: ClientId) -> &mut App {
        self.clients.get_mut(&id).unwrap()
    }

    pub fn connection(&mut self, id: ClientId) -> Entity {
        self.sync().connection(id).unwrap()
    }

    pub fn run_server(&mut self) {
        self.now += FRAME;
        self.server.insert_resource(SyncClock(self.now)).update();
        self.bytes.clear();
        for packet in self
            .server
            .world()
            .get_resource::<SyncServer<S>>()
            .into_iter()
            .flat_map(|server| server.outgoing())
        {
            *self.bytes.entry(packet.client).or_default() += packet.bytes.len();
            let client = self
                .clients
                .get_mut(&packet.client)
                .and_then(|app| app.world_mut().get_resource_mut::<SyncClient<S>>());
            client.into_iter().for_each(|mut client| client.receive(packet.channel, packet.bytes));
        }
    }

    pub fn run_client(&mut self, id: ClientId) {
        let app = self.clients.get_mut(&id).unwrap();
        app.insert_resource(SyncClock(self.now)).update();
        let ends = (
            app.world_mut().get_resource_mut::<SyncClient<S>>(),
            self.server.world_mut().get_resource_mut::<SyncServer<S>>(),
        );
        if let (Some(mut client), Some(mut server)) = ends {
            client.outgoing().for_each(|(channel, bytes)| server.receive(id, channel, &bytes));
        }
    }

    /// In each frame the server goes first.
    pub fn run(&mut self, frames: u32) {
        for _ in 0..frames {
            self.run_server();
            Vec::from_iter(self.clients.keys().copied())
                .into_iter()
                .for_each(|id| self.run_client(id));
        }
    }

    pub fn spawn_owned(&mut self, owner: ClientId, bundle: impl Bundle) -> (Entity, NetId) {
        let owner = Owner(self.connection(owner));
        self.server.spawn((bundle, owner))
    }
}
