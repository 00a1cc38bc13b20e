//! A server, less its typed objects. [`ServerCore`] holds the parts, and [`tick`] lists what a tick does.

pub(crate) mod budget;
pub(crate) mod clients;
pub(crate) mod config;
pub(crate) mod connections;
mod core;
mod events;
mod host;
pub(crate) mod outbox;
#[cfg(feature = "save")]
mod saves;
pub(crate) mod send;
pub(crate) mod tick;
pub(crate) mod visibility;
pub(crate) mod world;

pub(crate) use core::ServerCore;
pub(crate) use events::{CoreEvent, OwnerWrite, ServerEvents, members_of};
