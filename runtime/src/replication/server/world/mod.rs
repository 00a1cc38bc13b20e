//! What the server knows about its objects, whatever their types.

pub mod access;
pub mod directory;
pub mod record;
mod roster;
pub mod schedule;
pub mod served;
