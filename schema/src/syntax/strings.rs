//! The escapes of string literals.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The text of a literal that is given with its quotes.
pub fn unescape(literal: &str, span: Span) -> Result<String, Diagnostic> {
    let mut text = String::new();
    let mut rest = &literal[1..literal.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let Some((character, after)) = resolve(escape) else {
            let start = span.end - 2 - escape.len();
            let end = start + 1 + escape.chars().next().map_or(0, char::len_utf8);
            let help = r#"the escapes are \n, \r, \t, \0, \\, \", \' and \u{20ac}; paths use `/`"#;
            return Err(Diagnostic::new(Span::new(span.file, start..end), "unknown escape", help));
        };
        text.push(character);
        rest = after;
    }
    Ok(text + rest)
}

/// The character that the text after a backslash starts with, and what follows it.
fn resolve(escape: &str) -> Option<(char, &str)> {
    if let Some(braced) = escape.strip_prefix("u{") {
        let (digits, after) = braced.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
    }
    let character = match escape.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        same @ ('\\' | '"' | '\'') => same,
        _ => return None,
    };
    Some((character, &escape[1..]))
}
