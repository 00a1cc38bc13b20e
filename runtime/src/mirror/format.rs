//! Mirror's bytes for an object: a mask of its behaviours, and then each with a safety byte.

use super::behaviour;
use crate::state::members::{Members, dirty_members, members_in};
use crate::state::{Mode, View, fields::Fields};
use crate::state::{format::Wire, masked};
use crate::{Reader, Writer, encoding::error::Result};

/// The wire of a schema that says `wire mirror;`.
#[derive(Debug)]
pub enum Mirror {}

impl Wire for Mirror {
    const SAFETY_BYTE: bool = true;

    fn write<B: Fields>(state: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
        behaviour::write(state, bits, mode, writer)
    }

    fn read<B: Fields>(
        state: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        patch: &mut B::Patch,
    ) -> Result {
        behaviour::read(state, bits, mode, reader, patch)
    }

    fn write_object<T: Members>(
        state: &T,
        view: View,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool> {
        let members =
            if mode == Mode::Delta { dirty_members(state, view) } else { members_in::<T>(view) };
        if mode == Mode::Initial && members == 0 {
            return Ok(false);
        }
        Ok(masked::write(state, view, mode, members, writer)? != 0)
    }

    fn read_object<T: Members>(
        state: &T,
        view: View,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch> {
        let has_mask = mode != Mode::Initial || members_in::<T>(view) != 0;
        let members = if has_mask { reader.read_packed() } else { Ok(0) };
        let members = members.map_err(|error| error.at(T::LAYOUT.name, None))?;
        state.read(&mut masked::Read::<T>::new(view, mode, members, reader)?)
    }
}
