//! A trace through syncgen over simulated links.

use super::Sender;
use super::staleness::{Moves, Tally, client_phase};
use super::syncgen::Placed;
use super::trace::{Pose, Trace};
use crate::moving::{Cube, Schema, Walker};
use std::{hint::black_box, time::Duration};
use syncgen_net::{Conditions, Direction::*, SimulatedLink};
use syncgen_runtime::{ClientConfig, ServerConfig, prelude::*};

/// For how many seconds the world is at rest before the trace, so that every client can join.
pub const LEAD_IN: u32 = 10;

/// A trace's objects on a server.
pub enum Objects {
    /// With whole rotations.
    Cubes(Vec<Handle<Cube>>),
    /// With yaws.
    Walkers(Vec<Handle<Walker>>),
}

impl Objects {
    /// Spawns them as they start.
    pub fn spawn(trace: &Trace, server: &mut Server<Schema>) -> Self {
        if trace.tumbles {
            Self::Cubes(trace.start.iter().map(|pose| server.spawn(Cube::at(pose))).collect())
        } else {
            Self::Walkers(trace.start.iter().map(|pose| server.spawn(Walker::at(pose))).collect())
        }
    }

    /// Makes a tick's writes.
    pub fn place(&self, poses: &[Pose], server: &mut Server<Schema>) {
        match self {
            Self::Cubes(all) => poses.iter().for_each(|pose| {
                server.get_mut(all[pose.index as usize]).expect("it stays").place(pose)
            }),
            Self::Walkers(all) => poses.iter().for_each(|pose| {
                server.get_mut(all[pose.index as usize]).expect("it stays").place(pose)
            }),
        }
    }

    /// Whether a client holds the server's values.
    pub fn are_on(&self, client: &Client<Schema>, server: &Server<Schema>) -> bool {
        match self {
            Self::Cubes(all) => all.iter().all(|&it| client.get(it) == server.get(it)),
            Self::Walkers(all) => all.iter().all(|&it| client.get(it) == server.get(it)),
        }
    }
}

/// The packets that reached the server before one tick: each one's sender, channel and length, and all
/// their bytes.
#[derive(Clone, Debug, Default)]
struct Uploads(Vec<(ClientId, Channel, usize)>, Vec<u8>);

/// All that a game's clients said and saw.
pub struct Recording {
    /// For each client.
    pub tallies: Vec<Tally>,
    uploads: Vec<Uploads>,
    /// The bytes that each had been sent when the trace ended.
    totals: Vec<Option<u64>>,
}

struct World {
    server: Server<Schema>,
    objects: Objects,
    rate: u32,
    ticks: u32,
}

impl World {
    fn new(trace: &Trace, clients: usize) -> Self {
        let mut server = Server::with_config(ServerConfig::default().repair(true));
        (0..clients as u64).for_each(|id| server.connect(ClientId(id)).expect("there is room"));
        Self { objects: Objects::spawn(trace, &mut server), server, rate: trace.rate, ticks: 0 }
    }

    /// The time of the next tick.
    fn now(&self) -> Duration {
        Duration::from_secs(self.ticks.into()) / self.rate
    }

    fn receive(&mut self, Uploads(heads, bytes): &Uploads) {
        let mut rest = bytes.as_slice();
        for &(client, channel, len) in heads {
            self.server.receive(client, channel, rest.split_off(..len).expect("it was recorded"));
        }
        while self.server.poll_event().is_some() {}
    }

    fn tick(&mut self, poses: &[Pose]) {
        self.objects.place(poses, &mut self.server);
        self.server.tick(self.now()).multicasts().for_each(|packet| _ = black_box(packet));
        self.ticks += 1;
    }

    fn totals(&self, clients: usize) -> Vec<Option<u64>> {
        (0..clients as u64).map(|id| self.server.bytes_sent(ClientId(id))).collect()
    }
}

