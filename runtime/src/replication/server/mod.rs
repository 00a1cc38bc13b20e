//! A server. Each part owns its data, and a step borrows only the parts that it needs.

// The parts, from the bottom up.
pub(crate) mod config;

pub(crate) mod peers;

pub(crate) mod requests;
pub(crate) mod world;

pub(crate) mod events;
pub(crate) mod interest;
pub(crate) mod post;

mod calls;
mod clocks;
pub(crate) mod host;

pub(crate) mod pacing;

pub(crate) mod motion;

// The steps.
pub(crate) mod lobby;

pub(crate) mod inbound;
mod tick;
mod writes;

// What holds them all.
pub(crate) mod core;
