//! Inheritance: a derived behaviour holds its base as a field, and lends it through `DerefMut`.

use super::{Fields, Report};
use crate::instance_id::InstanceId;

/// Notices when the base is assigned over.
#[derive(Debug, Default)]
pub struct BaseLink(InstanceId);

impl BaseLink {
    /// Lends the base to the user.
    #[inline]
    pub fn lend<'a, B: Fields>(&mut self, base: &'a mut B) -> &'a mut B {
        if self.0.needs_renewal(base.mask().instance_id.get()) {
            self.adopt(base);
        }
        base
    }

    /// The bits of the base that must be sent whole.
    #[inline]
    pub fn replaced<B: Fields>(&self, base: &B) -> u64 {
        if self.0 == base.mask().instance_id.get() { base.replaced() } else { B::ALL }
    }

    /// The bits of the base that are dirty.
    #[inline]
    pub fn pending<B: Fields>(&self, base: &B) -> u64 {
        if self.0 == base.mask().instance_id.get() { base.pending() } else { B::ALL }
    }

    /// Clears `mask` in the base. If it was replaced, its other bits stay due.
    #[inline]
    pub fn clear<B: Fields>(&mut self, base: &mut B, mask: u64, force: bool) {
        if self.0 != base.mask().instance_id.get() {
            self.adopt(base);
        }
        base.clear(mask, force);
    }

    #[cold]
    fn adopt<B: Fields>(&mut self, base: &mut B) {
        if self.0 != base.mask().instance_id.get() {
            base.mark(B::ALL);
        }
        self.0 = InstanceId::reserve(1).on_server(true);
        base.mask().instance_id.set(self.0);
    }
}

/// A cloned base has no instance id, and so neither has the cloned link.
impl Clone for BaseLink {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Applies the base's part of a patch, and reports its changes as the derived behaviour's.
#[inline]
pub fn apply_base<B: Fields, C>(
    base: &mut B,
    patch: B::Patch,
    report: Report<'_, C>,
    lift: impl Fn(B::Change) -> C,
) {
    base.apply(patch, &mut |bit, change| report(bit, lift(change)));
}
