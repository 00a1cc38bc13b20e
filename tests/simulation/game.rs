//! One random game. It is played twice: with client 0 as the host, and with it remote.

use super::{NATIVE, schema::*};
use crate::common::replay;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;
use syncgen_runtime::{DisconnectReason, ServerConfig, prelude::*};

const FIRST: ClientId = ClientId(0);

/// One direction of a connection. Packets keep their order, and each waits some ticks.
#[derive(Default)]
struct Link(VecDeque<(u32, Channel, Vec<u8>)>);

impl Link {
    fn arrived(&mut self, tick: u32) -> impl Iterator<Item = (Channel, Vec<u8>)> {
        let count = self.0.iter().take_while(|packet| packet.0 <= tick).count();
        self.0.drain(..count).map(|(_, channel, bytes)| (channel, bytes))
    }
}

#[derive(Default)]
struct Remote {
    client: Client<Schema>,
    up: Link,
    down: Link,
    /// The objects that its events say it has, each with its trail as the hooks tell it.
    trails: BTreeMap<NetId, Vec<u16>>,
}

/// What the game asked for, kept apart from the server's own books.
struct Wish {
    handle: Handle<Player>,
    everyone: bool,
    exceptions: BTreeSet<ClientId>,
    owner: Option<ClientId>,
}

struct Game {
    /// Only actions draw from this one, so both plays of a game do the same.
    rng: Rng,
    jitter: Rng,
    tick: u32,
    server: Server<Schema>,
    remotes: BTreeMap<ClientId, Remote>,
    ids: BTreeSet<ClientId>,
    players: Vec<Wish>,
    first_events: Vec<ClientEvent<Schema>>,
    server_events: Vec<ServerEvent<Schema>>,
    /// Health only rises, so a client can tell whether an rpc overtook it.
    clock: i32,
}

impl Game {
    fn play(seed: u64, hosted: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut config = ServerConfig::default();
        config.packet_size = Some(if NATIVE { rng.usize(64..300) } else { rng.usize(2000..4000) });
        let (remotes, players, first_events, server_events) = Default::default();
        let (server, jitter, ids) =
            (Server::with_config(config), rng.fork(), BTreeSet::from([FIRST]));
        let mut game = Self {
            rng,
            jitter,
            tick: 0,
            server,
            remotes,
            ids,
            players,
            first_events,
            server_events,
            clock: 100,
        };
        if hosted {
            game.server.connect_local(FIRST).unwrap()
        } else {
            game.connect(FIRST)
        }
        game.exchange(false);
        for _ in 0..25 {
            (0..game.rng.u8(..12)).for_each(|_| game.act());
            game.exchange(true);
        }
        (0..24).for_each(|_| game.exchange(true));
        game
    }

    fn connect(&mut self, id: ClientId) {
        self.server.connect(id).unwrap();
        self.remotes.insert(id, Remote::default());
        self.ids.insert(id);
    }

    fn act(&mut self) {
        let client = ClientId(self.rng.u64(..5));
        let known = self.ids.contains(&client);
        match self.rng.u8(..40) {
            0..2 if !known => self.connect(client),
            2 if known && client != FIRST => {
                self.server.disconnect(client);
                self.remotes.remove(&client);
                self.ids.remove(&client);
                for wish in &mut self.players {
                    wish.exceptions.remove(&client);
                }
                // What it owned is despawned at the next tick.
                self.players.retain(|wish| wish.owner != Some(client));
            }
            3 if self.rng.u8(..4) == 0 => self.server.set_not_ready(client),
            4..7 if self.players.len() < 6 => {
                let handle = self.server.spawn(Player::default());
                let owner = (known && self.rng.bool()).then_some(client);
                assert!(self.server.set_owner(handle, owner));
                self.players.push(Wish {
                    handle,
                    everyone: true,
                    exceptions: BTreeSet::new(),
                    owner,
                });
            }
            _ if self.players.is_empty() => {}
            7 => assert!(
                self.server
                    .despawn(self.players.swap_remove(self.rng.usize(..self.players.len())).handle)
            ),
            8..16 => self.change_access(client, known),
            16..20 => self.call(client),
            _ => self.edit(),
        }
    }

    fn change_access(&mut self, client: ClientId, known: bool) {
        let (index, visible) = (self.rng.usize(..self.players.len()), self.rng.bool());
        let wish = &mut self.players[index];
        match self.rng.u8(..8) {
            0 => {
                self.server.set_visible_to_all(wish.handle, visible);
                (wish.everyone, wish.exceptions) = (visible, BTreeSet::new());
            }
            1..4 => {
                wish.owner = (known && self.rng.u8(..4) > 0).then_some(client);
                assert!(self.server.set_owner(wish.handle, wish.owner));
            }
            _ => {
                assert_eq!(self.server.set_visible(wish.handle, client, visible), known);
                wish.exceptions.remove(&client);
                wish.exceptions.extend((known && visible != wish.everyone).then_some(client));
            }
        }
    }

