//! An object moves steadily and is drawn, on simulated time. The benchmark plays these scenarios too.

use super::timeline::{Body, Cart, Cloud, Ferry, Rider, Schema, SteeredBody};
use std::ops::Range;
use std::time::Duration;
use syncgen_net::{Conditions, Direction, SimulatedLink};
use syncgen_runtime::{ClientConfig, ClientSide, Priority, ServerConfig, prelude::*};

/// In metres for each second of the game's time.
const SPEED: f64 = 10.0;
/// Frames count from this many seconds on.
const WARM_UP: f64 = 8.0;
const VIEWER: ClientId = ClientId(1);
const OWNER: ClientId = ClientId(2);

/// What moves the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mover {
    Server,
    /// With an interval of 100 ms, and of 500 ms.
    Brisk,
    Slow,
    /// Another client, on a link like the viewer's.
    Owner,
    /// The server, in so many fixed steps a second, which it does not tell syncgen of.
    Steps(f64),
    /// The same with `count_step`.
    CountedSteps(f64),
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub mover: Mover,
    pub seconds: f64,
    /// The server's ticks and the viewer's frames, for each second.
    pub tick_rate: f64,
    pub frame_rate: f64,
    pub link: Conditions,
    pub is_host: bool,
    /// The object's priority, among a crowd that takes the viewer over its budget.
    pub budget: Option<Priority>,
    pub max_delay: Option<Duration>,
    /// Nothing reaches the viewer in these seconds.
    pub outage: Range<f64>,
    /// The game's time at a real time, and the game's time from which the object moves.
    pub game_time: fn(f64) -> f64,
    pub start: f64,
}

/// One frame of the viewer. Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub time: f64,
    /// How far the object was drawn to move, as a share of how far it does in a frame.
    pub pace: f64,
    /// How far behind the game the picture is, and how far the fields are.
    pub delay: f64,
    pub staleness: f64,
}

/// The percentage of frames that stand still or jump.
pub fn uneven(frames: &[Frame]) -> f64 {
    100.0 * mean(frames, |frame| f64::from(!(0.25..=2.5).contains(&frame.pace)))
}

pub fn mean(frames: &[Frame], of: impl Fn(&Frame) -> f64) -> f64 {
    frames.iter().map(of).sum::<f64>() / frames.len() as f64
}

/// How many seconds after an outage's `end` the picture was last 10 ms later than it had been before.
pub fn recovery(frames: &[Frame], outage: &Range<f64>) -> f64 {
    let before = frames.partition_point(|frame| frame.time < outage.start);
    let usual = mean(&frames[..before], |frame| frame.delay);
    let late = frames[before..].iter().rfind(|frame| frame.delay > usual + 0.01);
    late.map_or(0.0, |frame| frame.time - outage.end)
}

/// 50 ms each way.
pub fn clean() -> Conditions {
    Conditions::default().delay(Duration::from_millis(50))
}

pub fn lossy() -> Conditions {
    clean().loss(0.05).jitter(Duration::from_millis(20))
}

/// The cases in which at most 1 % of the frames may stand still or jump.
pub fn smooth_cases(frame_rate: f64) -> Vec<(String, Scenario)> {
    let usual = Scenario::new(frame_rate);
    let with = |mover| Scenario { mover, ..usual.clone() };
    let stepped = |mover, tick_rate| Scenario { tick_rate, ..with(mover) };
    let cases = [
        ("a clean link", usual.clone()),
        (
            "5 % loss and 20 ms of jitter",
            Scenario { link: lossy(), seconds: 150.0, ..usual.clone() },
        ),
        ("an interval of 100 ms", with(Mover::Brisk)),
        ("an interval of 500 ms", with(Mover::Slow)),
        ("the host", Scenario { is_host: true, ..usual.clone() }),
        ("the host, with an interval", Scenario { is_host: true, ..with(Mover::Brisk) }),
        ("moved by its owner", with(Mover::Owner)),
        (
            "the same, with loss and jitter",
            Scenario { link: lossy(), seconds: 150.0, ..with(Mover::Owner) },
        ),
        ("64 counted steps in 60 ticks", stepped(Mover::CountedSteps(64.0), 60.0)),
        ("64 uncounted steps in 144 ticks", stepped(Mover::Steps(64.0), 144.0)),
    ];
    let priorities =
        [Priority::Lowest, Priority::Low, Priority::Normal, Priority::High, Priority::Highest];
    let budgets = priorities.map(|priority| {
        (format!("over budget, {priority:?}"), Scenario { budget: Some(priority), ..usual.clone() })
    });
    cases.into_iter().map(|(name, case)| (name.into(), case)).chain(budgets).collect()
}

struct Remote {
    id: ClientId,
    client: Client<Schema>,
    link: SimulatedLink,
}

impl Remote {
    fn receive(&mut self, now: Duration) {
        while let Some((channel, bytes)) = self.link.receive(Direction::ToClient, now) {
            self.client.receive(channel, &bytes);
        }
        while self.client.poll_event().is_some() {}
    }

    fn send(&mut self, now: Duration) {
        // A client's clock has nothing to do with the server's.
        for (channel, bytes) in self.client.tick(now + Duration::from_secs(4290)) {
            self.link.send(Direction::ToServer, now, channel, bytes);
        }
    }
}

struct Game<'a> {
    scenario: &'a Scenario,
    server: Server<Schema>,
    remotes: Vec<Remote>,
    object: NetId,
    crowd: Vec<Handle<Cart>>,
    rng: fastrand::Rng,
    steps: f64,
}

