//! The dirty mask.

use super::{fields::Field, stamp::Stamp};
use crate::{Value, codec::Codec};
use alloc::string::String;
use core::fmt;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Which parts of a behaviour changed. A [`CustomBehaviour`](crate::CustomBehaviour) keeps one.
///
/// It is bookkeeping, so all masks compare equal. A clone has every bit set, because no receiver
/// has seen it.
#[derive(Default)]
pub struct DirtyMask {
    pub(crate) bits: u64,
    pub(crate) stamp: Stamp,
    /// The behaviour belongs to a `Server`, so what is read into it must be passed on.
    pub(crate) served: bool,
    /// A custom behaviour declined to write these bits, so they outlive the next clear.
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
        self.bits
    }

    /// Sets the bits of `mask`.
    #[inline]
    pub fn mark(&mut self, mask: u64) {
        self.bits |= mask;
    }

    pub(crate) fn hold(&self, held: bool) {
        self.held.store(held, Relaxed);
    }

    pub(crate) fn take_held(&mut self) -> bool {
        core::mem::take(self.held.get_mut())
    }
}

#[doc(hidden)]
impl DirtyMask {
    /// A mask with everything dirty.
    #[must_use]
    pub fn unsent() -> Self {
        Self { bits: u64::MAX, ..Self::default() }
    }

    #[inline]
    #[must_use]
    pub fn among(&self, mask: u64) -> u64 {
        self.bits & mask
    }

    #[inline]
    pub fn clear(&mut self, mask: u64) {
        self.bits &= !mask;
    }

    /// Always stores `value`, so that a quantized field keeps its exact value.
    #[inline]
    pub fn set<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, field: &mut T, value: T) {
        if self.bits & bit == 0 && !codec.same(field, &value) {
            self.bits |= bit;
        }
        *field = value;
    }

    #[inline]
    pub fn set_text(&mut self, bit: u64, field: &mut String, value: impl IntoText) {
        if field != value.as_ref() {
            self.bits |= bit;
            *field = value.into();
        }
    }

    #[inline]
    pub fn lend<'a, T>(&mut self, bit: u64, field: &'a mut T) -> &'a mut T {
        self.bits |= bit;
        field
    }
}

/// What the setter of a string takes: a `&str` or a `String`.
pub trait IntoText: AsRef<str> + Into<String> {}

impl<T: AsRef<str> + Into<String>> IntoText for T {}

impl Clone for DirtyMask {
    fn clone(&self) -> Self {
        Self::unsent()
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
        write!(f, "{:#b}", self.bits)
    }
}
