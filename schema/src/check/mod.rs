//! Stage three: syntax trees to the checked model.
//!
//! No error stops a pass. What is wrong is replaced by something harmless, so that one run reports
//! everything.

mod attributes;
mod behaviours;
mod collisions;
mod components;
mod cycles;
mod declarations;
mod defaults;
mod definitions;
mod encodings;
mod enumerations;
mod expressions;
mod fields;
mod mirror;
mod motion;
mod numbers;
mod quantize;
mod scope;
mod sizes;
mod storage;
mod types;
mod warnings;

pub use collisions::Namespace;
pub use warnings::warnings;

use crate::Error;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{DeclId, Motion, Schema, Type};
use crate::source::{Loaded, Span};
use crate::syntax::ast;
use definitions::Definitions;
use scope::Scope;
use std::collections::HashMap;

/// The error is `None` where its cause has been reported already.
type Checked<T> = Result<T, Option<Diagnostic>>;

struct Checker<'a> {
    loaded: &'a Loaded,
    scope: Scope<'a>,
    schema: Schema,
    definitions: Definitions,
    /// Defaults wait until every type is known. They go by their declaration and their field's place.
    defaults: HashMap<(DeclId, usize), &'a ast::Literal>,
    /// `#[motion]` on a declared type waits until that is known.
    moving_types: Vec<(Motion, Span, Type)>,
    errors: Vec<Diagnostic>,
}

pub fn check(loaded: &Loaded) -> Result<Schema, Error> {
    let mut checker = Checker {
        loaded,
        scope: Scope::default(),
        schema: Schema::default(),
        definitions: Definitions::default(),
        defaults: HashMap::new(),
        moving_types: Vec::new(),
        errors: Vec::new(),
    };
    checker.declare();
    checker.define_aliases_and_numbers();
    checker.lower_declarations();
    checker.order_and_cut_cycles();
    checker.check_moving_newtypes();
    for id in checker.schema.order.clone() {
        checker.inherit(id);
        checker.schema.decls[id].facts = checker.schema.decl_facts(&checker.schema[id]);
        checker.schema.decls[id].fingerprint = checker.schema.fingerprint(&checker.schema[id]);
        checker.check_sizes(id);
    }
    checker.define_other_constants();
    checker.check_defaults();
    checker.check_storage();
    checker.check_collisions();
    checker.check_wires();
    checker.check_hashes();
    Diagnostics::deny(&loaded.sources, checker.errors)?;
    Ok(checker.schema)
}

impl Checker<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message, help));
    }

    /// Keeps the error of a failed step.
    fn ok<T>(&mut self, result: Result<T, impl Into<Option<Diagnostic>>>) -> Option<T> {
        result.map_err(|error| self.errors.extend(error.into())).ok()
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
