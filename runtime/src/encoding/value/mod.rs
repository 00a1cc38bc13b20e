//! Values: what a SyncVar holds, always sent whole.

mod arithmetic;
#[cfg(any(feature = "glam", feature = "mint"))]
mod interop;
mod math;
mod standard;

pub use math::{Color, Color32, Quat, Vec2, Vec3, Vec4};

use crate::encoding::short::Short;
use crate::{Error, Reader, Writer};
use core::fmt::{self, Debug};

/// A type that can be a SyncVar, an element of a collection or an argument of a call.
///
/// Implement it, and `Default`, for an `extern type`. A value must take at least one byte.
pub trait Value: Clone + Debug + PartialEq + 'static {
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
    fn short_encoding(_value: &Self) -> Option<Short> {
        None
    }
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
    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        self.0.write(writer)
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        reader.read().map(Self)
    }

    #[inline]
    fn short_encoding(value: &Self) -> Option<Short> {
        u32::short_encoding(&value.0)
    }
}
