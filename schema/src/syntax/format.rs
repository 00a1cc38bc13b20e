//! `syncgen fmt`. It changes only the blanks between tokens, so it can lose no comment and change
//! no meaning.
//!
//! A pair of brackets that was written on one line stays on one. In any other, each entry gets a
//! line of its own.

use super::tokens::{Kind, Token, tokens};

const INDENT: &str = "    ";

/// An open bracket.
struct Level {
    /// It spans several lines, so its entries are indented.
    tall: bool,
    /// Its `;` or `,` part entries, and are not those of `[T; N]`.
    is_braces: bool,
    is_attribute: bool,
}

/// Formats a schema that parses.
pub fn format(text: &str) -> String {
    let tokens: Vec<Token<'_>> = tokens(text).collect();
    let newlines: Vec<usize> = (0..tokens.len())
        .map(|i| {
            i.checked_sub(1).map_or(0, |before| {
                text[tokens[before].end()..tokens[i].start].matches('\n').count()
            })
        })
        .collect();
    let tall = tall_brackets(&tokens, &newlines);
    let mut out = String::new();
    let mut levels: Vec<Level> = Vec::new();
    // Whether the last token that is no comment must, or may, end its line.
    let (mut must_break, mut may_break) = (false, true);
    for (index, token) in tokens.iter().enumerate() {
        let previous = index.checked_sub(1).map(|before| &tokens[before]);
        let closed = if token.closes() { levels.pop() } else { None };
        let was_broken = newlines[index] > 0;
        let breaks = match previous {
            None => false,
            Some(previous) if previous.kind == Kind::LineComment => true,
            // A doc comment belongs to what follows it.
            _ if token.is_comment() => was_broken || must_break && is_doc(token),
            _ if closed.as_ref().is_some_and(|level| level.tall) => true,
            Some(previous) if previous.is_comment() && newlines[index - 1] > 0 => was_broken,
            _ => must_break || may_break && was_broken,
        };
        if breaks {
            let keeps_gap =
                newlines[index] > 1 && !token.closes() && !previous.is_some_and(Token::opens);
            out += if keeps_gap { "\n\n" } else { "\n" };
            out += &INDENT.repeat(levels.iter().filter(|level| level.tall).count());
        } else if previous.is_some_and(|previous| has_space(previous, token)) {
            out.push(' ');
        }
        out += if token.kind == Kind::LineComment { token.text.trim_end() } else { token.text };

        if token.opens() {
            levels.push(Level {
                tall: tall[index],
                is_braces: token.text == "{",
                is_attribute: token.text == "#[",
            });
        }
        if token.is_comment() {
            must_break &= !breaks;
            continue;
        }
        must_break = match (token.text, levels.last()) {
            _ if token.opens() => tall[index],
            (";" | "}", None) => true,
            (";", Some(level)) => level.tall && level.is_braces,
            (",", Some(level)) => level.tall,
            _ => false,
        };
        may_break = closed.is_some_and(|level| level.is_attribute);
    }
    if out.is_empty() { out } else { out + "\n" }
}

fn is_doc(token: &Token<'_>) -> bool {
    token.text.starts_with("///") && !token.text.starts_with("////")
}

/// For each opening bracket, whether a line ends before its partner.
fn tall_brackets(tokens: &[Token<'_>], newlines: &[usize]) -> Vec<bool> {
    let mut tall = vec![false; tokens.len()];
    let mut open: Vec<usize> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let closes_at_once = token.closes() && open.last().is_some_and(|&start| start + 1 == index);
        if newlines[index] > 0 && !closes_at_once
            || token.kind == Kind::BlockComment && token.text.contains('\n')
        {
            open.iter().for_each(|&start| tall[start] = true);
        }
        if token.opens() {
            open.push(index);
        } else if token.closes() {
            open.pop();
        }
    }
    tall
}

fn has_space(before: &Token<'_>, after: &Token<'_>) -> bool {
    match (before.text, after.text) {
        _ if before.is_comment() && !matches!(after.text, "," | ";") || after.is_comment() => true,
        _ if before.kind == Kind::Sign => false,
        ("{", "}") | ("(" | "[" | "#[" | "<", _) | (_, ")" | "]" | ">" | "<" | "," | ";" | ":") => {
            false
        }
        (_, "(") => before.kind != Kind::Word,
        _ => true,
    }
}