/// Plays a trace to clients whose links have the seeds from 0.
pub fn play(trace: &Trace, conditions: Conditions, repair: bool, count: usize) -> Recording {
    let (mut world, moves, lead_in) =
        (World::new(trace, count), Moves::new(trace), (LEAD_IN * trace.rate) as usize);
    let seat = |seed| {
        (
            Client::<Schema>::with_config(ClientConfig::default().repair(repair)),
            SimulatedLink::new(conditions.seed(seed)),
        )
    };
    let (mut seats, (delay_ticks, phase)): (Vec<_>, _) =
        ((0..count as u64).map(seat).collect(), client_phase(trace));
    let mut recording = Recording {
        tallies: vec![Tally::default(); count],
        uploads: Vec::new(),
        totals: Vec::new(),
    };
    for step in 0..2 * lead_in + trace.ticks.len() {
        let (now, mut uploads) = (world.now(), Uploads::default());
        for ((_, link), id) in seats.iter_mut().zip(0..) {
            while let Some((channel, bytes)) = link.receive(ToServer, now) {
                uploads.0.push((ClientId(id), channel, bytes.len()));
                uploads.1.extend(bytes);
            }
        }
        let tick_at =
            |step: usize| step.checked_sub(lead_in).filter(|&tick| tick < trace.ticks.len());
        world.receive(&uploads);
        world.tick(tick_at(step).map_or(&[], |tick| &trace.ticks[tick]));
        recording.uploads.push(uploads);
        for packet in world.server.outgoing() {
            let (link, tally) = (
                &mut seats[packet.client.0 as usize].1,
                &mut recording.tallies[packet.client.0 as usize],
            );
            let before = link.bytes_sent(ToClient);
            link.send(ToClient, now, packet.channel, packet.bytes);
            tally.bytes += tick_at(step).map_or(0, |_| link.bytes_sent(ToClient) - before);
        }
        if tick_at(step).is_some() {
            recording.totals = world.totals(count);
        }
        for ((client, link), tally) in seats.iter_mut().zip(&mut recording.tallies) {
            while let Some((channel, bytes)) = link.receive(ToClient, now + phase) {
                client.receive(channel, &bytes);
            }
            while client.poll_event().is_some() {}
            client
                .tick(now + phase)
                .for_each(|(channel, bytes)| link.send(ToServer, now + phase, channel, bytes));
            let seen = (client.server_tick().unwrap_or(0) as usize).saturating_sub(lead_in);
            step.checked_sub(delay_ticks)
                .and_then(tick_at)
                .into_iter()
                .for_each(|tick| moves.count(tick, |_| seen, tally));
        }
    }
    assert!(seats.iter().all(|(client, _)| world.objects.are_on(client, &world.server)));
    recording
}

/// The server of a recording again, with no clients to push it out of the caches.
struct Replay {
    world: World,
    uploads: Vec<Uploads>,
    totals: Vec<Option<u64>>,
    /// Whether taking the acknowledgements is timed.
    with_acks: bool,
}

impl Recording {
    /// Sets the server up to be timed.
    pub fn replay(&self, trace: &Trace, with_acks: bool) -> Box<dyn Sender> {
        let mut world = World::new(trace, self.tallies.len());
        for uploads in &self.uploads[..(LEAD_IN * trace.rate) as usize] {
            world.receive(uploads);
            world.tick(&[]);
        }
        let mut replay =
            Replay { world, uploads: self.uploads.clone(), totals: self.totals.clone(), with_acks };
        replay.apply();
        Box::new(replay)
    }
}

impl Sender for Replay {
    fn serve(&mut self, _: Duration, poses: &[Pose]) {
        if self.with_acks {
            self.world.receive(&self.uploads[self.world.ticks as usize]);
        }
        self.world.tick(poses);
    }

    fn carry(&mut self) -> usize {
        0
    }

    fn apply(&mut self) {
        if !self.with_acks {
            self.world.receive(&self.uploads[self.world.ticks as usize]);
        }
    }

    fn check(&mut self, _: Duration) {
        assert_eq!(self.world.totals(self.totals.len()), self.totals);
    }
}
