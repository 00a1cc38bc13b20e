//! The link between a server and each of its clients, which a test changes as it goes.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// A packet that would wait longer for the bandwidth is not taken.
const LONGEST_QUEUE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub delay: Duration,
    /// Bytes a second, each way.
    pub rate: u32,
    pub is_down: bool,
    /// Only the datagrams of servers, or only those of clients, are lost.
    pub mutes_server: bool,
    pub mutes_client: bool,
}

thread_local! {
    pub static LINK: Cell<Link> =
        const { Cell::new(Link { delay: Duration::from_millis(20), rate: 10_000_000, is_down: false, mutes_server: false, mutes_client: false }) };
    /// The bytes that servers have put on their links, be they lost or not.
    pub static OFFERED: Cell<usize> = const { Cell::new(0) };
}

/// One direction of one client's link.
#[derive(Debug, Default)]
pub struct Queue {
    free_at: Option<Instant>,
}

impl Queue {
    /// When a packet that is sent now arrives, if it does.
    pub fn pass(&mut self, len: usize) -> Option<Instant> {
        let link = LINK.get();
        let now = super::now();
        let start = self.free_at.unwrap_or(now).max(now);
        if link.is_down || start > now + LONGEST_QUEUE {
            return None;
        }
        let end = start + Duration::from_secs(len as u64) / link.rate;
        self.free_at = Some(end);
        Some(end + link.delay)
    }
}
