//! The threads that do the I/O, and how the game's thread talks with them.

mod dial;
mod event_loop;
pub mod goodbye;
pub mod last_commands;
pub mod pipe;
pub mod table;
pub mod worker;

use crate::NetConfig;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What the transports must know of the game.
#[derive(Clone, Debug)]
pub struct TransportSettings {
    pub config: NetConfig,
    pub is_server: bool,
    /// The reliable channel is a plain stream. Otherwise this is Mirror's wire.
    pub is_stream: bool,
    pub packet_size: usize,
    pub max_clients: usize,
}

/// Ignores poisoning: no lock here is held across anything that can leave its data half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
