//! Stage two: text to a syntax tree.

pub mod ast;
mod explain;
#[cfg(any(feature = "cli", fuzzing))]
pub mod format;
#[rustfmt::skip]
#[allow(dead_code, reason = "generated")]
mod grammar;
mod pasted;
mod strings;
mod tokens;
mod tree;

pub use pasted::rust_spelling;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use grammar::{Grammar, Rule};
use pest::Parser;

/// Parses a file, or says where it first goes wrong.
pub fn parse(file: FileId, text: &str) -> Result<ast::File, Diagnostic> {
    explain::check_tokens(file, text)?;
    let pairs = Grammar::parse(Rule::file, text)
        .map_err(|error| explain::syntax_error(file, text, &error))?;
    tree::build(file, pairs)
}
