//! How a client learns what has arrived. Mirror has no receipts, but it answers a ping, and one that
//! is sent reliably arrives after all that was sent before it.

use super::clock::write_times;
use super::messages::id;
use crate::Writer;
use core::time::Duration;

/// The answer is unreliable. After this long, or this many ticks, it is asked for again.
const RETRY: Duration = Duration::from_secs(1);
const RETRY_TICKS: u32 = 256;

#[derive(Debug)]
struct OpenProbe {
    /// The ping's time, which no ordinary ping has.
    time: f64,
    sent: u64,
    asked_at: Duration,
    ticks: u32,
}

#[derive(Debug, Default)]
pub(super) struct ReceiptProbe {
    open: Option<OpenProbe>,
    last_time: f64,
    pub confirmed: Option<u64>,
}

impl ReceiptProbe {
    pub fn ask(&mut self, sent: u64, now: Duration, server_time: f64, writer: &mut Writer) {
        let open = self.open.get_or_insert_with(|| {
            self.last_time = now.as_secs_f64().max(self.last_time).next_up();
            OpenProbe { time: self.last_time, sent, asked_at: now, ticks: RETRY_TICKS }
        });
        open.ticks += 1;
        // It is the same ping again, so that a slow answer to the first still counts.
        if open.ticks > RETRY_TICKS || now.saturating_sub(open.asked_at) >= RETRY {
            open.asked_at = now;
            open.ticks = 0;
            write_times(id::PING, &[open.time, server_time], writer);
        }
    }

    /// Takes the time that a pong repeats.
    pub fn answer(&mut self, time: f64) {
        // A server that answers any ping will answer ours.
        self.confirmed.get_or_insert(0);
        if let Some(open) = self.open.take_if(|open| open.time.to_bits() == time.to_bits()) {
            self.confirmed = Some(open.sent);
        }
    }
}
