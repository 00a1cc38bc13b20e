//! Who sees what: interest management by groups and by distance, and the changes that a tick must
//! send.

mod diff;
mod distance;
mod grid;
mod groups;
mod interest;
mod sight;

pub(crate) use diff::{ClientDiff, VisibilityDiff};
pub(crate) use distance::Distance;
pub use groups::Group;
pub(crate) use interest::{Interest, InterestHooks};
pub use sight::{Point, Sight};
