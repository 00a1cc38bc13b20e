//! A behaviour: its fields in order, and in a delta the shared mask before each level.

use super::Native;
use crate::collections::{
    Collection, CollectionPatch, Deferral, EntryCodec, Tracked, format as collection,
};
use crate::encoding::{Codec, Result, read_shared, write_shared};
use crate::state::{CustomBehaviour, Field, Fields, Input, Mode, Output, custom, locate};
use crate::{ErrorKind, Reader, Value, Writer};

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write<B: Fields, const INLINE: bool>(
    state: &B,
    bits: u64,
    mode: Mode,
    writer: &mut Writer,
) -> Result<bool> {
    let bits = if mode == Mode::Delta { bits & state.pending() } else { bits } & B::ALL;
    let whole = state.replaced();
    let start = writer.len();
    let mut output = FieldWriter::<INLINE> { bits, whole, mode, at: 0, declined: false, writer };
    loop {
        if let Err(error) = state.write(&mut output) {
            return Err(locate::<B>(error, output.at));
        }
        if !B::LAYOUT.custom || !output.declined {
            return Ok(mode == Mode::Initial || output.bits != 0);
        }
        // The masks written so far claim the custom behaviour's bit.
        output.bits = bits & !1;
        output.declined = false;
        output.writer.truncate(start);
    }
}

#[inline(never)]
fn write_mask(bits: u64, writer: &mut Writer) {
    writer.write_packed(bits);
}

/// It does not know its behaviour, so all behaviours share its code.
struct FieldWriter<'a, const INLINE: bool> {
    bits: u64,
    whole: u64,
    mode: Mode,
    /// The bit of the last field that was begun.
    at: u64,
    declined: bool,
    writer: &'a mut Writer,
}

impl<const INLINE: bool> Output for FieldWriter<'_, INLINE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn level(&mut self, _: u64) {
        match self.mode {
            Mode::Initial => {}
            _ if INLINE => self.writer.write_packed(self.bits),
            _ => write_mask(self.bits, self.writer),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.bits & bit == 0 {
            return Ok(());
        }
        self.at = bit;
        if INLINE {
            codec.write(value, self.writer)
        } else {
            write_shared(codec, value, self.writer)
        }
    }

    #[inline]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<impl EntryCodec<C::Store>>,
        field: &Tracked<C, VERBATIM>,
    ) -> Result {
        if self.bits & bit == 0 {
            return Ok(());
        }
        self.at = bit;
        let mode = self.mode.or_resend(self.whole & bit != 0);
        collection::write::<Native, C, VERBATIM>(field, codec, mode, self.writer)
    }

    fn custom(&mut self, state: &impl CustomBehaviour) -> Result {
        if self.bits & 1 == 0 {
            return Ok(());
        }
        self.at = 1;
        let dirty = state.dirty_mask().bits();
        let whole = self.mode.or_resend(self.whole & 1 != 0 || dirty == u64::MAX) != Mode::Delta;
        if self.mode != Mode::Initial {
            self.writer.write_byte(whole.into());
            state.dirty_mask().hold(false);
        }
        if whole {
            return state.write_initial(self.writer);
        }
        self.declined = !custom::write_delta(state, dirty, self.writer)?;
        Ok(())
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn read<B: Fields, const INLINE: bool>(
    state: &B,
    bits: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
    deferral: &mut Deferral,
    patch: &mut B::Patch,
) -> Result {
    let all = B::ALL;
    let mut input =
        FieldReader::<INLINE> { all, bits, mode, at: 0, mask_known: false, reader, deferral };
    match state.read(&mut input, patch) {
        Ok(()) => Ok(()),
        Err(error) => Err(locate::<B>(error, input.at)),
    }
}

struct FieldReader<'a, 'b, const INLINE: bool> {
    all: u64,
    /// The bits allowed, until the first mask says which are there.
    bits: u64,
    mode: Mode,
    /// The bit of the last field that was begun, or 0 in a mask.
    at: u64,
    mask_known: bool,
    reader: &'a mut Reader<'b>,
    deferral: &'a mut Deferral,
}

impl<const INLINE: bool> Input for FieldReader<'_, '_, INLINE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn level(&mut self, _: u64) -> Result {
        if self.mode == Mode::Initial {
            return Ok(());
        }
        self.at = 0;
        let mask = self.reader.read_mask(self.all)?;
        if mask & !self.bits != 0 || self.mask_known && mask != self.bits {
            return Err(ErrorKind::InvalidMask.into());
        }
        self.bits = mask;
        self.mask_known = true;
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.bits & bit == 0 {
            return Ok(());
        }
        self.at = bit;
        if !INLINE {
            return read_shared(codec, self.reader, patch);
        }
        *patch = Some(codec.read(self.reader)?);
        Ok(())
    }

    #[inline]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        field: Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.bits & field.0 == 0 {
            return Ok(());
        }
        self.at = field.0;
        let Self { mode, reader, deferral, .. } = self;
        collection::read::<Native, C, VERBATIM>(collection, field, *mode, reader, deferral, patch)
    }

    fn custom<C: CustomBehaviour>(&mut self, state: &C, patch: &mut Option<C>) -> Result {
        if self.bits & 1 != 0 {
            self.at = 1;
            let whole = self.mode == Mode::Initial || self.reader.read()?;
            let mode = if whole { Mode::Initial } else { Mode::Delta };
            *patch = Some(custom::stage(state, mode, self.reader)?);
        }
        Ok(())
    }
}
