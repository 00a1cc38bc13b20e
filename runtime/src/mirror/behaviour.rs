//! A Mirror behaviour: all its collections, then all its SyncVars. Mirror numbers the two apart,
//! so each gets a walk of its own over the fields.

use super::Mirror;
use crate::collections::format as collection;
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::{Codec, Fixed};
use crate::state::fields::{Field, Fields, Input, Output, locate};
use crate::state::{CustomBehaviour, Mode, custom};
use crate::{ErrorKind, Reader, Value, Writer, encoding::error::Result};
use core::marker::PhantomData;

/// One walk over the fields of a `B`, which handles those in `kind`.
struct Walk<B, Io> {
    kind: u64,
    bits: u64,
    whole: u64,
    mode: Mode,
    declined: bool,
    io: Io,
    state: PhantomData<B>,
}

impl<B: Fields, Io> Walk<B, Io> {
    const VARS: u64 = B::ALL & !B::COLLECTIONS;

    fn new(bits: u64, whole: u64, mode: Mode, io: Io) -> Self {
        Self { kind: B::COLLECTIONS, bits, whole, mode, declined: false, io, state: PhantomData }
    }

    fn has(&self, bit: u64) -> bool {
        self.kind & self.bits & bit != 0
    }

    fn has_mask(&self, level: u64) -> bool {
        self.mode != Mode::Initial && !B::CUSTOM && self.kind & Self::VARS & level != 0
    }

    /// Narrows the bits of the present kind to those in a mask from the wire.
    fn accept(&mut self, mask: u64) -> Result {
        let bits =
            bits_of(self.kind).enumerate().fold(0, |bits, (i, bit)| bits | (bit * (mask >> i & 1)));
        // Mirror marks a behaviour wholly dirty by setting all 64 bits.
        if bits & !self.bits != 0 || mask != u64::MAX && mask != numbered(bits, self.kind) {
            return Err(locate::<B>(ErrorKind::InvalidMask.into(), 0));
        }
        self.bits &= bits | !self.kind;
        Ok(())
    }
}

fn bits_of(mask: u64) -> impl Iterator<Item = u64> {
    let rests = core::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest & rest.wrapping_neg())
}

/// Renumbers `bits` as Mirror does, counting only the fields in `kind`.
fn numbered(bits: u64, kind: u64) -> u64 {
    bits_of(kind).enumerate().fold(0, |mask, (i, bit)| mask | u64::from(bits & bit != 0) << i)
}

pub(super) fn write<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    writer: &mut Writer,
) -> Result<bool> {
    let bits = if mode == Mode::Delta { bits & state.pending() } else { bits };
    if mode != Mode::Initial && !B::CUSTOM {
        Fixed.write(&numbered(bits, B::COLLECTIONS), writer)?;
    }
    let mut walk = Walk::<B, _>::new(bits, state.replaced(), mode, writer);
    state.write(&mut walk)?;
    walk.kind = B::ALL & !B::COLLECTIONS;
    state.write(&mut walk)?;
    Ok(!walk.declined && (mode != Mode::Delta || bits != 0))
}

impl<B: Fields> Output for Walk<B, &mut Writer> {
    fn level(&mut self, level: u64) {
        if self.has_mask(level) {
            let everything = self.mode == Mode::Resend && self.bits == B::ALL;
            self.io.write_packed(if everything {
                u64::MAX
            } else {
                numbered(self.bits, self.kind)
            });
        }
    }

    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if !self.has(bit) {
            return Ok(());
        }
        codec.write(value, self.io).map_err(|error| locate::<B>(error, bit))
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        field: &Tracked<C, VERBATIM>,
    ) -> Result {
        if !self.has(bit) {
            return Ok(());
        }
        let mode = self.mode.or_resend(self.whole & bit != 0);
        let written = collection::write::<Mirror, C, VERBATIM>(field, codec, mode, self.io);
        written.map(drop).map_err(|error| locate::<B>(error, bit))
    }

    fn custom(&mut self, state: &impl CustomBehaviour) -> Result {
        if self.has(1) {
            let written = match self.mode {
                Mode::Initial => state.write_initial(self.io).map(|()| true),
                Mode::Delta => custom::write_delta(state, state.dirty_mask().bits(), self.io),
                Mode::Resend => custom::write_delta(state, u64::MAX, self.io),
            };
            self.declined = !written.map_err(|error| locate::<B>(error, 1))?;
        }
        Ok(())
    }
}

pub(super) fn read<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
    patch: &mut B::Patch,
) -> Result {
    let mut walk = Walk::<B, _>::new(bits, 0, mode, reader);
    if mode != Mode::Initial && !B::CUSTOM {
        let mask = Fixed.read(walk.io).map_err(|error| locate::<B>(error, 0))?;
        walk.accept(mask)?;
    }
    state.read(&mut walk, patch)?;
    walk.kind = B::ALL & !B::COLLECTIONS;
    state.read(&mut walk, patch)
}

impl<B: Fields> Input for Walk<B, &mut Reader<'_>> {
    fn level(&mut self, level: u64) -> Result {
        if !self.has_mask(level) {
            return Ok(());
        }
        let mask = self.io.read_packed().map_err(|error| locate::<B>(error, 0))?;
        self.accept(mask)
    }

    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.has(bit) {
            *patch = Some(codec.read(self.io).map_err(|error| locate::<B>(error, bit))?);
        }
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        field: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.has(bit) {
            let read = collection::read::<Mirror, C, VERBATIM>(field, codec, self.mode, self.io);
            *patch = Some(read.map_err(|error| locate::<B>(error, bit))?);
        }
        Ok(())
    }

    fn custom<C: CustomBehaviour>(&mut self, state: &C, patch: &mut Option<C>) -> Result {
        if self.has(1) {
            let staged = custom::stage(state, self.mode, self.io);
            *patch = Some(staged.map_err(|error| locate::<B>(error, 1))?);
        }
        Ok(())
    }
}
