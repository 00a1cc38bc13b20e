//! The game as a client plays it, for a person or a bot.

use crate::rules::REACH;
use crate::schema::{
    AnyChange, AnyHandle, AnyRpc, BagCommand, Crate, FighterChange, FighterCommand, FighterRpc,
    Helm, Player, Schema,
};
use fastrand::Rng;
use std::collections::VecDeque;
use syncgen_net::{Conditions, NetClient, NetConfig, NetError};
use syncgen_runtime::{CallError, ClientConfig, prelude::*};

const LOG_LINES: usize = 40;

/// What a player wants to do in a tick.
#[derive(Clone, Copy, Default)]
pub struct Intent {
    pub heading: Vec2,
    pub attack: bool,
    pub use_item: bool,
}

pub struct Guest {
    pub client: NetClient<Schema>,
    pub me: Option<Handle<Player>>,
    /// Newest first.
    pub log: VecDeque<String>,
    wandering: Vec2,
}

impl Guest {
    pub fn connect(url: &str, link: Conditions) -> Result<Self, NetError> {
        let mut client = NetClient::connect_with(
            url,
            ClientConfig::default(),
            NetConfig::default().simulate(link),
        )?;
        // A blow is then logged when it is seen.
        client.hold_events(true);
        Ok(Self { client, me: None, log: VecDeque::new(), wandering: Vec2::ZERO })
    }

    pub fn player(&self) -> Option<&Player> {
        self.client.get(self.me?)
    }

    pub fn step(&mut self, intent: Intent) -> Result<(), NetError> {
        self.client.receive_all()?;
        while let Some(event) = self.client.poll_event() {
            if let ClientEvent::OwnershipGained(AnyHandle::Player(me)) = event {
                self.me = Some(me);
            }
            self.describe(event).into_iter().for_each(|line| self.log.push_front(line));
        }
        self.log.truncate(LOG_LINES);
        // Commands fail only once the player or the connection is gone, which the log then says.
        let _ = self.act(intent);
        self.client.send_all()
    }

    /// What a bot would do: fight whoever is near, else fetch a crate, else wander.
    pub fn think(&mut self, rng: &mut Rng) -> Intent {
        if rng.u8(..12) == 0 {
            self.wandering = Vec2::new(rng.i8(-1..=1).into(), rng.i8(-1..=1).into());
        }
        let Some(me) = self.player() else { return Intent::default() };
        let (here, hurt) = (me.body.position(), me.fighter.health() < 40);
        let crates = self.client.iter::<Crate>().map(|(_, found)| found.body.position());
        let loot = crates
            .filter(|_| me.bag.items().len() < 3)
            .min_by(|a, b| here.distance(*a).total_cmp(&here.distance(*b)));
        let enemy = self.nearest_enemy().filter(|&(_, at)| here.distance(at) < 2.0 * REACH);
        let heading = enemy
            .map(|(_, at)| at)
            .or(loot)
            .filter(|_| rng.u8(..4) > 0)
            .map_or(self.wandering, |goal| goal - here);
        Intent {
            heading,
            attack: enemy.is_some() && rng.u8(..4) == 0,
            use_item: hurt && rng.u8(..10) == 0,
        }
    }

    fn nearest_enemy(&self) -> Option<(Handle<Player>, Vec2)> {
        let here = self.player()?.body.position();
        let others = self.client.iter::<Player>().filter(|&(handle, _)| Some(handle) != self.me);
        others
            .map(|(handle, other)| (handle, other.body.position()))
            .min_by(|a, b| here.distance(a.1).total_cmp(&here.distance(b.1)))
    }

    fn act(&mut self, Intent { heading, attack, use_item }: Intent) -> Result<(), CallError> {
        let Some(me) = self.me else { return Ok(()) };
        self.client.behaviours_mut::<Helm>().for_each(|(_, helm)| helm.set_heading(heading));
        if let Some((enemy, _)) = self.nearest_enemy().filter(|_| attack) {
            self.client.command(me, FighterCommand::Attack { target: enemy.id() })?;
        }
        if use_item {
            self.client.command(me, BagCommand::UseItem)?;
        }
        Ok(())
    }

    fn describe(&self, event: ClientEvent<Schema>) -> Option<String> {
        let name = |player: Handle<Player>| {
            self.client.get(player).map_or("Someone", |player| player.fighter.name())
        };
        Some(match event {
            ClientEvent::Changed(AnyChange::PlayerFighter(
                player,
                FighterChange::Health { old, new },
            )) if Some(player) == self.me => {
                format!("Your health: {old} -> {new}")
            }
            ClientEvent::Rpc(AnyRpc::PlayerFighter(victim, FighterRpc::Struck { by, damage })) => {
                format!("{} hit {} for {damage}", name(by.into()), name(victim))
            }
            ClientEvent::Rpc(AnyRpc::PlayerFighter(_, FighterRpc::Notice { text })) => text,
            ClientEvent::Spawned(AnyHandle::Player(player)) => format!("{} appears", name(player)),
            ClientEvent::Disconnected(reason) => format!("Disconnected: {reason}"),
            _ => return None,
        })
    }
}
