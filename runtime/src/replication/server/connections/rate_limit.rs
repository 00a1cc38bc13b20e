//! What one client has sent, against what it may.

use crate::replication::common::{RECEIPT, WINDOW, units};
use crate::replication::protocol::ReceiveResult;
use crate::{DisconnectReason, ServerConfig};

/// How many ticks' worth of a client's bytes may wait to be polled.
const UNPOLLED_TICKS: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    messages: usize,
    bytes: usize,
}

/// The counts of one channel.
#[derive(Debug, Default)]
struct ChannelUsage {
    /// The tick that `received` is for.
    tick: u64,
    received: Usage,
    unpolled: Usage,
}

/// The channels are counted apart, so that unreliable messages never cost a client its connection.
#[derive(Debug, Default)]
pub struct RateLimit {
    reliable: ChannelUsage,
    unreliable: ChannelUsage,
    /// Reliable units that were dealt with, and not yet confirmed.
    unconfirmed: u64,
}

/// What one message counts against its sender's limits.
#[derive(Clone, Copy, Debug)]
pub struct MessageCost {
    pub bytes: usize,
    pub is_reliable: bool,
}

impl RateLimit {
    fn usage(&mut self, is_reliable: bool) -> &mut ChannelUsage {
        if is_reliable { &mut self.reliable } else { &mut self.unreliable }
    }

    /// Counts more of what came in this tick.
    pub fn charge(
        &mut self,
        (tick, config): (u64, &ServerConfig),
        is_reliable: bool,
        (messages, bytes): (usize, usize),
    ) -> ReceiveResult {
        let ChannelUsage { tick: counted, received, unpolled } = self.usage(is_reliable);
        if core::mem::replace(counted, tick) != tick {
            *received = Usage::default();
        }
        received.messages += messages;
        received.bytes = received.bytes.saturating_add(bytes);
        let is_over = received.messages.max(unpolled.messages + messages)
            > config.max_messages_per_tick
            || received.bytes.max(unpolled.bytes / UNPOLLED_TICKS) > config.max_bytes_per_tick;
        if is_over { Err(DisconnectReason::Flood) } else { Ok(()) }
    }

    /// Whether so many of its messages wait to be polled that another full send window would be a
    /// flood.
    pub fn is_backed_up(&self, config: &ServerConfig) -> bool {
        self.reliable.unpolled.messages
            > config.max_messages_per_tick.saturating_sub(WINDOW as usize)
    }

    /// The message waits as an event.
    pub fn hold(&mut self, cost: MessageCost) {
        let unpolled = &mut self.usage(cost.is_reliable).unpolled;
        unpolled.messages += 1;
        unpolled.bytes += cost.bytes;
    }

    /// The message's event was polled.
    pub fn release(&mut self, cost: MessageCost) {
        let unpolled = &mut self.usage(cost.is_reliable).unpolled;
        unpolled.messages -= 1;
        unpolled.bytes -= cost.bytes;
    }

    /// The message is dealt with. Returns how many receipts that earns the client.
    pub fn settle(&mut self, cost: MessageCost) -> u64 {
        self.unconfirmed += if cost.is_reliable { units(cost.bytes) } else { 0 };
        let receipts = self.unconfirmed / RECEIPT;
        self.unconfirmed %= RECEIPT;
        receipts
    }
}
