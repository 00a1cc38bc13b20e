//! How assignment is noticed.
//!
//! `*a.items_mut() = other` and `player.combat = other` run none of our code. So each part that can
//! be assigned carries a number, and its holder knows which number to expect. A part with another
//! number was put there since the last send, and is sent whole.
//!
//! A receiver may get a snapshot while a part is away. So once a holder has seen a stranger in its
//! place, it expects a new number, and the old part is a stranger too when it is put back.

use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

/// The number that ties a part to its holder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InstanceId(pub(crate) u32);

impl InstanceId {
    /// The stamp of a new or cloned part.
    pub(crate) const NONE: Self = Self(0);

    /// Both are set in the stamps of a `Server`'s behaviours, and of bases, which may be in one.
    /// A server's own copy keeps flags in them.
    pub(crate) const SERVED: u32 = 0b11 << 30;

    /// The first of `count` unused stamps in a row.
    pub(crate) fn reserve(count: usize) -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        let count = count as u32;
        loop {
            #[cfg(target_has_atomic = "32")]
            let first = NEXT.fetch_add(count, Relaxed);
            #[cfg(not(target_has_atomic = "32"))]
            let first = {
                let first = NEXT.load(Relaxed);
                NEXT.store(first.wrapping_add(count), Relaxed);
                first
            };
            let first = first & !Self::SERVED;
            if first != 0 && (first + count) & Self::SERVED == 0 {
                return Self(first);
            }
        }
    }

    #[inline]
    pub(crate) fn served(self, served: bool) -> Self {
        Self(if served { self.0 | Self::SERVED } else { self.0 })
    }

    #[inline]
    pub(crate) fn is_served(self) -> bool {
        self.0 & Self::SERVED != 0
    }

    #[inline]
    pub(crate) fn nth(self, index: usize) -> Self {
        Self(self.0.wrapping_add(index as u32))
    }

    /// Whether a holder that expects this stamp must give out a new one before it lends `part`.
    /// A part cannot be replaced until it is first lent, so it is stamped only then.
    #[inline]
    pub(crate) fn needs_renewal(self, part: Self) -> bool {
        self != part || self == Self::NONE
    }
}

/// A stamp that a snapshot, which only borrows its state, can take away.
#[derive(Debug, Default)]
pub(crate) struct InstanceIdCell(AtomicU32);

impl InstanceIdCell {
    #[inline]
    pub fn get(&self) -> InstanceId {
        InstanceId(self.0.load(Relaxed))
    }

    #[inline]
    pub fn set(&self, stamp: InstanceId) {
        self.0.store(stamp.0, Relaxed);
    }
}
