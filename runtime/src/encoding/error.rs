//! Why a value could not be written or read.

use alloc::boxed::Box;
use core::fmt;

/// The result of writing or reading state.
pub(crate) type Result<T = (), E = Error> = core::result::Result<T, E>;

/// A failed encode or decode: the cause, and the behaviour and field where there is one.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<ErrorDetails>);

// Boxed, so that a `Result` on the hot path fits in a register.
#[derive(Clone, PartialEq, Eq)]
struct ErrorDetails {
    kind: ErrorKind,
    behaviour: Option<&'static str>,
    field: Option<&'static str>,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes ended inside a value.
    UnexpectedEnd,
    /// A string, vector, collection or message is over its limit.
    TooLong {
        /// Its length.
        len: usize,
        /// The greatest length allowed.
        max: usize,
    },
    /// A number does not fit its type.
    Overflow,
    /// A string is not UTF-8.
    InvalidUtf8,
    /// A value is not one of the variants of the type named here.
    UnknownVariant(&'static str),
    /// A mask has a bit that the receiver does not expect.
    InvalidMask,
    /// A collection operation points outside the collection.
    IndexOutOfRange,
    /// Anything else, in words. Hand-written serializers use this too.
    Invalid(&'static str),
}

impl Error {
    /// An error with this cause. Generated code adds the behaviour and the field.
    #[cold]
    #[must_use]
    pub fn new(kind: ErrorKind) -> Self {
        Self(Box::new(ErrorDetails { kind, behaviour: None, field: None }))
    }

    /// The cause.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The behaviour that was being written or read.
    #[must_use]
    pub fn behaviour(&self) -> Option<&'static str> {
        self.0.behaviour
    }

    /// The field or call that was being written or read.
    #[must_use]
    pub fn field(&self) -> Option<&'static str> {
        self.0.field
    }

    #[cold]
    pub(crate) fn at(mut self, behaviour: &'static str, field: Option<&'static str>) -> Self {
        if self.0.behaviour.is_none() {
            self.0.behaviour = Some(behaviour);
            self.0.field = field;
        }
        self
    }

    #[cold]
    pub(crate) fn invalid(what: &'static str) -> Self {
        Self::new(ErrorKind::Invalid(what))
    }

    #[cold]
    pub(crate) fn key_twice() -> Self {
        Self::invalid("a key comes twice")
    }
}

#[inline]
pub(crate) fn check_len(len: usize, max: usize) -> Result {
    if len > max { Err(Error::new(ErrorKind::TooLong { len, max })) } else { Ok(()) }
}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Self {
        Self::new(kind)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnexpectedEnd => f.write_str("the bytes end too early"),
            Self::TooLong { len, max } => write!(f, "length {len} is over the limit of {max}"),
            Self::Overflow => f.write_str("a number does not fit its type"),
            Self::InvalidUtf8 => f.write_str("a string is not UTF-8"),
            Self::UnknownVariant(name) => write!(f, "not a value of `{name}`"),
            Self::InvalidMask => f.write_str("the mask has an unexpected bit"),
            Self::IndexOutOfRange => f.write_str("an operation points outside the collection"),
            Self::Invalid(what) => f.write_str(what),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.behaviour(), self.field()) {
            (Some(behaviour), Some(field)) => write!(f, "{behaviour}.{field}: ")?,
            (Some(behaviour), None) => write!(f, "{behaviour}: ")?,
            (None, _) => {}
        }
        self.kind().fmt(f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.0.kind)
            .field("behaviour", &self.0.behaviour)
            .field("field", &self.0.field)
            .finish()
    }
}

impl core::error::Error for Error {}
