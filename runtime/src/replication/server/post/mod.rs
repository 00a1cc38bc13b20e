//! A tick's messages, on their way to becoming packets.
//!
//! Each message is written once, and noted with its audience. Clients with the same messages get
//! the same packets, and so do all who share a long stretch of them.

pub mod audience;
pub mod outbox;
pub mod outgoing;
mod repair;
mod sorter;
