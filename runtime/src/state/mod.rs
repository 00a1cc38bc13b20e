//! Behaviours and objects: the traits that users call, and those that generated code implements.

pub(crate) mod base;
pub(crate) mod component;
pub(crate) mod custom;
#[cfg(any(feature = "replication", feature = "save"))]
mod describe;
mod dirty;
pub(crate) mod fields;
pub(crate) mod format;
pub(crate) mod mask;
pub(crate) mod members;
#[cfg(feature = "replication")]
mod merge;
pub(crate) mod parts;
#[cfg(feature = "replication")]
mod patch_filter;
#[cfg(feature = "replication")]
pub(crate) mod twin;

pub(crate) use crate::encoding::Mode;
pub use custom::CustomBehaviour;
pub use dirty::DirtyMask;

pub(crate) use component::{Component, Pose};
#[cfg(any(feature = "replication", feature = "save"))]
pub(crate) use describe::ObjectDescriptor;
pub(crate) use fields::{AsBehaviour, Field, Fields, Input, Output, Report, locate};
pub(crate) use format::Format;
pub(crate) use mask::{Bits, Mask};
pub(crate) use members::{
    MemberInput, MemberPatch, Members, Visitor, VisitorMut, assign_instance_ids, bits_in,
    clear_members, dirty_members, has_instance_ids, members_in, reassign_instance_ids,
};
#[cfg(feature = "replication")]
pub(crate) use merge::{
    CopyUpdate, CorrectionMerge, OwnerCopies, WriteMerge, start_recording_by_key,
};
pub(crate) use parts::{Taker, TakerMut, view_as, view_as_mut};
#[cfg(feature = "replication")]
pub(crate) use patch_filter::{filter_patch, relayed};

use crate::descriptor::ViewSet;
use crate::encoding::error;
use crate::{BehaviourInfo, Error, ObjectInfo, Reader, Writer};

/// Who the bytes are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Audience {
    /// The owning client, which gets everything.
    Owner,
    /// Any other client, which gets nothing marked `#[owner]`.
    Observer,
}

impl From<Audience> for ViewSet {
    #[inline]
    fn from(audience: Audience) -> Self {
        match audience {
            Audience::Owner => Self::ALL,
            Audience::Observer => Self::PUBLIC,
        }
    }
}

/// Carries out [`SyncState`] for behaviours, or for objects.
pub trait Driver<T: SyncState> {
    fn write(state: &T, view: ViewSet, mode: Mode, writer: &mut Writer) -> error::Result<bool>;
    fn read(
        state: &mut T,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
        on_change: impl FnMut(T::Change),
    ) -> error::Result;
    fn is_dirty(state: &T, view: ViewSet) -> bool;
    fn clear(state: &mut T, view: ViewSet);
}

/// Serialization and dirty state, for every behaviour and every object.
///
/// A failed write leaves the writer as it was, and the dirty bits set. A failed read leaves the
/// state and the reader as they were, and reports no change. Methods without an [`Audience`] use
/// the owner's.
pub trait SyncState: Sized {
    /// What its hooks report.
    type Change;
    #[doc(hidden)]
    type Driver: Driver<Self>;

    /// Writes the full state. The dirty bits stay as they are.
    #[inline]
    fn serialize_initial(&self, writer: &mut Writer) -> Result<(), Error> {
        self.serialize_initial_for(Audience::Owner, writer)
    }

    /// Writes what changed. False means that there is nothing to send; after true, send the bytes
    /// and call [`clear_dirty`](Self::clear_dirty).
    #[inline]
    fn serialize_delta(&self, writer: &mut Writer) -> Result<bool, Error> {
        self.serialize_delta_for(Audience::Owner, writer)
    }

    /// Reads the full state, and reports the `#[hook(initial)]` fields that differ.
    #[inline]
    fn deserialize_initial(
        &mut self,
        reader: &mut Reader<'_>,
        on_change: impl FnMut(Self::Change),
    ) -> Result<(), Error> {
        self.deserialize_initial_for(Audience::Owner, reader, on_change)
    }

