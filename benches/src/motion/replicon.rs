//! A trace through bevy_replicon. Its components are the very bytes of syncgen's quantized fields.

use super::staleness::{Moves, Tally, client_phase};
use super::syncgen::Placed;
use super::trace::{Pose, Trace};
use super::{Sender, lossy::LEAD_IN};
use crate::contenders::replicon_link::Link;
use crate::quantized::{Cube, Walker};
use bevy::{ecs::component::Mutable, prelude::*};
use bevy_replicon::client::confirm_history::ConfirmHistory;
use bevy_replicon::prelude::*;
use bevy_replicon::server::server_tick::ServerTick;
use bevy_replicon::shared::server_entity_map::ServerEntityMap;
use serde::{Deserialize, Serialize};
use std::time::Duration;
use syncgen_net::{Conditions, Direction, SimulatedLink};
use syncgen_runtime::{SyncState, Writer};

#[derive(Component, Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position([u8; 6]);

#[derive(Component, Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rotation([u8; 4]);

#[derive(Component, Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Yaw([u8; 2]);

struct Replicon {
    link: Link,
    objects: Vec<Entity>,
    tumbles: bool,
    writer: Writer,
}

/// Sets up a server with one client. Only its bytes count, as it borrows syncgen's quantizing.
pub fn set_up(trace: &Trace) -> Box<dyn Sender> {
    Box::new(Replicon::new(trace))
}

/// Plays a trace to one client over a simulated link, as [`lossy::play`](super::lossy::play) does.
pub fn play(trace: &Trace, conditions: Conditions) -> Tally {
    let (mut this, mut link, mut tally) =
        (Replicon::new(trace), SimulatedLink::new(conditions), Tally::default());
    let (moves, (delay_ticks, phase)) = (Moves::new(trace), client_phase(trace));
    let first = this.link.server.world().resource::<ServerTick>().get();
    let copies = this.link.client.world().resource::<ServerEntityMap>().to_client();
    let copies: Vec<_> = this.objects.iter().map(|object| copies[object]).collect();
    for step in 0..trace.ticks.len() + delay_ticks {
        let now = Duration::from_secs(step as u64 + u64::from(LEAD_IN * trace.rate)) / trace.rate;
        this.write(trace.ticks.get(step).map_or(&[], Vec::as_slice));
        this.link.run_over(&mut link, now, now + phase);
        let world = this.link.client.world();
        let confirmed = |index: usize| {
            world.get::<ConfirmHistory>(copies[index]).expect("it is replicated").last_tick().get()
        };
        let seen = |index| confirmed(index).saturating_sub(first) as usize;
        step.checked_sub(delay_ticks)
            .into_iter()
            .for_each(|tick| moves.count(tick, seen, &mut tally));
    }
    tally.bytes = link.bytes_sent(Direction::ToClient);
    tally
}

fn set<C: Component<Mutability = Mutable> + PartialEq>(entity: &mut EntityWorldMut<'_>, value: C) {
    match entity.get_mut::<C>() {
        Some(mut component) => _ = component.set_if_neq(value),
        None => _ = entity.insert(value),
    }
}

impl Replicon {
    fn new(trace: &Trace) -> Self {
        let mut link = Link::new(1, |app| {
            app.replicate::<Position>().replicate::<Rotation>().replicate::<Yaw>();
        });
        let objects =
            trace.start.iter().map(|_| link.server.world_mut().spawn(Replicated).id()).collect();
        let mut this = Self { link, objects, tumbles: trace.tumbles, writer: Writer::new() };
        this.write(&trace.start);
        this.link.sync();
        this
    }

    fn write(&mut self, poses: &[Pose]) {
        for pose in poses {
            self.writer.clear();
            let written = if self.tumbles {
                Cube::at(pose).body.serialize_initial(&mut self.writer)
            } else {
                Walker::at(pose).body.serialize_initial(&mut self.writer)
            };
            written.expect("floats can be written");
            let (&position, turn) = self.writer.as_bytes().split_first_chunk().expect("a position");
            let entity =
                &mut self.link.server.world_mut().entity_mut(self.objects[pose.index as usize]);
            set(entity, Position(position));
            match *turn {
                [a, b, c, d] => set(entity, Rotation([a, b, c, d])),
                _ => set(entity, Yaw(turn.try_into().expect("a yaw"))),
            }
        }
    }
}

impl Sender for Replicon {
    fn serve(&mut self, _: Duration, poses: &[Pose]) {
        self.write(poses);
        self.link.server.update();
    }

    fn carry(&mut self) -> usize {
        self.link.carry()
    }

    fn apply(&mut self) {
        self.link.apply();
    }

    fn check(&mut self, _: Duration) {
        let [ours, theirs] = [&mut self.link.server, &mut self.link.client].map(|app| {
            let mut query = app.world_mut().query::<(&Position, Option<&Rotation>, Option<&Yaw>)>();
            let mut all: Vec<_> = query
                .iter(app.world())
                .map(|(at, turn, yaw)| (*at, turn.copied(), yaw.copied()))
                .collect();
            all.sort();
            all
        });
        assert!(ours == theirs && ours.len() == self.objects.len());
    }
}
