//! An object: each of its behaviours in order, with nothing between them.

use super::Native;
use crate::collections::Deferral;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::state::{Fields, Format, MemberInput, MemberPatch, Members, Mode, Visitor, bits_in};
use crate::{Reader, Writer};
use core::marker::PhantomData;

/// A walk over the members of a `T`, with a writer or a reader.
struct MemberCodec<T, Io> {
    view: ViewSet,
    mode: Mode,
    io: Io,
    anything: bool,
    object: PhantomData<T>,
}

#[inline]
pub(super) fn write<T: Members>(
    object: &T,
    view: ViewSet,
    mode: Mode,
    io: &mut Writer,
) -> Result<bool> {
    let mut walk = MemberCodec::<T, _> { view, mode, io, anything: false, object: PhantomData };
    object.visit(&mut walk)?;
    Ok(walk.anything)
}

impl<T: Members> Visitor for MemberCodec<T, &mut Writer> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let bits = bits_in::<T, B>(self.view, index);
        self.anything |= Native::write(member, bits, self.mode, self.io)?;
        Ok(())
    }
}

#[inline]
pub(super) fn read<T: Members>(
    object: &T,
    view: ViewSet,
    mode: Mode,
    io: &mut Reader<'_>,
) -> Result<T::Patch> {
    object.read(&mut MemberCodec::<T, _> { view, mode, io, anything: false, object: PhantomData })
}

impl<T: Members> MemberInput for MemberCodec<T, &mut Reader<'_>> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        let mut patch = B::Patch::default();
        let bits = bits_in::<T, B>(self.view, index);
        Native::read(member, bits, self.mode, self.io, &mut Deferral::default(), &mut patch)?;
        Ok(Some(patch))
    }
}
