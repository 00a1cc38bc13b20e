//! The game as the server plays it. Nothing here knows about sockets or bytes.

use crate::schema::{
    Bag, BagCommand, Body, Crate, FighterCommand, FighterRpc, Loot, Match, Player, Schema,
};
use fastrand::Rng;
use std::collections::BTreeMap;
use syncgen_net::NetServer;
use syncgen_runtime::{Sight, prelude::*};

pub const WIDTH: f32 = 56.0;
pub const HEIGHT: f32 = 24.0;
pub const SIGHT: f32 = 13.0;
pub const MARGIN: f32 = 1.5;
pub const REACH: f32 = 3.0;
const CRATES: usize = 10;
const BAG_SIZE: usize = 6;
const COOLDOWN_TICKS: u64 = 6;
const NAMES: [&str; 8] = ["Fox", "Owl", "Elk", "Yak", "Bat", "Ram", "Jay", "Cod"];

pub struct Game {
    pub server: NetServer<Schema>,
    /// The tick from which a client may attack again.
    rested: BTreeMap<ClientId, u64>,
    board: Handle<Match>,
    rng: Rng,
    arrivals: usize,
    ticks: u64,
}

impl Game {
    pub fn new(mut server: NetServer<Schema>, seed: u64) -> Self {
        server.locate_by(|body: &Body| body.position());
        let board = server.spawn(Match::default());
        Self {
            server,
            rested: BTreeMap::new(),
            board,
            rng: Rng::with_seed(seed),
            arrivals: 0,
            ticks: 0,
        }
    }

    pub fn handle_events(&mut self) {
        while let Some(event) = self.server.poll_event() {
            // A step comes to `None` if its object is gone.
            let _: Option<()> = match event {
                ServerEvent::Ready(client) => self.join(client),
                ServerEvent::Left { client, .. } => self.leave(client),
                ServerEvent::Command { client, command } => match (command.of(), command.of()) {
                    (Some((me, FighterCommand::Attack { target })), _) => {
                        self.attack(client, me.into(), target.into())
                    }
                    (_, Some((me, BagCommand::UseItem))) => self.use_item(me.into()),
                    _ => None,
                },
                _ => None,
            };
        }
    }

    /// Moves the world on by a tick.
    pub fn advance(&mut self) {
        self.ticks += 1;
        if self.ticks.is_multiple_of(2) {
            for player in self.server.handles() {
                self.walk(player);
            }
        }
        if self.server.iter::<Crate>().count() < CRATES {
            let mut new = Crate::default();
            new.body.set_position(self.anywhere());
            new.contents.set_loot(if self.rng.bool() { Loot::Potion } else { Loot::Bomb });
            self.server.spawn(new);
        }
    }

    fn anywhere(&mut self) -> Vec2 {
        Vec2::new((self.rng.f32() * WIDTH).floor(), (self.rng.f32() * HEIGHT).floor())
    }

    fn join(&mut self, client: ClientId) -> Option<()> {
        let name = format!("{}{}", NAMES[self.arrivals % NAMES.len()], self.arrivals + 1);
        self.arrivals += 1;
        self.server.get_mut(self.board)?.scores.points_mut().insert(name.clone(), 0);
        let mut player = Player::default();
        player.fighter.set_name(name);
        player.body.set_position(self.anywhere());
        let player = self.server.spawn_owned(client, player);
        self.server.set_sight(client, Sight::around(player, SIGHT).margin(MARGIN));
        None
    }

    fn leave(&mut self, client: ClientId) -> Option<()> {
        self.rested.remove(&client);
        let player = self.server.owned_by(client).pop()?;
        let name = self.server.get::<Player>(player.into())?.fighter.name().to_owned();
        self.server.get_mut(self.board)?.scores.points_mut().remove(&name).map(drop)
    }

    fn attack(
        &mut self,
        client: ClientId,
        me: Handle<Player>,
        victim: Handle<Player>,
    ) -> Option<()> {
        let rested =
            Some(self.rested.entry(client).or_default()).filter(|at| **at <= self.ticks)?;
        *rested = self.ticks + COOLDOWN_TICKS;
        let damage = self.rng.u8(10..25);
        self.strike(me, victim, REACH, damage)
    }

    fn use_item(&mut self, handle: Handle<Player>) -> Option<()> {
        let Player { bag, fighter, .. } = self.server.get_mut(handle)?;
        match bag.items_mut().pop()? {
            Loot::Potion => fighter.set_health((fighter.health() + 40).min(100)),
            Loot::Bomb => {
                for victim in self.server.handles() {
                    self.strike(handle, victim, 2.0 * REACH, 35);
                }
            }
        }
        Some(())
    }

    fn strike(
        &mut self,
        attacker: Handle<Player>,
        victim: Handle<Player>,
        reach: f32,
        damage: u8,
    ) -> Option<()> {
        let respawn = self.anywhere();
        let (me, target) = self.server.get_pair_mut(attacker, victim)?;
        (me.body.position().distance(target.body.position()) <= reach).then_some(())?;
        target.fighter.set_health(target.fighter.health() - i32::from(damage));
        if target.fighter.health() <= 0 {
            let name = me.fighter.name().to_owned();
            target.fighter.set_health(100);
            target.body.set_position(respawn);
            target.bag = Bag::default();
            self.server.teleport(victim);
            self.server
                .rpc(victim, FighterRpc::Notice { text: format!("{name} knocked you out") })
                .ok()?;
            *self.server.get_mut(self.board)?.scores.points_mut().entry(name).or_default() += 1;
        }
        self.server.rpc(victim, FighterRpc::Struck { by: attacker.id(), damage }).ok()
    }

    fn walk(&mut self, handle: Handle<Player>) -> Option<()> {
        let Player { body, helm, .. } = self.server.get(handle)?;
        // A client may write anything, so only the direction counts.
        let step = |along: f32| f32::from((along as i8).signum());
        let to = body.position() + Vec2::new(step(helm.heading().x), step(helm.heading().y));
        let to = Vec2::new(to.x.clamp(0.0, WIDTH - 1.0), to.y.clamp(0.0, HEIGHT - 1.0));
        if self.server.iter::<Player>().all(|(_, other)| other.body.position() != to) {
            self.server.get_mut(handle)?.body.set_position(to);
        }

        let (found, loot) = self
            .server
            .iter::<Crate>()
            .find(|(_, found)| found.body.position() == to)
            .map(|(id, found)| (id, found.contents.loot()))?;
        let bag = &mut self
            .server
            .get_mut(handle)
            .filter(|player| player.bag.items().len() < BAG_SIZE)?
            .bag;
        bag.items_mut().push(loot);
        self.server.despawn(found);
        self.server.rpc(handle, FighterRpc::Notice { text: format!("You found a {loot:?}") }).ok()
    }
}
