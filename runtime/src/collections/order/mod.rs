//! Positions in a sequence from whose middle things are removed, in logarithmic time. Only the thin
//! [`OrderedMap`] is generic.

mod fenwick;
mod holes;
mod index;
mod map;
mod rope;

pub use map::{Iter, IterMut, Keys, OrderedMap};
pub(super) use rope::Rope;
