//! Objects.

use super::values::fingerprint;
use super::{Prelude, Scope, derives, docs, inline, storage, table};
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
    /// The function from its changes to the object's.
    lift: String,
}

#[derive(Template)]
#[template(path = "rust/object.jinja", escape = "none")]
struct View<'a> {
    docs: String,
    derives: String,
    renamed: String,
    label: &'a str,
    name: String,
    change: String,
    fingerprint: String,
    wire: &'static str,
    inline: &'static str,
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
        let (ty, has_hooks) = (scope.type_path(target), scope.schema.has_hooks(target));
        MemberView {
            docs: docs::outer(&member.docs, &format!("Its `{}` behaviour.", target.name.camel))
                + &storage::serde(&member.storage, None),
            label: member.name.snake.clone(),
            name: member.name.field(),
            // A hand-written type does not know the attributes that the schema gives it.
            layout: match target.behaviour().filter(|own| own.is_opaque()) {
                Some(own) => format!(
                    "rt::behaviour({:?}, {}, &[]){}",
                    target.name.camel,
                    fingerprint(target),
                    table::behaviour_options(scope, target, own)
                ),
                None => format!("<{ty} as rt::Fields>::LAYOUT"),
            },
            hook: has_hooks
                .then(|| (member.name.type_name(), scope.companion_path(target, "Change"))),
            lift: if has_hooks {
                format!("{}::{}", decl.name.companion("Change"), member.name.type_name())
            } else {
                "|none| match none {}".into()
            },
            ty,
        }
    };
    let renamed = members.iter().flat_map(|member| {
        let target = &scope.schema[member.behaviour];
        [
            storage::field_names(&member.name, &member.storage),
            storage::type_names(&target.name, &target.storage),
        ]
    });
    View {
        docs: docs::outer(&decl.docs, &format!("The `{}` object.", decl.name.camel)),
        derives: derives(decl, &["Clone", "Debug", "PartialEq"], &["Default"])
            + &storage::container(decl, !members.is_empty()),
        renamed: storage::renamed(renamed.chain([storage::type_names(&decl.name, &decl.storage)])),
        label: &decl.name.camel,
        name: decl.name.type_name(),
        change: decl.name.companion("Change"),
        fingerprint: fingerprint(decl),
        wire: scope.wire_type(),
        inline: inline(members.len()),
        asset_id,
        members: members.iter().map(view).collect(),
        prelude: scope.prelude,
    }
    .render()
}
