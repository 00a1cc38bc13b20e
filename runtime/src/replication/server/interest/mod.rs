//! Ready-made rules for who sees what: groups, and distance.

pub(super) mod distance;
mod grid;
pub(super) mod groups;
mod sight;

pub use groups::Group;
pub use sight::{Point, Sight};
