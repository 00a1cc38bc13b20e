//! syncgen's plugins, in apps like bevy_replicon's and with the same writes.

use super::{Contender, syncgen::Synced};
use crate::arena::{self, Combat, Profile, Schema, Unit};
use crate::workload::{Change, Plain, Scenario};
use bevy::{prelude::*, state::app::StatesPlugin};
use std::{hint::black_box, time::Duration};
use syncgen_bevy::prelude::*;
use syncgen_runtime::{Channel, Client, ClientId, Server};

const FIRST: ClientId = ClientId(0);

/// See the module.
pub struct SyncgenInBevy {
    server: App,
    client: App,
    units: Vec<Entity>,
    /// The first client's packets.
    packets: Vec<Vec<u8>>,
}

impl SyncgenInBevy {
    /// Sets up a scenario in which everyone sees everything.
    pub fn new(scenario: Scenario) -> Self {
        let (mut core, mut first) = (Server::<Schema>::new(), None);
        for id in (0..scenario.clients as u64).map(ClientId) {
            let mut client = Client::<Schema>::new();
            core.connect(id).expect("there is room");
            client
                .tick(Duration::ZERO)
                .for_each(|(channel, bytes)| core.receive(id, channel, bytes));
            first.get_or_insert(client);
        }
        let [mut server, mut client] = [(); 2].map(|()| App::new());
        server
            .add_plugins((MinimalPlugins, StatesPlugin, ServerPlugin::<Schema>::default()))
            .insert_resource(SyncServer::from(core));
        client.add_plugins((MinimalPlugins, StatesPlugin, ClientPlugin::<Schema>::default()));
        client.insert_resource(SyncClient::from(first.expect("there is a client")));
        [&mut server, &mut client].into_iter().for_each(App::finish);
        let units = (0..scenario.objects)
            .map(|index| server.world_mut().spawn(Unit::new(index).into_bundle()).id())
            .collect();

        let mut this = Self { server, client, units, packets: Vec::new() };
        this.serve(0, &[]);
        this.carry();
        this.apply();
        this
    }
}

impl Contender for SyncgenInBevy {
    fn serve(&mut self, _: u32, changes: &[Change]) {
        for change in changes {
            let mut unit = self.server.world_mut().entity_mut(self.units[change.index as usize]);
            let mut transform = unit.get_mut::<arena::Transform>().expect("a unit has one");
            transform.set_position(change.position.into());
            transform.set_yaw(change.yaw);
            if let Some(health) = change.health {
                unit.get_mut::<Combat>().expect("a unit has one").set_health(health);
            }
        }
        self.server.update();
        for packet in self.server.world().resource::<SyncServer<Schema>>().outgoing().multicasts() {
            black_box(packet);
        }
    }

    fn carry(&mut self) -> usize {
        let outgoing = self.server.world().resource::<SyncServer<Schema>>().outgoing();
        let ours = outgoing.multicasts().filter(|packet| packet.clients.contains(&FIRST));
        self.packets = ours.map(|packet| packet.bytes.to_vec()).collect();
        self.packets.iter().map(Vec::len).sum()
    }

    fn apply(&mut self) {
        let mut client = self.client.world_mut().resource_mut::<SyncClient<Schema>>();
        self.packets.iter().for_each(|packet| client.receive(Channel::Reliable, packet));
        self.client.update();
    }

    fn held(&mut self) -> Vec<Plain> {
        let world = self.client.world_mut();
        let mut query = world.query::<(&ObjectId, &arena::Transform, &Combat, &Profile)>();
        let plain = |(_, transform, combat, profile): (_, &arena::Transform, &Combat, &Profile)| {
            Unit { transform: transform.clone(), combat: combat.clone(), profile: profile.clone() }
                .plain()
        };
        query.iter(world).sort::<&ObjectId>().map(plain).collect()
    }
}
