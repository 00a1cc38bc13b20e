//! A bevy_replicon server and its first client, joined in memory. It resends whatever is not
//! acknowledged, so every client acknowledges each tick.

use bevy::{prelude::*, state::app::StatesPlugin};
use bevy_replicon::prelude::*;
use bevy_replicon::shared::backend::{
    client_messages::ClientMessages, server_messages::ServerMessages,
};

use std::time::Duration;
use syncgen_net::{Direction, SimulatedLink};

/// See the module.
pub struct Link {
    /// The server's app.
    pub server: App,
    /// The first client's.
    pub client: App,
    clients: Vec<Entity>,
}

impl Link {
    /// `register` names the components that are replicated.
    pub fn new(clients: usize, register: fn(&mut App)) -> Self {
        let [mut server, mut client] = [(); 2].map(|()| {
            let mut app = App::new();
            app.add_plugins((
                MinimalPlugins,
                StatesPlugin,
                RepliconPlugins.set(ServerPlugin::new(PostUpdate)),
            ));
            register(&mut app);
            app.finish();
            app
        });
        server.world_mut().resource_mut::<NextState<ServerState>>().set(ServerState::Running);
        client.world_mut().resource_mut::<NextState<ClientState>>().set(ClientState::Connected);
        server.update();
        client.update();
        client.world_mut().resource_mut::<ClientMessages>().drain_sent().for_each(drop);
        let world = server.world_mut();
        let clients = (0..clients)
            .map(|_| world.spawn((ConnectedClient { max_size: 1200 }, AuthorizedClient)).id())
            .collect();
        Self { server, client, clients }
    }

    /// Runs a whole tick.
    pub fn sync(&mut self) {
        self.server.update();
        self.carry();
        self.apply();
    }

    /// Runs the server's frame and then the client's, with a simulated link between them. Each message
    /// is a packet, after a byte for its channel.
    pub fn run_over(
        &mut self,
        link: &mut SimulatedLink,
        server_time: Duration,
        client_time: Duration,
    ) {
        let channels = self.server.world().resource::<RepliconChannels>().clone();
        let send = |link: &mut SimulatedLink,
                    (direction, now),
                    (index, kinds): (usize, &[Channel]),
                    message: &[u8]| {
            use syncgen_runtime::Channel::{Reliable, Unreliable};
            let channel = if kinds[index] == Channel::Unreliable { Unreliable } else { Reliable };
            link.send(direction, now, channel, &[&[index as u8], message].concat());
        };
        while let Some((_, packet)) = link.receive(Direction::ToServer, server_time) {
            let mut inbox = self.server.world_mut().resource_mut::<ServerMessages>();
            inbox.insert_received(self.clients[0], packet[0], packet[1..].to_vec());
        }
        self.server.update();
        for (_, index, message) in
            self.server.world_mut().resource_mut::<ServerMessages>().drain_sent()
        {
            send(
                link,
                (Direction::ToClient, server_time),
                (index, channels.server_channels()),
                &message,
            );
        }
        while let Some((_, packet)) = link.receive(Direction::ToClient, client_time) {
            self.client
                .world_mut()
                .resource_mut::<ClientMessages>()
                .insert_received(packet[0], packet[1..].to_vec());
        }
        self.client.update();
        for (index, message) in
            self.client.world_mut().resource_mut::<ClientMessages>().drain_sent()
        {
            send(
                link,
                (Direction::ToServer, client_time),
                (index, channels.client_channels()),
                &message,
            );
        }
    }

    /// Carries the server's messages, and returns the first client's bytes.
    pub fn carry(&mut self) -> usize {
        let mut inbox = self.client.world_mut().resource_mut::<ClientMessages>();
        let mut outbox = self.server.world_mut().resource_mut::<ServerMessages>();
        let mut bytes = 0;
        for (_, channel, message) in outbox.drain_sent().filter(|(to, ..)| *to == self.clients[0]) {
            bytes += message.len();
            inbox.insert_received(channel, message);
        }
        bytes
    }

    /// Runs the client's frame.
    pub fn apply(&mut self) {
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
}
