//! The enum of a behaviour's commands, and that of its rpcs.

use super::values::VariantView;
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
    is_lossy: bool,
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
            let options = [
                (call.anyone, ".anyone()"),
                (call.target, ".target()"),
                (call.unreliable, ".unreliable()"),
            ];
            let options: String =
                options.iter().filter(|(set, _)| *set).map(|(_, option)| *option).collect();
            let info =
                format!("rt::call({:?}, {:?}, {code}){options}", decl.name.camel, call.name.snake);
            let docs = docs::outer(&call.docs, &format!("The `{}` {word}.", call.name.snake));
            (VariantView::new(scope, &call.name, docs, code, &call.arguments), info)
        };
        let variants: Vec<_> = scope.schema.all_calls(decl, kind).into_iter().map(view).collect();
        (!variants.is_empty()).then(|| Self {
            behaviour: decl.name.type_name(),
            name: decl.name.companion(kind.suffix()),
            has_arguments: variants.iter().any(|(variant, _)| !variant.fields.is_empty()),
            is_lossy: variants.iter().any(|(variant, _)| variant.is_lossy()),
            prelude: scope.prelude,
            word,
            variants,
        })
    }
}
