//! The native wire: UNET's bytes for state, and our own for collections and messages.

mod behaviour;
mod collection;
mod custom;
mod object;
#[cfg(feature = "replication")]
mod protocol;

use crate::collections::Deferral;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::state::{Fields, Format, Members, Mode};
use crate::{Reader, Writer};

/// The wire of a schema that names none.
#[derive(Debug)]
pub enum Native {}

impl Format for Native {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write<B: Fields>(state: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
        if B::INLINES {
            behaviour::write::<B, true>(state, bits, mode, writer)
        } else {
            write_apart(state, bits, mode, writer)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<B: Fields>(
        state: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        deferral: &mut Deferral,
        patch: &mut B::Patch,
    ) -> Result {
        if B::INLINES {
            behaviour::read::<B, true>(state, bits, mode, reader, deferral, patch)
        } else {
            read_apart(state, bits, mode, reader, deferral, patch)
        }
    }

    #[inline]
    fn write_object<T: Members>(
        state: &T,
        view: ViewSet,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool> {
        object::write(state, view, mode, writer)
    }

    #[inline]
    fn read_object<T: Members>(
        state: &T,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch> {
        object::read(state, view, mode, reader)
    }
}

#[inline(never)]
fn write_apart<B: Fields>(state: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
    behaviour::write::<B, false>(state, bits, mode, writer)
}

#[inline(never)]
fn read_apart<B: Fields>(
    state: &B,
    bits: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
    deferral: &mut Deferral,
    patch: &mut B::Patch,
) -> Result {
    behaviour::read::<B, false>(state, bits, mode, reader, deferral, patch)
}
