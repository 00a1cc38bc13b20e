//! Says in plain words why a file does not parse.

use super::tokens::{Kind, Token, tokens};
use super::{Rule, pasted};
use crate::diagnostic::{Diagnostic, one_of, suggest};
use crate::limits;
use crate::source::{FileId, Span};
use pest::error::{ErrorVariant, InputLocation};

pub const ITEM_KEYWORDS: [&str; 11] = [
    "behaviour",
    "object",
    "struct",
    "enum",
    "flags",
    "message",
    "const",
    "type",
    "extern",
    "import",
    "wire",
];

fn span_of(file: FileId, token: &Token<'_>) -> Span {
    Span::new(file, token.start..token.end())
}

/// Finds what the parser would choke on or misread.
pub fn check_tokens(file: FileId, text: &str) -> Result<(), Diagnostic> {
    let mut depth = 0_usize;
    for token in tokens(text) {
        depth = (depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
        let (message, help) = match (token.kind, token.text) {
            _ if depth > limits::BRACKET_DEPTH => (
                format!("more than {} brackets are open here", limits::BRACKET_DEPTH),
                "close those that were left open, or nest less deeply",
            ),
            (Kind::Unclosed, "\"") => {
                ("this string has no end".into(), "close it with a straight `\"` on the same line")
            }
            (Kind::Unclosed, _) => ("this comment has no end".into(), "close it with `*/`"),
            (Kind::Symbol, "“" | "”" | "„" | "‘" | "’" | "«" | "»") => (
                format!("`{}` is a curly quote, as word processors make", token.text),
                "write a straight `\"`",
            ),
            (Kind::Symbol, symbol) => match symbol.chars().next().and_then(strange_character) {
                Some(problem) => problem,
                None => continue,
            },
            _ => continue,
        };
        return Err(Diagnostic::new(span_of(file, &token), message, help));
    }
    Ok(())
}

fn strange_character(character: char) -> Option<(String, &'static str)> {
    let code = format!("U+{:04X}", u32::from(character));
    Some(match character {
        ' '..='~' => return None,
        _ if character.is_alphanumeric() => (
            format!("`{character}` cannot be part of a name"),
            "names are ASCII; comments, strings and #[csharp(\"..\")] names can be in any script",
        ),
        _ if character.is_whitespace() => {
            (format!("{code} is a special space"), "write an ordinary space")
        }
        '−' | '–' | '—' => (format!("`{character}` is a typographic dash"), "write `-`"),
        _ => (
            format!("the character {code} has no meaning here"),
            "remove it, or retype it in ASCII",
        ),
    })
}

pub fn punctuation(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::open_attribute => "#[",
        Rule::open_brace => "{",
        Rule::close_brace => "}",
        Rule::open_bracket => "[",
        Rule::close_bracket => "]",
        Rule::open_paren => "(",
        Rule::close_paren => ")",
        Rule::open_angle => "<",
        Rule::close_angle => ">",
        Rule::arrow => "->",
        Rule::colon => ":",
        Rule::comma => ",",
        Rule::equals => "=",
        Rule::semicolon => ";",
        _ => return None,
    })
}

fn describe(rule: Rule) -> Option<String> {
    let words = match rule {
        // These are allowed nearly everywhere, so naming them is noise.
        Rule::doc
        | Rule::module_doc
        | Rule::open_attribute
        | Rule::open_angle
        | Rule::arrow
        | Rule::operator
        | Rule::minus
        | Rule::EOI => {
            return None;
        }
        Rule::name | Rule::path | Rule::component => "a name",
        Rule::field | Rule::call | Rule::kw_command | Rule::kw_rpc => "a field",
        Rule::variant => "a variant",
        Rule::type_name | Rule::unit_type | Rule::tuple_type | Rule::positional => "a type",
        Rule::literal | Rule::option => "a value",
        Rule::number => "a number",
        Rule::string => "a string",
        Rule::attribute => "an attribute",
        Rule::kw_type => "`type`",
        Rule::kw_behaviour => "`behaviour`",
        Rule::tuple | Rule::field_values | Rule::repeat => return None,
        Rule::options => "`(`",
        _ => {
            return Some(
                punctuation(rule).map_or("a declaration".into(), |text| format!("`{text}`")),
            );
        }
    };
    Some(words.into())
}

pub fn offset_of(error: &pest::error::Error<Rule>) -> usize {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    offset
}

pub fn syntax_error(file: FileId, text: &str, error: &pest::error::Error<Rule>) -> Diagnostic {
    let offset = offset_of(error);
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let wants_item = rules.iter().any(|rule| matches!(rule, Rule::kw_struct | Rule::file));
    let mut expected: Vec<String> = rules.iter().filter_map(|&rule| describe(rule)).collect();
    expected.sort();
    expected.dedup();
    if expected.iter().any(|words| words == "a field") {
        expected.retain(|words| words != "a name");
    }
    let expected = if wants_item { "a declaration".into() } else { one_of(expected) };

    let mut open = Vec::new();
    let mut previous = None;
    for token in tokens(text).take_while(|token| token.end() <= offset) {
        if token.opens() {
            open.push(token);
        } else if token.closes() {
            open.pop();
        }
        previous = Some(token)
            .filter(|token| !token.is_comment() || token.text.starts_with("///"))
            .or(previous);
    }
    let Some(found) = tokens(text).find(|token| token.end() > offset) else {
        let end = previous.map_or(0, |token| token.end());
        let error = Diagnostic::new(
            Span::new(file, end..end),
            format!("expected {expected}, but the file ends"),
            format!("add {expected}"),
        );
        return open.last().into_iter().fold(error, |error, token| {
            error.related(span_of(file, token), "this is never closed")
        });
    };
    let shown: String = found.text.chars().take(40).collect();
    let message = format!("expected {expected}, found `{shown}`");
    let after_line_end = previous.filter(|token| text[token.end()..found.start].contains('\n'));
    let help = if let Some(help) = pasted::hint(text, found.start) {
        help
    } else if found.text.starts_with("//!") {
        "`//!` documents the file, and must come before everything else; use `///` or `//`".into()
    } else if found.text.starts_with("///") || previous.is_some_and(|token| token.is_comment()) {
        "a `///` comment goes on the line before what it documents; use `//` elsewhere".into()
    } else if wants_item {
        let keywords = one_of(ITEM_KEYWORDS.map(|keyword| format!("`{keyword}`")));
        suggest(found.text, ITEM_KEYWORDS, format!("a declaration starts with {keywords}"))
    } else if let Some(last) = after_line_end.filter(|_| rules.contains(&Rule::semicolon)) {
        let span = Span::new(file, last.end()..last.end());
        return Diagnostic::new(span, message, "add `;` at the end of the line")
            .label("`;` is missing here");
    } else if found.text == "." {
        "write `::` between an enum and its variant, and digits on both sides of a decimal point"
            .into()
    } else if found.text == "<" && open.is_empty() {
        "a schema's own types are not generic: declare one for each type that it is used with"
            .into()
    } else if found.text == "=" && open.is_empty() && rules.contains(&Rule::colon) {
        "a constant has a type: `const SLOTS: u32 = 48;`".into()
    } else if let Some(word) = previous.filter(|_| rules.contains(&Rule::colon) && open.len() == 1)
    {
        suggest(word.text, ["command", "rpc"], "a field is written `name: Type;`")
    } else {
        format!("write {expected} here")
    };
    Diagnostic::new(span_of(file, &found), message, help)
}
