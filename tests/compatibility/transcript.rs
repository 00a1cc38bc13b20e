//! A conversation between a server and its clients, as text: every packet, event and view.

use crate::common::{hex, unhex};
use std::collections::BTreeMap;
use std::time::Duration;
use syncgen_runtime::{ClientConfig, Replicated, prelude::*};

/// Lines of a tick, a word, a client, and the rest. Packets are `up` and `down`.
#[derive(Default)]
pub struct Transcript(pub String);

impl Transcript {
    fn note(&mut self, tick: u32, word: &str, client: ClientId, rest: &str) {
        self.0 += &format!("{tick} {word} {} {rest}\n", client.0);
    }

    fn note_packet(&mut self, tick: u32, word: &str, to: ClientId, channel: Channel, bytes: &[u8]) {
        self.note(tick, word, to, &format!("{channel:?} {}", hex(bytes)));
    }

    fn packets(&self, tick: u32, word: &str) -> Vec<(ClientId, Channel, Vec<u8>)> {
        let prefix = format!("{tick} {word} ");
        let packet = |line: &str| {
            let [client, channel, bytes] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("not a packet: {line}")
            };
            let channel =
                if channel == "Reliable" { Channel::Reliable } else { Channel::Unreliable };
            (ClientId(client.parse().unwrap()), channel, unhex(bytes))
        };
        self.0.lines().filter_map(|line| line.strip_prefix(&prefix)).map(packet).collect()
    }

    /// What was said, by tick, word, client and channel. Where packets are cut does not count.
    pub fn meaning(&self, split: fn(&[u8]) -> Vec<Vec<u8>>) -> BTreeMap<String, Vec<String>> {
        let mut said = BTreeMap::<String, Vec<String>>::new();
        for line in self.0.lines() {
            let words: Vec<_> = line.splitn(4, ' ').collect();
            match words[3].split_once(' ').filter(|_| ["up", "down"].contains(&words[1])) {
                Some((channel, bytes)) => said
                    .entry(format!("{} {channel}", words[..3].join(" ")))
                    .or_default()
                    .extend(split(&unhex(bytes)).iter().map(|part| hex(part))),
                None => said.entry(words[..3].join(" ")).or_default().push(words[3].into()),
            }
        }
        said
    }
}

pub struct Stage<S: Replicated> {
    pub server: Server<S>,
    /// Handles one of the server's events, and says what to note of it.
    pub serve: fn(&mut Server<S>, ServerEvent<S>) -> String,
    /// Whether a client's unreliable packet is lost, by its number among the server's.
    pub loses: fn(ClientId, usize) -> bool,
    clients: BTreeMap<ClientId, Client<S>>,
}

impl<S: Replicated> Stage<S> {
    pub fn connect(&mut self, id: ClientId) {
        self.connect_with(id, ClientConfig::default());
    }

    pub fn connect_with(&mut self, id: ClientId, config: ClientConfig) {
        self.server.connect(id).unwrap();
        self.clients.insert(id, Client::with_config(config));
    }

    pub fn client(&mut self, id: ClientId) -> &mut Client<S> {
        self.clients.get_mut(&id).unwrap()
    }

    pub fn play(
        ticks: u32,
        act: fn(&mut Self, u32),
        view: fn(&Client<S>) -> Vec<String>,
        peers: Option<&Transcript>,
    ) -> Transcript {
        let serve = |_: &mut Server<S>, event| format!("{event:?}");
        let mut stage =
            Self { server: Server::new(), serve, loses: |_, _| false, clients: BTreeMap::new() };
        let mut unreliable_packets = 0;
        let mut ours = Transcript::default();
        for tick in 0..ticks {
            let now = Duration::from_millis(u64::from(tick) * 64);
            act(&mut stage, tick);
            for (&id, client) in &mut stage.clients {
                for (channel, bytes) in client.tick(now) {
                    ours.note_packet(tick, "up", id, channel, bytes);
                }
            }
            for (id, channel, bytes) in peers.unwrap_or(&ours).packets(tick, "up") {
                stage.server.receive(id, channel, &bytes);
            }
            while let Some(event) = stage.server.poll_event() {
                ours.note(tick, "server", ClientId(0), &(stage.serve)(&mut stage.server, event));
            }
            for packet in stage.server.tick(now) {
                ours.note_packet(tick, "down", packet.client, packet.channel, packet.bytes);
            }
            for (id, channel, bytes) in peers.unwrap_or(&ours).packets(tick, "down") {
                unreliable_packets += usize::from(channel == Channel::Unreliable);
                if channel == Channel::Reliable || !(stage.loses)(id, unreliable_packets) {
                    stage.client(id).receive(channel, &bytes);
                }
            }
            for (&id, client) in &mut stage.clients {
                while let Some(event) = client.poll_event() {
                    ours.note(tick, "hears", id, &format!("{event:?}"));
                }
                for line in view(client) {
                    ours.note(tick, "holds", id, &line);
                }
            }
        }
        ours
    }
}
