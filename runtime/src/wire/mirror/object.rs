//! A Mirror object: a mask of its behaviours, and then each of those after a safety byte.

use super::behaviour;
use crate::collections::Deferral;
use crate::descriptor::ViewSet;
use crate::encoding::{Error, Result};
use crate::state::{
    Fields, MemberInput, MemberPatch, Members, Mode, Visitor, bits_in, dirty_members, members_in,
};
use crate::{ErrorKind, Reader, Writer};
use core::marker::PhantomData;

/// Writes a behaviour after its length modulo 256.
pub(super) fn write_safely<T>(writer: &mut Writer, write: impl FnOnce(&mut Writer) -> T) -> T {
    let start = writer.len();
    writer.write_byte(0);
    let result = write(writer);
    writer.bytes[start] = (writer.len() - start - 1) as u8;
    result
}

/// Reads what [`write_safely`] wrote for the behaviour with this name.
pub(super) fn read_safely(
    name: &'static str,
    reader: &mut Reader<'_>,
    read: &mut dyn FnMut(&mut Reader<'_>) -> Result,
) -> Result {
    let safety = reader.read_byte().map_err(|error| error.at(name, None))?;
    let before = reader.remaining();
    read(reader)?;
    if safety != (before - reader.remaining()) as u8 {
        return Err(Error::invalid("the safety byte does not match").at(name, None));
    }
    Ok(())
}

/// Reads the mask of the object with this name. A snapshot in which nothing is `allowed` has none.
pub(super) fn read_mask(
    name: &'static str,
    allowed: u64,
    mode: Mode,
    reader: &mut Reader<'_>,
) -> Result<u64> {
    if mode == Mode::Initial && allowed == 0 {
        return Ok(0);
    }
    let checked =
        |mask| if mask & !allowed == 0 { Ok(mask) } else { Err(ErrorKind::InvalidMask.into()) };
    reader.read_packed().and_then(checked).map_err(|error| error.at(name, None))
}

/// A walk over some members of a `T`, with a writer or a reader.
struct MemberWalk<T, Io> {
    view: ViewSet,
    mode: Mode,
    members: u64,
    io: Io,
    object: PhantomData<T>,
}

pub(super) fn write<T: Members>(
    object: &T,
    view: ViewSet,
    mode: Mode,
    writer: &mut Writer,
) -> Result<bool> {
    let mut members =
        if mode == Mode::Delta { dirty_members(object, view) } else { members_in::<T>(view) };
    if mode == Mode::Initial && members == 0 {
        return Ok(false);
    }
    let start = writer.len();
    loop {
        writer.write_packed(members);
        let mut walk =
            MemberWalk::<T, _> { view, mode, members, io: &mut *writer, object: PhantomData };
        object.visit(&mut walk)?;
        if walk.members == members {
            return Ok(members != 0);
        }
        // The mask claims a custom behaviour that held back.
        members = walk.members;
        writer.truncate(start);
    }
}

impl<T: Members> Visitor for MemberWalk<T, &mut Writer> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let bits = bits_in::<T, B>(self.view, index);
        let mode = self.mode;
        let write = |writer: &mut Writer| behaviour::write(member, bits, mode, writer);
        if self.members >> index & 1 == 1 && !write_safely(self.io, write)? {
            self.members &= !(1 << index);
        }
        Ok(())
    }
}

pub(super) fn read<T: Members>(
    object: &T,
    view: ViewSet,
    mode: Mode,
    io: &mut Reader<'_>,
) -> Result<T::Patch> {
    let members = read_mask(T::LAYOUT.name, members_in::<T>(view), mode, io)?;
    object.read(&mut MemberWalk::<T, _> { view, mode, members, io, object: PhantomData })
}

impl<T: Members> MemberInput for MemberWalk<T, &mut Reader<'_>> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        if self.members >> index & 1 == 0 {
            return Ok(None);
        }
        let bits = bits_in::<T, B>(self.view, index);
        let mut patch = B::Patch::default();
        read_safely(B::LAYOUT.name, self.io, &mut |reader| {
            behaviour::read(member, bits, self.mode, reader, &mut Deferral::default(), &mut patch)
        })?;
        Ok(Some(patch))
    }
}
