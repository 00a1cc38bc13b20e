//! The enums of a behaviour's commands and of its rpcs, and a struct for each command with an answer.

use super::values::{FieldView, VariantView};
use super::{Prelude, Scope, docs};
use crate::model::{Call, CallKind, Decl, Wire};
use askama::Template;

#[derive(Template)]
#[template(path = "rust/calls.jinja", escape = "none")]
pub struct Calls<'a> {
    behaviour: String,
    name: String,
    word: String,
    /// Each with the expression that describes it.
    variants: Vec<(VariantView, String)>,
    has_arguments: bool,
    /// Its base's enum, and how many of the variants come from that.
    inherited: Option<(String, usize)>,
    suffix: &'static str,
    prelude: &'a Prelude,
}

impl<'a> Calls<'a> {
    /// Inherited calls are among them.
    pub(super) fn new(scope: Scope<'a>, decl: &Decl, kind: CallKind) -> Option<Self> {
        let word = kind.suffix().to_lowercase();
        let view = |call: &Call| {
            let code = if scope.wire == Wire::Mirror {
                format!("0x{:04X}", call.code)
            } else {
                call.code.to_string()
            };
            let about = format!("The `{}` {word}.", call.name.snake);
            let docs = docs::with_facts(&call.docs, &about, &docs::options(&call.options()));
            (
                VariantView::new(&call.name, docs, code.clone(), arguments(scope, call)),
                info(decl, call, &code),
            )
        };
        let variants: Vec<_> = scope.schema.all_calls(decl, kind).into_iter().map(view).collect();
        let base = decl.behaviour().and_then(|own| own.base).map(|(id, _)| &scope.schema[id]);
        (!variants.is_empty()).then(|| Self {
            behaviour: decl.name.type_name(),
            name: decl.name.companion(kind.suffix()),
            has_arguments: variants.iter().any(|(variant, _)| !variant.fields.is_empty()),
            inherited: base
                .map(|base| {
                    (
                        scope.companion_path(base, kind.suffix()),
                        scope.schema.all_calls(base, kind).len(),
                    )
                })
                .filter(|&(_, count)| count > 0),
            suffix: kind.suffix(),
            prelude: scope.prelude,
            word,
            variants,
        })
    }
}

fn arguments(scope: Scope<'_>, call: &Call) -> Vec<FieldView> {
    call.arguments.iter().map(|field| FieldView::argument(scope, field)).collect()
}

/// The expression that describes a call.
fn info(decl: &Decl, call: &Call, code: &str) -> String {
    let options: String = call.options().iter().flat_map(|option| [".", option, "()"]).collect();
    format!("rt::call({:?}, {:?}, {code}){options}", decl.name.camel, call.name.snake)
}

#[derive(Template)]
#[template(path = "rust/request.jinja", escape = "none")]
pub struct Request {
    docs: String,
    name: String,
    info: String,
    answer: String,
    fields: Vec<FieldView>,
}

impl Request {
    /// `None` for a call that has no answer.
    pub(super) fn new(scope: Scope<'_>, decl: &Decl, call: &Call) -> Option<Self> {
        let about = format!(
            "The `{}` command of [`{}`], which has an answer.",
            call.name.snake,
            decl.name.type_name()
        );
        Some(Self {
            answer: scope.ty(&call.answer.first()?.ty),
            docs: docs::with_facts(&call.docs, &about, &docs::options(&call.options())),
            name: decl.name.member_variant(&call.name),
            info: info(decl, call, &call.code.to_string()),
            fields: arguments(scope, call),
        })
    }
}
