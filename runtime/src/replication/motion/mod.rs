//! Motion, as far as both ends do the same. `docs/wire.md` specifies it.
//!
//! A **lane** is the `#[motion]` fields of one side of one member of one type of object. Each such
//! object has a **track** in it, of one **axis** for each number. A lane is sampled at its **beats**.

pub mod axis;
pub mod bits;
pub mod block;
mod rice;
pub mod source;
pub mod tracks;
pub mod walks;

use super::common::layout::Side;
use alloc::vec::Vec;
use axis::Rule;

/// What a lane is of.
#[derive(Clone, Debug)]
pub struct Course {
    pub kind: u32,
    pub member: usize,
    pub side: Side,
    pub fields: u64,
    pub rules: Vec<Rule>,
}

/// The lanes of one kind, among all in their order.
#[inline]
pub fn lanes_of<L>(lanes: &[L], kind: u32, course: fn(&L) -> &Course) -> core::ops::Range<usize> {
    lanes.partition_point(|lane| course(lane).kind < kind)
        ..lanes.partition_point(|lane| course(lane).kind <= kind)
}
