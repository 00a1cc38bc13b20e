//! How old what a client holds is: for each object that moves in a tick, the time since its first change
//! that the client has not seen, beyond the one-way delay. A tick that is missed counts as one tick.

use super::trace::Trace;
use std::time::Duration;

/// Just under 50 ms, so that rounding never costs a packet a whole tick.
pub const DELAY: Duration = Duration::from_micros(49_990);

/// A client's frames run so many ticks and so much time after the tick whose packets they can first see.
pub fn client_phase(trace: &Trace) -> (usize, Duration) {
    let ticks = trace.rate / 20;
    (ticks as usize, Duration::from_millis(50) - Duration::from_secs(ticks.into()) / trace.rate)
}

/// When each object of a trace moves.
pub struct Moves<'a> {
    trace: &'a Trace,
    by_object: Vec<Vec<usize>>,
}

/// What one client, or several together, saw and cost.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// How many movers were stale by each number of ticks.
    counts: Vec<u64>,
    /// The bytes that were sent to it, with their headers.
    pub bytes: u64,
}

impl<'a> Moves<'a> {
    /// Indexes a trace.
    pub fn new(trace: &'a Trace) -> Self {
        let mut by_object = vec![Vec::new(); trace.start.len()];
        for (tick, poses) in trace.ticks.iter().enumerate() {
            poses.iter().for_each(|pose| by_object[pose.index as usize].push(tick));
        }
        Self { trace, by_object }
    }

    /// Counts the movers of a tick. `seen` says how many ticks of an object the client has.
    pub fn count(&self, tick: usize, seen: impl Fn(usize) -> usize, tally: &mut Tally) {
        for pose in &self.trace.ticks[tick] {
            let (moves, seen) = (&self.by_object[pose.index as usize], seen(pose.index as usize));
            let ticks = if seen > tick {
                0
            } else {
                tick + 1 - moves[moves.partition_point(|&it| it < seen)]
            };
            tally.add(ticks, 1);
        }
    }
}

impl Tally {
    fn add(&mut self, ticks: usize, count: u64) {
        self.counts.resize(self.counts.len().max(ticks + 1), 0);
        self.counts[ticks] += count;
    }

    /// Several clients together.
    pub fn sum(tallies: &[Self]) -> Self {
        let mut sum =
            Self { bytes: tallies.iter().map(|tally| tally.bytes).sum(), ..Self::default() };
        tallies
            .iter()
            .flat_map(|tally| tally.counts.iter().enumerate())
            .for_each(|(ticks, &count)| sum.add(ticks, count));
        sum
    }

    fn movers(&self) -> f64 {
        self.counts.iter().sum::<u64>() as f64
    }

    /// The bytes for each mover.
    pub fn bytes_each(&self) -> f64 {
        self.bytes as f64 / self.movers()
    }

    /// The mean staleness in milliseconds.
    pub fn mean(&self, trace: &Trace) -> f64 {
        let ticks: u64 = self.counts.iter().zip(0..).map(|(count, ticks)| count * ticks).sum();
        ticks as f64 / self.movers() * 1000.0 / f64::from(trace.rate)
    }

    /// The 99th percentile in ticks.
    pub fn worst_percent(&self) -> usize {
        let within = |ticks| self.counts[..=ticks].iter().sum::<u64>() as f64;
        (0..self.counts.len()).take_while(|&ticks| within(ticks) < 0.99 * self.movers()).count()
    }
}
