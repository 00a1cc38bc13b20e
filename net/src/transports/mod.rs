//! Which transport serves a URL.

#[cfg(feature = "kcp")]
pub mod kcp;
#[cfg(feature = "quic")]
mod quic;
#[cfg(any(feature = "tcp", feature = "ws"))]
mod stream;
#[cfg(any(feature = "kcp", feature = "quic"))]
mod udp;

use crate::NetError;
use crate::address::{Address, Scheme};
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use crate::io::worker::Worker;
use std::sync::Arc;

/// The greatest datagram that fits any path that QUIC runs on.
const QUIC_DATAGRAM: usize = 1150;

/// The greatest packet on the scheme's unreliable channel, if it has one.
pub fn datagram_size(scheme: Scheme) -> Option<usize> {
    match scheme {
        Scheme::Quic => Some(QUIC_DATAGRAM),
        #[cfg(feature = "kcp")]
        Scheme::Kcp => Some(kcp::MAX_UNRELIABLE),
        _ => None,
    }
}

fn unserved(address: &Address, settings: &TransportSettings) -> NetError {
    address.problem(match address.scheme {
        Scheme::Quic if !settings.is_stream => {
            "Mirror's clients do not speak QUIC; use kcp://, tcp:// or ws://"
        }
        Scheme::Kcp if settings.is_stream => {
            "kcp:// is only for a `wire mirror;` schema; use quic://"
        }
        _ => "syncgen-net was built without this scheme's feature",
    })
}

/// Returns where it listens.
pub fn listen(
    address: Address,
    settings: TransportSettings,
) -> Result<(Worker, Address), NetError> {
    match address.scheme {
        #[cfg(feature = "quic")]
        Scheme::Quic if settings.is_stream => quic::listen(address, settings),
        #[cfg(feature = "kcp")]
        Scheme::Kcp if !settings.is_stream => kcp::listen(address, settings),
        #[cfg(feature = "tcp")]
        Scheme::Tcp => stream::listen(address, settings, stream::tcp::framing),
        #[cfg(feature = "ws")]
        Scheme::Ws => stream::listen(address, settings, stream::websocket::framing),
        _ => Err(unserved(&address, &settings)),
    }
}

pub fn connect(
    address: Address,
    settings: TransportSettings,
    pipe: Arc<Pipe>,
) -> Result<Worker, NetError> {
    match address.scheme {
        #[cfg(feature = "quic")]
        Scheme::Quic if settings.is_stream => quic::connect(address, settings, pipe),
        #[cfg(feature = "kcp")]
        Scheme::Kcp if !settings.is_stream => kcp::connect(address, settings, pipe),
        #[cfg(feature = "tcp")]
        Scheme::Tcp => stream::connect(address, settings, pipe, stream::tcp::framing),
        #[cfg(feature = "ws")]
        Scheme::Ws => stream::connect(address, settings, pipe, stream::websocket::framing),
        _ => Err(unserved(&address, &settings)),
    }
}
