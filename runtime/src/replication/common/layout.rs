//! What replication needs to know about a type of object, as plain data.

use crate::state::outline::{Outline, outline};
use crate::state::{View, info::RequestInfo, members::Members};
use alloc::vec::Vec;
use core::ops::{BitAnd, BitOr, Index, IndexMut, Not};
use core::time::Duration;

/// Who gets a field. The two sides of a behaviour are written, timed and failed apart, so that
/// nothing private shows in what others get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Public,
    Private,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Public, Self::Private];
}

/// A mask for each side: of fields, or of an object's members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sides([u64; 2]);

impl Sides {
    pub const NONE: Self = Self([0; 2]);
    pub const PUBLIC: Self = Self([u64::MAX, 0]);
    pub const PRIVATE: Self = Self([0, u64::MAX]);
    pub const ALL: Self = Self([u64::MAX; 2]);

    #[inline]
    pub fn has(self, side: Side, index: usize) -> bool {
        self[side] >> index & 1 == 1
    }

    #[inline]
    pub fn add(&mut self, side: Side, index: usize) {
        self[side] |= 1 << index;
    }

    /// Both masks together.
    #[inline]
    pub fn either(self) -> u64 {
        self.0[0] | self.0[1]
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.either() == 0
    }

    #[inline]
    pub fn within(self, view: View) -> u64 {
        match view {
            View::All => self.either(),
            View::Public => self[Side::Public],
            View::Private => self[Side::Private],
        }
    }
}

impl Index<Side> for Sides {
    type Output = u64;

    #[inline]
    fn index(&self, side: Side) -> &u64 {
        &self.0[side as usize]
    }
}

impl IndexMut<Side> for Sides {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut u64 {
        &mut self.0[side as usize]
    }
}

impl BitAnd for Sides {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl BitOr for Sides {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl Not for Sides {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self([!self.0[0], !self.0[1]])
    }
}

/// The indexes of the bits that are set, from the lowest.
#[inline]
pub fn indexes(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let index = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        index
    })
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub name: &'static str,
    pub asset_id: u32,
    /// The memory of one object, apart from its heap.
    pub size: usize,
    pub members: Vec<Member>,
    /// The members that each side has.
    pub sides: Sides,
    /// The members that the owner writes.
    pub from_owner: u64,
    /// The members that the wire sends to remote peers in ways of its own.
    pub components: u64,
    /// Whether a host keeps a copy of any of its fields.
    pub is_copied: bool,
    pub is_timed: bool,
}

/// One behaviour of an object. The masks are of its fields.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// The name of its field in the object, and of its type.
    pub label: &'static str,
    pub name: &'static str,
    /// All but those that go as motion, which are in no update and no spawn.
    pub fields: Sides,
    pub motion: Sides,
    pub hooked: u64,
    pub hooked_initial: u64,
    pub collections: u64,
    /// The dictionaries and sets that the owner writes. Its edits and the server's are merged by key.
    pub merged: u64,
    /// The fields of which a host keeps a copy: for their hooks, or to write them.
    pub copied: u64,
    /// The least time between two updates from the server, and between two writes of the owner.
    pub interval: Duration,
    pub write_interval: Duration,
    /// With motion and an interval: when all objects of its type are next sampled.
    pub next_beat: Option<Duration>,
    pub requests: &'static [RequestInfo],
    /// It has hand-written serializers, which may hold changes back.
    pub is_custom: bool,
}

impl Layout {
    #[inline]
    pub fn of<T: Members>() -> Self {
        let head = const { (T::LAYOUT.name, T::LAYOUT.asset_id, size_of::<T>()) };
        if const { T::OUTLINES.len() == T::LAYOUT.members.len() } {
            Self::new(head, T::OUTLINES)
        } else {
            Self::new(head, &T::LAYOUT.members.iter().map(outline).collect::<Vec<_>>())
        }
    }

    fn new((name, asset_id, size): (&'static str, u32, usize), outlines: &[Outline]) -> Self {
        let members: Vec<_> = outlines.iter().map(Member::new).collect();
        let (mut sides, mut from_owner, mut components) = (Sides::NONE, 0, 0);
        for (index, (info, member)) in outlines.iter().zip(&members).enumerate() {
            from_owner |= u64::from(info.from_owner) << index;
            components |= u64::from(info.component) << index;
            sides.add(if info.owner_only { Side::Private } else { Side::Public }, index);
            if (member.fields | member.motion)[Side::Private] != 0 {
                sides.add(Side::Private, index);
            }
        }
        Self {
            name,
            asset_id,
            from_owner,
            components,
            is_copied: members.iter().any(|member| member.copied != 0),
            is_timed: members.iter().any(|member| !member.interval.is_zero()),
            size,
            members,
            sides,
        }
    }

    /// Both sides of the members that the owner writes.
    #[inline]
    pub fn written_sides(&self) -> Sides {
        Sides([self.from_owner; 2]) & self.sides
    }

    #[inline]
    pub fn is_component(&self, member: usize) -> bool {
        self.components >> member & 1 == 1
    }

    #[inline]
    pub fn component_sides(&self) -> Sides {
        Sides([self.components; 2])
    }

    #[inline]
    pub fn has_motion(&self) -> bool {
        self.members.iter().any(|member| !member.motion.is_empty())
    }

    /// The members that have [`merged`](Member::merged) collections.
    pub fn merged_members(&self) -> u64 {
        let merged = indexes(self.from_owner).filter(|&member| self.members[member].merged != 0);
        merged.map(|member| 1 << member).sum()
    }

    #[inline]
    pub fn has_private(&self) -> bool {
        self.sides[Side::Private] != 0
    }
}

impl Member {
    fn new(info: &Outline) -> Self {
        let Outline { label, all, private, hooked, hooked_initial, collections, motion, .. } =
            *info;
        Self {
            label,
            name: info.name,
            fields: Sides([all & !private & !motion, private & !motion]),
            motion: Sides([motion & !private, motion & private]),
            next_beat: None,
            hooked,
            copied: if info.from_owner { all } else { hooked | motion },
            hooked_initial,
            collections,
            merged: if info.from_owner { info.keyed } else { 0 },
            // The owner has waited already, and a component keeps its own time.
            interval: if info.from_owner || info.component {
                Duration::ZERO
            } else {
                info.interval
            },
            write_interval: info.interval,
            requests: info.requests,
            is_custom: info.custom,
        }
    }
}
