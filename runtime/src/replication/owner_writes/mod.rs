//! Behaviours with `#[from_owner]`: the owning client writes them, and the server relays and
//! corrects.

mod apply;
mod authority;
mod client;
mod decode;
pub(crate) mod motion;
pub(crate) mod relay;
mod timing;
pub(crate) use apply::apply_write;
pub(crate) use authority::{Authority, WriteVersion};
pub(crate) use client::WriteSender;
pub(crate) use decode::WriteDecoder;
