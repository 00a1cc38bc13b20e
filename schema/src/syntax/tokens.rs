//! A flat view of any text, comments included: for the checks that must come before the recursive
//! parser, and for the formatter.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a path or a number.
    Word,
    String,
    /// A doc comment too.
    LineComment,
    BlockComment,
    /// A `-` that negates what follows.
    Sign,
    /// `#[`, `->`, `<<`, or any other single character.
    Symbol,
    /// A string or a block comment with no end.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn opens(&self) -> bool {
        matches!(self.text, "{" | "(" | "[" | "#[" | "<")
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, "}" | ")" | "]" | ">")
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.kind, Kind::LineComment | Kind::BlockComment)
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let (mut rest, mut follows_value) = (text, false);
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t', '\n']);
        let (kind, len) = first_token(rest, follows_value)?;
        let token = Token { kind, text: &rest[..len], start: text.len() - rest.len() };
        rest = match (kind, token.text) {
            // What follows is inside it: up to the end of the line for a string, and of the text for a comment.
            (Kind::Unclosed, "\"") => rest.find('\n').map_or("", |end| &rest[end..]),
            (Kind::Unclosed, _) => "",
            _ => &rest[len..],
        };
        if !token.is_comment() {
            follows_value = matches!(kind, Kind::Word | Kind::String) || token.closes();
        }
        Some(token)
    })
}

fn first_token(text: &str, follows_value: bool) -> Option<(Kind, usize)> {
    Some(match text.as_bytes() {
        [b'/', b'/', ..] => (Kind::LineComment, text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => {
            text[2..].find("*/").map_or((Kind::Unclosed, 2), |end| (Kind::BlockComment, end + 4))
        }
        [b'"', ..] => string_len(text).map_or((Kind::Unclosed, 1), |len| (Kind::String, len)),
        [b'#', b'[', ..] | [b'-', b'>', ..] | [b'<', b'<', ..] => (Kind::Symbol, 2),
        [b'-', ..] if follows_value => (Kind::Symbol, 1),
        [b'-', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit) => (Kind::Sign, 1),
        bytes => match word_len(bytes) {
            0 => (Kind::Symbol, text.chars().next()?.len_utf8()),
            len => (Kind::Word, len),
        },
    })
}

fn string_len(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (index, b'"') => return Some(index + 1),
            (_, b'\n') => return None,
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}

fn word_len(bytes: &[u8]) -> usize {
    let is_number = matches!(bytes, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]);
    let mut len = usize::from(is_number);
    loop {
        len += match &bytes[len..] {
            [b'e' | b'E', b'+' | b'-', ..] | [b'.', b'0'..=b'9', ..] if is_number => 2,
            // In `a:::b` the first colon stands alone.
            [b':', b':', next, ..] if !is_number && *next != b':' => 2,
            [b'r', b'#', next, ..] if *next != b'[' => 2,
            [byte, ..] if byte.is_ascii_alphanumeric() || *byte == b'_' => 1,
            _ => return len,
        };
    }
}
