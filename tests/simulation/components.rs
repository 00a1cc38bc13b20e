//! Transforms and animators that both ends move, over late and lossy links.
//!
//! Their values are quantized and their packets may be lost, so the judge asks less than that of the
//! other games: nobody is dropped or refused, and once all is quiet everybody has the server's values.

use crate::common::net::TICK;
use crate::common::poses::{Pose, Posed};
use crate::simulation::hunt::seeds;
use fastrand::Rng;
use fixtures::stock::*;
use std::{collections::BTreeMap, time::Duration};
use syncgen_net::{Conditions, Direction, SimulatedLink};
use syncgen_runtime::prelude::*;

const SEATS: u64 = 3;
/// A player, a tank, a cart, a moon and a cloud.
const OBJECTS: u32 = 5;

struct Seat {
    client: Client<Schema>,
    link: SimulatedLink,
}

struct Game {
    rng: Rng,
    server: Server<Schema>,
    seats: BTreeMap<ClientId, Seat>,
    now: Duration,
    log: Vec<String>,
}

/// The object's own transform, on a server or on a client.
macro_rules! root {
    ($end:expr, $id:expr) => {
        match $id.0 {
            1 => $end.behaviour_mut::<Body>($id).map(|it| it as &mut dyn Posed),
            2 => $end.behaviour_mut::<Hull>($id).map(|it| it as _),
            3 => $end.behaviour_mut::<Wheels>($id).map(|it| it as _),
            4 => $end.behaviour_mut::<Orbit>($id).map(|it| it as _),
            _ => $end.behaviour_mut::<Drift>($id).map(|it| it as _),
        }
    };
}

fn random_pose(rng: &mut Rng, around: Vec3, reach: f32) -> Pose {
    let mut vector = |reach: f32| Vec3::from([(); 3].map(|()| (rng.f32() - 0.5) * reach));
    let (position, turn, scale) =
        (around + vector(reach), vector(1.0), Vec3::splat(1.0) + vector(1.0));
    let rotation = Quat::new(turn.x, turn.y, turn.z, (1.0 - turn.length().powi(2)).sqrt());
    Pose {
        position: Some(position),
        rotation: rng.bool().then_some(rotation),
        scale: (rng.u8(..4) == 0).then_some(scale),
    }
}

/// Returns what it did.
fn shove(rng: &mut Rng, body: &mut dyn Posed) -> String {
    let jumps = rng.u8(..8) == 0;
    let pose = random_pose(rng, body.pose().position.unwrap(), if jumps { 200.0 } else { 1.0 });
    if jumps {
        body.jump(pose)
    } else {
        body.set(pose)
    }
    format!("{} {pose:?}", if jumps { "teleports" } else { "sets" })
}

fn animate(rng: &mut Rng, moves: &mut Moves) {
    match rng.u8(..5) {
        0 => moves.set_speed(rng.f32()),
        1 => moves.set_animator_speed(rng.f32()),
        2 => moves.set_trigger(Moves::JUMP_TRIGGER),
        3 => _ = moves.play(rng.usize(..2), rng.i32(1..9), rng.f32()),
        _ => _ = moves.set_layer_weight(rng.usize(..2), rng.f32()),
    }
}

impl Game {
    fn new(seed: u64) -> Self {
        let mut server = Server::new();
        let mut player = Player::default();
        // The wire has no way to say that a layer is back in no state.
        assert!(player.moves.play(0, 1, 0.0) && player.moves.play(1, 1, 0.0));
        server.spawn(player);
        server.spawn(Tank::default());
        server.spawn(Cart::default());
        server.spawn(Moon::default());
        server.spawn(Cloud::default());
        Self {
            rng: Rng::with_seed(seed),
            server,
            seats: BTreeMap::new(),
            now: Duration::ZERO,
            log: Vec::new(),
        }
    }

    fn join(&mut self, id: ClientId) {
        let mut conditions = Conditions::default();
        conditions.delay = Duration::from_millis(self.rng.u64(..120));
        conditions.jitter = Duration::from_millis(self.rng.u64(..40));
        (conditions.loss, conditions.seed) =
            (if self.rng.bool() { 0.0 } else { 0.1 }, self.rng.u64(..));
        self.server.connect(id).unwrap();
        self.seats.insert(id, Seat { client: Client::new(), link: SimulatedLink::new(conditions) });
    }

