//! BBR, with room for a game's bursts.
//!
//! BBR shrinks its window to what was lately sent. A game sends little, and then suddenly several times
//! as much, which would have to wait for round trips. So while no queue shows, the window has a floor.

use quinn_proto::RttEstimator;
use quinn_proto::congestion::{BbrConfig, Controller, ControllerFactory};
use std::time::{Duration, Instant};
use std::{any::Any, sync::Arc};

const FLOOR: u64 = 32 << 10;
/// A round trip that is so much longer than the shortest shows a queue.
const QUEUEING: Duration = Duration::from_millis(40);

pub struct Factory;

impl ControllerFactory for Factory {
    fn build(self: Arc<Self>, now: Instant, mtu: u16) -> Box<dyn Controller> {
        Box::new(Headroom { bbr: Arc::new(BbrConfig::default()).build(now, mtu), is_clear: true })
    }
}

struct Headroom {
    bbr: Box<dyn Controller>,
    is_clear: bool,
}

impl Controller for Headroom {
    fn on_sent(&mut self, now: Instant, bytes: u64, last_packet: u64) {
        self.bbr.on_sent(now, bytes, last_packet);
    }

    fn on_ack(
        &mut self,
        now: Instant,
        sent: Instant,
        bytes: u64,
        app_limited: bool,
        rtt: &RttEstimator,
    ) {
        self.is_clear = rtt.get() < rtt.min() + QUEUEING;
        self.bbr.on_ack(now, sent, bytes, app_limited, rtt);
    }

    fn on_end_acks(
        &mut self,
        now: Instant,
        in_flight: u64,
        app_limited: bool,
        largest: Option<u64>,
    ) {
        self.bbr.on_end_acks(now, in_flight, app_limited, largest);
    }

    fn on_congestion_event(&mut self, now: Instant, sent: Instant, is_persistent: bool, lost: u64) {
        self.is_clear &= !is_persistent;
        self.bbr.on_congestion_event(now, sent, is_persistent, lost);
    }

    fn on_mtu_update(&mut self, mtu: u16) {
        self.bbr.on_mtu_update(mtu);
    }

    fn window(&self) -> u64 {
        self.bbr.window().max(if self.is_clear { FLOOR } else { 0 })
    }

    fn clone_box(&self) -> Box<dyn Controller> {
        Box::new(Self { bbr: self.bbr.clone_box(), is_clear: self.is_clear })
    }

    fn initial_window(&self) -> u64 {
        self.bbr.initial_window()
    }

    fn into_any(self: Box<Self>) -> Box<dyn Any> {
        self
    }
}
