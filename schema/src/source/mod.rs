//! Stage one: finding schema files and reading them as text.

mod decode;
mod discover;
mod load;

pub use discover::{schema_files, sorted_entries};
pub use load::{Loaded, Loader};

use std::ops::{Index, Range};
use std::sync::Arc;

/// The number of a file in its [`Sources`].
pub type FileId = usize;

/// A stretch of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self::new(self.file, self.start + offset..self.end + offset)
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

#[derive(Debug)]
pub struct Source {
    /// The path as the user would write it.
    pub display_path: String,
    pub stem: String,
    /// With no byte-order mark, and `\n` for every line ending.
    pub text: String,
}

/// The files of one run.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file]
    }
}
