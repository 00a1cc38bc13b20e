#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(all(feature = "kcp", feature = "quic", feature = "tcp", feature = "ws")),
    allow(dead_code, unused, reason = "it serves every transport, whichever are compiled")
)]

// From the bottom up.
mod error;
mod simulated;
mod ticker;

#[cfg(feature = "quic")]
mod certificate;

mod config;

// The tests of this crate run on a network and a clock that are simulated.
#[cfg_attr(test, path = "simulation/system/mod.rs")]
mod system;

mod address;
mod io;

mod transports;

mod client;
mod server;

#[cfg(all(test, feature = "kcp", feature = "quic", feature = "tcp", feature = "ws"))]
mod simulation;

#[cfg(feature = "quic")]
pub use certificate::Certificate;
pub use client::NetClient;
pub use config::{Congestion, NetConfig};
pub use error::NetError;
pub use io::pipe::LinkStats;
pub use server::NetServer;
pub use simulated::{Conditions, Direction, SimulatedLink};
pub use ticker::Ticker;
/// For this project's tests and fuzzers. It may change.
#[cfg(feature = "kcp")]
#[doc(hidden)]
pub use transports::kcp::Session as KcpSession;