    fn act(&mut self) {
        let (client, id) = (ClientId(self.rng.u64(..SEATS)), NetId(self.rng.u32(1..=OBJECTS)));
        let (rng, server) = (&mut self.rng, &mut self.server);
        let owner = server.owner(id);
        let deed = match (rng.u8(..40), self.seats.get_mut(&client)) {
            (_, None) => {
                self.join(client);
                "joins".into()
            }
            (0, _) => format!("is given it: {}", server.set_owner(id, Some(client))),
            (1, _) if rng.u8(..4) == 0 => format!("nobody owns it: {}", server.set_owner(id, None)),
            (2, _) => {
                let is_visible = rng.u8(..3) != 0;
                server.set_visible(id, client, is_visible);
                format!("sees it: {is_visible}")
            }
            (3..6, _) => format!("the server {}", shove(rng, root!(server, id).unwrap())),
            (6, _) => {
                shove(rng, server.behaviour_mut::<Flag>(NetId(3)).unwrap());
                server.behaviour_mut::<Glow>(NetId(4)).unwrap().set_level(rng.i32(..));
                server
                    .behaviour_mut::<Moves>(id)
                    .filter(|_| owner.is_none())
                    .into_iter()
                    .for_each(|moves| animate(rng, moves));
                "the server moves the rest".into()
            }
            (_, Some(Seat { client, .. })) => {
                client.behaviour_mut::<Moves>(id).into_iter().for_each(|moves| animate(rng, moves));
                client
                    .behaviour_mut::<Hand>(id)
                    .into_iter()
                    .for_each(|hand| hand.set(random_pose(rng, Vec3::ZERO, 1.0)));
                let Some(body) = root!(client, id) else { return };
                shove(rng, body)
            }
        };
        self.log.push(format!("{:?} {client:?} {id}: {deed}", self.now));
    }

    fn tick(&mut self) {
        self.now += TICK;
        let (now, server) = (self.now, &mut self.server);
        for (&id, Seat { client, link }) in &mut self.seats {
            // Each has a clock of its own.
            for (channel, bytes) in client.tick(now + Duration::from_secs(100 * (SEATS - id.0))) {
                link.send(Direction::ToServer, now, channel, bytes);
            }
            while let Some((channel, bytes)) = link.receive(Direction::ToServer, now) {
                server.receive(id, channel, &bytes);
            }
        }
        while let Some(event) = server.poll_event() {
            assert!(
                matches!(
                    event,
                    ServerEvent::Ready(_) | ServerEvent::AddPlayer(_) | ServerEvent::Written { .. }
                ),
                "{event:?}"
            );
        }
        for packet in server.tick(now) {
            self.seats.get_mut(&packet.client).unwrap().link.send(
                Direction::ToClient,
                now,
                packet.channel,
                packet.bytes,
            );
        }
        for Seat { client, link } in self.seats.values_mut() {
            while let Some((channel, bytes)) = link.receive(Direction::ToClient, now) {
                client.receive(channel, &bytes);
            }
            while client.poll_event().is_some() {}
            assert_eq!(client.disconnect_reason(), None);
        }
    }

    /// Returns what differs, if anything does.
    fn compare<B: Behaviour + Posed + 'static>(&self, id: u32, has_scale: bool) -> Option<String> {
        let (id, mut truth) = (NetId(id), self.server.behaviour::<B>(NetId(id)).unwrap().pose());
        truth.scale = truth.scale.filter(|_| has_scale);
        self.seats.iter().find_map(|(&seat, Seat { client, .. })| {
            let seen = client.behaviour::<B>(id).map(Posed::pose);
            assert_eq!(seen.is_some(), self.server.is_visible(id, seat));
            seen.filter(|seen| !seen.is_near(&truth, 0.021, 0.005)).map(|seen| {
                let deeds = self
                    .log
                    .iter()
                    .filter(|line| line.contains(&format!(" {id}: ")) || line.ends_with("joins"));
                format!(
                    "{seat:?} has {seen:?}\nfor {truth:?}, after\n{}",
                    Vec::from_iter(deeds.cloned()).join("\n")
                )
            })
        })
    }

    fn fault(&self) -> Option<String> {
        for (&seat, Seat { client, .. }) in &self.seats {
            let moves = client.behaviour::<Moves>(NetId(1));
            // No message of Mirror's corrects an owner's animator.
            if moves.is_some_and(|moves| {
                !client.owns(NetId(1)) && Some(moves) != self.server.behaviour(NetId(1))
            }) || client
                .behaviour::<Glow>(NetId(4))
                .is_some_and(|glow| Some(glow) != self.server.behaviour(NetId(4)))
            {
                return Some(format!("{seat:?} has another animator"));
            }
        }
        None.or(self.compare::<Body>(1, true))
            .or(self.compare::<Hull>(2, false))
            .or(self.compare::<Wheels>(3, true))
            .or(self.compare::<Flag>(3, false))
            .or(self.compare::<Orbit>(4, true))
            .or(self.compare::<Drift>(5, false))
    }
}

#[test]
fn everybody_ends_with_the_servers_poses_and_parameters() {
    play(100);
}

#[test]
#[ignore = "long: a thousand games"]
fn everybody_does_so_in_many_games() {
    play(1000);
}

fn play(games: u64) {
    for seed in seeds(games) {
        let mut game = Game::new(seed);
        let (ticks, pace) = (game.rng.u32(20..150), game.rng.u32(2..12));
        for _ in 0..ticks {
            (0..game.rng.u32(..pace)).for_each(|_| game.act());
            game.tick();
        }
        (0..300).for_each(|_| game.tick());
        if let Some(fault) = game.fault() {
            panic!("seed {seed}: {fault}");
        }
    }
}
