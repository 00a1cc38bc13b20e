//! The settings of the network.

use crate::Conditions;
use std::time::Duration;
use syncgen_runtime::chained_setters;

/// How QUIC finds out how fast it may send.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Congestion {
    /// By the rate at which packets arrive, with room for a burst of 32 KiB while no queue shows. It
    /// keeps its speed on a link that loses some at random.
    #[default]
    Bbr,
    /// By loss, as TCP mostly does. It takes every loss for a full link.
    Cubic,
}

/// Settings of a [`NetServer`](crate::NetServer) or a [`NetClient`](crate::NetClient). Start from the
/// default, and change fields, or chain the methods of the same names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetConfig {
    /// How long connecting may take, up to the client's first whole message. Default 10 seconds.
    pub handshake_timeout: Duration,
    /// How many connections of one listener may stay half open. For a few seconds there is room for the
    /// server's `max_clients` beside them, so that all its players can come at once. Default 256.
    pub max_handshakes: usize,
    /// How long the peer's machine may be silent. A game that is merely busy is not. Over QUIC the
    /// lesser of the two sides' settings counts. Default 10 seconds.
    pub idle_timeout: Duration,
    /// How long a client may take none of what waits for it, and how long a closing connection may
    /// take to send its backlog. On Mirror's wire, also how long the peer's game may be silent.
    /// Default 30 seconds.
    pub stall_timeout: Duration,
    /// How many bytes may wait for one client, beside its largest tick. Default 16 MiB.
    pub max_backlog: usize,
    /// For QUIC.
    pub congestion: Congestion,
    /// For a client: a bad link to put on top of the real one. Default none.
    pub simulate: Option<Conditions>,
    /// For a QUIC server. By default it makes a new one, and so has a new URL at each start.
    #[cfg(feature = "quic")]
    pub certificate: Option<crate::Certificate>,
    /// For a QUIC client whose URL pins no certificate: the authorities to trust, as PEM. By default
    /// those of the system.
    #[cfg(feature = "quic")]
    pub authorities: Option<String>,
}

impl Default for NetConfig {
    fn default() -> Self {
        Self {
            handshake_timeout: Duration::from_secs(10),
            max_handshakes: 256,
            idle_timeout: Duration::from_secs(10),
            stall_timeout: Duration::from_secs(30),
            max_backlog: 16 << 20,
            congestion: Congestion::default(),
            simulate: None,
            #[cfg(feature = "quic")]
            certificate: None,
            #[cfg(feature = "quic")]
            authorities: None,
        }
    }
}

chained_setters!(NetConfig {
    handshake_timeout: Duration,
    max_handshakes: usize,
    idle_timeout: Duration,
    stall_timeout: Duration,
    max_backlog: usize,
    congestion: Congestion,
    simulate: Conditions = Some,
});

#[cfg(feature = "quic")]
chained_setters!(NetConfig { certificate: crate::Certificate = Some, authorities: String = Some });

impl NetConfig {
    /// The silence that ends a connection. The slack lets one recover from an outage just short of
    /// `idle_timeout`.
    pub(crate) fn longest_silence(&self) -> Duration {
        self.idle_timeout + self.idle_timeout / 10
    }

    /// Clamps the timeouts to what every clock and every socket option can hold.
    pub(crate) fn with_clamped_timeouts(mut self) -> Self {
        for timeout in
            [&mut self.handshake_timeout, &mut self.idle_timeout, &mut self.stall_timeout]
        {
            *timeout = (*timeout).clamp(Duration::from_millis(1), Duration::from_secs(24 * 3600));
        }
        self
    }
}
