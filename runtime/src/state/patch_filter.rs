//! Visitors for a behaviour that its owner writes.

use super::{CustomBehaviour, Field, Fields, Input, Output};
use crate::Value;
use crate::collections::relay::relay;
use crate::collections::{Collection, CollectionPatch, EntryCodec, Staged, Tracked};
use crate::encoding::{Codec, Result};

/// Returns the fields that a patch has. A server passes its `stale` fields, which are taken out of
/// the patch, and the collections then relay the rest to the observers.
pub(crate) fn filter_patch<B: Fields>(
    behaviour: &B,
    patch: &mut B::Patch,
    stale: Option<u64>,
) -> u64 {
    let mut filter = PatchFilter { stale, kept: 0 };
    // It never fails.
    let _ = behaviour.read(&mut filter, patch);
    filter.kept
}

struct PatchFilter {
    stale: Option<u64>,
    kept: u64,
}

impl PatchFilter {
    fn filter_field<T>(&mut self, bit: u64, staged: &mut Option<T>) -> Result {
        staged.take_if(|_| self.stale.is_some_and(|stale| stale & bit != 0));
        self.kept |= if staged.is_some() { bit } else { 0 };
        Ok(())
    }
}

impl Input for PatchFilter {
    fn var<T: Value>(
        &mut self,
        (bit, _): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        self.filter_field(bit, patch)
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        _: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        *patch = patch.take().map(|staged| match staged {
            Staged::Apply(patch) if self.stale.is_some() => Staged::Relay(patch, relay),
            staged => staged,
        });
        self.filter_field(bit, patch)
    }

    fn custom<B: CustomBehaviour>(&mut self, _: &B, patch: &mut Option<B>) -> Result {
        self.filter_field(1, patch)
    }
}

/// The collections in which all that is pending came from the owner.
pub(crate) fn relayed<B: Fields>(behaviour: &B) -> u64 {
    let mut relayed = RelayedCollections(0);
    // It never fails.
    let _ = behaviour.write(&mut relayed);
    relayed.0 & !behaviour.replaced()
}

struct RelayedCollections(u64);

impl Output for RelayedCollections {
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.0 |= if collection.is_relayed() { bit } else { 0 };
        Ok(())
    }
}
