//! An object as a mask of members, then only those members: every Mirror payload, and the native
//! wire's replicated updates.

use super::format::Wire;
use crate::encoding::error::{Error, Result};
use crate::state::fields::{Fields, locate};
use crate::state::members::{MemberInput, MemberPatch, Members, Visitor, bits_in, members_in};
use crate::state::{Mode, View};
use crate::{ErrorKind, Reader, Writer};
use core::marker::PhantomData;

/// Writes the members that are dirty in `view`, and returns whether there were any. It tests each
/// member once and fills the mask in afterwards, so the mask must fit one byte, and no member may
/// hold back.
#[cfg(feature = "replication")]
#[inline(always)]
pub(crate) fn write_dirty<T: Members>(object: &T, view: View, writer: &mut Writer) -> Result<bool> {
    let start = writer.len();
    writer.write_byte(0);
    let mut each = WriteDirty::<T> { view, members: 0, writer, object: PhantomData };
    object.visit(&mut each)?;
    let members = each.members;
    writer.bytes[start] = members;
    Ok(members != 0)
}

#[cfg(feature = "replication")]
struct WriteDirty<'a, T> {
    view: View,
    members: u8,
    writer: &'a mut Writer,
    object: PhantomData<T>,
}

#[cfg(feature = "replication")]
impl<T: Members> Visitor for WriteDirty<'_, T> {
    #[inline(always)]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let bits = bits_in::<T, B>(self.view, index) & member.pending();
        if bits != 0 {
            self.members |= 1 << index;
            T::Wire::write(member, bits, Mode::Delta, self.writer)?;
        }
        Ok(())
    }
}

/// Writes `members`, less any custom ones that hold back. Returns the members written.
#[inline(always)]
pub(crate) fn write<T: Members>(
    object: &T,
    view: View,
    mode: Mode,
    mut members: u64,
    writer: &mut Writer,
) -> Result<u64> {
    let start = writer.len();
    loop {
        writer.write_packed(members & T::ALL);
        let mut each = Write::<T> { view, mode, members, declined: 0, writer, object: PhantomData };
        object.visit(&mut each)?;
        if each.declined & T::CUSTOM == 0 {
            return Ok(members);
        }
        members &= !each.declined;
        writer.truncate(start);
    }
}

struct Write<'a, T> {
    view: View,
    mode: Mode,
    members: u64,
    declined: u64,
    writer: &'a mut Writer,
    object: PhantomData<T>,
}

impl<T: Members> Visitor for Write<'_, T> {
    #[inline(always)]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        if self.members >> index & 1 == 0 {
            return Ok(());
        }
        let start = self.writer.len();
        if T::Wire::SAFETY_BYTE {
            self.writer.write_byte(0);
        }
        if !T::Wire::write(member, bits_in::<T, B>(self.view, index), self.mode, self.writer)? {
            self.declined |= 1 << index;
        }
        if T::Wire::SAFETY_BYTE {
            self.writer.bytes[start] = (self.writer.len() - start - 1) as u8;
        }
        Ok(())
    }
}

/// Reads what [`write`] wrote, after its mask.
pub(crate) struct Read<'a, 'b, T> {
    view: View,
    mode: Mode,
    members: u64,
    reader: &'a mut Reader<'b>,
    object: PhantomData<T>,
}

impl<'a, 'b, T: Members> Read<'a, 'b, T> {
    #[inline(always)]
    pub(crate) fn new(
        view: View,
        mode: Mode,
        members: u64,
        reader: &'a mut Reader<'b>,
    ) -> Result<Self> {
        if members & !members_in::<T>(view) != 0 {
            return Err(Error::new(ErrorKind::InvalidMask).at(T::LAYOUT.name, None));
        }
        Ok(Self { view, mode, members, reader, object: PhantomData })
    }
}

impl<T: Members> MemberInput for Read<'_, '_, T> {
    #[inline(always)]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        if self.members >> index & 1 == 0 {
            return Ok(None);
        }
        let safety = T::Wire::SAFETY_BYTE.then(|| self.reader.read_byte()).transpose();
        let safety = safety.map_err(|error| locate::<B>(error, 0))?;
        let before = self.reader.remaining();
        let mut patch = B::Patch::default();
        T::Wire::read(
            member,
            bits_in::<T, B>(self.view, index),
            self.mode,
            self.reader,
            &mut patch,
        )?;
        if safety.is_some_and(|safety| safety != (before - self.reader.remaining()) as u8) {
            return Err(locate::<B>(Error::invalid("the safety byte does not match"), 0));
        }
        Ok(Some(patch))
    }
}