impl Scenario {
    /// Displays run a little off their nominal rate, so frames meet ticks in every phase.
    pub fn new(frame_rate: f64) -> Self {
        Self {
            mover: Mover::Server,
            seconds: 30.0,
            tick_rate: 30.0,
            frame_rate: frame_rate / 1.001,
            link: clean(),
            is_host: false,
            budget: None,
            max_delay: None,
            outage: 0.0..0.0,
            game_time: |time| time,
            start: 0.0,
        }
    }

    fn position(&self, game_time: f64) -> f64 {
        SPEED * (game_time - self.start).max(0.0)
    }

    pub fn play(&self) -> Vec<Frame> {
        let mut game = Game::new(self);
        let mut frames = Vec::new();
        let mut last_drawn = 0.0;
        let [mut next_tick, mut next_frame] = [0.0, 0.0];
        while next_frame < self.seconds {
            if next_tick <= next_frame {
                game.tick(next_tick);
                next_tick += 1.0 / self.tick_rate;
                continue;
            }
            if let Some([drawn, held]) = game.frame(next_frame) {
                let truth = self.position((self.game_time)(next_frame));
                let pace = (drawn - last_drawn) * self.frame_rate / SPEED;
                let [delay, staleness] = [drawn, held].map(|seen| (truth - seen) / SPEED);
                frames.push(Frame { time: next_frame, pace, delay, staleness });
                last_drawn = drawn;
            }
            next_frame += 1.0 / self.frame_rate;
        }
        frames.retain(|frame| frame.time >= WARM_UP);
        assert!(frames.len() as f64 > 0.99 * (self.seconds - WARM_UP) * self.frame_rate);
        frames
    }
}

impl<'a> Game<'a> {
    fn new(scenario: &'a Scenario) -> Self {
        let mut server = Server::with_config(ServerConfig::default().repair(true));
        let mut remotes = Vec::new();
        for id in [VIEWER, OWNER] {
            if id == VIEWER && scenario.is_host {
                server.connect_local(id).unwrap();
            } else if id == VIEWER || scenario.mover == Mover::Owner {
                server.connect(id).unwrap();
                let mut client = Client::with_config(ClientConfig::default().repair(true));
                if let Some(delay) = scenario.max_delay {
                    client.set_max_playback_delay(delay);
                }
                remotes.push(Remote {
                    id,
                    client,
                    link: SimulatedLink::new(scenario.link.seed(id.0)),
                });
            }
        }
        let object = match scenario.mover {
            Mover::Brisk => server.spawn(Ferry::default()).id(),
            Mover::Slow => server.spawn(Cloud::default()).id(),
            Mover::Owner => server.spawn_owned(OWNER, Rider::default()).id(),
            _ => server.spawn(Cart::default()).id(),
        };
        let mut crowd = Vec::new();
        if let Some(priority) = scenario.budget {
            crowd.extend((0..200).map(|_| server.spawn(Cart::default())));
            server.set_budget(VIEWER, 4000);
            server.set_priority(object, VIEWER, priority);
        }
        Self {
            scenario,
            server,
            remotes,
            object,
            crowd,
            rng: fastrand::Rng::with_seed(1),
            steps: 0.0,
        }
    }

    fn tick(&mut self, time: f64) {
        let now = Duration::from_secs_f64(time);
        for remote in &mut self.remotes {
            while let Some((channel, bytes)) = remote.link.receive(Direction::ToServer, now) {
                self.server.receive(remote.id, channel, &bytes);
            }
        }
        while self.server.poll_event().is_some() {}
        let game_time = (self.scenario.game_time)(time);
        let mut moved_to = game_time;
        if let Mover::Steps(rate) | Mover::CountedSteps(rate) = self.scenario.mover {
            while (self.steps + 1.0) / rate <= game_time {
                self.steps += 1.0;
                if self.scenario.mover == Mover::CountedSteps(rate) {
                    self.server.count_step(Duration::from_secs_f64(1.0 / rate));
                }
            }
            moved_to = self.steps / rate;
        }
        if self.scenario.mover != Mover::Owner {
            let body = self.server.behaviour_mut::<Body>(self.object).unwrap();
            body.set_x(self.scenario.position(moved_to) as f32);
        }
        for &cart in &self.crowd {
            self.server.get_mut(cart).unwrap().body.set_x(self.rng.f32() * 8.0);
        }
        for packet in self.server.tick(Duration::from_secs_f64(game_time)) {
            let remote = self.remotes.iter_mut().find(|remote| remote.id == packet.client).unwrap();
            remote.link.send(Direction::ToClient, now, packet.channel, packet.bytes);
        }
    }

    /// Returns where the viewer draws the object, and where its fields say that it is.
    fn frame(&mut self, time: f64) -> Option<[f64; 2]> {
        let now = Duration::from_secs_f64(time);
        for remote in &mut self.remotes {
            if !self.scenario.outage.contains(&time) {
                remote.receive(now);
            }
            if let Some(body) = remote.client.behaviour_mut::<SteeredBody>(self.object) {
                body.set_x(self.scenario.position(time) as f32);
            }
            remote.send(now);
        }
        let Some(mut host) = self.server.local() else {
            return look(&self.remotes[0].client, self.object);
        };
        while host.poll_event().is_some() {}
        host.tick(now);
        look(&host, self.object)
    }
}

fn look(client: &impl ClientSide<Schema>, object: NetId) -> Option<[f64; 2]> {
    let drawn = client.sample_behaviour::<Body>(object, client.playback_time()?)?;
    Some([drawn.x(), client.behaviour::<Body>(object)?.x()].map(f64::from))
}
