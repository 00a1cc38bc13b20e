//! Sends the commands that a client had accepted when the game dropped it.

use super::pipe::Pipe;
use bytes::Bytes;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;
use syncgen_runtime::transport::ClosingClient;

/// How often the client ticks.
const PERIOD: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub struct LastCommands {
    pub client: ClosingClient,
    /// When the client's clock started.
    pub started: Instant,
}

impl LastCommands {
    /// Sends what the server has room for. Returns when to do so again, or closes the pipe.
    pub fn step(&mut self, pipe: &Pipe, now: Instant) -> Option<Instant> {
        while let Ok(Some((channel, bytes))) = pipe.receive() {
            self.client.receive(channel, &bytes);
        }
        for (channel, bytes) in self.client.tick(now.saturating_duration_since(self.started)) {
            pipe.send(channel, Bytes::copy_from_slice(bytes), &mut false, now);
        }
        if !self.client.is_done() && !pipe.is_closing() {
            return Some(now + PERIOD);
        }
        pipe.close(DisconnectReason::Closed);
        None
    }
}
