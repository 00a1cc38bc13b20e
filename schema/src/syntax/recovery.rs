//! Finds where each declaration starts in a text that does not parse, so that each can be parsed by itself.
//!
//! Brackets may be unbalanced, so they are not enough to go by. A declaration starts at either of these:
//!
//! - A declaration's keyword that is followed by a name or a string. Nothing else in the language looks so.
//! - Any word that starts a line, outside brackets and after a `}` or a `;`. That finds a misspelt keyword.
//!
//! The doc comments and attributes before it belong to it.

use super::explain::ITEM_KEYWORDS;
use super::tokens::{Kind, Token, tokens};
use std::ops::Range;

/// The ranges cover the whole text.
pub fn split_into_declarations(text: &str) -> Vec<Range<usize>> {
    let mut starts = vec![0];
    let mut scan = Scan::default();
    let is_plain_comment = |token: &Token<'_>| token.is_comment() && !is_doc(token);
    let mut tokens = tokens(text).filter(|token| !is_plain_comment(token)).peekable();
    while let Some(token) = tokens.next() {
        let starts_line = text[..token.start].ends_with('\n');
        if scan.starts_declaration(&token, tokens.peek(), starts_line) {
            let preamble = scan.preamble_start.filter(|_| scan.attribute_depth.is_none());
            // An attribute that is never closed is an error of its own, and not its neighbours'.
            starts.extend(scan.preamble_start.filter(|_| preamble.is_none() && scan.is_between()));
            starts.push(preamble.unwrap_or(token.start));
            scan = Scan::default();
        }
        scan.advance(&token);
    }
    starts.push(text.len());
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

fn is_doc(token: &Token<'_>) -> bool {
    token.text.starts_with("///") && !token.text.starts_with("////")
}

/// What has been seen of the present declaration.
#[derive(Default)]
struct Scan<'a> {
    /// How many brackets are open.
    depth: usize,
    /// While inside an attribute: how many were open before it.
    attribute_depth: Option<usize>,
    /// Where the present run of doc comments and attributes began.
    preamble_start: Option<usize>,
    /// The last token that was not part of such a run.
    previous: &'a str,
}

impl<'a> Scan<'a> {
    /// Whether the last declaration seems to have ended.
    fn is_between(&self) -> bool {
        self.attribute_depth.unwrap_or(self.depth) == 0 && matches!(self.previous, "}" | ";")
    }

    fn starts_declaration(
        &self,
        token: &Token<'_>,
        next: Option<&Token<'_>>,
        starts_line: bool,
    ) -> bool {
        if token.kind != Kind::Word {
            return false;
        }
        if starts_line && self.depth == 0 && self.is_between() {
            return true;
        }
        let is_keyword = ITEM_KEYWORDS.contains(&token.text) || token.text == "behavior";
        let has_name = next.is_some_and(|next| matches!(next.kind, Kind::Word | Kind::String));
        // A word before it on its line is part of it, as in `extern type`, or a pasted `pub struct`.
        let follows_word = self.previous.starts_with(|c: char| c.is_ascii_alphabetic());
        is_keyword && has_name && self.previous != "extern" && (starts_line || !follows_word)
    }

    fn advance(&mut self, token: &Token<'a>) {
        if self.attribute_depth.is_none() {
            if token.text == "#[" || is_doc(token) {
                self.preamble_start.get_or_insert(token.start);
                self.attribute_depth = (token.text == "#[").then_some(self.depth);
            } else {
                self.preamble_start = None;
                self.previous = token.text;
            }
        }
        if token.opens() {
            self.depth += 1;
        } else if token.closes() {
            self.depth = self.depth.saturating_sub(1);
            self.attribute_depth.take_if(|outside| *outside >= self.depth);
        }
    }
}
