//! Users' text on its way into comments.

/// Spells out control characters, other line endings and the characters that reorder text. They
/// would end a comment, or be refused in one.
pub fn visible(line: &str) -> String {
    let hidden =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    line.chars()
        .map(|c| if hidden(c) { c.escape_unicode().to_string() } else { c.into() })
        .collect()
}
