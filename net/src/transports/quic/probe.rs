//! Notices that a path is silent, and says when to probe it.
//!
//! QUIC's own probes back off without a bound, so it can take as long again to notice that an outage is over.

use super::congestion::{Signals, signals};
use quinn_proto::{Connection, ConnectionStats};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Probes are two round trips apart, within these bounds.
const LEAST_INTERVAL: Duration = Duration::from_millis(250);
const GREATEST_INTERVAL: Duration = Duration::from_secs(1);

pub struct Prober {
    signals: Arc<Signals>,
    /// The path that the signals are of.
    remote: SocketAddr,
    /// How many frames that need an acknowledgement had left, when last seen.
    frames: u64,
    /// Set while an acknowledgement is awaited.
    due: Option<Instant>,
    unanswered: u32,
}

impl Prober {
    pub fn new(quinn: &Connection) -> Self {
        let signals = signals(quinn);
        let remote = quinn.remote_address();
        Self { signals, remote, frames: 0, due: None, unanswered: 0 }
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn is_probing(&self) -> bool {
        self.unanswered > 0
    }

    /// Follows what has been sent and acknowledged.
    pub fn watch(&mut self, quinn: &Connection, stats: &ConnectionStats, now: Instant) {
        if self.remote != quinn.remote_address() {
            *self = Self::new(quinn);
        }
        let sent = &stats.frame_tx;
        let frames = sent.stream + sent.datagram + sent.ping + sent.crypto;
        let mut is_awaited = std::mem::replace(&mut self.frames, frames) != frames;
        // The peer's own probes repeat old acknowledgements, which free no room in the window.
        if self.signals.has_progress.swap(false, Relaxed) {
            let was_silent = std::mem::take(&mut self.unanswered) > 1;
            let has_flight = self.signals.has_flight.load(Relaxed);
            // What was lost in an outage counts as lost only once a later packet is acknowledged.
            self.due = (was_silent && has_flight).then_some(now);
            is_awaited |= has_flight;
        }
        if quinn.is_closed() || quinn.is_handshaking() {
            self.due = None;
        } else if is_awaited {
            let interval = (2 * stats.path.rtt).clamp(LEAST_INTERVAL, GREATEST_INTERVAL);
            self.due.get_or_insert(now + interval);
        }
    }

    /// Returns whether a probe must leave now.
    pub fn take_due(&mut self, now: Instant) -> bool {
        let is_due = self.due.take_if(|due| *due <= now).is_some();
        self.unanswered += u32::from(is_due);
        if is_due && self.unanswered > 1 {
            self.signals.is_silent.store(true, Relaxed);
        }
        is_due
    }

    /// Runs `send` with the congestion window open.
    pub fn past_the_window<T>(&self, send: impl FnOnce() -> T) -> T {
        self.signals.is_open.store(true, Relaxed);
        let sent = send();
        self.signals.is_open.store(false, Relaxed);
        sent
    }
}
