//! What replication needs to know about a type of object, as plain data.

use crate::descriptor::{MemberLayout, View, ViewMasks, outline};
use crate::state::Members;
use alloc::vec::Vec;

/// The indexes of the bits that are set, from the lowest.
#[inline]
pub fn indexes(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let index = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        index
    })
}

/// One type of object. The masks are of its members.
#[derive(Clone, Debug)]
pub struct ObjectLayout {
    pub name: &'static str,
    pub asset_id: u32,
    /// The memory of one object, apart from its heap.
    pub size: usize,
    pub members: Vec<MemberLayout>,
    /// The members that each view has something of.
    pub views: ViewMasks,
    /// The members that the owner writes.
    pub from_owner: u64,
    /// Those of them that have motion.
    pub written_motion: u64,
    /// Whether any member has fields that a sample rewinds beside its motion.
    pub is_sampled: bool,
    /// The members that the wire sends to remote peers in ways of its own.
    pub components: u64,
    /// Whether a host keeps a copy of any of its fields.
    pub is_copied: bool,
    /// Whether any member has an interval.
    pub is_timed: bool,
}

impl ObjectLayout {
    #[inline]
    pub fn of<T: Members>() -> Self {
        // Generated code of level 1 has only the descriptor.
        let members = if const { T::OUTLINES.len() == T::LAYOUT.members.len() } {
            T::OUTLINES.to_vec()
        } else {
            T::LAYOUT.members.iter().map(outline).collect()
        };
        let (name, asset_id) = const { (T::LAYOUT.name, T::LAYOUT.asset_id) };
        Self::new(name, asset_id, size_of::<T>(), T::VIEWS, members)
    }

    fn new(
        name: &'static str,
        asset_id: u32,
        size: usize,
        views: ViewMasks,
        members: Vec<MemberLayout>,
    ) -> Self {
        let mask = |test: fn(&MemberLayout) -> bool| {
            members.iter().zip(0..).map(|(member, index)| u64::from(test(member)) << index).sum()
        };
        Self {
            name,
            asset_id,
            size,
            views,
            from_owner: mask(|member| member.from_owner),
            written_motion: mask(|member| member.from_owner && !member.motion.is_empty()),
            is_sampled: false,
            components: mask(|member| member.is_component),
            is_copied: members.iter().any(|member| member.copied != 0),
            is_timed: members.iter().any(|member| !member.interval.is_zero()),
            members,
        }
    }

    /// All views of the members that the owner writes.
    #[inline]
    pub fn written_views(&self) -> ViewMasks {
        ViewMasks::splat(self.from_owner) & self.views
    }

    #[inline]
    pub fn is_component(&self, member: usize) -> bool {
        self.components >> member & 1 == 1
    }

    #[inline]
    pub fn component_views(&self) -> ViewMasks {
        ViewMasks::splat(self.components)
    }

    #[inline]
    pub fn has_motion(&self) -> bool {
        self.members.iter().any(|member| !member.motion.is_empty())
    }

    /// The members that have collections which are merged by key.
    pub fn merged_members(&self) -> u64 {
        let merged = indexes(self.from_owner).filter(|&member| self.members[member].merged != 0);
        merged.map(|member| 1 << member).sum()
    }

    #[inline]
    pub fn has_owner_view(&self) -> bool {
        self.views[View::Owner] != 0
    }
}
