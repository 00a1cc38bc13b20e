//! The game's rules.

use crate::game::{Body, Orb, Player, Schema, ScoreRpc};
use std::collections::HashMap;
use syncgen_net::{NetError, NetServer};
use syncgen_runtime::prelude::*;

/// It must be the send rate of the clients' NetworkManager.
pub const TICKS_PER_SECOND: u32 = 60;
const TICK: f32 = 1.0 / TICKS_PER_SECOND as f32;

/// In units a second. Moves arrive in bunches, so a player may save up a second's worth.
const TOP_SPEED: f32 = 10.0;
const REACH: f32 = 1.0;
const ORBIT_RADIUS: f32 = 5.0;
/// In radians a second.
const ORBIT_SPEED: f32 = 0.5;

/// The server.
pub struct Tag {
    server: NetServer<Schema>,
    orb: Handle<Orb>,
    orb_angle: f32,
    /// How far each player may move now.
    ranges: HashMap<ClientId, f32>,
}

impl Tag {
    /// Starts listening.
    pub fn listen(url: &str) -> Result<Self, NetError> {
        let mut server = NetServer::listen(url)?;
        let mut orb = Orb::default();
        orb.flight.set_position(on_orbit(0.0));
        Ok(Self { orb: server.spawn(orb), server, orb_angle: 0.0, ranges: HashMap::new() })
    }

    /// Where it listens.
    pub fn url(&self) -> &str {
        self.server.url()
    }

    /// Runs one tick.
    pub fn step(&mut self) -> Result<(), NetError> {
        self.server.receive_all()?;
        self.ranges
            .values_mut()
            .for_each(|range| *range = (*range + TOP_SPEED * TICK).min(TOP_SPEED));
        while let Some(event) = self.server.poll_event() {
            match event {
                ServerEvent::AddPlayer(client) => {
                    self.server.spawn_player(client, Player::default());
                    self.ranges.insert(client, TOP_SPEED);
                    println!("{client} joined");
                }
                ServerEvent::Written { client, object, .. } => self.check_move(client, object),
                ServerEvent::Left { client, reason } => {
                    self.ranges.remove(&client);
                    println!("{client} left: {reason}");
                }
                _ => {}
            }
        }
        self.move_orb();
        self.server.send_all()
    }

    /// A move that is too far is undone before any other client sees it.
    fn check_move(&mut self, client: ClientId, player: NetId) {
        let (Some(body), Some(range)) =
            (self.server.behaviour_mut::<Body>(player), self.ranges.get_mut(&client))
        else {
            return;
        };
        let distance = (body.position() - body.previous_position()).length();
        if distance <= *range {
            *range -= distance;
        } else {
            body.set_position(body.previous_position());
            // The warning is not worth stopping for.
            _ = self.server.rpc_by_id(player, ScoreRpc::TooFast);
        }
    }

    /// The orb circles. Whoever touches it scores, and it jumps to the far side.
    fn move_orb(&mut self) {
        self.orb_angle = (self.orb_angle + ORBIT_SPEED * TICK) % std::f32::consts::TAU;
        let position = on_orbit(self.orb_angle);
        let is_in_reach = |player: &Player| (player.body.position() - position).length() < REACH;
        let catcher = self
            .server
            .iter::<Player>()
            .find(|(_, player)| is_in_reach(player))
            .map(|(handle, _)| handle);
        if let Some(Player { score, .. }) = catcher.and_then(|catcher| self.server.get_mut(catcher))
        {
            score.set_points(score.points() + 1);
        }
        let Some(Orb { flight }) = self.server.get_mut(self.orb) else { return };
        if catcher.is_some() {
            self.orb_angle += std::f32::consts::PI;
            flight.teleport(on_orbit(self.orb_angle));
        } else {
            flight.set_position(position);
        }
    }
}

fn on_orbit(angle: f32) -> Vec3 {
    Vec3::new(angle.cos(), 0.0, angle.sin()) * ORBIT_RADIUS
}
