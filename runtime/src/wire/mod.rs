//! The two wires. Each has its own bytes for state, and under `protocol/` its own messages.

#[cfg(feature = "mirror")]
pub mod mirror;
pub(crate) mod native;
