//! Time: the server's clock as its clients learn it, and the intervals between updates.

pub(crate) mod client;
pub(crate) mod interval;
pub(crate) mod server;
