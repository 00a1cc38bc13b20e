//! From a template's output to the text that users read.

use crate::{Error, output::Memo};

fn bug(cause: String) -> Error {
    Error::Usage(format!("syncgen made invalid Rust, which is a bug in syncgen: {cause}"))
}

/// A template's output as users read it.
pub fn pretty(code: askama::Result<String>, memo: &mut Memo<'_>) -> Result<String, Error> {
    memo.print(&code.map_err(|error| bug(error.to_string()))?, print)
}

/// Parses and prints `code`, with blank lines between its items and their methods.
fn print(code: &str) -> Result<String, Error> {
    let file = syn::parse_file(code).map_err(|error| bug(error.to_string()))?;
    let printed = prettyplease::unparse(&file);
    let mut spaced = String::with_capacity(printed.len() + printed.len() / 16);
    let mut previous = "";
    for line in printed.lines() {
        if wants_gap(previous, line) {
            spaced.push('\n');
        }
        spaced.push_str(line);
        spaced.push('\n');
        previous = line;
    }
    Ok(spaced)
}

fn wants_gap(previous: &str, line: &str) -> bool {
    let (before, text) = (previous.trim_start(), line.trim_start());
    let ended = !before.starts_with("//") && before.ends_with(['}', ';']);
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    match line.len() - text.len() {
        0 if before.starts_with("//!") => !text.starts_with("//!"),
        0 => ended && !starts(&["}"]),
        4 => ended && (starts(&["fn ", "#[inline"]) || before == "}" && starts(&["///"])),
        _ => false,
    }
}

/// `text`, one level deeper. No string in generated code spans lines.
pub fn indent(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 4 * text.lines().count());
    for line in text.lines() {
        out.push_str(if line.is_empty() { "" } else { "    " });
        out.push_str(line);
        out.push('\n');
    }
    out
}
