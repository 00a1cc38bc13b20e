//! The dirty mask of a hand-written behaviour.

use super::Mask;
use core::fmt;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

/// Which parts of a [`CustomBehaviour`](crate::CustomBehaviour) changed.
///
/// It is bookkeeping, so all masks compare equal. A clone has every bit set, because no receiver
/// has seen it.
#[derive(Default)]
pub struct DirtyMask {
    pub(crate) mask: Mask<u64>,
    /// The behaviour declined to write these bits, so they outlive the next clear.
    held: AtomicBool,
}

impl DirtyMask {
    /// A mask with nothing dirty.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The bits that are set.
    #[inline]
    #[must_use]
    pub fn bits(&self) -> u64 {
        self.mask.among(u64::MAX)
    }

    /// Sets the bits of `mask`.
    #[inline]
    pub fn mark(&mut self, mask: u64) {
        self.mask.mark(mask);
    }

    pub(crate) fn hold(&self, held: bool) {
        self.held.store(held, Relaxed);
    }

    pub(crate) fn take_held(&mut self) -> bool {
        core::mem::take(self.held.get_mut())
    }
}

impl Clone for DirtyMask {
    fn clone(&self) -> Self {
        Self { mask: self.mask.clone(), held: AtomicBool::new(false) }
    }
}

impl PartialEq for DirtyMask {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for DirtyMask {}

impl fmt::Debug for DirtyMask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mask.fmt(f)
    }
}
