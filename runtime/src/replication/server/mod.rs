//! A server. Each part owns its data, and a step borrows only the parts that it needs.

// The parts, from the bottom up.
pub(crate) mod config;

mod peers;

pub(crate) mod events;

pub(crate) mod world;

pub(crate) mod post;

mod calls;
pub(crate) mod host;

// The steps.
pub(crate) mod lobby;

pub(crate) mod inbound;
mod tick;

// What holds them all.
pub(crate) mod core;
