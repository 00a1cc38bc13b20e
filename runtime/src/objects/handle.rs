//! Typed references to objects.

use super::impl_by_key;
use crate::encoding::stored::stored;
use crate::encoding::{Codec, Fixed, Result, Shape, ShortEncoding, TypeKind, store_id};
use crate::{NetId, Reader, Value, Writer};
use core::fmt;
use core::marker::PhantomData;

/// A [`NetId`] whose object is known to be a `T`.
///
/// It means the same object on the server and on its clients. Once that object is gone, looking
/// the handle up gives `None`. A field may hold one, which is sent and saved as its id.
pub struct Handle<T> {
    id: NetId,
    /// Where the object was last seen. Only a hint: the id decides.
    pub(crate) slot: u32,
    object: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    /// No object.
    pub const NONE: Self = Self { id: NetId::NONE, slot: u32::MAX, object: PhantomData };

    #[inline]
    pub(crate) fn new(id: NetId, slot: u32) -> Self {
        Self { id, slot, object: PhantomData }
    }

    /// The id.
    #[inline]
    #[must_use]
    pub fn id(self) -> NetId {
        self.id
    }
}

impl<T> From<Handle<T>> for NetId {
    #[inline]
    fn from(handle: Handle<T>) -> Self {
        handle.id
    }
}

/// Guesses at the type. If the object is not a `T`, looking the handle up gives `None`.
impl<T> From<NetId> for Handle<T> {
    #[inline]
    fn from(id: NetId) -> Self {
        Self::new(id, u32::MAX)
    }
}

impl_by_key!(Handle, |handle| handle.id);

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Handle({})", self.id)
    }
}

impl<T: 'static> Value for Handle<T> {
    stored!(
        |it, writer| store_id(it.id, writer),
        |source| source.reader.read(),
        TypeKind::Scalar(&Shape::Id)
    );

    #[inline]
    fn write(&self, writer: &mut Writer) -> Result {
        self.id.write(writer)
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        NetId::read(reader).map(Self::from)
    }

    #[inline]
    fn short_encoding(value: &Self) -> Option<ShortEncoding> {
        NetId::short_encoding(&value.id)
    }
}

impl<T: 'static> Codec<Handle<T>> for Fixed {
    #[inline]
    fn write(self, value: &Handle<T>, writer: &mut Writer) -> Result {
        self.write(&value.id, writer)
    }

    #[inline]
    fn read(self, reader: &mut Reader<'_>) -> Result<Handle<T>> {
        Codec::<NetId>::read(self, reader).map(Handle::from)
    }
}

#[cfg(feature = "serde")]
impl<T> serde::Serialize for Handle<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.id.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, T> serde::Deserialize<'de> for Handle<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        NetId::deserialize(deserializer).map(Self::from)
    }
}
