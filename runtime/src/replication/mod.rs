//! The state machines behind `Server` and `Client`, with no sockets and no clock.
//!
//! They are compiled once: they reach a schema's types through small tables of functions, and a
//! wire through the traits in [`protocol`]. A feature's folder holds both its ends.

pub(crate) mod common;

mod fec;
pub(crate) mod motion;

pub(crate) mod replica;

pub(crate) mod protocol;

pub(crate) mod calls;
pub(crate) mod client;
pub(crate) mod clock;
pub(crate) mod owner_writes;
pub(crate) mod playback;
pub(crate) mod server;
