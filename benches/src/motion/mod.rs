//! Plays traces of movement through each way of sending them.

pub mod loopback;
pub mod lossy;
pub mod raw;
#[cfg(feature = "peers")]
pub mod replicon;
pub mod staleness;
pub mod syncgen;
pub mod trace;

use crate::measure::{median, micros};
use std::time::Duration;
use trace::{Pose, Trace};

/// How often a trace is played. Each tick counts with its median.
const PLAYS: usize = 5;
/// How many ticks one sender plays before the next has its turn.
const TURN: usize = 30;

/// A server and its first client, which holds the trace's first tick.
pub trait Sender {
    /// Timed: makes the writes, and gets every client's bytes ready for a transport.
    fn serve(&mut self, now: Duration, poses: &[Pose]);

    /// Not timed: stands in for the network. Returns the bytes that the first client got.
    fn carry(&mut self) -> usize;

    /// Timed: the first client applies the tick.
    fn apply(&mut self);

    /// Panics unless the first client ends with the server's values.
    fn check(&mut self, now: Duration);
}

/// Sets a sender up for a trace.
pub type SetUp<'a> = &'a dyn Fn(&Trace) -> Box<dyn Sender>;

/// What a trace cost.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The server's mean time for a tick, in microseconds.
    pub server: f64,
    /// The same for one client.
    pub client: f64,
    /// One client's bytes for each object that moved.
    pub bytes: f64,
    /// The most bytes that it got in a second.
    pub busiest_second: usize,
}

#[derive(Clone, Default)]
struct Tick {
    server: Vec<f64>,
    client: Vec<f64>,
    bytes: usize,
}

/// Plays the trace through each sender, in turns.
pub fn race<const N: usize>(trace: &Trace, set_ups: [SetUp<'_>; N]) -> [Cost; N] {
    let mut records = [(); N].map(|()| vec![Tick::default(); trace.ticks.len()]);
    for _ in 0..PLAYS {
        let mut senders = set_ups.map(|set_up| set_up(trace));
        for first in (0..trace.ticks.len()).step_by(TURN) {
            for (sender, record) in senders.iter_mut().zip(&mut records) {
                for (index, tick) in record.iter_mut().enumerate().skip(first).take(TURN) {
                    let (now, poses) = (trace.time(index), &trace.ticks[index]);
                    tick.server.push(micros(|| sender.serve(now, poses)));
                    tick.bytes = sender.carry();
                    tick.client.push(micros(|| sender.apply()));
                }
            }
        }
        senders.iter_mut().for_each(|sender| sender.check(trace.time(trace.ticks.len())));
    }
    records.map(|record| {
        let mean = |times: fn(&Tick) -> &Vec<f64>| {
            record.iter().map(|tick| median(times(tick).clone())).sum::<f64>() / record.len() as f64
        };
        let sum = |ticks: &[Tick]| ticks.iter().map(|tick| tick.bytes).sum::<usize>();
        Cost {
            server: mean(|tick| &tick.server),
            client: mean(|tick| &tick.client),
            bytes: sum(&record) as f64 / trace.moves() as f64,
            busiest_second: record.windows(trace.rate as usize).map(sum).max().unwrap_or(0),
        }
    })
}
