//! Applies one patch to one behaviour. This is all of a client that is compiled for each type,
//! apart from a wire's hot loop.

use crate::collections::{
    Collection, CollectionPatch, Deferral, EntryCodec, Patch, Skip, Staged, Tracked,
};
use crate::descriptor::ViewSet;
use crate::encoding::{Codec, Result};
use crate::state::{
    CorrectionMerge, Field, Fields, Format, Input, Members, Mode, Report, VisitorMut, filter_patch,
};
use crate::{CustomBehaviour, Reader, Value};

/// Where a patch comes from.
#[derive(Debug)]
pub enum PatchSource<'a, 'b> {
    Wire(&'a mut Reader<'b>),
    Defaults,
    /// There is none. A collection reports changes that it has kept.
    Backlog,
}

#[derive(Debug)]
pub struct MemberUpdate<'a, 'b> {
    pub(crate) member: usize,
    pub(crate) fields: u64,
    pub(crate) mode: Mode,
    pub(crate) source: PatchSource<'a, 'b>,
    /// Its `allowed` are the fields whose changes are wanted.
    pub(crate) deferral: Deferral,
    pub(crate) merge: Option<CorrectionMerge>,
    /// It has overwritten something that the owner had yet to send.
    pub(crate) drops_write: bool,
}

impl MemberUpdate<'_, '_> {
    pub(crate) fn apply_to<T: Members>(
        &mut self,
        object: &mut T,
        report: Report<'_, T::Change>,
    ) -> Result {
        object.visit_mut(&mut MemberUpdater::<T> { update: self, report })
    }

    #[inline(never)]
    fn apply_to_member<W: Format, B: Fields, const MAY_BE_WRITTEN: bool>(
        &mut self,
        member: &mut B,
        report: Report<'_, B::Change>,
    ) -> Result {
        let fields = self.fields;
        let deferral = &mut self.deferral;
        let mut patch = B::Patch::default();
        if let PatchSource::Wire(reader) = &mut self.source {
            W::read(member, fields, self.mode, reader, deferral, &mut patch)?;
        } else if const {
            B::VIEWS.within(ViewSet::OWNER) != 0 || B::CUSTOM || B::HOOKED & B::COLLECTIONS != 0
        } {
            let defaults = matches!(self.source, PatchSource::Defaults).then(B::default);
            let mut input = InMemory { fields, resumes: defaults.is_none(), deferral };
            defaults.as_ref().unwrap_or(member).read(&mut input, &mut patch)?;
        }
        // What the server says replaces what the owner had yet to send.
        let overwritten = if MAY_BE_WRITTEN && !matches!(self.source, PatchSource::Backlog) {
            filter_patch(member, &mut patch, None)
        } else {
            0
        };
        let mut merged = None;
        if const { MAY_BE_WRITTEN && B::COLLECTIONS != 0 } {
            merged = self.merge.as_ref().map(|merge| merge.merge(member, &mut patch, overwritten));
        }
        if MAY_BE_WRITTEN {
            let intact = merged.as_ref().map_or(0, |(_, intact)| *intact);
            self.drops_write = member.pending() & overwritten & !intact != 0;
        }
        member.apply(patch, report);
        if MAY_BE_WRITTEN {
            member.clear(overwritten, true);
            if let Some((unsent, _)) = merged {
                member.apply(unsent, report);
            }
        }
        Ok(())
    }
}

struct MemberUpdater<'a, 'b, 'c, T: Members> {
    update: &'a mut MemberUpdate<'b, 'c>,
    report: Report<'a, T::Change>,
}

impl<T: Members> VisitorMut<T::Change> for MemberUpdater<'_, '_, '_, T> {
    #[inline]
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        lift: impl Fn(B::Change) -> T::Change,
    ) -> Result {
        if index != self.update.member {
            return Ok(());
        }
        let report = &mut |bit, change| (self.report)(bit, lift(change));
        if const { T::FROM_OWNER != 0 && (B::LAYOUT.from_owner || B::CUSTOM) } {
            self.update.apply_to_member::<T::Wire, B, true>(member, report)
        } else {
            self.update.apply_to_member::<T::Wire, B, false>(member, report)
        }
    }
}

/// Makes a patch of the visited behaviour's own values, or one that `resumes` a backlog.
struct InMemory<'a> {
    fields: u64,
    resumes: bool,
    deferral: &'a mut Deferral,
}

impl Input for InMemory<'_> {
    #[inline(never)]
    fn var<T: Value>(
        &mut self,
        (bit, _): Field<impl Codec<T>>,
        value: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.fields & bit != 0 {
            *patch = Some(value.clone());
        }
        Ok(())
    }

    #[inline(never)]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.fields & bit != 0 {
            *patch = Some(if self.resumes {
                Staged::Resume
            } else {
                let contents = collection.journaled().store().clone();
                self.deferral.stage(bit, Patch::Whole(contents, Skip::default()))
            });
        }
        Ok(())
    }

    fn custom<B: CustomBehaviour>(&mut self, custom: &B, patch: &mut Option<B>) -> Result {
        if self.fields & 1 != 0 {
            *patch = Some(custom.clone());
        }
        Ok(())
    }
}
