//! How Mirror sends its own components: NetworkTransform in its three kinds, and NetworkAnimator.
//!
//! The baselines that differences refer to are kept here and not in the components, so that nothing that
//! a game assigns can upset them.

// From the bottom up.
mod jitter_buffer;
mod numbers;
mod outlet;

mod animation;
mod payload;

mod track;

mod rig;
mod ward;

mod client;
mod server;

pub(super) use client::Rigs;
pub(super) use outlet::{addressee, is_component_command};
pub(crate) use rig::place;
pub(super) use server::Server;
