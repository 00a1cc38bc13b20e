//! How Mirror sends its own components: NetworkTransform in its three kinds, and NetworkAnimator.
//!
//! The baselines that differences refer to are kept here and not in the components, so that nothing that
//! a game assigns can upset them.

// From the bottom up.
mod jitter_buffer;
mod numbers;
mod sender;

mod animation;
mod payload;

mod transform;

mod authority;
mod object;

mod client;
mod server;

pub(super) use client::ClientComponents;
pub(crate) use object::place;
pub(super) use sender::{addressee, is_component_command};
pub(super) use server::MirrorComponents;
