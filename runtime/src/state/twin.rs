//! Keeps a behaviour equal to its twin, by the fields that either has changed.
//!
//! The *inner* one is a server's or a client's. The *outer* one is where a game edits and reads it. Nothing
//! is encoded on the way, so values stay exact and nothing can fail.

use super::{CustomBehaviour, Field, Fields, Input, Output};
use crate::Value;
use crate::collections::{Collection, CollectionPatch, EntryCodec, Tracked};
use crate::encoding::{Codec, Result};
use core::any::Any;

/// Makes the outer one's dirty `fields` the inner one's.
#[inline]
pub(crate) fn push<B: Fields>(outer: &mut B, inner: &mut B, fields: u64) {
    let whole = collections_ahead(inner) | outer.replaced();
    let patch = stage(outer, fields, CopyKind::Edits { whole });
    inner.apply(patch, &mut |_, _| {});
    if B::CUSTOM {
        inner.mark_user_bits(outer.user_bits());
    } else {
        inner.mark(fields & !B::COLLECTIONS);
    }
    outer.clear(u64::MAX, true);
}

/// Gives the outer one the inner one's `fields`. Those among them that are dirty there become clean.
#[inline]
pub(crate) fn pull<B: Fields>(outer: &mut B, inner: &mut B, fields: u64) {
    let edited = outer.pending() & fields;
    // First, as a hand-written behaviour takes it to mean that it was sent.
    if edited != 0 {
        outer.clear(edited, true);
    }
    let collections = fields & (collections_ahead(inner) | edited) & B::COLLECTIONS;
    let has_already = &|bit, value: &dyn Any| has_value(outer, bit, value);
    let copied = fields & !B::COLLECTIONS | collections;
    let patch = stage(inner, copied, CopyKind::Changes { edited, has_already });
    outer.apply(patch, &mut |_, _| {});
    if collections != 0 {
        let patch = stage(inner, collections, CopyKind::Receipt);
        inner.apply(patch, &mut |_, _| {});
    }
}

#[inline]
fn stage<B: Fields>(from: &B, fields: u64, kind: CopyKind<'_>) -> B::Patch {
    let mut patch = B::Patch::default();
    // No walk here ever fails.
    _ = from.read(&mut FieldCopier { fields, kind }, &mut patch);
    patch
}

#[derive(Clone, Copy)]
enum CopyKind<'a> {
    /// From the outer one to the inner. Some collections go `whole`, as their operations would not
    /// fit.
    Edits { whole: u64 },
    /// From the inner one to the outer.
    Changes { edited: u64, has_already: &'a dyn Fn(u64, &dyn Any) -> bool },
    /// Copies nothing. It notes in the inner one's collections that the outer has caught up.
    Receipt,
}

/// Stages some fields of the behaviour that it walks, for another.
struct FieldCopier<'a> {
    fields: u64,
    kind: CopyKind<'a>,
}

impl Input for FieldCopier<'_> {
    #[inline]
    fn var<T: Value>(
        &mut self,
        (bit, _): Field<impl Codec<T>>,
        value: &T,
        patch: &mut Option<T>,
    ) -> Result {
        // A client knows only which behaviours have changed, and a clone of what is on the heap costs more
        // than a look at it.
        let is_there = || matches!(self.kind, CopyKind::Changes { has_already, .. } if has_already(bit, value));
        if self.fields & bit != 0 && !(core::mem::needs_drop::<T>() && is_there()) {
            *patch = Some(value.clone());
        }
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        *patch = (self.fields & bit != 0).then(|| match self.kind {
            CopyKind::Edits { whole } => collection.edits_for_twin(whole & bit != 0),
            CopyKind::Changes { edited, .. } => collection.changes_for_twin(edited & bit != 0),
            CopyKind::Receipt => Tracked::<C, VERBATIM>::twin_caught_up(),
        });
        Ok(())
    }

    fn custom<B: CustomBehaviour>(&mut self, custom: &B, patch: &mut Option<B>) -> Result {
        *patch = (self.fields & 1 != 0).then(|| custom.clone());
        Ok(())
    }
}

#[inline]
fn collections_ahead<B: Fields>(inner: &B) -> u64 {
    if const { B::COLLECTIONS == 0 } { 0 } else { compare(inner, (0, &())) & B::COLLECTIONS }
}

fn has_value<B: Fields>(behaviour: &B, bit: u64, value: &dyn Any) -> bool {
    compare(behaviour, (bit, value)) & bit != 0
}

#[inline(never)]
fn compare<B: Fields>(behaviour: &B, wanted: (u64, &dyn Any)) -> u64 {
    let mut compare = TwinComparison { wanted, found: 0 };
    _ = behaviour.write(&mut compare);
    compare.found
}

/// Finds the collections that are ahead of their twins, and whether one field has the `wanted` value.
struct TwinComparison<'a> {
    wanted: (u64, &'a dyn Any),
    found: u64,
}

impl Output for TwinComparison<'_> {
    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, value: &T) -> Result {
        if core::mem::needs_drop::<T>()
            && bit == self.wanted.0
            && self.wanted.1.downcast_ref().is_some_and(|it| value.same(it))
        {
            self.found |= bit;
        }
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.found |= if collection.is_ahead() { bit } else { 0 };
        Ok(())
    }
}
