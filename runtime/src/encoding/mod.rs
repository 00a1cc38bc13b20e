//! The lowest layer: bytes, values, and the ways in which one becomes the other.

pub(crate) mod codec;
pub(crate) mod error;
pub(crate) mod packed;
pub(crate) mod reader;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod shape;
pub(crate) mod short;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod stored;
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "generated code names it either way"))]
pub(crate) mod type_info;
pub(crate) mod value;
pub(crate) mod writer;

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
