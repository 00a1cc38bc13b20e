//! Stage three: syntax trees to the checked model.
//!
//! No error stops a pass. What is wrong is replaced by something harmless, so that one run reports
//! everything.

mod attributes;
mod behaviours;
mod collisions;
mod cycles;
mod declarations;
mod defaults;
mod encodings;
mod fields;
mod mirror;
mod numbers;
mod scope;
mod sizes;
mod types;
mod warnings;

pub use collisions::Namespace;
pub use warnings::warnings;

use crate::Error;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{DeclId, Schema};
use crate::source::{Loaded, Span};
use crate::syntax::ast;
use scope::Scope;

struct Checker<'a> {
    loaded: &'a Loaded,
    scope: Scope<'a>,
    schema: Schema,
    /// Defaults wait until every type is known. Each has its declaration and its field's place.
    defaults: Vec<(DeclId, Span, &'a ast::Literal)>,
    errors: Vec<Diagnostic>,
}

pub fn check(loaded: &Loaded) -> Result<Schema, Error> {
    let mut checker = Checker {
        loaded,
        scope: Scope::default(),
        schema: Schema::default(),
        defaults: Vec::new(),
        errors: Vec::new(),
    };
    checker.declare();
    checker.lower_declarations();
    checker.order_and_cut_cycles();
    for id in checker.schema.order.clone() {
        checker.inherit(id);
        checker.schema.decls[id].facts = checker.schema.decl_facts(&checker.schema[id]);
        checker.schema.decls[id].fingerprint = checker.schema.fingerprint(&checker.schema[id]);
        checker.check_sizes(id);
    }
    checker.check_defaults();
    checker.check_collisions();
    checker.check_wires();
    Diagnostics::deny(&loaded.sources, checker.errors)?;
    Ok(checker.schema)
}

impl Checker<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message, help));
    }

    /// Keeps the error of a failed step.
    fn ok<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    /// Reports the first of `spans` that is past `limit`, if any is.
    fn limit(
        &mut self,
        mut spans: impl Iterator<Item = Span>,
        limit: usize,
        what: &str,
        help: &str,
    ) {
        if let Some(span) = spans.nth(limit) {
            self.error(span, format!("more than {limit} {what}"), help);
        }
    }
}
