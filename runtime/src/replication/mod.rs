//! `Server` and `Client`: state machines with no sockets and no clock.
//!
//! Everything here serves both wires. What differs between them is behind
//! [`Protocol`](protocol::Protocol).

pub(crate) mod client;
pub(crate) mod events;
mod id_map;
pub(crate) mod protocol;
mod reasons;
pub(crate) mod server;

pub use client::{Client, ClientConfig};
pub use events::ClientEvent;
pub use reasons::{CallError, ConnectError, DisconnectReason, Rejection};
pub use server::{
    LocalClient, Multicast, Outgoing, Packet, Packets, Server, ServerConfig, ServerEvent,
};

use core::fmt;

pub(crate) type Map<K, V> = hashbrown::HashMap<K, V, foldhash::fast::RandomState>;

/// Names a connection. You choose the number, usually your transport's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ClientId(pub u64);

impl fmt::Display for ClientId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "client {}", self.0)
    }
}

/// How a transport must carry a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Delivered once and in order.
    Reliable,
    /// May be lost or late. A transport without such a channel sends it reliably, and still tells
    /// the receiver that it is this one.
    Unreliable,
}

/// The least packet size that leaves room for headers.
const MIN_PACKET_SIZE: usize = 64;
