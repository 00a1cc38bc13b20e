//! Motion, as far as both ends do the same. `docs/wire.md` specifies it.
//!
//! A **lane** is the `#[motion]` fields of one side of one member of one type of object. Each such
//! object has a **track** in it, of one **axis** for each number. A lane is sampled at its **beats**.

pub(crate) mod axis;
pub(crate) mod bits;
pub(crate) mod block;
pub(crate) mod client;
pub(crate) mod rice;
pub(crate) mod server;
pub(crate) mod source;
pub(crate) mod tracks;
pub(crate) mod walks;

use crate::descriptor::view::View;
use alloc::vec::Vec;
use axis::AxisRange;

/// What a lane is of.
#[derive(Clone, Debug)]
pub struct LaneLayout {
    pub kind: u32,
    pub member: usize,
    pub view: View,
    pub fields: u64,
    pub rules: Vec<AxisRange>,
}

/// The lanes of one kind, among all in their order.
#[inline]
pub fn lanes_of<L>(
    lanes: &[L],
    kind: u32,
    layout: fn(&L) -> &LaneLayout,
) -> core::ops::Range<usize> {
    lanes.partition_point(|lane| layout(lane).kind < kind)
        ..lanes.partition_point(|lane| layout(lane).kind <= kind)
}
