//! Values: what a SyncVar holds, always sent whole.

mod arithmetic;
mod compound;
#[cfg(any(feature = "glam", feature = "glam032", feature = "mint"))]
mod interop;
mod math;
mod standard;

pub use compound::{Map, Set};
pub use math::{Color, Color32, IVec2, IVec3, Quat, Vec2, Vec3, Vec4};

use super::stored::stored;
use super::{Result, Shape, Shapes, ShortEncoding, Source, TypeKind, store_id, store_opaque};
use crate::{Error, Reader, Writer};
use core::fmt;
use core::fmt::Debug;

/// A type that can be a SyncVar, an element of a collection or an argument of a call.
///
/// Implement it, and `Default`, for an `extern type`. A value must take at least one byte.
pub trait Value: Clone + Debug + PartialEq + 'static {
    #[doc(hidden)]
    const VALUE_TYPE: TypeKind = TypeKind::Described(Self::describe_value);

    /// Appends the value.
    ///
    /// # Errors
    /// If the value cannot be represented. The caller takes back any bytes already written.
    fn write(&self, writer: &mut Writer) -> Result<(), Error>;

    /// Reads what [`write`](Self::write) wrote. The bytes may come from a stranger.
    ///
    /// # Errors
    /// If the bytes are not such a value.
    fn read(reader: &mut Reader<'_>) -> Result<Self, Error>;

    /// Whether replacing `self` with `other` is no change. Floats compare by their bits.
    #[inline]
    fn same(&self, other: &Self) -> bool {
        self == other
    }

    /// Roughly how much heap memory the value owns. Collections use it to bound their queues.
    #[inline]
    fn heap_bytes(&self) -> usize {
        0
    }

    /// For a lossy encoding: becomes what a receiver would read. syncgen does not need it, as even a
    /// host's hooks report values that were written and read.
    #[inline]
    fn round(&mut self) {}

    #[doc(hidden)]
    #[inline]
    fn short_encoding(_value: &Self) -> Option<ShortEncoding> {
        None
    }

    // The rest is for saves, which keep a hand-written type as the bytes that it writes.

    #[doc(hidden)]
    fn store_value(value: &Self, writer: &mut Writer) -> Result {
        store_opaque(&|writer| value.write(writer), writer)
    }

    #[doc(hidden)]
    fn restore_value(source: &mut Source<'_>) -> Result<Self> {
        source.opaque(Self::read)
    }

    #[doc(hidden)]
    fn describe_value(_shapes: &mut Shapes) -> Shape<'static> {
        Shape::Opaque
    }

    /// For an array: takes all but the first `_kept` elements from `_default`.
    #[doc(hidden)]
    fn pad_value(_value: &mut Self, _kept: usize, _default: Self) {}
}

/// Names an object on the server and on every client. `NetId(0)` is no object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NetId(pub u32);

impl NetId {
    /// No object.
    pub const NONE: Self = Self(0);
}

impl fmt::Display for NetId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl Value for NetId {
    #[inline]
    fn write(&self, writer: &mut Writer) -> Result {
        self.0.write(writer)
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read().map(Self)
    }

    #[inline]
    fn short_encoding(value: &Self) -> Option<ShortEncoding> {
        u32::short_encoding(&value.0)
    }

    stored!(
        |id, writer| store_id(*id, writer),
        |source| source.reader.read(),
        TypeKind::Scalar(&Shape::Id)
    );
}
