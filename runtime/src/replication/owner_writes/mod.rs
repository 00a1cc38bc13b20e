//! Behaviours with `#[from_owner]`: the owning client writes them, and the server relays and
//! corrects.

pub(crate) mod apply;
pub(crate) mod authority;
pub(crate) mod client;
pub(crate) mod decode;
pub(crate) mod relay;
