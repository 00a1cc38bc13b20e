//! Repeats the packet that closes a connection, as nothing acknowledges it.

use crate::transports::udp::{DatagramSocket, Route};
use std::time::{Duration, Instant};

/// So many copies leave at once, as the process may be about to exit.
const COPIES: usize = 3;
/// A reason that did not wait for a backlog meets a full link, so it is repeated for a while.
const REPEATS: u32 = 16;
const INTERVAL: Duration = Duration::from_millis(125);

pub struct Goodbye {
    route: Route,
    packet: Vec<u8>,
    repeats: u32,
    next: Instant,
}

impl Goodbye {
    pub fn say(
        route: Route,
        packet: &[u8],
        skips_backlog: bool,
        socket: &DatagramSocket,
        now: Instant,
    ) -> Self {
        for _ in 0..COPIES {
            _ = socket.send(route, packet, None);
        }
        let repeats = if skips_backlog { REPEATS } else { 0 };
        Self { route, packet: packet.into(), repeats, next: now + INTERVAL }
    }

    /// Returns when it is next repeated, if it is.
    pub fn repeat(&mut self, socket: &DatagramSocket, now: Instant) -> Option<Instant> {
        if self.repeats > 0 && self.next <= now {
            _ = socket.send(self.route, &self.packet, None);
            self.repeats -= 1;
            self.next = now + INTERVAL;
        }
        (self.repeats > 0).then_some(self.next)
    }
}
