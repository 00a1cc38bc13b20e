//! How far a client has got in one flow, and so what must be sent again.

use super::store::{Micros, SentPackets};
use crate::replication::fec::ack::FlowAck;
use core::ops::Range;

/// Past either of these, the packets that are open go on the reliable channel.
const MAX_OPEN: u64 = 512;
const MAX_AGE: Micros = 2_000_000;
/// With no more packets than this in flight, a client goes back to the unreliable channel.
const CAUGHT_UP: u64 = 128;

/// How long an acknowledgement takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct AckTiming {
    mean: Option<Micros>,
    spread: Micros,
}

impl AckTiming {
    const UNKNOWN: Micros = 250_000;

    #[inline]
    fn note(&mut self, took: Micros) {
        // One sample counts only so much, so that an outage does not pass for a long round trip.
        let mean = self.mean.unwrap_or(took);
        let took = took.min(mean + mean / 2 + 10_000);
        (self.mean, self.spread) =
            (Some((7 * mean + took) / 8), (3 * self.spread + mean.abs_diff(took)) / 4);
    }

    #[inline]
    pub fn expected(self) -> Micros {
        self.mean.map_or(Self::UNKNOWN, |mean| mean + self.spread)
    }
}

#[derive(Debug, Default)]
pub struct FlowProgress {
    pub ack: FlowAck,
    /// All before this has arrived, or went reliably. What comes after it is **open**.
    pub floor: u64,
    /// The acknowledgement's end at the last tick.
    timed: u64,
    /// The gaps before `resent` have been sent again. If they stay, they are sent once more at
    /// `retry_at`.
    resent: u64,
    retry_at: Option<Micros>,
    /// The client stays on the reliable channel until it has all before this.
    pub reliable_until: u64,
}

impl FlowProgress {
    /// Follows the last acknowledgement.
    #[inline]
    pub fn advance(&mut self, store: &SentPackets, now: Micros, timing: &mut AckTiming) {
        if self.ack.end > self.timed {
            let sent = store.sent(self.timed).filter(|_| self.timed >= self.floor);
            if let Some(sent) = sent {
                timing.note(now - sent);
            }
            self.timed = self.ack.end;
        }
        let gap = self.ack.gaps().iter().find(|gap| gap.end > self.floor);
        self.floor = self.floor.max(gap.map_or(self.ack.end, |gap| gap.start));
    }

    #[inline]
    pub fn is_overrun(&self, store: &SentPackets, now: Micros) -> bool {
        store.end() - self.floor > MAX_OPEN
            || store.sent(self.floor).is_some_and(|sent| now - sent > MAX_AGE)
    }

    pub fn has_caught_up(&self, end: u64) -> bool {
        let reached = self.ack.first_missing();
        reached >= self.reliable_until && end - reached <= CAUGHT_UP
    }

    /// Whether the first packet that the client has said nothing of was sent before `time`.
    #[inline]
    pub fn is_late(&self, store: &SentPackets, time: Micros) -> bool {
        store.sent(self.ack.end.max(self.floor)).is_some_and(|sent| sent < time)
    }

    fn gaps(&self, from: u64) -> impl Iterator<Item = u64> + use<'_> {
        self.ack.gaps().iter().flat_map(move |gap| gap.start.max(from)..gap.end)
    }

    /// The open packets before `end` that are not known to have arrived.
    pub fn open(&self, end: u64) -> impl Iterator<Item = u64> {
        self.gaps(self.floor).chain(self.ack.end.max(self.floor)..end)
    }

    /// The gaps that are new, or all of them if they have had their time.
    pub fn due_gaps(&mut self, now: Micros, wait: Micros) -> impl Iterator<Item = u64> {
        let is_retry = self.retry_at.is_none_or(|time| time <= now) || self.resent <= self.floor;
        let from = if is_retry { self.floor } else { self.resent };
        if is_retry {
            self.retry_at = Some(now + wait);
        }
        self.resent = self.resent.max(self.ack.gaps().last().map_or(0, |gap: &Range<u64>| gap.end));
        self.gaps(from)
    }
}
