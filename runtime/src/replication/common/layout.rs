//! What replication needs to know about a type of object, as plain data.

use crate::state::View;
use crate::{BehaviourInfo, FieldInfo, Hook, ObjectInfo};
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
    pub is_hooked: bool,
    pub is_timed: bool,
}

/// One behaviour of an object. The masks are of its fields.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: &'static str,
    pub fields: Sides,
    pub hooked: u64,
    pub hooked_initial: u64,
    pub collections: u64,
    pub interval: Duration,
    /// It has hand-written serializers, which may hold changes back.
    pub is_custom: bool,
}

impl Layout {
    pub fn new(info: &ObjectInfo, size: usize) -> Self {
        let members: Vec<_> = info.members.iter().map(|(_, info)| Member::new(info)).collect();
        let mut sides = Sides::NONE;
        for (index, ((_, info), member)) in info.members.iter().zip(&members).enumerate() {
            sides.add(if info.owner_only { Side::Private } else { Side::Public }, index);
            if member.fields[Side::Private] != 0 {
                sides.add(Side::Private, index);
            }
        }
        Self {
            name: info.name,
            asset_id: info.asset_id,
            is_hooked: members.iter().any(|member| member.hooked != 0),
            is_timed: members.iter().any(|member| !member.interval.is_zero()),
            size,
            members,
            sides,
        }
    }

    #[inline]
    pub fn has_private(&self) -> bool {
        self.sides[Side::Private] != 0
    }
}

impl Member {
    fn new(info: &BehaviourInfo) -> Self {
        let bits = |test: fn(&FieldInfo) -> bool| {
            info.fields.iter().filter(|field| test(field)).map(|field| field.bit).sum::<u64>()
        };
        // A hand-written behaviour lists no field, and has bit 0.
        let all = bits(|_| true) | u64::from(info.custom);
        let private = if info.owner_only { all } else { bits(|field| field.owner_only) };
        Self {
            name: info.name,
            fields: Sides([all & !private, private]),
            hooked: bits(|field| field.hook != Hook::None),
            hooked_initial: bits(|field| field.hook == Hook::Initial),
            collections: bits(|field| field.collection),
            interval: info.interval,
            is_custom: info.custom,
        }
    }
}
