//! A bad network, in memory.

use fastrand::Rng;
use std::collections::BTreeMap;
use std::time::Duration;
use syncgen_runtime::{Channel, chained_setters};

/// What IPv4 and UDP add to a packet.
const HEADERS: u64 = 28;
/// An unreliable packet that would wait longer for the bandwidth is dropped.
const LONGEST_QUEUE: Duration = Duration::from_millis(200);
/// A reliable packet gets through at the latest on this try.
const MAX_TRIES: usize = 16;
/// No setting counts for more, so that no time overflows.
const LONGEST: Duration = Duration::from_secs(3600);

/// How bad a [`SimulatedLink`] is, in each direction. The default is a perfect link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    /// How long a packet takes one way.
    pub delay: Duration,
    /// It takes up to so much longer, though it keeps its place in the order.
    pub jitter: Duration,
    /// The share of packets that are lost, from 0 to 1. A reliable one is sent again after a round
    /// trip and a quarter, and holds up those behind it.
    pub loss: f64,
    /// The share of unreliable packets that later ones overtake.
    pub reordering: f64,
    /// Bytes a second, with 28 for each packet's headers.
    pub bandwidth: Option<u32>,
    /// The share of the time in which nothing gets through in either direction.
    pub outages: f64,
    /// How long one of those lasts on average.
    pub outage_length: Duration,
    /// With the same seed, the same packets are lost and delayed in the same way.
    pub seed: u64,
}

chained_setters!(Conditions {
    delay: Duration,
    jitter: Duration,
    loss: f64,
    reordering: f64,
    bandwidth: u32 = Some,
    outages: f64,
    outage_length: Duration,
    seed: u64,
});

/// Which way a packet goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the client.
    ToServer,
    /// From the server.
    ToClient,
}

#[derive(Clone, Debug, Default)]
struct OneWayQueue {
    /// By when they arrive, and then by when they were sent.
    packets: BTreeMap<(Duration, u64), (Channel, Vec<u8>)>,
    count: u64,
    bytes: u64,
    busy_until: Duration,
    /// When the last packet that kept its place arrives, and the last reliable one.
    last_in_order: Duration,
    last_reliable: Duration,
}

/// The link between a server and one client. It has no clock, so a test can play minutes in an instant.
///
/// To put one under a real connection, use [`NetConfig::simulate`](field@crate::NetConfig::simulate).
#[derive(Clone, Debug)]
pub struct SimulatedLink {
    conditions: Conditions,
    rng: Rng,
    queues: [OneWayQueue; 2],
    /// The present outage, or the next. Outages have their own generator, so traffic does not move
    /// them.
    outage: std::ops::Range<Duration>,
    outage_rng: Rng,
}

impl SimulatedLink {
    /// A link with nothing on its way.
    #[must_use]
    pub fn new(mut conditions: Conditions) -> Self {
        for time in [&mut conditions.delay, &mut conditions.jitter, &mut conditions.outage_length] {
            *time = LONGEST.min(*time);
        }
        let mut rng = Rng::with_seed(conditions.seed);
        Self {
            conditions,
            outage_rng: rng.fork(),
            rng,
            queues: Default::default(),
            outage: Duration::ZERO..Duration::ZERO,
        }
    }

    /// When the outage ends that `now` is in, if it is in one.
    fn outage_end(&mut self, now: Duration) -> Option<Duration> {
        let share = self.conditions.outages;
        let length = self.conditions.outage_length.as_secs_f64();
        if !(share > 0.0 && length >= 1e-3) {
            return None;
        }
        // After a long silence, those in between do not matter.
        self.outage.end =
            self.outage.end.max(now.saturating_sub(self.conditions.outage_length * 1000));
        while self.outage.end <= now {
            let mut around = |mean: f64| {
                Duration::from_secs_f64(
                    (-mean * (1.0 - self.outage_rng.f64()).ln()).clamp(0.0, 1e9),
                )
            };
            let start =
                self.outage.end.saturating_add(around((length * (1.0 / share - 1.0)).min(1e9)));
            self.outage = start..start.saturating_add(around(length));
            if self.outage.end == Duration::MAX {
                break;
            }
        }
        self.outage.contains(&now).then_some(self.outage.end)
    }

    /// Takes a packet. `now` counts from any fixed moment, and never goes back.
    pub fn send(&mut self, direction: Direction, now: Duration, channel: Channel, bytes: &[u8]) {
        let Conditions { delay, jitter, loss, reordering, bandwidth, .. } = self.conditions;
        let outage_end = self.outage_end(now);
        let queue = &mut self.queues[direction as usize];
        let rng = &mut self.rng;
        let size = bytes.len() as u64 + HEADERS;
        let is_reliable = channel == Channel::Reliable;
        let waits_until = queue.busy_until.max(now);
        queue.bytes += size;
        if !is_reliable && waits_until - now > LONGEST_QUEUE {
            return;
        }
        let sending =
            bandwidth.map_or(Duration::ZERO, |rate| Duration::from_secs(size) / rate.max(1));
        queue.busy_until = waits_until.saturating_add(sending);
        let mut arrival = queue.busy_until.saturating_add(delay + jitter.mul_f64(rng.f64()));
        if is_reliable {
            let losses = (1..MAX_TRIES).take_while(|_| rng.f64() < loss).count() as u32;
            queue.bytes += size * u64::from(losses);
            let pause = outage_end.map_or(Duration::ZERO, |end| end - now) + delay * 5 / 2 * losses;
            queue.last_reliable =
                queue.last_reliable.max(queue.last_in_order).max(arrival.saturating_add(pause));
            arrival = queue.last_reliable;
        } else if outage_end.is_some() || rng.f64() < loss {
            return;
        } else if rng.f64() < reordering {
            arrival = arrival.saturating_add(Duration::from_millis(rng.u64(1..=50)));
        } else {
            queue.last_in_order = queue.last_in_order.max(arrival);
            arrival = queue.last_in_order;
        }
        queue.count += 1;
        queue.packets.insert((arrival, queue.count), (channel, bytes.to_vec()));
    }

    /// The next packet that has arrived by `now`. Call it until it returns `None`.
    pub fn receive(&mut self, direction: Direction, now: Duration) -> Option<(Channel, Vec<u8>)> {
        let first = self.queues[direction as usize].packets.first_entry()?;
        (first.key().0 <= now).then(|| first.remove())
    }

    /// When the next packet arrives, in either direction.
    pub(crate) fn next_arrival(&self) -> Option<Duration> {
        self.queues.iter().filter_map(|queue| Some(queue.packets.first_key_value()?.0.0)).min()
    }

    /// How many packets are on their way.
    #[must_use]
    pub fn in_flight(&self, direction: Direction) -> usize {
        self.queues[direction as usize].packets.len()
    }

    /// How many bytes were sent, with 28 for each packet's headers. Those that were lost count too.
    #[must_use]
    pub fn bytes_sent(&self, direction: Direction) -> u64 {
        self.queues[direction as usize].bytes
    }
}
