//! Walks over the fields of a behaviour that its owner writes.

use super::CustomBehaviour;
use super::fields::{Field, Fields, Input, Output};
use crate::Value;
use crate::collections::hooks::Staged;
use crate::collections::relay::relay;
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::Codec;
use crate::encoding::error::Result;

/// The fields that a patch has. On a server, with the `stale` fields, it also takes those out of the
/// patch, and has the collections pass on the rest.
pub(crate) fn sift<B: Fields>(behaviour: &B, patch: &mut B::Patch, stale: Option<u64>) -> u64 {
    let mut sieve = PatchFilter { stale, kept: 0 };
    // It never fails.
    let _ = behaviour.read(&mut sieve, patch);
    sieve.kept
}

struct PatchFilter {
    stale: Option<u64>,
    kept: u64,
}

impl PatchFilter {
    fn sift<T>(&mut self, bit: u64, staged: &mut Option<T>) -> Result {
        staged.take_if(|_| self.stale.is_some_and(|stale| stale & bit != 0));
        self.kept |= if staged.is_some() { bit } else { 0 };
        Ok(())
    }
}

impl Input for PatchFilter {
    fn level(&mut self, _: u64) -> Result {
        Ok(())
    }

    fn var<T: Value>(
        &mut self,
        (bit, _): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        self.sift(bit, patch)
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        _: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        *patch = patch.take().map(|staged| match staged {
            Staged::Apply(patch) if self.stale.is_some() => Staged::Relay(patch, relay),
            staged => staged,
        });
        self.sift(bit, patch)
    }

    fn custom<B: CustomBehaviour>(&mut self, _: &B, patch: &mut Option<B>) -> Result {
        self.sift(1, patch)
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
    fn level(&mut self, _: u64) {}

    fn var<T: Value>(&mut self, _: Field<impl Codec<T>>, _: &T) -> Result {
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.0 |= if collection.is_relayed() { bit } else { 0 };
        Ok(())
    }

    fn custom(&mut self, _: &impl CustomBehaviour) -> Result {
        Ok(())
    }
}
