//! How much a client may send before the server confirms what it has.

use crate::replication::common::{RECEIPT, WINDOW};
use core::time::Duration;

/// A server of release 1 sends no receipts. What was sent to it counts as confirmed after this
/// long: the first if a packet has come from it since, and else the second.
const CONFIRMED_AFTER: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(30)];
/// A game may give every tick the same time.
const LEAST_TICK: Duration = Duration::from_millis(1);

/// Counts units, as [`traffic`](crate::replication::common::traffic) defines them.
#[derive(Debug, Default)]
pub(crate) struct SendWindow {
    sent: u64,
    settled: u64,
    /// What had been sent when the present wait began, and how long ago that was.
    awaited: u64,
    waited: Duration,
    heard: bool,
    last_tick: Option<Duration>,
}

impl SendWindow {
    pub fn note_packet(&mut self) {
        self.heard = true;
    }

    /// `confirmed` is what the server's receipts add up to.
    pub fn advance(&mut self, now: Duration, confirmed: Option<u64>) {
        let passed = now.saturating_sub(self.last_tick.replace(now).unwrap_or(now));
        if let Some(confirmed) = confirmed {
            self.settled = confirmed.min(self.sent);
            return;
        }
        self.waited = self.waited.saturating_add(passed.max(LEAST_TICK));
        if self.awaited == self.settled || self.waited >= CONFIRMED_AFTER[usize::from(!self.heard)]
        {
            self.settled = self.awaited;
            self.awaited = self.sent;
            self.waited = Duration::ZERO;
            self.heard = false;
        }
    }

    /// Takes a message's units, if there is room. One that is larger than the window goes alone.
    pub fn take(&mut self, units: u64) -> bool {
        let fits = self.sent - self.settled + units <= WINDOW || !self.wants_receipt();
        self.sent += if fits { units } else { 0 };
        fits
    }

    pub fn wants_receipt(&self) -> bool {
        self.sent - self.settled >= RECEIPT
    }

    pub fn sent(&self) -> u64 {
        self.sent
    }
}
