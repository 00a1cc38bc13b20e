//! kcp2k, which is the transport that Mirror has by default.

mod path;
mod receiver;
mod segment;
mod sender;
mod session;

pub use session::Session;
