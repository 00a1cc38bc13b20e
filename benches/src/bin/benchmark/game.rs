//! The targets for interest by distance, and for going over behaviours.

use crate::report::Report;
use std::hint::black_box;
use std::time::Duration;
use syncgen_benchmark::crowd::{Crowd, Step, TICK};
use syncgen_benchmark::measure::{in_turns, micros};
use syncgen_benchmark::walkers::{Body, Gate, Guard, Health, Lamp, Schema, Walker};
use syncgen_runtime::{Sight, prelude::*};

const CLIENTS: usize = 100;
const RADIUS: f32 = 30.0;

/// A server whose clients each follow one of the first walkers.
struct Square {
    server: Server<Schema>,
    walkers: Vec<Handle<Walker>>,
    crowd: Crowd,
    now: Duration,
    /// The game works out what is near, and calls `set_visible` for every pair.
    by_hand: bool,
}

impl Square {
    fn new(count: usize, by_hand: bool) -> Self {
        let mut server = Server::new();
        let walkers: Vec<_> = (0..count).map(|_| server.spawn(Walker::default())).collect();
        if by_hand {
            walkers.iter().for_each(|&walker| _ = server.set_visible_to_all(walker, false));
        } else {
            server.locate_by(|body: &Body| body.position());
        }
        for (client, &eye) in (0..).map(ClientId).zip(&walkers[..CLIENTS]) {
            server.connect(client).expect("there is room");
            for (channel, bytes) in Client::<Schema>::new().tick(Duration::ZERO) {
                server.receive(client, channel, bytes);
            }
            // With no margin both ways show the same.
            server.set_sight(client, (!by_hand).then(|| Sight::around(eye, RADIUS).margin(0.0)));
        }
        while server.poll_event().is_some() {}
        let crowd = Crowd::new(count);
        let mut square = Self { server, walkers, crowd, now: Duration::ZERO, by_hand };
        square.serve(&square.crowd.all());
        square
    }

    fn serve(&mut self, steps: &[Step]) {
        let server = &mut self.server;
        for step in steps {
            let body = &mut server.get_mut(self.walkers[step.index]).expect("it stays").body;
            body.set_position(step.position);
            body.set_yaw(step.yaw);
        }
        if self.by_hand {
            let places: Vec<_> =
                server.iter::<Walker>().map(|(id, it)| (id, it.body.position())).collect();
            for &(walker, at) in &places {
                for (client, &(_, eye)) in (0..).map(ClientId).zip(&places[..CLIENTS]) {
                    server.set_visible(
                        walker,
                        client,
                        (at - eye).length_squared() <= RADIUS * RADIUS,
                    );
                }
            }
        }
        self.now += TICK;
        server.tick(self.now).into_iter().for_each(|packet| _ = black_box(packet));
    }

    /// Times one tick: the writes, the interest, and every client's packets.
    fn tick(&mut self) -> f64 {
        let steps = self.crowd.tick();
        micros(|| self.serve(&steps))
    }

    fn views(&self) -> Vec<bool> {
        let sees = |client| self.walkers.iter().map(move |&it| self.server.is_visible(it, client));
        (0..).map(ClientId).take(CLIENTS).flat_map(sees).collect()
    }
}

fn distance(report: &mut Report) {
    let (mut ours, mut by_hand) = (Square::new(10_000, false), Square::new(10_000, true));
    let mut large = Square::new(100_000, false);
    let [time, by_hand_time, large_time] =
        in_turns(20, [&mut || ours.tick(), &mut || by_hand.tick(), &mut || large.tick()]);
    assert!(ours.views() == by_hand.views() && ours.views().contains(&true));
    report.faster(
        "distance interest to set_visible for every pair",
        time,
        Some(by_hand_time),
        10.0,
    );
    report.ratio("distance interest, 100,000 walkers to 10,000", large_time, time, "µs", 12.0);
}

fn heal(health: &mut Health) {
    health.set_points(health.points() + 1);
}

/// A way to go over all objects' `Health`. It returns a sum, if it makes one.
type Pass = fn(&mut Server<Schema>) -> i32;

const PASSES: [(&str, Pass, Pass); 3] = [
    (
        "editing with `for`",
        |server| {
            for (_, health) in server.behaviours_mut::<Health>() {
                heal(health);
            }
            0
        },
        |server| {
            server.iter_mut::<Walker>().for_each(|(_, walker)| heal(&mut walker.health));
            server.iter_mut::<Guard>().for_each(|(_, guard)| heal(&mut guard.health));
            server.iter_mut::<Gate>().for_each(|(_, gate)| heal(&mut gate.health));
            0
        },
    ),
    (
        "reading with `for`",
        |server| {
            let mut sum = 0;
            for (_, health) in server.behaviours::<Health>() {
                sum += health.points();
            }
            sum
        },
        |server| {
            let mut sum = 0;
            for (_, walker) in server.iter::<Walker>() {
                sum += walker.health.points();
            }
            for (_, guard) in server.iter::<Guard>() {
                sum += guard.health.points();
            }
            for (_, gate) in server.iter::<Gate>() {
                sum += gate.health.points();
            }
            sum
        },
    ),
    (
        "reading with `sum`",
        |server| server.behaviours::<Health>().map(|(_, it)| it.points()).sum(),
        sum_by_type,
    ),
];

fn sum_by_type(server: &mut Server<Schema>) -> i32 {
    server.iter::<Walker>().map(|(_, it)| it.health.points()).sum::<i32>()
        + server.iter::<Guard>().map(|(_, it)| it.health.points()).sum::<i32>()
        + server.iter::<Gate>().map(|(_, it)| it.health.points()).sum::<i32>()
}

fn behaviours(report: &mut Report) {
    let [mut ours, mut by_type] = [(); 2].map(|()| {
        let mut server = Server::<Schema>::new();
        for _ in 0..2500 {
            server.spawn(Walker::default());
            server.spawn(Guard::default());
            server.spawn(Gate::default());
            server.spawn(Lamp::default());
        }
        server
    });
    let timed = |server: &mut Server<Schema>, pass: Pass| {
        let time = micros(|| _ = black_box(pass(black_box(server))));
        _ = server.tick(Duration::ZERO);
        time
    };
    for (name, pass, their_pass) in PASSES {
        let [time, their_time] = in_turns(
            100,
            [&mut || timed(&mut ours, pass), &mut || timed(&mut by_type, their_pass)],
        );
        assert_eq!(pass(&mut ours), their_pass(&mut by_type));
        report.ratio(
            &format!("one behaviour, {name}, to loops by type"),
            time,
            their_time,
            "µs",
            1.5,
        );
    }
    assert!(sum_by_type(&mut ours) > 7500 * 100);
}

pub fn measure(report: &mut Report) {
    distance(report);
    behaviours(report);
}
