//! Errors and warnings about schemas, and how they are drawn.

use crate::source::{Sources, Span};
use crate::{Error, limits};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;

/// One error or warning: what is wrong, where, and how to fix it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    span: Span,
    label: Option<String>,
    related: Vec<(Span, String)>,
    help: String,
}

impl Diagnostic {
    /// Every error comes with a way to fix it.
    pub fn new(span: Span, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), span, label: None, related: Vec::new(), help: help.into() }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Shows another place too.
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// For an error in a part of a file that starts at `offset`.
    pub(crate) fn shifted(mut self, offset: usize) -> Self {
        self.span = self.span.shifted(offset);
        for (span, _) in &mut self.related {
            *span = span.shifted(offset);
        }
        self
    }

    fn group<'a>(&'a self, level: Level<'a>, sources: &'a Sources) -> Group<'a> {
        let snippet = |span: Span| {
            let file = &sources[span.file];
            Snippet::source(file.text.as_str()).path(file.display_path.as_str())
        };
        let context = |(span, label): &'a (Span, String)| {
            AnnotationKind::Context.span(span.range()).label(label.as_str())
        };
        let (here, elsewhere): (Vec<_>, Vec<_>) =
            self.related.iter().partition(|(span, _)| span.file == self.span.file);
        let primary = AnnotationKind::Primary.span(self.span.range()).label(self.label.as_deref());
        level
            .primary_title(self.message.as_str())
            .element(
                snippet(self.span).annotation(primary).annotations(here.into_iter().map(context)),
            )
            .elements(
                elsewhere.into_iter().map(|place| snippet(place.0).annotation(context(place))),
            )
            .element(Level::HELP.message(self.help.as_str()))
    }
}

/// All the errors that one run found in the schemas. `Display` draws them with their source lines.
#[derive(Clone, Debug)]
pub struct Diagnostics {
    sources: Sources,
    errors: Vec<Diagnostic>,
}

impl Diagnostics {
    /// Fails if there are any `errors`.
    #[doc(hidden)]
    pub fn deny(sources: &Sources, mut errors: Vec<Diagnostic>) -> Result<(), Error> {
        if errors.is_empty() {
            return Ok(());
        }
        errors.sort_by_key(|error| (error.span.file, error.span.start));
        // What is inherited is checked again for each heir.
        errors
            .dedup_by(|a, b| (a.span, &a.message, &a.related) == (b.span, &b.message, &b.related));
        Err(Error::Schema(Self { sources: sources.clone(), errors }))
    }

    /// How many errors there are.
    #[must_use]
    pub fn count(&self) -> usize {
        self.errors.len()
    }

    #[doc(hidden)]
    pub fn render(&self, renderer: &Renderer) -> String {
        let shown = self.errors.iter().take(limits::ERRORS);
        let mut parts: Vec<_> = shown
            .map(|error| renderer.render(&[error.group(Level::ERROR, &self.sources)]))
            .collect();
        if self.count() > 1 {
            let note = if self.count() > limits::ERRORS {
                format!(", the first {} shown", limits::ERRORS)
            } else {
                String::new()
            };
            let title = Level::ERROR
                .primary_title(format!("the schemas have {} errors{note}", self.count()));
            parts.push(renderer.render(&[Group::with_title(title)]));
        }
        parts.join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

/// Draws warnings, which stop nothing.
pub fn render_warnings(warnings: &[Diagnostic], sources: &Sources, renderer: &Renderer) -> String {
    let shown = warnings.iter().take(limits::ERRORS);
    let parts = shown.map(|warning| renderer.render(&[warning.group(Level::WARNING, sources)]));
    parts.collect::<Vec<_>>().join("\n\n")
}

/// "did you mean" with the candidate closest to a misspelt `name`, or else `otherwise`.
pub fn suggest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: impl Into<String>,
) -> String {
    let lower = name.to_lowercase();
    let allowed = name.len().div_ceil(3);
    let near =
        candidates.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed);
    let scored =
        near.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    match scored.min().filter(|&(distance, _)| distance <= allowed && distance < name.len()) {
        Some((_, candidate)) => format!("did you mean `{candidate}`?"),
        None => otherwise.into(),
    }
}

/// `a`, `b` or `c`.
pub fn one_of(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} or {last}", items.join(", ")) }
}
