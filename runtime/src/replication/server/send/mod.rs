//! A tick's messages, on their way to becoming packets.
//!
//! Each message is written once, and noted with its audience. Clients with the same messages get
//! the same packets, and so do all who share a long stretch of them.

pub(crate) mod encoder;
pub(crate) mod receivers;
pub(crate) mod sender;
