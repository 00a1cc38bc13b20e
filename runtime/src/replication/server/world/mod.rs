//! What the server knows about its objects, whatever their types.

pub mod access;
pub mod authority;
pub mod directory;
pub mod grounds;
pub mod objects;
pub mod overrides;
pub mod record;
mod roster;
pub mod schedule;
pub mod written;
