//! The lowest layer: bytes, values, and the ways in which one becomes the other.

pub(crate) mod codec;
pub(crate) mod error;
pub(crate) mod packed;
pub(crate) mod reader;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod shape;
mod short;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod stored;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod type_info;
pub(crate) mod value;
pub(crate) mod writer;

pub(crate) use codec::{
    AxisLayout, Code, Codec, Fixed, Lossy, Plain, Text, Width, Zigzag, read_shared, write_shared,
};
pub(crate) use error::{Error, Result, check_len};
#[cfg(feature = "replication")]
pub(crate) use packed::split_header;
pub(crate) use packed::{unzigzag, zigzag};
pub(crate) use shape::{Family, Form, Names, RecordPart, RecordShape, Shape, ShapeId, Shapes};
pub(crate) use short::ShortEncoding;
pub(crate) use stored::{Source, presence, store_bytes, store_id, store_opaque, store_value};
pub(crate) use type_info::{PartInfo, TypeInfo, TypeKind};

/// What kind of payload is written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Initial,
    Delta,
    /// A delta that holds everything, dirty or not.
    Resend,
}

impl Mode {
    /// Turns a delta into a resend, for a part that was `replaced`.
    #[inline]
    pub(crate) fn or_resend(self, replaced: bool) -> Self {
        if self == Self::Delta && replaced { Self::Resend } else { self }
    }
}
