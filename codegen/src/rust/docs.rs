//! Doc comments. A user's text must reach rustdoc as text: never as a doctest, a link or HTML.

use crate::model::{Field, Schema};
use crate::text::visible;

/// How much of a default is shown.
const DEFAULT_CHARS: usize = 80;

/// Attributes for an item: `lines`, or `fallback` if they say nothing.
pub fn outer(lines: &[String], fallback: &str) -> String {
    with_facts(lines, fallback, "")
}

/// The same for the enclosing module.
pub fn inner(lines: &[String], fallback: &str) -> String {
    attributes("#!", &text(lines, fallback, ""))
}

/// The same as `///` comments, for code that no printer sees.
pub fn comment(lines: &[String], fallback: &str) -> String {
    text(lines, fallback, "")
        .split('\n')
        .map(|line| format!("/// {line}").trim_end().to_owned() + "\n")
        .collect()
}

/// [`outer`], followed by what the schema says of the item.
pub fn with_facts(lines: &[String], fallback: &str, facts: &str) -> String {
    attributes("#", &text(lines, fallback, facts))
}

/// The sentence that lists these attributes, if there are any.
pub fn options(options: &[String]) -> String {
    let listed: Vec<_> = options.iter().map(|option| code(&format!("#[{option}]"))).collect();
    if listed.is_empty() { String::new() } else { format!("Attributes: {}.", listed.join(", ")) }
}

/// The docs of a field, with its default unless it is an argument, its range and its attributes.
pub fn field(schema: &Schema, field: &Field, has_default: bool, is_all_private: bool) -> String {
    let default = has_default.then(|| {
        let mut spelled = field.spelled_default(schema);
        if let Some((end, _)) = spelled.char_indices().nth(DEFAULT_CHARS) {
            spelled.replace_range(end.., "..");
        }
        format!("Default: {}.", code(&spelled))
    });
    let range = field.encoding.number.filter(|number| !number.scales().is_empty()).map(|number| {
        let min = number.spell_each(|scale| format!("{:?}", scale.range().0));
        let max = number.spell_each(|scale| format!("{:?}", scale.range().1));
        let step = number.spell_each(|scale| format!("{:?}", scale.step() as f32));
        format!("Range: {min} to {max}, in steps of {step}.")
    });
    let facts: Vec<_> =
        default.into_iter().chain(range).chain([options(&field.options(is_all_private))]).collect();
    with_facts(
        &field.docs,
        &format!("The value of `{}`.", field.name.snake),
        facts.join(" ").trim_end(),
    )
}

/// A code span that nothing in `text` can end.
fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{gap}{}{gap}{fence}", visible(text))
}

fn text(lines: &[String], fallback: &str, facts: &str) -> String {
    let lines: Vec<String> = lines.iter().map(|line| visible(line)).collect();
    let own = markdown(&lines).join("\n");
    let (lead, gap) =
        if own.trim().is_empty() { (fallback, " ") } else { (own.trim_matches('\n'), "\n\n") };
    if facts.is_empty() { lead.into() } else { [lead, facts].join(gap) }
}

fn attributes(hash: &str, text: &str) -> String {
    text.split('\n').map(|line| format!("{hash}[doc = {:?}]\n", format!(" {line}"))).collect()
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
