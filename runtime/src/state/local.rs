//! Patches made from an object in memory, with no bytes in between.
//!
//! A host's hooks come from applying these with the code that a remote client runs, and a client
//! resets owner-only fields with one made from the default object.

use super::fields::{Field, Fields, Input};
use super::members::{MemberInput, MemberPatch, Members, bits_in};
use super::{CustomBehaviour, Mode, View};
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::Codec;
use crate::state::format::Wire;
use crate::{Value, encoding::error::Result};
use core::marker::PhantomData;

/// Which part of an object a patch is made from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    pub view: View,
    pub mode: Mode,
    pub members: u64,
    /// Take only hooked fields, with their values as a receiver would read them.
    pub for_hooks: bool,
}

/// The patch that a receiver of this part of `source` would stage.
pub(crate) fn patch_from<T: Members>(source: &T, selection: Selection) -> Result<T::Patch> {
    source.read(&mut FromObject::<T>(selection, PhantomData))
}

struct FromObject<T>(Selection, PhantomData<T>);

impl<T: Members> MemberInput for FromObject<T> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        let Selection { view, mode, members, for_hooks } = self.0;
        let mut bits = bits_in::<T, B>(view, index);
        if for_hooks {
            bits &= B::HOOKED;
        }
        if mode == Mode::Delta {
            bits &= member.pending();
        }
        if members >> index & 1 == 0 || bits == 0 {
            return Ok(None);
        }
        let whole = member.replaced();
        let mut input = FromFields::<T::Wire> { bits, whole, mode, for_hooks, wire: PhantomData };
        let mut patch = B::Patch::default();
        member.read(&mut input, &mut patch)?;
        Ok(Some(patch))
    }
}

struct FromFields<W> {
    bits: u64,
    whole: u64,
    mode: Mode,
    for_hooks: bool,
    wire: PhantomData<W>,
}

impl<W> FromFields<W> {
    fn copy<T: Value>(&self, codec: impl Codec<T>, value: &T) -> T {
        let mut copy = value.clone();
        if self.for_hooks {
            codec.round(&mut copy);
        }
        copy
    }
}

impl<W: Wire> Input for FromFields<W> {
    fn level(&mut self, _: u64) -> Result {
        Ok(())
    }

    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        value: &T,
        patch: &mut Option<T>,
    ) -> Result {
        *patch = (self.bits & bit != 0).then(|| self.copy(codec, value));
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        collection: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.bits & bit != 0 {
            let mode = self.mode.or_resend(self.whole & bit != 0);
            let copy = |item: &Item<C>| self.copy(codec.item, item);
            *patch = Some(crate::collections::format::copy::<W, C, VERBATIM>(
                collection, codec, mode, copy,
            )?);
        }
        Ok(())
    }

    fn custom<B: CustomBehaviour>(&mut self, custom: &B, patch: &mut Option<B>) -> Result {
        *patch = (self.bits & 1 != 0).then(|| custom.clone());
        Ok(())
    }
}
