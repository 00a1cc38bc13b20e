//! The client's settings.

use crate::chained_setters;
use alloc::vec::Vec;
use core::time::Duration;

/// Settings of a [`Client`](crate::Client). Start from the default, and change fields, or chain
/// the methods of the same names: `ClientConfig::default().credentials("ann")`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClientConfig {
    /// The greatest packet, at least 64. `None` is 1,200 bytes, or 16,384 on Mirror's wire.
    pub packet_size: Option<usize>,
    /// Shown to the server in its `JoinRequest` event. Mirror's wire has no place for them.
    pub credentials: Vec<u8>,
    /// Whether to ask for state at once, as by default, or only after [`ready`](crate::Client::ready).
    pub auto_ready: bool,
    /// Whether the transport has an unreliable channel. Default true.
    pub unreliable: bool,
    /// The most bytes that one tick of the server may have. Default 64 MiB.
    pub max_tick_bytes: usize,
    /// How long a request waits if the server does not even say that it timed out. Default 60 seconds.
    pub request_timeout: Duration,
    /// Whether to ask for the server's time, the round trip and the `Synced` event. It needs a server
    /// that is newer than release 1. Default false, but a schema with `#[motion]` always asks.
    pub clock: bool,
    /// The greatest unreliable packet, if that is less than `packet_size`.
    pub unreliable_size: Option<usize>,
    /// Whether to ask for state on the unreliable channel, where a lost packet holds up next to
    /// nothing. The server must allow it too, and be newer than release 1. Default false.
    pub repair: bool,
}

impl Default for ClientConfig {
    fn default() -> Self {
        Self {
            packet_size: None,
            credentials: Vec::new(),
            auto_ready: true,
            unreliable: true,
            max_tick_bytes: 64 << 20,
            request_timeout: Duration::from_secs(60),
            clock: false,
            unreliable_size: None,
            repair: false,
        }
    }
}

chained_setters!(ClientConfig {
    packet_size: usize = Some,
    credentials: impl Into<Vec<u8>> = Into::into,
    auto_ready: bool,
    unreliable: bool,
    max_tick_bytes: usize,
    request_timeout: Duration,
    clock: bool,
    unreliable_size: usize = Some,
    repair: bool,
});