    fn call(&mut self, client: ClientId) {
        let handle = self.players[self.rng.usize(..self.players.len())].handle;
        let text = "w".repeat(self.rng.usize(..40));
        let command = [HeroCommand::Poke, HeroCommand::Say { text: text.clone() }]
            [self.rng.usize(..2)]
        .clone();
        match self.rng.u8(..5) {
            0 | 1 => {
                self.clock += 1;
                self.server.get_mut(handle).unwrap().hero.set_health(self.clock);
                self.server.rpc(handle, HeroRpc::Hit { health: self.clock }).unwrap();
            }
            2 => self.server.rpc(handle, HeroRpc::Whisper { text }).unwrap(),
            3 => self.server.rpc(handle, HeroRpc::Sparkle { text }).unwrap(),
            // These fail if the client does not have the object.
            _ => match self.remotes.get_mut(&client) {
                Some(remote) => drop(remote.client.command(handle, command)),
                None => drop(
                    self.server
                        .local()
                        .filter(|_| client == FIRST)
                        .map(|mut host| host.command(handle, command)),
                ),
            },
        }
        self.upload_first();
    }

    fn edit(&mut self) {
        let rng = &mut self.rng;
        let player =
            self.server.get_mut(self.players[rng.usize(..self.players.len())].handle).unwrap();
        let value = rng.u8(..6);
        let edit_list = |rng: &mut Rng, list: &mut SyncList<u16>| match (
            rng.u8(..10),
            rng.usize(..list.len().max(1)),
        ) {
            (0, _) if list.len() < 60 => list.extend(0..rng.u16(..40)),
            (1, at) => list.insert(at, value.into()),
            (2, _) => list.retain(|item| item % 3 != 0),
            (3, _) => *list = SyncList::from([value.into()]),
            (4 | 5, at) if at < list.len() => list[at] += 1,
            (6, at) if at < list.len() => drop(list.drain(at..=at)),
            _ => list.push(value.into()),
        };
        match rng.u8(..20) {
            0 => player.hero.set_mana(value.into()),
            1 => player.hero.set_name(value.to_string()),
            2 => player
                .hero
                .log_mut()
                .push(Item { id: value.into(), name: "n".repeat(rng.usize(..50)) }),
            3 => drop(player.hero.log_mut().pop()),
            4 => _ = player.hero.scores_mut().insert(value, rng.u32(..3)),
            5 => _ = player.hero.scores_mut().remove(&value),
            6 => player.slow.set_x(rng.f32() * 50.0),
            7..12 => edit_list(rng, player.slow.trail_mut()),
            12 => {
                _ = player.slow.marks_mut().insert(value) || player.slow.marks_mut().remove(&value)
            }
            13 => player.bag.set_gold(value.into()),
            14..17 => edit_list(rng, player.bag.items_mut()),
            17 => _ = player.bag.keys_mut().insert(value) || player.bag.keys_mut().remove(&value),
            18 => player.slow.set_dirty_bit(value.into()),
            _ => player.slow = Slow::default(),
        }
    }

    fn now(&self) -> Duration {
        Duration::from_millis(u64::from(self.tick) * 20)
    }

    /// Client 0 has no delay, so that it can be compared with a host.
    fn upload_first(&mut self) {
        let now = self.now();
        for (channel, bytes) in
            self.remotes.get_mut(&FIRST).into_iter().flat_map(|remote| remote.client.tick(now))
        {
            self.server.receive(FIRST, channel, bytes);
        }
    }

    fn exchange(&mut self, delayed: bool) {
        self.upload_first();
        let (tick, now) = (self.tick, self.now());
        // A fixed delay upwards, so that commands arrive at the same tick in both plays.
        for (&id, remote) in self.remotes.iter_mut().filter(|(id, _)| **id != FIRST) {
            remote.up.0.extend(
                remote
                    .client
                    .tick(now)
                    .map(|(channel, bytes)| (tick + id.0 as u32 % 3, channel, bytes.to_vec())),
            );
            remote
                .up
                .arrived(tick)
                .for_each(|(channel, bytes)| self.server.receive(id, channel, &bytes));
        }
        self.server_events.extend(std::iter::from_fn(|| self.server.poll_event()));
        let delays: [u32; 5] =
            std::array::from_fn(|id| if id == 0 || !delayed { 0 } else { self.jitter.u32(..4) });
        for packet in self.server.tick(now) {
            let due = tick + delays[packet.client.0 as usize];
            self.remotes.get_mut(&packet.client).unwrap().down.0.push_back((
                due,
                packet.channel,
                packet.bytes.to_vec(),
            ));
        }
        for (&id, remote) in &mut self.remotes {
            remote
                .down
                .arrived(tick)
                .for_each(|(channel, bytes)| remote.client.receive(channel, &bytes));
            while let Some(event) = remote.client.poll_event() {
                self.first_events.extend((id == FIRST).then(|| event.clone()));
                remote.follow(event);
            }
        }
        while let Some(event) = self.server.local().and_then(|mut host| host.poll_event()) {
            if event == ClientEvent::NotReady {
                self.server.local().unwrap().ready();
            }
            self.first_events.push(event);
        }
        self.upload_first();
        self.tick += 1;
    }

