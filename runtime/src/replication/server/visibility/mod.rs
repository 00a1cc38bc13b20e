//! Who sees what: interest management by groups and by distance, and the changes that a tick must
//! send.

pub(crate) mod diff;
pub(crate) mod distance;
pub(crate) mod grid;
pub(crate) mod groups;
pub(crate) mod interest;
pub(crate) mod sight;

pub use groups::Group;
pub use sight::{Point, Sight};
