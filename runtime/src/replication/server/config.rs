//! The server's settings.

use crate::chained_setters;
use crate::replication::common::{MAX_BYTES_PER_TICK, MAX_MESSAGE_BYTES, MAX_MESSAGES_PER_TICK};
use core::time::Duration;

/// Settings of a [`Server`](crate::Server). Start from the default, and change fields, or chain
/// the methods of the same names: `ServerConfig::default().max_clients(8).auto_admit(false)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ServerConfig {
    /// The greatest packet, at least 64. `None` is 1,200 bytes, or 16,384 on Mirror's wire.
    pub packet_size: Option<usize>,
    /// Whether the transport has an unreliable channel. Default true.
    pub unreliable: bool,
    /// Whether every client with the right schema gets in, as by default. If not, each raises a
    /// `JoinRequest` event and waits for `admit` or `kick`.
    pub auto_admit: bool,
    /// Whether the objects of a client that left are despawned at the next tick, as by default, or
    /// only lose their owner.
    pub despawn_on_leave: bool,
    /// The most connections at once. Default 1,024.
    pub max_clients: usize,
    /// How long a client may stay connected and not ready. Default 60 seconds.
    pub join_timeout: Duration,
    /// The most messages from one client between two ticks, and the most of its events that may
    /// wait to be polled. Default 1,024.
    pub max_messages_per_tick: usize,
    /// The most bytes from one client between two ticks. Default 256 KiB.
    pub max_bytes_per_tick: usize,
    /// The greatest message from a client. Default 64 KiB.
    pub max_message_bytes: usize,
    /// How long the game has to answer a request. Default 30 seconds.
    pub request_timeout: Duration,
    /// How long the objects of a client that was [identified](crate::Server::identify) wait for it to
    /// return. Default 60 seconds.
    pub grace: Duration,
    /// Whether a client that asks for it gets state on the unreliable channel, with parity packets
    /// from which it works out lost ones. Only the native wire has this. Default false.
    pub repair: bool,
}

impl Default for ServerConfig {
    fn default() -> Self {
        Self {
            packet_size: None,
            unreliable: true,
            auto_admit: true,
            despawn_on_leave: true,
            max_clients: 1024,
            join_timeout: Duration::from_secs(60),
            max_messages_per_tick: MAX_MESSAGES_PER_TICK,
            max_bytes_per_tick: MAX_BYTES_PER_TICK,
            max_message_bytes: MAX_MESSAGE_BYTES,
            request_timeout: Duration::from_secs(30),
            grace: Duration::from_secs(60),
            repair: false,
        }
    }
}

chained_setters!(ServerConfig {
    packet_size: usize = Some,
    unreliable: bool,
    auto_admit: bool,
    despawn_on_leave: bool,
    max_clients: usize,
    join_timeout: Duration,
    max_messages_per_tick: usize,
    max_bytes_per_tick: usize,
    max_message_bytes: usize,
    request_timeout: Duration,
    grace: Duration,
    repair: bool,
});

/// What one connection's transport can carry, for [`Server::connect_with`](crate::Server::connect_with).
/// The default is a reliable channel alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConnectionConfig {
    /// The greatest packet on its unreliable channel, if it has one. Clients share packets, so from now
    /// on no client's is larger.
    pub unreliable_size: Option<usize>,
    /// As [`ServerConfig::repair`](field@ServerConfig::repair), for this connection.
    pub repair: bool,
}

chained_setters!(ConnectionConfig { unreliable_size: usize = Some, repair: bool });