    /// What `client` should hold, worked out from the wishes alone.
    fn allowed_view(&self, client: ClientId) -> BTreeMap<Handle<Player>, (Player, bool)> {
        let visible =
            self.players.iter().filter(|wish| wish.everyone != wish.exceptions.contains(&client));
        let view = |wish: &Wish| {
            let (mut player, owned) =
                (self.server.get(wish.handle).unwrap().clone(), wish.owner == Some(client));
            if !owned {
                player.bag = Bag::default();
            }
            if !owned && NATIVE {
                player.hero.set_mana(Hero::default().mana());
            }
            (wish.handle, (player, owned))
        };
        visible.map(view).collect()
    }

    fn check(&mut self, seed: u64) {
        for (&id, Remote { client, trails, .. }) in &self.remotes {
            let held: BTreeMap<_, _> = client
                .iter::<Player>()
                .map(|(handle, player)| (handle, (player.clone(), client.owns(handle))))
                .collect();
            let allowed = self.allowed_view(id);
            assert_eq!(held, allowed, "seed {seed}, {id}");
            for ((ours, _), (theirs, _)) in held.values().zip(allowed.values()) {
                assert!(
                    ours.hero.scores().iter().eq(theirs.hero.scores())
                        && ours.bag.keys().iter().eq(theirs.bag.keys())
                );
            }
            let expected = held
                .iter()
                .map(|(handle, (player, _))| (handle.id(), player.slow.trail().to_vec()));
            assert_eq!(*trails, expected.collect(), "seed {seed}, {id}");
        }
        let allowed: Vec<_> = self
            .allowed_view(FIRST)
            .into_iter()
            .map(|(handle, (_, owned))| (handle, owned))
            .collect();
        if let Some(host) = self.server.local() {
            let held: BTreeSet<_> =
                host.iter::<Player>().map(|(handle, _)| (handle, host.owns(handle))).collect();
            assert!(held.into_iter().eq(allowed), "seed {seed}");
        }
        for event in &self.server_events {
            assert!(!matches!(event, ServerEvent::EncodeFailed { .. }), "seed {seed}: {event:?}");
            assert!(
                !matches!(event, ServerEvent::Left { reason, .. } if *reason != DisconnectReason::Closed),
                "{event:?}"
            );
        }
    }
}

impl Remote {
    fn follow(&mut self, event: ClientEvent<Schema>) {
        match event {
            ClientEvent::Spawned(object) => {
                assert_eq!(self.trails.insert(object.id(), Vec::new()), None)
            }
            ClientEvent::Despawned(object) => assert!(self.trails.remove(&object.id()).is_some()),
            ClientEvent::Changed(AnyChange::PlayerSlow(player, SlowChange::Trail(change))) => {
                replay(self.trails.get_mut(&player.id()).unwrap(), change);
            }
            ClientEvent::Rpc(AnyRpc::PlayerHero(player, HeroRpc::Hit { health })) => {
                assert!(
                    self.client.get(player).unwrap().hero.health() >= health,
                    "an rpc overtook its state"
                );
            }
            ClientEvent::NotReady => self.client.ready(),
            ClientEvent::Disconnected(reason) => panic!("{reason}"),
            _ => {}
        }
    }
}

#[test]
fn every_client_ends_with_its_allowed_view_and_a_host_hears_what_a_remote_does() {
    let mut events = 0;
    for seed in 0..2000 {
        let (mut remote, mut hosted) = (Game::play(seed, false), Game::play(seed, true));
        remote.check(seed);
        hosted.check(seed);
        for (index, pair) in remote.first_events.iter().zip(&hosted.first_events).enumerate() {
            assert_eq!(pair.0, pair.1, "seed {seed}, event {index}");
        }
        assert_eq!(remote.first_events.len(), hosted.first_events.len(), "seed {seed}");
        assert_eq!(remote.server_events, hosted.server_events, "seed {seed}");
        events += remote.first_events.len();
    }
    assert!(events > 100_000, "only {events} events were compared");
}
