//! What a generated object implements: a walk over its behaviours, which are called members here.
//! A member mask has bit `i` for the member at index `i`.

use super::{Driver, Fields, Format, Mode, SyncState, Taker, TakerMut, fields};
use crate::descriptor::{MemberLayout, View, ViewMasks, ViewSet, mask_where};
use crate::encoding::Result;
use crate::instance_id::InstanceId;
use crate::{ObjectInfo, Reader, Writer};

/// The members of an object.
pub trait Members: SyncState + Default + 'static {
    /// The wire that its codecs were chosen for.
    type Wire: Format;
    /// A [`MemberPatch`] for each member.
    type Patch;
    /// Its description.
    const LAYOUT: ObjectInfo;
    /// The layout of each member. Code of level 1 has none.
    const OUTLINES: &'static [MemberLayout] = &[];
    /// Code of level 2 has the descriptor's `renamed` here.
    const RENAMED: &'static [&'static str] = &[];

    /// The mask of all members.
    const ALL: u64 = mask_where!(Self::LAYOUT.members, |_| true);
    /// The members that each view has something of.
    const VIEWS: ViewMasks = Self::LAYOUT.views();
    /// The members that only the owner sees, whatever their own types say.
    const OWNER_ONLY: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| member.owner_only);
    /// The members with an interval.
    const TIMED: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| !member.interval.is_zero());
    /// The members that may hold their changes back.
    const CUSTOM: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| member.custom);
    /// The members that the wire sends in ways of its own.
    const COMPONENTS: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| member.component);
    /// The members that the owner writes.
    const FROM_OWNER: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| member.from_owner);
    /// The members with `#[motion]` fields.
    const MOVING: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| {
        mask_where!(member.fields, |field| field.motion) != 0
    });
    /// The members with too many fields for a hot loop, or with a collection.
    const BULKY: u64 = mask_where!(Self::LAYOUT.members, |(_, member)| member.is_bulky());

    /// Shows each member to `visitor`.
    fn visit(&self, visitor: &mut impl Visitor) -> Result;
    /// Lends each member to `visitor`.
    fn visit_mut(&mut self, visitor: &mut impl VisitorMut<Self::Change>) -> Result;
    /// Hands each member to `taker`. Code of level 1 hands over none.
    fn offer<'a>(_this: &'a Self, _taker: &mut impl Taker<'a>) {}
    /// The same, to edit.
    fn offer_mut<'a>(_this: &'a mut Self, _taker: &mut impl TakerMut<'a>) {}
    /// Stages a patch for each member.
    fn read(&self, input: &mut impl MemberInput) -> Result<Self::Patch>;
    /// Applies what was staged.
    fn apply(&mut self, patch: Self::Patch, report: &mut impl MemberReport<Self::Change>);
}

/// Looks at members.
pub trait Visitor {
    /// Looks at one.
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result;
}

/// Edits members.
pub trait VisitorMut<C> {
    /// Edits one. `lift` turns its changes into the object's.
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        lift: impl Fn(B::Change) -> C,
    ) -> Result;
}

/// Stages patches for members.
pub trait MemberInput {
    /// Stages one.
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>>;
}

/// What is staged for one member.
pub type MemberPatch<B> = Option<<B as Fields>::Patch>;

/// Takes an object's changes.
pub trait MemberReport<C> {
    /// What is being applied.
    fn mode(&self) -> Mode;
    /// Takes a change to the field with `bit` in the member at `index`.
    fn report(&mut self, index: usize, bit: u64, change: C);
}

impl<C, F: FnMut(usize, u64, C)> MemberReport<C> for (Mode, F) {
    #[inline]
    fn mode(&self) -> Mode {
        self.0
    }

    #[inline]
    fn report(&mut self, index: usize, bit: u64, change: C) {
        self.1(index, bit, change);
    }
}

/// Applies one member's patch, and reports its changes as the object's.
#[inline(always)]
pub fn apply_member<B: Fields, C>(
    index: usize,
    member: &mut B,
    patch: MemberPatch<B>,
    report: &mut impl MemberReport<C>,
    lift: impl Fn(B::Change) -> C,
) {
    if let Some(patch) = patch {
        let mode = report.mode();
        fields::apply(member, patch, mode, |bit, change| report.report(index, bit, lift(change)));
    }
}

/// The bits of member `index` of a `T` that are in `view`.
#[inline(always)]
pub(crate) fn bits_in<T: Members, B: Fields>(view: ViewSet, index: usize) -> u64 {
    // A hand-written behaviour's view is declared in the schema, so only its object knows it.
    let is_owner_only = T::OWNER_ONLY >> index & 1 == 1;
    if is_owner_only { ViewMasks::NONE.with(View::Owner, B::ALL) } else { B::VIEWS }.within(view)
}

/// The members with something in `view`, or with no fields to hide.
#[inline(always)]
pub(crate) fn members_in<T: Members>(view: ViewSet) -> u64 {
    T::VIEWS.within(view)
}

