//! A behaviour: its fields in order, and in a delta the shared mask before each level.

use super::Native;
use crate::collections::format as collection;
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::Codec;
use crate::state::fields::{Field, Fields, Input, Output, locate};
use crate::state::{CustomBehaviour, Mode, custom};
use crate::{ErrorKind, Reader, Value, Writer, encoding::error::Result};
use core::marker::PhantomData;

#[inline(always)]
pub(super) fn write<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    writer: &mut Writer,
) -> Result<bool> {
    let mut bits = if mode == Mode::Delta { bits & state.pending() } else { bits };
    let whole = state.replaced();
    let start = writer.len();
    loop {
        let mut output =
            Write::<B> { bits, whole, mode, declined: false, writer, state: PhantomData };
        state.write(&mut output)?;
        if !output.declined {
            return Ok(mode == Mode::Initial || bits != 0);
        }
        // The masks written so far claim the custom behaviour's bit.
        bits &= !1;
        writer.truncate(start);
    }
}

struct Write<'a, B> {
    bits: u64,
    whole: u64,
    mode: Mode,
    declined: bool,
    writer: &'a mut Writer,
    state: PhantomData<B>,
}

impl<B: Fields> Output for Write<'_, B> {
    #[inline(always)]
    fn level(&mut self, _: u64) {
        if self.mode != Mode::Initial {
            self.writer.write_packed(self.bits & B::ALL);
        }
    }

    #[inline(always)]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.bits & bit == 0 {
            return Ok(());
        }
        codec.write(value, self.writer).map_err(|error| locate::<B>(error, bit))
    }

    #[inline]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        field: &Tracked<C, VERBATIM>,
    ) -> Result {
        if self.bits & bit == 0 {
            return Ok(());
        }
        let mode = self.mode.or_resend(self.whole & bit != 0);
        let written = collection::write::<Native, C, VERBATIM>(field, codec, mode, self.writer);
        written.map(drop).map_err(|error| locate::<B>(error, bit))
    }

    fn custom(&mut self, state: &impl CustomBehaviour) -> Result {
        if self.bits & 1 == 0 {
            return Ok(());
        }
        let dirty = state.dirty_mask().bits();
        let whole = self.mode.or_resend(self.whole & 1 != 0 || dirty == u64::MAX) != Mode::Delta;
        if self.mode != Mode::Initial {
            self.writer.write_byte(whole.into());
            state.dirty_mask().hold(false);
        }
        let written = if whole {
            state.write_initial(self.writer).map(|()| true)
        } else {
            custom::write_delta(state, dirty, self.writer)
        };
        self.declined = !written.map_err(|error| locate::<B>(error, 1))?;
        Ok(())
    }
}

#[inline(always)]
pub(super) fn read<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
    patch: &mut B::Patch,
) -> Result {
    state.read(&mut Read::<B> { bits, mode, mask_known: false, reader, state: PhantomData }, patch)
}

struct Read<'a, 'b, B> {
    /// The bits allowed, until the first mask says which are there.
    bits: u64,
    mode: Mode,
    mask_known: bool,
    reader: &'a mut Reader<'b>,
    state: PhantomData<B>,
}

impl<B: Fields> Input for Read<'_, '_, B> {
    #[inline(always)]
    fn level(&mut self, _: u64) -> Result {
        if self.mode == Mode::Initial {
            return Ok(());
        }
        let mask = self.reader.read_mask(B::ALL).map_err(|error| locate::<B>(error, 0))?;
        if mask & !self.bits != 0 || self.mask_known && mask != self.bits {
            return Err(locate::<B>(ErrorKind::InvalidMask.into(), 0));
        }
        (self.bits, self.mask_known) = (mask, true);
        Ok(())
    }

    #[inline(always)]
    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.bits & bit != 0 {
            *patch = Some(codec.read(self.reader).map_err(|error| locate::<B>(error, bit))?);
        }
        Ok(())
    }

    #[inline]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        field: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.bits & bit != 0 {
            let read =
                collection::read::<Native, C, VERBATIM>(field, codec, self.mode, self.reader);
            *patch = Some(read.map_err(|error| locate::<B>(error, bit))?);
        }
        Ok(())
    }

    fn custom<C: CustomBehaviour>(&mut self, state: &C, patch: &mut Option<C>) -> Result {
        if self.bits & 1 != 0 {
            let whole = if self.mode == Mode::Initial { Ok(true) } else { self.reader.read() };
            let staged = whole.and_then(|whole| {
                custom::stage(state, if whole { Mode::Initial } else { Mode::Delta }, self.reader)
            });
            *patch = Some(staged.map_err(|error| locate::<B>(error, 1))?);
        }
        Ok(())
    }
}
