//! What a generated behaviour implements: a walk over its fields, for any wire to drive.

use super::{Bits, Component, CustomBehaviour, Driver, Format, Mask, Mode, SyncState};
use crate::collections::{Collection, CollectionPatch, Deferral, EntryCodec, Tracked};
use crate::descriptor::{ViewMasks, ViewSet, mask_where};
use crate::encoding::{Codec, Plain, Result};
use crate::{BehaviourInfo, Error, Hook, Reader, Value, Writer};

/// The bit and the codec of a field.
pub type Field<C = Plain> = (u64, C);

/// Takes a hook's change, with the bit of its field.
pub type Report<'a, C> = &'a mut dyn FnMut(u64, C);

/// The fields of a behaviour. Masks hold the bits of the whole inheritance chain.
pub trait Fields: SyncState + Default {
    /// The wire that its codecs were chosen for.
    type Wire: Format;
    /// Values that were read and are not yet applied.
    type Patch: Default;
    /// Its description.
    const LAYOUT: BehaviourInfo;
    /// The names of the fields, with spaces between. Errors use these, so that a program need not hold
    /// the whole description.
    const NAMES: &'static str = "";
    /// Code of level 2 has the descriptor's `renamed` here.
    const RENAMED: &'static [&'static str] = &[];

    /// Whether it is hand-written from top to bottom.
    const CUSTOM: bool = false;
    /// The bits of all fields.
    const ALL: u64 = mask_where!(Self::LAYOUT.fields, |_| true);
    /// The bits of the fields in each view.
    const VIEWS: ViewMasks = Self::LAYOUT.views(u64::MAX);
    /// The bits of the collections.
    const COLLECTIONS: u64 = mask_where!(Self::LAYOUT.fields, |field| field.collection);
    /// The bits of the `#[motion]` fields.
    const MOTION: u64 = mask_where!(Self::LAYOUT.fields, |field| field.motion);
    /// The bits of the hooked fields.
    const HOOKED: u64 = mask_where!(Self::LAYOUT.fields, |field| !matches!(field.hook, Hook::None));
    /// The bits of the fields that report initial state.
    const HOOKED_INITIAL: u64 =
        mask_where!(Self::LAYOUT.fields, |field| matches!(field.hook, Hook::Initial));

    /// Whether it has too many fields for a hot loop, or a collection.
    const BULKY: bool = Self::LAYOUT.is_bulky();
    /// Whether its encoders are inlined. That halves the tick of a short behaviour, and for a long
    /// one or in a debug build it would only slow the build.
    const INLINES: bool = Self::ALL < 1 << 8 && !cfg!(debug_assertions);

    /// The mask of the last level.
    fn mask(&self) -> &Mask<impl Bits>;
    /// The mask of the last level.
    fn mask_mut(&mut self) -> &mut Mask<impl Bits>;
    /// The bits that are dirty.
    fn pending(&self) -> u64;
    /// Offers every field to `output`.
    fn write(&self, output: &mut impl Output) -> Result;
    /// Offers every field's place in `patch` to `input`.
    fn read(&self, input: &mut impl Input, patch: &mut Self::Patch) -> Result;
    /// Moves `patch` into the fields, and reports the hooked ones that changed.
    fn apply(&mut self, patch: Self::Patch, report: Report<'_, Self::Change>);

    /// Makes `mask` dirty.
    #[inline]
    fn mark(&mut self, mask: u64) {
        self.mask_mut().mark(mask);
    }

    /// Makes `mask` clean. Without `force`, a custom behaviour keeps what it held back.
    #[inline]
    fn clear(&mut self, mask: u64, _force: bool) {
        self.mask_mut().clear(mask);
    }

    /// The bits of an ancestor that was assigned over.
    #[inline]
    fn replaced(&self) -> u64 {
        0
    }

    /// Its nearest ancestor that is a `B`.
    #[inline]
    fn base_as<B: 'static>(_this: &Self) -> Option<&B> {
        None
    }

    /// The same, to edit.
    #[inline]
    fn base_as_mut<B: 'static>(_this: &mut Self) -> Option<&mut B> {
        None
    }

    /// The component that it is, if it is one.
    #[inline]
    fn as_component(_this: &mut Self) -> Option<&mut dyn Component> {
        None
    }

    /// The dirty bits as the user numbers them.
    #[inline]
    fn user_bits(&self) -> u64 {
        self.pending()
    }

    /// Sets dirty bits as the user numbers them.
    #[inline]
    fn mark_user_bits(&mut self, mask: u64) {
        self.mark(mask & Self::ALL);
    }
}

/// Visits a behaviour's fields to read their values, as a serializer does. By default a field is skipped.
pub trait Output {
    /// Starts a level of inheritance that declares the fields in `_bits`.
    #[inline(always)]
    fn level(&mut self, _bits: u64) {}

