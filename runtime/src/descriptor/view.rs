//! Views: which clients get which fields.
//!
//! Each field is in exactly one view, and a client gets a set of views. The views of a behaviour are
//! encoded, timed and retried apart, so that nothing about one shows in the bytes of another.
//!
//! To add a view, add a variant, and say in [`FieldInfo::view`] which fields have it.

use core::ops::{BitAnd, BitOr, Index, IndexMut, Not};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// For every client that sees the object.
    #[default]
    Public,
    /// For its owner alone.
    Owner,
}

/// How many views there are.
pub const VIEWS: usize = View::ALL.len();

impl View {
    pub const ALL: [Self; 2] = [Self::Public, Self::Owner];
}

/// The views that take part in a write or a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewSet(u8);

#[cfg_attr(not(feature = "replication"), allow(dead_code))]
impl ViewSet {
    pub(crate) const ALL: Self = Self((1 << VIEWS) - 1);
    pub(crate) const PUBLIC: Self = Self::only(View::Public);
    pub(crate) const OWNER: Self = Self::only(View::Owner);

    const fn only(view: View) -> Self {
        Self(1 << view as u8)
    }
}

impl From<View> for ViewSet {
    #[inline]
    fn from(view: View) -> Self {
        Self::only(view)
    }
}

/// A bit mask for each view: of a behaviour's fields, or of an object's members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ViewMasks([u64; VIEWS]);

#[cfg_attr(not(feature = "replication"), allow(dead_code))]
impl ViewMasks {
    pub(crate) const NONE: Self = Self::splat(0);
    pub(crate) const ALL: Self = Self::splat(u64::MAX);
    pub(crate) const PUBLIC: Self = Self::NONE.with(View::Public, u64::MAX);
    pub(crate) const OWNER: Self = Self::NONE.with(View::Owner, u64::MAX);

    /// The same mask in every view.
    #[inline]
    pub(crate) const fn splat(mask: u64) -> Self {
        Self([mask; VIEWS])
    }

    /// All of the views that an owner gets, or that an observer does.
    #[inline]
    pub(crate) fn seen_by(is_owner: bool) -> Self {
        Self::PUBLIC | Self::OWNER.when(is_owner)
    }

    /// With more bits in one view.
    pub(crate) const fn with(mut self, view: View, bits: u64) -> Self {
        self.0[view as usize] |= bits;
        self
    }

    /// These masks, or empty ones.
    #[inline]
    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    #[inline]
    pub(crate) fn has(self, view: View, index: usize) -> bool {
        self[view] >> index & 1 == 1
    }

    #[inline]
    pub(crate) fn add(&mut self, view: View, index: usize) {
        self[view] |= 1 << index;
    }

    /// The views whose mask has this bit.
    #[inline]
    pub(crate) fn views_with(self, index: usize) -> impl Iterator<Item = View> {
        View::ALL.into_iter().filter(move |&view| self.has(view, index))
    }

    /// The masks of some views together.
    #[inline(always)]
    pub(crate) const fn within(self, set: ViewSet) -> u64 {
        let mut mask = 0;
        let mut view = 0;
        while view < VIEWS {
            if set.0 >> view & 1 == 1 {
                mask |= self.0[view];
            }
            view += 1;
        }
        mask
    }

    /// The masks of all views together.
    #[inline]
    pub(crate) const fn union(self) -> u64 {
        self.within(ViewSet::ALL)
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.union() == 0
    }
}

impl Index<View> for ViewMasks {
    type Output = u64;

    #[inline]
    fn index(&self, view: View) -> &u64 {
        &self.0[view as usize]
    }
}

impl IndexMut<View> for ViewMasks {
    #[inline]
    fn index_mut(&mut self, view: View) -> &mut u64 {
        &mut self.0[view as usize]
    }
}

impl BitAnd for ViewMasks {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(core::array::from_fn(|view| self.0[view] & other.0[view]))
    }
}

impl BitOr for ViewMasks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(core::array::from_fn(|view| self.0[view] | other.0[view]))
    }
}

impl Not for ViewMasks {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(u64::not))
    }
}
