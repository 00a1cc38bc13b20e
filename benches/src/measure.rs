//! Runs contenders in turns, so that a noisy moment hits them all, and takes medians.

use crate::contenders::Contender;
use crate::workload::{Change, Plain, Scenario};
use std::time::{Duration, Instant};

const ROUNDS: usize = 9;
/// How long a contender runs in each round, though never for fewer than [`MIN_TICKS`].
const TURN: Duration = Duration::from_millis(30);
const MIN_TICKS: usize = 3;
/// An idle tick is shorter than a reading of the clock, so many are timed at once.
const IDLE_BATCH: u32 = 100;

/// The median of each tick's figures.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// The server's time, in microseconds.
    pub server: f64,
    /// One client's time, in microseconds.
    pub client: f64,
    /// One client's bytes for each changed object, over all ticks.
    pub bytes: f64,
}

/// The middle value.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// How many microseconds `work` takes.
pub fn micros(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e6
}

/// Runs each job `runs` times in each round. A job returns its own time, and gets the median.
pub fn in_turns<const N: usize>(runs: usize, mut jobs: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..ROUNDS {
        for (samples, job) in samples.iter_mut().zip(&mut jobs) {
            samples.extend((0..runs).map(|_| job()));
        }
    }
    samples.map(median)
}

/// A contender in a scenario.
pub struct Entry {
    scenario: Scenario,
    contender: Box<dyn Contender>,
    ticks: usize,
    changes: Vec<Change>,
    server: Vec<f64>,
    client: Vec<f64>,
    bytes: usize,
}

impl Entry {
    /// Sets the contender up.
    pub fn new<C: Contender + 'static>(scenario: Scenario, set_up: fn(Scenario) -> C) -> Self {
        let (changes, server, client) = Default::default();
        Self {
            scenario,
            contender: Box::new(set_up(scenario)),
            ticks: 0,
            changes,
            server,
            client,
            bytes: 0,
        }
    }

    fn tick(&mut self) {
        self.ticks += 1;
        // Working out the values is the game's cost, so it is not timed.
        self.changes.clear();
        self.changes.extend(self.scenario.changes(self.ticks));
        let mut serve = || self.contender.serve(self.ticks as u32, &self.changes);
        let mut time = micros(&mut serve);
        if self.scenario.changed == 0 && time < 1.0 {
            time = micros(|| (0..IDLE_BATCH).for_each(|_| serve())) / f64::from(IDLE_BATCH);
        }
        self.server.push(time);
        self.bytes += self.contender.carry();
        self.client.push(micros(|| self.contender.apply()));
    }

    /// # Panics
    /// If the client does not hold what it should.
    fn finish(mut self) -> Figures {
        let (held, [position, yaw]) = (self.contender.held(), self.contender.tolerance());
        let expected = &self.scenario.expected(self.ticks)[self.scenario.view(0)];
        assert_eq!(held.len(), expected.len(), "{:?}", self.scenario);
        for (held, expected) in held.into_iter().zip(expected) {
            let near =
                held.position.iter().zip(expected.position).all(|(a, b)| (a - b).abs() <= position);
            assert!(near && (held.yaw - expected.yaw).abs() <= yaw, "{held:?} is not {expected:?}");
            assert_eq!(Plain { position: expected.position, yaw: expected.yaw, ..held }, *expected);
        }
        assert_eq!(self.contender.gold(), self.scenario.owners.then_some(self.ticks as u32));
        let bytes = self.bytes as f64 / (self.ticks * self.scenario.changed.max(1)) as f64;
        Figures { server: median(self.server), client: median(self.client), bytes }
    }
}

/// Measures the entries, and checks each one's final state.
pub fn race<const N: usize>(mut entries: [Entry; N]) -> [Figures; N] {
    for _ in 0..ROUNDS {
        for entry in &mut entries {
            let (start, first) = (Instant::now(), entry.ticks);
            while start.elapsed() < TURN || entry.ticks < first + MIN_TICKS {
                entry.tick();
            }
        }
    }
    entries.map(Entry::finish)
}

/// The CPU time of all this process's threads so far, where the system tells.
pub fn cpu_time() -> Option<Duration> {
    #[cfg(unix)]
    {
        use nix::sys::resource::{UsageWho, getrusage};
        use nix::sys::time::TimeValLike;
        let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
        Some(Duration::from_micros(
            (usage.user_time() + usage.system_time()).num_microseconds() as u64
        ))
    }
    #[cfg(not(unix))]
    None
}
