//! Why saving or loading failed.

use crate::Error;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

/// A failed save or load. It says in words what is wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SaveError(Box<SaveErrorDetails>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct SaveErrorDetails {
    kind: SaveErrorKind,
    problem: String,
    /// `Type.field`, from the innermost outwards.
    places: alloc::vec::Vec<String>,
}

/// The cause of a [`SaveError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SaveErrorKind {
    /// The bytes are not a save, or are one of something else.
    NotASave,
    /// A later release of syncgen wrote them, in a format that this one does not know.
    NewerFormat,
    /// They were cut or altered.
    Damaged,
    /// A saved value has no counterpart in this schema.
    Unconvertible,
    /// The server has already given out one of the save's ids.
    IdInUse,
    /// A value could not be written.
    Unwritable,
}

impl SaveError {
    /// The cause.
    #[must_use]
    pub fn kind(&self) -> SaveErrorKind {
        self.0.kind
    }

    /// The field that it is about, as `Type.field`.
    #[must_use]
    pub fn field(&self) -> Option<&str> {
        self.0.places.first().map(String::as_str)
    }

    #[cold]
    pub(crate) fn new(kind: SaveErrorKind, problem: impl fmt::Display) -> Self {
        Self(Box::new(SaveErrorDetails { kind, problem: problem.to_string(), places: [].into() }))
    }

    #[cold]
    pub(crate) fn damaged(what: &str) -> Self {
        Self::new(SaveErrorKind::Damaged, format_args!("the save is damaged: {what}"))
    }

    #[cold]
    pub(super) fn unconvertible(problem: fmt::Arguments<'_>) -> Self {
        Self::new(SaveErrorKind::Unconvertible, problem)
    }

    /// An error from a behaviour's own code, which has named the field.
    #[cold]
    pub(super) fn located(kind: SaveErrorKind, error: &Error) -> Self {
        let mut located = Self::new(kind, error.kind());
        located.0.places.extend(error.behaviour().map(|behaviour| match error.field() {
            Some(field) => format!("{behaviour}.{field}"),
            None => behaviour.into(),
        }));
        located
    }

    #[cold]
    pub(super) fn within(mut self, place: String) -> Self {
        self.0.places.push(place);
        self
    }
}

/// For the parts of the runtime that read bytes.
pub(crate) trait OrDamaged<T> {
    fn or_damaged(self) -> Result<T, SaveError>;
}

impl<T> OrDamaged<T> for Result<T, Error> {
    #[inline]
    fn or_damaged(self) -> Result<T, SaveError> {
        #[cold]
        fn damaged(error: Error) -> SaveError {
            SaveError::damaged(&error.to_string())
        }
        self.map_err(damaged)
    }
}

impl fmt::Display for SaveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.places.is_empty() {
            write!(f, "{}: ", self.0.places.join(" in "))?;
        }
        f.write_str(&self.0.problem)
    }
}

impl core::error::Error for SaveError {}