    /// Applies a delta, and reports the hooked fields that changed.
    #[inline]
    fn deserialize_delta(
        &mut self,
        reader: &mut Reader<'_>,
        on_change: impl FnMut(Self::Change),
    ) -> Result<(), Error> {
        self.deserialize_delta_for(Audience::Owner, reader, on_change)
    }

    /// Whether anything changed since the dirty bits were cleared.
    #[inline]
    fn is_dirty(&self) -> bool {
        self.is_dirty_for(Audience::Owner)
    }

    /// Marks everything as sent. A `Server` does this for its own objects.
    #[inline]
    fn clear_dirty(&mut self) {
        self.clear_dirty_for(Audience::Owner);
    }

    /// [`serialize_initial`](Self::serialize_initial) for one audience.
    #[inline]
    fn serialize_initial_for(&self, audience: Audience, writer: &mut Writer) -> Result<(), Error> {
        writer.attempt(|w| Self::Driver::write(self, audience.into(), Mode::Initial, w)).map(drop)
    }

    /// [`serialize_delta`](Self::serialize_delta) for one audience.
    #[inline]
    fn serialize_delta_for(&self, audience: Audience, writer: &mut Writer) -> Result<bool, Error> {
        writer.attempt(|w| Self::Driver::write(self, audience.into(), Mode::Delta, w))
    }

    /// [`deserialize_initial`](Self::deserialize_initial) of bytes written for `audience`.
    #[inline]
    fn deserialize_initial_for(
        &mut self,
        audience: Audience,
        reader: &mut Reader<'_>,
        on_change: impl FnMut(Self::Change),
    ) -> Result<(), Error> {
        read(self, audience.into(), Mode::Initial, reader, on_change)
    }

    /// [`deserialize_delta`](Self::deserialize_delta) of bytes written for `audience`.
    #[inline]
    fn deserialize_delta_for(
        &mut self,
        audience: Audience,
        reader: &mut Reader<'_>,
        on_change: impl FnMut(Self::Change),
    ) -> Result<(), Error> {
        read(self, audience.into(), Mode::Delta, reader, on_change)
    }

    /// Whether anything that `audience` receives has changed.
    #[inline]
    fn is_dirty_for(&self, audience: Audience) -> bool {
        Self::Driver::is_dirty(self, audience.into())
    }

    /// Marks what `audience` receives as sent.
    #[inline]
    fn clear_dirty_for(&mut self, audience: Audience) {
        Self::Driver::clear(self, audience.into());
    }
}

#[inline]
fn read<T: SyncState>(
    state: &mut T,
    view: ViewSet,
    mode: Mode,
    reader: &mut Reader<'_>,
    on_change: impl FnMut(T::Change),
) -> error::Result {
    let mut ahead = reader.clone();
    T::Driver::read(state, view, mode, &mut ahead, on_change)?;
    *reader = ahead;
    Ok(())
}

/// A group of synced fields with one dirty mask.
pub trait Behaviour: Fields {
    /// Its fields, options and fingerprint.
    const INFO: BehaviourInfo = Self::LAYOUT;

    /// The bits of the fields that changed.
    #[inline]
    fn dirty_bits(&self) -> u64 {
        self.user_bits()
    }

    /// Marks the fields in `mask` as changed. A collection is then sent whole.
    #[inline]
    fn set_dirty_bit(&mut self, mask: u64) {
        self.mark_user_bits(mask);
    }
}

impl<B: Fields> Behaviour for B {}

/// A set of behaviours that is spawned, owned and seen as one.
pub trait Object: Members {
    /// Its behaviours and fingerprint.
    const INFO: ObjectInfo = Self::LAYOUT;
}

impl<T: Members> Object for T {}
