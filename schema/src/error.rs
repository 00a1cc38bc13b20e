//! Why the front end could not build a model.

use crate::Diagnostics;
use std::io;
use std::path::{Path, PathBuf};

/// Why the front end could not build a model.
#[derive(Debug)]
pub enum Error {
    /// The schemas have errors.
    Schema(Diagnostics),
    /// A file or a folder could not be read.
    Io {
        /// Which one.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    /// For `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.into(), source }
    }
}
