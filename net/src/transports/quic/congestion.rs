//! Congestion control for a game, on top of quinn's BBR or Cubic.
//!
//! - BBR shrinks its window to what was lately sent. A game sends little, and then suddenly several times
//!   as much, which would have to wait for round trips. So while no queue shows, the window has a floor.
//! - BBR never leaves its start-up while a game sends little, and its window then grows without a bound.
//!   So the window has a ceiling, a little above what the path has lately delivered.
//! - In quinn a full window holds back everything: acknowledgements, keepalives and a close too. So the
//!   connection can open it for one packet.
//! - An outage says nothing about the path, so after one the controller starts afresh.

use crate::Congestion;
use quinn_proto::RttEstimator;
use quinn_proto::congestion::{BbrConfig, Controller, ControllerFactory, CubicConfig};
use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const FLOOR: u64 = 32 << 10;
/// The least ceiling, which is four packets.
const LEAST_CEILING: u64 = 4800;
/// A round trip that is so much longer than the shortest shows a queue.
const QUEUEING: Duration = Duration::from_millis(40);
/// Deliveries are counted over a round trip, or this if it is longer.
const LEAST_PERIOD: Duration = Duration::from_millis(100);
/// The share of lost bytes that shows a full link: with a queue, and without one. Less may be random.
const HEAVY_LOSS: [f64; 2] = [0.15, 0.4];

/// What a connection and its controller tell each other. quinn lends the controller out only to read.
#[derive(Debug, Default)]
pub struct Signals {
    /// The window is ignored.
    pub is_open: AtomicBool,
    /// The path has been silent, so the next acknowledgement ends an outage.
    pub is_silent: AtomicBool,
    /// Some packet has been acknowledged since this was last cleared.
    pub has_progress: AtomicBool,
    /// After the last acknowledgement, some packets were still unacknowledged.
    pub has_flight: AtomicBool,
}

/// The signals of a connection's present controller. It gets a new one when its peer's address changes.
pub fn signals(connection: &quinn_proto::Connection) -> Arc<Signals> {
    let controller = connection.congestion_state().clone_box().into_any();
    controller.downcast::<GameController>().map(|it| it.signals).unwrap_or_default()
}

pub struct Factory(pub Congestion);

impl ControllerFactory for Factory {
    fn build(self: Arc<Self>, now: Instant, mtu: u16) -> Box<dyn Controller> {
        Box::new(GameController::new(self.0, mtu, Arc::default(), now))
    }
}

/// The bytes that were acknowledged and lost in one period.
#[derive(Clone, Copy, Debug, Default)]
struct Period {
    acknowledged: u64,
    lost: u64,
    length: Duration,
}

#[derive(Clone, Copy, Debug)]
struct Deliveries {
    /// The present period, and the two before it.
    periods: [Period; 3],
    since: Instant,
    round_trip: Duration,
    has_queue: bool,
}

impl Deliveries {
    fn note_acknowledged(&mut self, bytes: u64, rtt: &RttEstimator, now: Instant) {
        self.round_trip = rtt.get();
        self.has_queue = rtt.get() >= rtt.min() + QUEUEING;
        let passed = now.saturating_duration_since(self.since);
        if passed >= self.round_trip.max(LEAST_PERIOD) {
            self.periods[0].length = passed;
            self.periods = [Period::default(), self.periods[0], self.periods[1]];
            self.since = now;
        }
        self.periods[0].acknowledged += bytes;
    }

    fn is_loss_heavy(&self) -> bool {
        let lost: u64 = self.periods.iter().map(|period| period.lost).sum();
        let all = lost + self.periods.iter().map(|period| period.acknowledged).sum::<u64>();
        lost > LEAST_CEILING && lost as f64 > all as f64 * HEAVY_LOSS[usize::from(!self.has_queue)]
    }

    /// Keeps `window` between the floor and the ceiling.
    fn bound(&self, window: u64) -> u64 {
        let (gain, floor) = match (self.is_loss_heavy(), self.has_queue) {
            (true, _) => (1.0, 0),
            (false, true) => (1.25, 0),
            (false, false) => (2.0, FLOOR),
        };
        let least_length = self.round_trip.max(LEAST_PERIOD);
        let rate = |period: &Period| {
            period.acknowledged as f64 / period.length.max(least_length).as_secs_f64()
        };
        let rate = self.periods.iter().map(rate).fold(0.0, f64::max);
        // A tick's bytes leave at once, however short the round trip is.
        let ceiling = gain * rate * self.round_trip.max(QUEUEING).as_secs_f64();
        window.min((ceiling as u64).max(LEAST_CEILING)).max(floor)
    }
}

struct GameController {
    kind: Congestion,
    inner: Box<dyn Controller>,
    mtu: u16,
    signals: Arc<Signals>,
    /// The loss of a packet that was sent before this does not count.
    started: Instant,
    deliveries: Deliveries,
}

impl GameController {
    fn new(kind: Congestion, mtu: u16, signals: Arc<Signals>, now: Instant) -> Self {
        let inner = match kind {
            Congestion::Bbr => Arc::new(BbrConfig::default()).build(now, mtu),
            Congestion::Cubic => Arc::new(CubicConfig::default()).build(now, mtu),
        };
        let deliveries = Deliveries {
            periods: Default::default(),
            since: now,
            round_trip: LEAST_PERIOD,
            has_queue: false,
        };
        Self { kind, inner, mtu, signals, started: now, deliveries }
    }
}

impl Controller for GameController {
    fn on_sent(&mut self, now: Instant, bytes: u64, last_packet: u64) {
        self.inner.on_sent(now, bytes, last_packet);
    }

    fn on_ack(
        &mut self,
        now: Instant,
        sent: Instant,
        bytes: u64,
        app_limited: bool,
        rtt: &RttEstimator,
    ) {
        if self.signals.is_silent.swap(false, Relaxed) {
            *self = Self::new(self.kind, self.mtu, self.signals.clone(), now);
        }
        self.signals.has_progress.store(true, Relaxed);
        self.deliveries.note_acknowledged(bytes, rtt, now);
        self.inner.on_ack(now, sent, bytes, app_limited, rtt);
    }

    fn on_end_acks(
        &mut self,
        now: Instant,
        in_flight: u64,
        app_limited: bool,
        largest: Option<u64>,
    ) {
        self.signals.has_flight.store(in_flight > 0, Relaxed);
        self.inner.on_end_acks(now, in_flight, app_limited, largest);
    }

    fn on_congestion_event(&mut self, now: Instant, sent: Instant, is_persistent: bool, lost: u64) {
        if sent >= self.started {
            self.deliveries.periods[0].lost += lost;
            self.inner.on_congestion_event(now, sent, is_persistent, lost);
        }
    }

    fn on_mtu_update(&mut self, mtu: u16) {
        self.mtu = mtu;
        self.inner.on_mtu_update(mtu);
    }

    fn window(&self) -> u64 {
        match self.kind {
            // quinn does not pace a window that is larger than a `u32`.
            _ if self.signals.is_open.load(Relaxed) => u64::from(u32::MAX) + 1,
            Congestion::Bbr => self.deliveries.bound(self.inner.window()),
            Congestion::Cubic => self.inner.window(),
        }
    }

    fn clone_box(&self) -> Box<dyn Controller> {
        Box::new(Self { inner: self.inner.clone_box(), signals: self.signals.clone(), ..*self })
    }

    fn initial_window(&self) -> u64 {
        self.inner.initial_window()
    }

    fn into_any(self: Box<Self>) -> Box<dyn Any> {
        self
    }
}