    /// Visits a SyncVar.
    #[inline(always)]
    fn var<T: Value>(&mut self, _field: Field<impl Codec<T>>, _value: &T) -> Result {
        Ok(())
    }

    /// Visits a collection.
    #[inline(always)]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        _field: Field<impl EntryCodec<C::Store>>,
        _collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        Ok(())
    }

    /// Visits a custom behaviour, which has bit 0.
    fn custom(&mut self, _custom: &impl CustomBehaviour) -> Result {
        Ok(())
    }
}

/// Visits a behaviour's fields to stage new values in a patch, as a deserializer does. By default a field
/// is skipped.
pub trait Input {
    /// Starts a level of inheritance that declares the fields in `_bits`.
    #[inline(always)]
    fn level(&mut self, _bits: u64) -> Result {
        Ok(())
    }

    /// Visits a SyncVar.
    #[inline(always)]
    fn var<T: Value>(&mut self, _: Field<impl Codec<T>>, _: &T, _patch: &mut Option<T>) -> Result {
        Ok(())
    }

    /// Visits a collection.
    #[inline(always)]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        _field: Field<impl EntryCodec<C::Store>>,
        _collection: &Tracked<C, VERBATIM>,
        _patch: &mut CollectionPatch<C>,
    ) -> Result {
        Ok(())
    }

    /// Visits a custom behaviour, which has bit 0.
    fn custom<B: CustomBehaviour>(&mut self, _custom: &B, _patch: &mut Option<B>) -> Result {
        Ok(())
    }
}

/// Whether a receiver could not tell two values of a field apart.
#[inline]
pub fn same<T: Value>((_, codec): Field<impl Codec<T>>, a: &T, b: &T) -> bool {
    codec.same(a, b)
}

/// Applies a staged value.
#[inline]
pub fn store<T>(field: &mut T, patch: Option<T>) {
    if let Some(value) = patch {
        *field = value;
    }
}

/// Applies a staged value, and returns the old and the new one if they differ.
#[inline]
pub fn replace<T: Value>(
    (_, codec): Field<impl Codec<T>>,
    field: &mut T,
    patch: Option<T>,
) -> Option<(T, T)> {
    let old = core::mem::replace(field, patch?);
    (!codec.same(&old, field)).then(|| (old, field.clone()))
}

/// Names the behaviour in an error, and the field that has `bit` if there is one.
#[inline]
pub(crate) fn locate<B: Fields>(error: Error, bit: u64) -> Error {
    if const { B::NAMES.is_empty() && !B::LAYOUT.fields.is_empty() } {
        let field = B::LAYOUT.fields.iter().find(|field| field.bit == bit);
        return error.at(B::LAYOUT.name, field.map(|field| field.name));
    }
    locate_among(error, const { &(B::LAYOUT.name, B::NAMES) }, bit)
}

#[cold]
#[inline(never)]
fn locate_among(error: Error, &(name, fields): &(&'static str, &'static str), bit: u64) -> Error {
    error.at(name, fields.split_terminator(' ').nth(bit.trailing_zeros() as usize))
}

/// Applies a patch, and passes on the changes that `mode` reports.
#[inline(always)]
pub(crate) fn apply<B: Fields>(
    behaviour: &mut B,
    patch: B::Patch,
    mode: Mode,
    mut report: impl FnMut(u64, B::Change),
) {
    behaviour.apply(patch, &mut |bit, change| {
        if mode != Mode::Initial || bit & B::HOOKED_INITIAL != 0 {
            report(bit, change);
        }
    });
}

/// If a user deserializes into a server's own behaviour, the clients must get the new values.
#[inline]
pub(crate) fn mark_if_on_server<B: Fields>(behaviour: &mut B) {
    if behaviour.mask().instance_id.get().is_on_server() {
        behaviour.mark(B::ALL);
    }
}

/// Drives [`SyncState`] for a behaviour.
#[derive(Debug)]
pub enum AsBehaviour {}

impl<B: Fields> Driver<B> for AsBehaviour {
    #[inline]
    fn write(state: &B, view: ViewSet, mode: Mode, writer: &mut Writer) -> Result<bool> {
        B::Wire::write(state, B::VIEWS.within(view), mode, writer)
    }

    #[inline]
    fn read(
        state: &mut B,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
        mut on_change: impl FnMut(B::Change),
    ) -> Result {
        let mut patch = B::Patch::default();
        let bits = B::VIEWS.within(view);
        B::Wire::read(state, bits, mode, reader, &mut Deferral::default(), &mut patch)?;
        apply(state, patch, mode, |_, change| on_change(change));
        mark_if_on_server(state);
        Ok(())
    }

    #[inline]
    fn is_dirty(state: &B, view: ViewSet) -> bool {
        state.pending() & B::VIEWS.within(view) != 0
    }

    #[inline]
    fn clear(state: &mut B, view: ViewSet) {
        state.clear(B::VIEWS.within(view), B::CUSTOM);
    }
}
