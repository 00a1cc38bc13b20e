//! The native wire: UNET's bytes for state, and our own for collections and messages.

mod behaviour;
mod collection;
mod object;
#[cfg(feature = "replication")]
pub(crate) mod protocol;

use crate::state::format::Wire;
use crate::state::{Mode, View, fields::Fields, members::Members};
use crate::{Reader, Writer, encoding::error::Result};

/// The wire of a schema that names none.
#[derive(Debug)]
pub enum Native {}

impl Wire for Native {
    const SAFETY_BYTE: bool = false;

    #[inline(always)]
    fn write<B: Fields>(state: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
        behaviour::write(state, bits, mode, writer)
    }

    #[inline(always)]
    fn read<B: Fields>(
        state: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        patch: &mut B::Patch,
    ) -> Result {
        behaviour::read(state, bits, mode, reader, patch)
    }

    #[inline]
    fn write_object<T: Members>(
        state: &T,
        view: View,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool> {
        object::write(state, view, mode, writer)
    }

    #[inline]
    fn read_object<T: Members>(
        state: &T,
        view: View,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch> {
        object::read(state, view, mode, reader)
    }
}
