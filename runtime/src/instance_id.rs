//! Notices when a behaviour or a collection is assigned over.
//!
//! `*a.items_mut() = other` and `player.combat = other` run none of our code. So each value that
//! can be assigned carries an instance id, and its holder remembers which id to expect. A value
//! with another id has replaced the old one since the last send, and is sent whole.
//!
//! A receiver may get a snapshot while the old value is away. So once a holder has noticed a
//! replacement it expects a new id, and the old value counts as a replacement too when it is put
//! back.

use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

/// Ties a behaviour or a collection to its holder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InstanceId(pub(crate) u32);

impl InstanceId {
    /// The id of a new or cloned value.
    pub(crate) const NONE: Self = Self(0);

    /// Both bits are set in the ids of a `Server`'s behaviours, and of bases, which may be in one.
    /// A slot's own copy of the id keeps two flags in them.
    pub(crate) const ON_SERVER: u32 = 0b11 << 30;

    /// The first of `count` unused ids in a row.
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
            let first = first & !Self::ON_SERVER;
            if first != 0 && (first + count) & Self::ON_SERVER == 0 {
                return Self(first);
            }
        }
    }

    #[inline]
    pub(crate) fn on_server(self, on_server: bool) -> Self {
        Self(if on_server { self.0 | Self::ON_SERVER } else { self.0 })
    }

    #[inline]
    pub(crate) fn is_on_server(self) -> bool {
        self.0 & Self::ON_SERVER != 0
    }

    #[inline]
    pub(crate) fn nth(self, index: usize) -> Self {
        Self(self.0.wrapping_add(index as u32))
    }

    /// Whether a holder that expects this id must assign a new one before it lends the value with
    /// the id `part`. A value cannot be replaced until it is first lent, so it gets its id only
    /// then.
    #[inline]
    pub(crate) fn needs_renewal(self, part: Self) -> bool {
        self != part || self == Self::NONE
    }
}

/// An id that can be reset through a shared reference, as taking a snapshot must.
#[derive(Debug, Default)]
pub(crate) struct InstanceIdCell(AtomicU32);

impl InstanceIdCell {
    #[inline]
    pub fn get(&self) -> InstanceId {
        InstanceId(self.0.load(Relaxed))
    }

    #[inline]
    pub fn set(&self, instance_id: InstanceId) {
        self.0.store(instance_id.0, Relaxed);
    }
}
