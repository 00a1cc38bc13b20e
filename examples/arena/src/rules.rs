//! The game as the server plays it. Nothing here knows about sockets or bytes.

use crate::schema::{
    AnyCommand, Bag, BagCommand, BodyCommand, Crate, FighterCommand, FighterRpc, Loot, Match,
    Player, Schema,
};
use fastrand::Rng;
use std::collections::BTreeMap;
use syncgen_runtime::prelude::*;

pub const WIDTH: f32 = 56.0;
pub const HEIGHT: f32 = 24.0;
pub const SIGHT: f32 = 13.0;
pub const REACH: f32 = 3.0;
const CRATES: usize = 10;
const BAG_SIZE: usize = 6;
const COOLDOWN_TICKS: u8 = 6;
const NAMES: [&str; 8] = ["Fox", "Owl", "Elk", "Yak", "Bat", "Ram", "Jay", "Cod"];

pub fn distance(a: Vec2, b: Vec2) -> f32 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// What the server knows of a client, and does not sync.
struct Seat {
    player: Handle<Player>,
    heading: (i8, i8),
    cooldown: u8,
}

pub struct Game {
    pub server: Server<Schema>,
    seats: BTreeMap<ClientId, Seat>,
    board: Handle<Match>,
    rng: Rng,
    arrivals: usize,
    ticks: u64,
}

impl Game {
    pub fn new(seed: u64) -> Self {
        let mut server = Server::new();
        let board = server.spawn(Match::default());
        Self {
            server,
            seats: BTreeMap::new(),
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
                ServerEvent::Command { client, command } => self.obey(client, command),
                _ => None,
            };
        }
    }

    /// Moves the world on by a tick.
    pub fn advance(&mut self) {
        self.ticks += 1;
        for client in self.seats.keys().copied().collect::<Vec<_>>() {
            self.walk(client);
        }
        if self.server.iter::<Crate>().count() < CRATES {
            let mut new = Crate::default();
            new.body.set_position(self.anywhere());
            new.contents.set_loot(if self.rng.bool() { Loot::Potion } else { Loot::Bomb });
            self.server.spawn(new);
        }
    }

    /// Shows each client what is near its player.
    pub fn update_sight(&mut self) {
        let players = self
            .server
            .iter::<Player>()
            .map(|(handle, player)| (handle.id(), player.body.position()));
        let crates =
            self.server.iter::<Crate>().map(|(handle, found)| (handle.id(), found.body.position()));
        let bodies: Vec<_> = players.chain(crates).collect();
        for (&client, seat) in &self.seats {
            let Some(eye) = self.server.get(seat.player).map(|player| player.body.position())
            else {
                continue;
            };
            for &(id, position) in &bodies {
                self.server.set_visible(id, client, distance(eye, position) <= SIGHT);
            }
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
        self.seats.insert(client, Seat { player, heading: (0, 0), cooldown: 0 });
        None
    }

    fn leave(&mut self, client: ClientId) -> Option<()> {
        let name = self.server.get(self.seats.remove(&client)?.player)?.fighter.name().to_owned();
        self.server.get_mut(self.board)?.scores.points_mut().remove(&name).map(drop)
    }

    fn obey(&mut self, client: ClientId, command: AnyCommand) -> Option<()> {
        let seat = self.seats.get_mut(&client)?;
        match command {
            AnyCommand::PlayerBody(_, BodyCommand::Steer { x, y }) => {
                seat.heading = (x.signum(), y.signum())
            }
            AnyCommand::PlayerFighter(attacker, FighterCommand::Attack { target })
                if seat.cooldown == 0 =>
            {
                seat.cooldown = COOLDOWN_TICKS;
                let damage = self.rng.u8(10..25);
                self.strike(attacker, target.into(), REACH, damage)?;
            }
            AnyCommand::PlayerBag(player, BagCommand::UseItem) => self.use_item(player)?,
            _ => {}
        }
        Some(())
    }

    fn use_item(&mut self, handle: Handle<Player>) -> Option<()> {
        let Player { bag, fighter, .. } = self.server.get_mut(handle)?;
        match bag.items_mut().pop()? {
            Loot::Potion => fighter.set_health((fighter.health() + 40).min(100)),
            Loot::Bomb => {
                for victim in self.seats.values().map(|seat| seat.player).collect::<Vec<_>>() {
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
        let (from, name) = self
            .server
            .get(attacker)
            .map(|player| (player.body.position(), player.fighter.name().to_owned()))?;
        let respawn = self.anywhere();
        let target = self.server.get_mut(victim).filter(|target| {
            attacker != victim && distance(from, target.body.position()) <= reach
        })?;
        target.fighter.set_health(target.fighter.health() - i32::from(damage));
        if target.fighter.health() <= 0 {
            target.fighter.set_health(100);
            target.body.set_position(respawn);
            target.bag = Bag::default();
            self.server
                .rpc(victim, FighterRpc::Notice { text: format!("{name} knocked you out") })
                .ok()?;
            *self.server.get_mut(self.board)?.scores.points_mut().entry(name).or_default() += 1;
        }
        self.server.rpc(victim, FighterRpc::Struck { by: attacker.id(), damage }).ok()
    }

    fn walk(&mut self, client: ClientId) -> Option<()> {
        let seat = self.seats.get_mut(&client)?;
        seat.cooldown = seat.cooldown.saturating_sub(1);
        let (handle, (x, y)) =
            (seat.player, if self.ticks.is_multiple_of(2) { seat.heading } else { (0, 0) });
        let from = self.server.get(handle)?.body.position();
        let to = Vec2::new(
            (from.x + f32::from(x)).clamp(0.0, WIDTH - 1.0),
            (from.y + f32::from(y)).clamp(0.0, HEIGHT - 1.0),
        );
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
