//! A server and its clients, joined in memory and driven step by step.

use std::collections::BTreeMap;
use std::time::Duration;
use syncgen_runtime::{ClientConfig, Replicated, ServerConfig, prelude::*};

pub const A: ClientId = ClientId(1);
pub const B: ClientId = ClientId(2);
pub const TICK: Duration = Duration::from_millis(20);

pub struct Net<S: Replicated> {
    pub server: Server<S>,
    pub clients: BTreeMap<ClientId, Client<S>>,
    pub now: Duration,
    /// The packets of the last tick.
    pub sent: Vec<(ClientId, Channel, Vec<u8>)>,
    pub closed: Vec<ClientId>,
}

impl<S: Replicated> Net<S> {
    pub fn new(configure: impl FnOnce(&mut ServerConfig)) -> Self {
        let mut config = ServerConfig::default();
        configure(&mut config);
        let (clients, now, sent, closed) = Default::default();
        Self { server: Server::with_config(config), clients, now, sent, closed }
    }

    /// With these clients synced, and no events waiting.
    pub fn with(ids: &[ClientId]) -> Self {
        let mut net = Self::new(|_| {});
        ids.iter().for_each(|&id| net.connect(id));
        net.settle();
        net
    }

    pub fn connect(&mut self, id: ClientId) {
        self.connect_with(id, |_| {});
    }

    pub fn connect_with(&mut self, id: ClientId, configure: impl FnOnce(&mut ClientConfig)) {
        let mut config = ClientConfig::default();
        configure(&mut config);
        self.server.connect(id).unwrap();
        self.clients.insert(id, Client::with_config(config));
        self.upload();
    }

    pub fn client(&mut self, id: ClientId) -> &mut Client<S> {
        self.clients.get_mut(&id).unwrap()
    }

    /// Carries the clients' packets to the server.
    pub fn upload(&mut self) {
        for (&id, client) in &mut self.clients {
            for (channel, bytes) in client.tick(self.now) {
                self.server.receive(id, channel, bytes);
            }
        }
    }

    /// Runs a tick, and carries its packets to the clients.
    pub fn tick(&mut self) {
        self.now += TICK;
        let outgoing = self.server.tick(self.now);
        self.closed = outgoing.closed().to_vec();
        self.sent = outgoing
            .into_iter()
            .map(|packet| (packet.client, packet.channel, packet.bytes.to_vec()))
            .collect();
        for (id, channel, bytes) in &self.sent {
            self.clients.get_mut(id).into_iter().for_each(|client| client.receive(*channel, bytes));
        }
    }

    /// Ticks until every interval has passed, and drops all events.
    pub fn settle(&mut self) {
        (0..6).for_each(|_| self.tick());
        self.server_events();
        for client in self.clients.values_mut() {
            while client.poll_event().is_some() {}
        }
    }

    pub fn events(&mut self, id: ClientId) -> Vec<ClientEvent<S>> {
        std::iter::from_fn(|| self.client(id).poll_event()).collect()
    }

    pub fn server_events(&mut self) -> Vec<ServerEvent<S>> {
        std::iter::from_fn(|| self.server.poll_event()).collect()
    }

    /// The reliable bytes that a client got in the last tick.
    pub fn bytes_to(&self, id: ClientId) -> Vec<u8> {
        let packets =
            self.sent.iter().filter(|(to, channel, _)| *to == id && *channel == Channel::Reliable);
        packets.flat_map(|(.., bytes)| bytes.clone()).collect()
    }
}
