//! Time: the server's clock as its clients learn it, and the intervals between updates.

mod client;
mod interval;
mod server;
mod steps;
pub(crate) use client::ClockReceiver;
pub(crate) use interval::TickTimes;
pub(crate) use server::ClockSender;
