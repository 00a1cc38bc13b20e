//! Stage two: text to a syntax tree.
//!
//! Parsing never fails. It returns the declarations that are well formed, and an error for each of the others.

pub mod ast;
mod explain;
pub mod format;
#[rustfmt::skip]
#[allow(dead_code, reason = "generated")]
mod grammar;
mod pasted;
mod recovery;
mod strings;
mod tokens;
mod tree;

pub use pasted::rust_spelling;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use grammar::{Grammar, Rule};
use pest::Parser;
use std::ops::Range;

/// Parses a file. After an error it goes on with the next declaration.
pub fn parse(file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    if let Ok(tree) = parse_range(file, text, 0..text.len()) {
        return (tree, Vec::new());
    }
    let mut tree = ast::File::default();
    let mut errors = Vec::new();
    let declarations = recovery::split_into_declarations(text);
    for (index, range) in declarations.iter().enumerate() {
        match parse_range(file, text, range.clone()) {
            Ok(part) => tree.append(part),
            Err(error) => {
                // A declaration that is cut short is better explained by what follows it.
                let next = declarations.get(index + 1).filter(|_| error.is_at_end);
                let with_next = next.and_then(|next| explain_with_next(file, text, range, next));
                errors.push(with_next.unwrap_or(*error.diagnostic));
            }
        }
    }
    (tree, errors)
}

struct SyntaxError {
    diagnostic: Box<Diagnostic>,
    /// The parser ran out of text.
    is_at_end: bool,
}

impl From<Diagnostic> for SyntaxError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: diagnostic.into(), is_at_end: false }
    }
}

/// Spans count from the start of `text`, not of the range.
fn parse_range(file: FileId, text: &str, range: Range<usize>) -> Result<ast::File, SyntaxError> {
    let offset = range.start;
    let part = &text[range];
    explain::check_tokens(file, part).map_err(|error| error.shifted(offset))?;
    let pairs = Grammar::parse(Rule::file, part).map_err(|error| SyntaxError {
        diagnostic: explain::syntax_error(file, part, &error).shifted(offset).into(),
        is_at_end: explain::offset_of(&error) == part.len(),
    })?;
    Ok(tree::build(file, offset, pairs)?)
}

fn explain_with_next(
    file: FileId,
    text: &str,
    range: &Range<usize>,
    next: &Range<usize>,
) -> Option<Diagnostic> {
    // A bad character in the next one is that one's own error.
    explain::check_tokens(file, &text[next.clone()]).ok()?;
    parse_range(file, text, range.start..next.end).err().map(|error| *error.diagnostic)
}
