#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(all(feature = "quic", feature = "tcp", feature = "ws")),
    allow(dead_code, unused, reason = "it serves every transport, whichever are compiled")
)]

// From the bottom up.
mod error;
mod simulated;
mod ticker;

mod address;
#[cfg(feature = "quic")]
mod certificate;

mod config;

mod io;

mod transports;

mod client;
mod server;

#[cfg(feature = "quic")]
pub use certificate::Certificate;
pub use client::NetClient;
pub use config::{Congestion, NetConfig};
pub use error::NetError;
pub use io::pipe::LinkStats;
pub use server::NetServer;
pub use simulated::{Conditions, Direction, SimulatedLink};
pub use ticker::Ticker;

/// Gives a configuration a method for each field, which sets it.
macro_rules! chained_setters {
    ($config:ty { $($field:ident: $type:ty $(= $convert:expr)?),* $(,)? }) => {
        impl $config {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $field(self, $field: $type) -> Self {
                Self { $field: $($convert)?($field), ..self }
            }
        )*}
    };
}
use chained_setters;
