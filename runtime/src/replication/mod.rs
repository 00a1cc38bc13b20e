//! The state machines behind `Server` and `Client`, with no sockets and no clock.
//!
//! They are compiled once: they reach a schema's types through small tables of functions, and a
//! wire through the traits in [`protocol`].

// From the bottom up. The client and the server do not use each other.
pub(crate) mod common;

pub(crate) mod motion;
pub(crate) mod repair;

pub(crate) mod replica;

pub(crate) mod protocol;

mod author;

pub(crate) mod client;
pub(crate) mod server;
