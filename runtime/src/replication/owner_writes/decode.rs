//! Applies an owner's write to the server's object. It is compiled only for types that have one.

use crate::collections::Deferral;
use crate::encoding::{Error, Result};
use crate::state::{
    Fields, Format, MemberInput, MemberPatch, Members, Mode, WriteMerge, filter_patch,
};
use crate::{ErrorKind, Reader};
use core::marker::PhantomData;

/// The slices have a mask of fields for each member.
pub struct WriteDecoder<'a> {
    pub update: &'a [u8],
    /// What the server has overwritten since. The owner's values for these are thrown away.
    pub stale: &'a [u64],
    /// What was applied, and what was thrown away.
    pub written: &'a mut [u64],
    pub dropped: &'a mut [u64],
    /// For the members that have collections which are merged by key.
    pub merges: &'a mut [(usize, WriteMerge)],
    /// The members that are components in the wire's own form, and what reads one of them.
    pub components: u64,
    pub read_component: &'a mut dyn FnMut(usize, &mut Reader<'_>) -> Result,
}

impl WriteDecoder<'_> {
    /// Nothing changes unless all of it is good.
    pub fn apply_to<T: Members>(
        &mut self,
        object: &mut T,
        mut report: impl FnMut(T::Change),
    ) -> Result {
        let mut reader = Reader::new(self.update);
        let members = reader.read_packed()?;
        if members & !T::FROM_OWNER != 0 {
            return Err(Error::new(ErrorKind::InvalidMask).at(T::LAYOUT.name, None));
        }
        let patch = object.read(&mut WriteStager::<T::Wire> {
            members,
            reader: &mut reader,
            write: self,
            wire: PhantomData,
        })?;
        if reader.remaining() > 0 {
            return Err(Error::invalid("there are bytes after the update").at(T::LAYOUT.name, None));
        }
        object.apply(patch, &mut (Mode::Delta, |_, _, change| report(change)));
        Ok(())
    }
}

struct WriteStager<'a, 'b, 'c, W> {
    members: u64,
    reader: &'a mut Reader<'b>,
    write: &'a mut WriteDecoder<'c>,
    wire: PhantomData<W>,
}

impl<W: Format> MemberInput for WriteStager<'_, '_, '_, W> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        if const { !B::LAYOUT.from_owner && !B::CUSTOM } || self.members >> index & 1 == 0 {
            return Ok(None);
        }
        if const { B::CUSTOM } && self.write.components >> index & 1 == 1 {
            let read = &mut |reader: &mut Reader<'_>| (self.write.read_component)(index, reader);
            return W::read_framed(B::LAYOUT.name, self.reader, read).map(|()| None);
        }
        let stale = self.write.stale[index];
        let mut patch = B::Patch::default();
        let merge = self.write.merges.iter_mut().find(|(of, _)| *of == index).map(|(_, it)| it);
        let ignored = stale | merge.as_ref().map_or(0, |merge| merge.fields);
        let deferral = &mut Deferral { ignored, never_skips: true, ..Deferral::default() };
        W::read_framed(B::LAYOUT.name, self.reader, &mut |reader| {
            W::read(member, B::ALL, Mode::Delta, reader, deferral, &mut patch)
        })?;
        self.write.dropped[index] = filter_patch(member, &mut patch, None) & stale;
        if const { B::COLLECTIONS != 0 }
            && let Some(merge) = merge
        {
            member.read(merge, &mut patch)?;
        }
        self.write.written[index] = filter_patch(member, &mut patch, Some(stale));
        Ok(Some(patch))
    }
}
