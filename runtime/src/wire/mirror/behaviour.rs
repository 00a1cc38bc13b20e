//! A Mirror behaviour: all its collections, then all its SyncVars. Mirror numbers the two apart,
//! so each gets a walk of its own over the fields.

use super::Mirror;
use crate::collections::{
    Collection, CollectionPatch, Deferral, EntryCodec, Tracked, format as collection,
};
use crate::encoding::{Codec, Fixed, Result, read_shared, write_shared};
use crate::state::{CustomBehaviour, Field, Fields, Input, Mode, Output, custom, locate};
use crate::{ErrorKind, Reader, Value, Writer};

/// One walk over a behaviour's fields, which handles those in `kind`. It does not know the
/// behaviour's type, so all behaviours share its code.
struct FieldWalk<Io> {
    all: u64,
    /// The fields that follow a mask in a delta. A custom behaviour has none.
    masked_vars: u64,
    kind: u64,
    bits: u64,
    whole: u64,
    mode: Mode,
    /// The bit of the last field that was begun, or 0 in a mask.
    at: u64,
    declined: bool,
    io: Io,
}

impl<Io> FieldWalk<Io> {
    fn new<B: Fields>(bits: u64, whole: u64, mode: Mode, io: Io) -> Self {
        let all = B::ALL;
        let kind = B::COLLECTIONS;
        let masked_vars = if B::CUSTOM { 0 } else { all & !kind };
        Self { all, masked_vars, kind, bits, whole, mode, at: 0, declined: false, io }
    }

    /// Whether the field takes part in this walk.
    #[inline]
    fn begin(&mut self, bit: u64) -> bool {
        self.at = bit;
        self.kind & self.bits & bit != 0
    }

    fn has_mask(&self, level: u64) -> bool {
        self.mode != Mode::Initial && self.kind & self.masked_vars & level != 0
    }

    /// Narrows the bits of the present kind to those in a mask from the wire.
    fn accept(&mut self, mask: u64) -> Result {
        let bits = unnumbered(mask, self.kind);
        // Mirror marks a behaviour wholly dirty by setting all 64 bits.
        if bits & !self.bits != 0 || mask != u64::MAX && mask != numbered(bits, self.kind) {
            return Err(ErrorKind::InvalidMask.into());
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

fn unnumbered(mask: u64, kind: u64) -> u64 {
    bits_of(kind).enumerate().fold(0, |bits, (i, bit)| bits | (bit * (mask >> i & 1)))
}

#[inline(never)]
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
    let mut walk = FieldWalk::new::<B>(bits, state.replaced(), mode, writer);
    for kind in [B::COLLECTIONS, B::ALL & !B::COLLECTIONS] {
        walk.kind = kind;
        if let Err(error) = state.write(&mut walk) {
            return Err(locate::<B>(error, walk.at));
        }
    }
    Ok(!walk.declined && (mode != Mode::Delta || bits != 0))
}

impl Output for FieldWalk<&mut Writer> {
    fn level(&mut self, level: u64) {
        if self.has_mask(level) {
            let everything = self.mode == Mode::Resend && self.bits == self.all;
            let mask = if everything { u64::MAX } else { numbered(self.bits, self.kind) };
            self.io.write_packed(mask);
        }
    }

    #[inline]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.begin(bit) { write_shared(codec, value, self.io) } else { Ok(()) }
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<impl EntryCodec<C::Store>>,
        field: &Tracked<C, VERBATIM>,
    ) -> Result {
        if !self.begin(bit) {
            return Ok(());
        }
        let mode = self.mode.or_resend(self.whole & bit != 0);
        collection::write::<Mirror, C, VERBATIM>(field, codec, mode, self.io)
    }

    fn custom(&mut self, state: &impl CustomBehaviour) -> Result {
        if self.begin(1) {
            self.declined = !match self.mode {
                Mode::Initial => state.write_initial(self.io).map(|()| true),
                Mode::Delta => custom::write_delta(state, state.dirty_mask().bits(), self.io),
                Mode::Resend => custom::write_delta(state, u64::MAX, self.io),
            }?;
        }
        Ok(())
    }
}

type Reading<'a, 'b> = FieldWalk<(&'a mut Reader<'b>, &'a mut Deferral)>;

#[inline(never)]
pub(super) fn read<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
    deferral: &mut Deferral,
    patch: &mut B::Patch,
) -> Result {
    let mut walk = FieldWalk::new::<B>(bits, 0, mode, (reader, deferral));
    let mut result = if B::CUSTOM { Ok(()) } else { walk.read_collection_mask() };
    for kind in [B::COLLECTIONS, B::ALL & !B::COLLECTIONS] {
        if result.is_ok() {
            walk.kind = kind;
            result = state.read(&mut walk, patch);
        }
    }
    result.map_err(|error| locate::<B>(error, walk.at))
}

impl Reading<'_, '_> {
    fn read_collection_mask(&mut self) -> Result {
        if self.mode == Mode::Initial {
            return Ok(());
        }
        let mask = Fixed.read(self.io.0)?;
        self.accept(mask)
    }
}

impl Input for Reading<'_, '_> {
    fn level(&mut self, level: u64) -> Result {
        if !self.has_mask(level) {
            return Ok(());
        }
        self.at = 0;
        let mask = self.io.0.read_packed()?;
        self.accept(mask)
    }

    #[inline]
    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.begin(bit) { read_shared(codec, self.io.0, patch) } else { Ok(()) }
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        field: Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if !self.begin(field.0) {
            return Ok(());
        }
        let Self { mode, io: (reader, deferral), .. } = self;
        collection::read::<Mirror, C, VERBATIM>(collection, field, *mode, reader, deferral, patch)
    }

    fn custom<C: CustomBehaviour>(&mut self, state: &C, patch: &mut Option<C>) -> Result {
        if self.begin(1) {
            *patch = Some(custom::stage(state, self.mode, self.io.0)?);
        }
        Ok(())
    }
}
