//! Objects.

use super::values::fingerprint;
use super::{Prelude, Scope, behaviour, derives, docs};
use crate::model::{Decl, Member};
use askama::Template;

struct MemberView {
    docs: String,
    label: String,
    name: String,
    ty: String,
    layout: String,
    /// Its variant of the change enum, and what that holds.
    hook: Option<(String, String)>,
}

#[derive(Template)]
#[template(path = "rust/object.jinja", escape = "none")]
struct View<'a> {
    docs: String,
    derives: String,
    label: &'a str,
    name: String,
    change: String,
    fingerprint: String,
    wire: &'static str,
    asset_id: Option<u32>,
    members: Vec<MemberView>,
    prelude: &'a Prelude,
}

pub(super) fn render(
    scope: Scope<'_>,
    decl: &Decl,
    members: &[Member],
    asset_id: Option<u32>,
) -> askama::Result<String> {
    let view = |member: &Member| {
        let target = &scope.schema[member.behaviour];
        let ty = scope.type_path(target);
        MemberView {
            docs: docs::outer(&member.docs, &format!("Its `{}` behaviour.", target.name.camel)),
            label: member.name.snake.clone(),
            name: member.name.field(),
            // A hand-written type does not know the attributes that the schema gives it.
            layout: match target.behaviour().filter(|own| own.custom.is_some()) {
                Some(own) => behaviour::layout(scope, target, own, &fingerprint(target)),
                None => format!("<{ty} as rt::Fields>::LAYOUT"),
            },
            hook: scope
                .schema
                .has_hooks(target)
                .then(|| (member.name.type_name(), scope.companion_path(target, "Change"))),
            ty,
        }
    };
    View {
        docs: docs::outer(&decl.docs, &format!("The `{}` object.", decl.name.camel)),
        derives: derives(decl, &["Clone", "Debug", "PartialEq"], &["Default"]),
        label: &decl.name.camel,
        name: decl.name.type_name(),
        change: decl.name.companion("Change"),
        fingerprint: fingerprint(decl),
        wire: scope.wire_type(),
        asset_id,
        members: members.iter().map(view).collect(),
        prelude: scope.prelude,
    }
    .render()
}
