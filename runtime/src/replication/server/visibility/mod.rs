//! Ready-made rules for who sees what: groups, and distance.

pub(crate) mod diff;
pub(crate) mod distance;
pub(crate) mod grid;
pub(crate) mod groups;
pub(crate) mod interest;
pub(crate) mod sight;

pub use groups::Group;
pub use sight::{Point, Sight};
