//! bevy_replicon, with a component for each behaviour. It resends whatever is not acknowledged, so
//! every client acknowledges each tick, outside the timed part.

use super::Contender;
use crate::workload::{Change, Plain, Scenario};
use bevy::{prelude::*, state::app::StatesPlugin};
use bevy_replicon::prelude::*;
use bevy_replicon::shared::backend::{
    client_messages::ClientMessages, server_messages::ServerMessages,
};
use serde::{Deserialize, Serialize};

#[derive(Component, Serialize, Deserialize)]
struct Pose {
    position: [f32; 3],
    yaw: f32,
}

#[derive(Component, Serialize, Deserialize)]
struct Combat {
    health: i32,
    mana: i32,
    alive: bool,
    target: u32,
}

#[derive(Component, Serialize, Deserialize)]
struct Profile {
    name: String,
    level: u32,
    team: u8,
}

/// See the module.
pub struct Replicon {
    server: App,
    client: App,
    units: Vec<Entity>,
    clients: Vec<Entity>,
}

fn app() -> App {
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        StatesPlugin,
        RepliconPlugins.set(ServerPlugin::new(PostUpdate)),
    ));
    app.replicate::<Pose>().replicate::<Combat>().replicate::<Profile>().finish();
    app
}

impl Replicon {
    /// Sets up a scenario in which everyone sees everything.
    pub fn new(scenario: Scenario) -> Self {
        let (mut server, mut client) = (app(), app());
        server.world_mut().resource_mut::<NextState<ServerState>>().set(ServerState::Running);
        client.world_mut().resource_mut::<NextState<ClientState>>().set(ClientState::Connected);
        server.update();
        client.update();
        client.world_mut().resource_mut::<ClientMessages>().drain_sent().for_each(drop);
        let world = server.world_mut();
        let clients = (0..scenario.clients)
            .map(|_| world.spawn((ConnectedClient { max_size: 1200 }, AuthorizedClient)).id())
            .collect();
        let spawn = |Plain { position, yaw, health, mana, alive, target, name, level, team }| {
            world
                .spawn((
                    Replicated,
                    Pose { position, yaw },
                    Combat { health, mana, alive, target },
                    Profile { name, level, team },
                ))
                .id()
        };
        let units = scenario.expected(0).into_iter().map(spawn).collect();
        let mut this = Self { server, client, units, clients };
        this.serve(0, &[]);
        this.carry();
        this.apply();
        this
    }
}

impl Contender for Replicon {
    fn serve(&mut self, _: u32, changes: &[Change]) {
        for change in changes {
            let mut unit = self.server.world_mut().entity_mut(self.units[change.index as usize]);
            *unit.get_mut::<Pose>().expect("a unit has one") =
                Pose { position: change.position, yaw: change.yaw };
            if let Some(health) = change.health {
                unit.get_mut::<Combat>().expect("a unit has one").health = health;
            }
        }
        self.server.update();
    }

    fn carry(&mut self) -> usize {
        let mut inbox = self.client.world_mut().resource_mut::<ClientMessages>();
        let mut outbox = self.server.world_mut().resource_mut::<ServerMessages>();
        let mut bytes = 0;
        for (_, channel, message) in outbox.drain_sent().filter(|(to, ..)| *to == self.clients[0]) {
            bytes += message.len();
            inbox.insert_received(channel, message);
        }
        bytes
    }

    fn apply(&mut self) {
        self.client.update();
        // All clients got the same messages, so the first one's acknowledgements serve for all.
        let mut inbox = self.server.world_mut().resource_mut::<ServerMessages>();
        for (channel, message) in
            self.client.world_mut().resource_mut::<ClientMessages>().drain_sent()
        {
            self.clients
                .iter()
                .for_each(|&client| inbox.insert_received(client, channel, message.clone()));
        }
    }

    fn held(&mut self) -> Vec<Plain> {
        let world = self.client.world_mut();
        let plain = |(
            &Pose { position, yaw },
            &Combat { health, mana, alive, target },
            profile,
        ): (&Pose, &Combat, &Profile)| {
            Plain {
                position,
                yaw,
                health,
                mana,
                alive,
                target,
                name: profile.name.clone(),
                level: profile.level,
                team: profile.team,
            }
        };
        let mut units: Vec<_> =
            world.query::<(&Pose, &Combat, &Profile)>().iter(world).map(plain).collect();
        units.sort_by_key(|unit| (unit.name.len(), unit.name.clone()));
        units
    }
}
