//! Doc comments. A user's text must reach rustdoc as text: never as a doctest, a link or HTML.

use crate::text::visible;

/// Attributes for an item: `lines`, or `fallback` if they say nothing.
pub fn outer(lines: &[String], fallback: &str) -> String {
    attributes("#", lines, fallback)
}

/// The same for the enclosing module.
pub fn inner(lines: &[String], fallback: &str) -> String {
    attributes("#!", lines, fallback)
}

fn attributes(hash: &str, lines: &[String], fallback: &str) -> String {
    let attribute = |line: &str| format!("{hash}[doc = {:?}]\n", format!(" {line}"));
    let lines: Vec<String> = lines.iter().map(|line| visible(line)).collect();
    let markdown = markdown(&lines);
    let text = markdown.join("\n");
    if text.trim().is_empty() {
        attribute(fallback)
    } else {
        text.trim_matches('\n').split('\n').map(attribute).collect()
    }
}

/// The run of backticks or tildes with which `line` opens or closes a code block.
fn fence(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = line.trim_start_matches(line.chars().next().filter(|c| "`~".contains(*c))?);
    let run = &line[..line.len() - rest.len()];
    (run.len() >= 3 && !rest.contains('`')).then_some(run)
}

fn markdown(mut lines: &[String]) -> Vec<String> {
    let is_indented = |line: &String| line.starts_with("    ");
    let mut out = Vec::new();
    while let Some((first, rest)) = lines.split_first() {
        let block = if let Some(open) = fence(first) {
            let closes = |line: &String| {
                fence(line).is_some_and(|run| run.starts_with(open) && run == line.trim())
            };
            let len = rest.iter().position(closes).unwrap_or(rest.len());
            lines = rest.get(len + 1..).unwrap_or_default();
            &rest[..len]
        } else if is_indented(first) {
            let block;
            (block, lines) =
                lines.split_at(lines.iter().take_while(|line| is_indented(line)).count());
            block
        } else {
            out.push(prose(first));
            lines = rest;
            continue;
        };
        let longest = block.iter().flat_map(|line| line.split(|c| c != '`')).map(str::len).max();
        let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
        out.push(format!("{fence}text"));
        out.extend_from_slice(block);
        out.push(fence);
    }
    out
}

/// Keeps code spans, emphasis, lists and headings, and escapes the rest of Markdown.
fn prose(line: &str) -> String {
    let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts: Vec<&str> = line.split('`').collect();
    let inner = parts.get(1..parts.len() - 1).unwrap_or_default();
    // In a table, `|` ends a cell even inside a span.
    let spans =
        parts.len() % 2 == 1 && !line.contains('|') && inner.iter().all(|part| !part.is_empty());
    let parts = parts
        .iter()
        .enumerate()
        .map(|(index, part)| if spans && index % 2 == 1 { (*part).into() } else { escape(part) });
    parts.collect::<Vec<String>>().join(if spans { "`" } else { "\\`" })
}

fn escape(text: &str) -> String {
    let word = |word: &str| {
        let url = word.trim_end_matches(['.', ',', ';', ':']);
        let plain = |c: char| c.is_ascii_alphanumeric() || ":/.-_?=&#%+".contains(c);
        if (url.starts_with("https://") || url.starts_with("http://")) && url.chars().all(plain) {
            return format!("<{url}>{}", &word[url.len()..]);
        }
        let mut escaped = String::new();
        for character in word.chars() {
            if "\\[]<>~".contains(character) {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        // An empty comment keeps rustdoc from taking what is left of an address for a bare link.
        escaped.replace("://", ":<!---->//")
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}
