//! A client that the game has dropped, and whose commands still wait for room at the server.

use super::ClientCore;
use crate::replication::common::Channel;
use crate::replication::protocol::WriteFlush;
use crate::replication::replica::ReplicaObjects;
use core::fmt;
use core::time::Duration;

/// Sends a client's last commands at the pace that the server takes them. It has no objects, so it can
/// move to a transport's thread.
pub struct ClosingClient(ClientCore);

impl ClosingClient {
    pub(crate) fn new(mut core: ClientCore, objects: &mut dyn ReplicaObjects) -> Self {
        core.queue_writes(WriteFlush::All, objects);
        core.queue_components(WriteFlush::All, objects);
        core.replica.forget_objects();
        core.is_held = false;
        Self(core)
    }

    /// Whether nothing is left to send, or nobody is left to hear it.
    #[must_use]
    pub fn is_done(&self) -> bool {
        self.0.reliable.len() == 0 || self.0.ended.is_some()
    }

    /// Takes a packet from the server.
    pub fn receive(&mut self, channel: Channel, bytes: &[u8]) {
        let ClientCore { wire, fec, window, ended, .. } = &mut self.0;
        window.note_packet();
        let mut deliver = |channel, bytes: &[u8]| wire.receive_receipts(channel, bytes);
        let received = match fec {
            Some(fec) => fec.receive(channel, bytes, &mut deliver),
            None => deliver(channel, bytes),
        };
        if let Err(reason) = received {
            *ended = Some(reason);
        }
    }

    /// The packets to send.
    pub fn tick(&mut self, now: Duration) -> impl Iterator<Item = (Channel, &[u8])> {
        self.0.packet_bytes.clear();
        self.0.packets.clear();
        self.0.release(now);
        self.0.packets()
    }
}

impl fmt::Debug for ClosingClient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClosingClient")
            .field("waiting", &self.0.reliable.len())
            .finish_non_exhaustive()
    }
}
