//! A server, less its typed objects. [`core::ServerCore`] holds the parts, and [`tick`] lists what a tick does.

pub(crate) mod budget;
pub(crate) mod clients;
pub(crate) mod config;
pub(crate) mod connections;
pub(crate) mod core;
pub(crate) mod events;
pub(crate) mod host;
pub(crate) mod outbox;
#[cfg(feature = "save")]
pub(crate) mod saves;
pub(crate) mod send;
pub(crate) mod tick;
pub(crate) mod visibility;
pub(crate) mod world;
