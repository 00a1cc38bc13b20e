//! State over a link that loses packets.

mod bounds;
mod freshness;
mod link;

use fastrand::Rng;
use fixtures::moving::*;
use std::time::Duration;
use syncgen_net::{Conditions, Direction::*, SimulatedLink};
use syncgen_runtime::{ClientConfig, ServerConfig, prelude::*};

const TICK: Duration = Duration::from_millis(20);

/// A round trip of 100 ms.
fn far(loss: f64) -> Conditions {
    Conditions::default().delay(Duration::from_millis(50)).loss(loss)
}

struct Player {
    id: ClientId,
    client: Client<Schema>,
    link: SimulatedLink,
    /// What the last tick sent it.
    sent: Vec<(Channel, Vec<u8>)>,
    /// It sends nothing.
    is_mute: bool,
    /// What is sent to it is lost.
    is_deaf: bool,
}

/// Barrels that shake in every tick, and are labelled with it.
struct Game {
    server: Server<Schema>,
    barrels: Vec<Handle<Barrel>>,
    players: Vec<Player>,
    now: Duration,
    rng: Rng,
}

impl Game {
    fn new(barrels: usize) -> Self {
        let mut server = Server::with_config(ServerConfig::default().repair(true));
        let barrels = (0..barrels).map(|_| server.spawn(Barrel::default())).collect();
        Self { server, barrels, players: Vec::new(), now: Duration::ZERO, rng: Rng::with_seed(1) }
    }

    fn join(&mut self, repair: bool, conditions: Conditions) -> ClientId {
        let id = ClientId(self.players.len() as u64);
        self.server.connect(id).unwrap();
        let (client, link) = (
            Client::with_config(ClientConfig::default().repair(repair)),
            SimulatedLink::new(conditions.seed(id.0 + 1)),
        );
        self.players.push(Player {
            id,
            client,
            link,
            sent: Vec::new(),
            is_mute: false,
            is_deaf: false,
        });
        id
    }

    fn shake(&mut self) {
        for &barrel in &self.barrels {
            let body = &mut self.server.get_mut(barrel).unwrap().body;
            body.set_position(Vec3::new(self.rng.f32(), self.rng.f32(), self.rng.f32()));
        }
        self.tick();
    }

    /// Clients run half a tick later, so that what a tick sends arrives two and a half after it.
    fn tick(&mut self) {
        self.now += TICK;
        for Player { id, link, sent, .. } in &mut self.players {
            while let Some((channel, bytes)) = link.receive(ToServer, self.now) {
                self.server.receive(*id, channel, &bytes);
            }
            sent.clear();
        }
        while self.server.poll_event().is_some() {}
        for packet in self.server.tick(self.now) {
            let player = &mut self.players[packet.client.0 as usize];
            assert!(packet.bytes.len() <= 1200);
            if !player.is_deaf || packet.channel == Channel::Reliable {
                player.link.send(ToClient, self.now, packet.channel, packet.bytes);
            }
            player.sent.push((packet.channel, packet.bytes.to_vec()));
        }
        let later = self.now + TICK / 2;
        for Player { client, link, is_mute, .. } in &mut self.players {
            while let Some((channel, bytes)) = link.receive(ToClient, later) {
                client.receive(channel, &bytes);
            }
            client
                .tick(later)
                .filter(|_| !*is_mute)
                .for_each(|(channel, bytes)| link.send(ToServer, later, channel, bytes));
        }
    }

    fn run(&mut self, ticks: usize) {
        (0..ticks).for_each(|_| self.shake());
    }

    /// How many ticks a client is behind what could have reached it.
    fn lag(&self, player: usize) -> u64 {
        self.server.tick_number() - 2 - self.players[player].client.server_tick().unwrap()
    }

    fn assert_settles(&mut self) {
        (0..200).for_each(|_| self.tick());
        for Player { id, client, .. } in &self.players {
            assert_eq!(client.disconnect_reason(), None, "{id}");
            assert!(
                self.barrels.iter().all(|&barrel| client.get(barrel) == self.server.get(barrel)),
                "{id}"
            );
        }
    }
}

impl Player {
    fn bytes(&self, channel: Channel) -> usize {
        self.sent.iter().filter(|packet| packet.0 == channel).map(|packet| packet.1.len()).sum()
    }

    fn events(&mut self) -> Vec<ClientEvent<Schema>> {
        std::iter::from_fn(|| self.client.poll_event()).collect()
    }
}