/// Runs a block for each member of an object. Rust has no closures that are generic over a type.
/// These visitors never fail.
macro_rules! for_each_member {
    (
        $object:ident: $T:ident, [$($name:ident: $type:ty),*], |$index:ident, $member:ident: &$B:ident| $body:block
    ) => {{
        struct EachMember<'a, $T>($(&'a mut $type,)* core::marker::PhantomData<&'a $T>);
        impl<$T: Members> Visitor for EachMember<'_, $T> {
            #[inline(always)]
            fn member<$B: Fields>(&mut self, $index: usize, $member: &$B) -> Result {
                let Self($($name,)* _) = self;
                $body;
                Ok(())
            }
        }
        let _ = $object.visit(&mut EachMember::<$T>($(&mut $name,)* core::marker::PhantomData));
    }};
    (
        $object:ident: $T:ident, [$($name:ident: $type:ty),*], |$index:ident, $member:ident: &mut $B:ident| $body:block
    ) => {{
        struct EachMember<$T>($($type,)* core::marker::PhantomData<$T>);
        impl<$T: Members> VisitorMut<$T::Change> for EachMember<$T> {
            #[inline(always)]
            fn member<$B: Fields>(&mut self, $index: usize, $member: &mut $B, _: impl Fn($B::Change) -> $T::Change) -> Result {
                let Self($($name,)* _) = *self;
                $body;
                Ok(())
            }
        }
        let _ = $object.visit_mut(&mut EachMember::<$T>($($name,)* core::marker::PhantomData));
    }};
}

/// The members with dirty bits in `view`.
#[inline(always)]
pub(crate) fn dirty_members<T: Members>(object: &T, mut view: ViewSet) -> u64 {
    let mut dirty = 0;
    for_each_member!(object: T, [view: ViewSet, dirty: u64], |index, member: &B| {
        **dirty |= u64::from(member.pending() & bits_in::<T, B>(**view, index) != 0) << index;
    });
    dirty
}

/// Clears the bits in `view` of some members.
#[inline(always)]
pub(crate) fn clear_members<T: Members>(object: &mut T, view: ViewSet, members: u64, force: bool) {
    for_each_member!(object: T, [view: ViewSet, members: u64, force: bool], |index, member: &mut B| {
        if members >> index & 1 == 1 {
            // With the unused bits too, clearing everything is a plain store.
            let bits = bits_in::<T, B>(view, index);
            member.clear(if bits == B::ALL { u64::MAX } else { bits }, force);
        }
    });
}

/// Whether no member has been assigned over: they have the instance ids from `first` on. Without
/// `first`, the first member's id counts.
#[inline(always)]
pub(crate) fn has_instance_ids<T: Members>(object: &T, mut first: Option<InstanceId>) -> bool {
    let mut intact = true;
    let is_known = first.is_some();
    for_each_member!(object: T, [first: Option<InstanceId>, intact: bool], |index, member: &B| {
        let instance_id = member.mask().instance_id.get();
        **intact &= instance_id == first.get_or_insert(instance_id).nth(index);
    });
    intact && (is_known || first != Some(InstanceId::NONE))
}

/// Gives the members new instance ids, and returns the first.
pub(crate) fn assign_instance_ids<T: Members>(object: &mut T, on_server: bool) -> InstanceId {
    let first = InstanceId::reserve(T::LAYOUT.members.len()).on_server(on_server);
    for_each_member!(object: T, [first: InstanceId], |index, member: &mut B| {
        member.mask().instance_id.set(first.nth(index));
    });
    first
}

/// Makes the members that were assigned over dirty, and gives all new instance ids. Without the
/// expected `first` id, any member may be the replaced one.
#[cold]
pub(crate) fn reassign_instance_ids<T: Members>(
    object: &mut T,
    first: Option<InstanceId>,
) -> InstanceId {
    for_each_member!(object: T, [first: Option<InstanceId>], |index, member: &mut B| {
        if first.is_none_or(|first| member.mask().instance_id.get() != first.nth(index)) {
            member.mark(B::ALL);
        }
    });
    assign_instance_ids(object, first.is_some())
}

/// Makes the members count as replaced, even if the old ones are put back. A server tracks its own
/// objects.
#[cold]
fn clear_instance_ids<T: Members>(object: &T) {
    for_each_member!(object: T, [], |_index, member: &B| {
        if !member.mask().instance_id.get().is_on_server() {
            member.mask().instance_id.set(InstanceId::NONE);
        }
    });
}

/// Finishes a new object.
#[inline]
pub fn sealed<T: Members>(mut object: T) -> T {
    assign_instance_ids(&mut object, false);
    object
}

/// Drives [`SyncState`] for an object.
#[derive(Debug)]
pub enum AsObject {}

impl<T: Members> Driver<T> for AsObject {
    #[inline]
    fn write(state: &T, view: ViewSet, mode: Mode, writer: &mut Writer) -> Result<bool> {
        let replaced = !has_instance_ids(state, None);
        if replaced {
            clear_instance_ids(state);
        }
        T::Wire::write_object(state, view, mode.or_resend(replaced), writer)
    }

    #[inline]
    fn read(
        state: &mut T,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
        mut on_change: impl FnMut(T::Change),
    ) -> Result {
        let patch = T::Wire::read_object(state, view, mode, reader)?;
        state.apply(patch, &mut (mode, |_, _, change| on_change(change)));
        for_each_member!(state: T, [], |_index, member: &mut B| {
            fields::mark_if_on_server(member);
        });
        Ok(())
    }

    fn is_dirty(state: &T, view: ViewSet) -> bool {
        dirty_members(state, view) != 0
            || !has_instance_ids(state, None) && members_in::<T>(view) != 0
    }

    fn clear(state: &mut T, view: ViewSet) {
        if !has_instance_ids(state, None) {
            reassign_instance_ids(state, None);
        }
        clear_members(state, view, T::ALL, false);
    }
}
