//! `Schema`, and the enums over all objects that events carry.

use super::Scope;
use super::values::fingerprint;
use crate::model::{CallKind, Decl, Member};
use askama::Template;

struct ObjectView {
    variant: String,
    path: String,
    change: String,
    hooks: Vec<MemberView>,
}

/// One member of one object, with the enum of its changes or its calls.
struct MemberView {
    variant: String,
    label: String,
    object: String,
    kind: usize,
    index: usize,
    /// Its variant of the object's change enum.
    member: String,
    payload: String,
    /// No other member of the object has the same behaviour.
    is_unique: bool,
}

struct CallsView {
    suffix: &'static str,
    members: Vec<MemberView>,
}

#[derive(Template)]
#[template(path = "rust/root.jinja", escape = "none")]
struct View {
    wire: &'static str,
    types: Vec<(String, String)>,
    /// The id and the path of each.
    messages: Vec<(u16, String)>,
    objects: Vec<ObjectView>,
    calls: [CallsView; 2],
    /// The ending and the variants of each enum that events carry.
    payloads: Vec<(&'static str, Vec<String>)>,
}

pub(super) fn render(scope: Scope<'_>, objects: &[&Decl]) -> askama::Result<String> {
    let schema = scope.schema;
    let members = |kind: usize, suffix: &str, wanted: &dyn Fn(&Decl) -> bool| -> Vec<MemberView> {
        let object = objects[kind];
        let view = |(index, member): (usize, &Member)| MemberView {
            variant: object.name.member_variant(&member.name),
            label: format!("{}::{}", object.name.camel, member.name.snake),
            object: scope.type_path(object),
            member: member.name.type_name(),
            payload: scope.companion_path(&schema[member.behaviour], suffix),
            is_unique: object
                .members()
                .iter()
                .filter(|other| other.behaviour == member.behaviour)
                .count()
                == 1,
            kind,
            index,
        };
        object
            .members()
            .iter()
            .enumerate()
            .filter(|(_, member)| wanted(&schema[member.behaviour]))
            .map(view)
            .collect()
    };
    let calls = CallKind::BOTH.map(|call| {
        let has_calls = |behaviour: &Decl| !schema.all_calls(behaviour, call).is_empty();
        let members =
            (0..objects.len()).flat_map(|kind| members(kind, call.suffix(), &has_calls)).collect();
        CallsView { suffix: call.suffix(), members }
    });
    let object = |(kind, decl): (usize, &&Decl)| ObjectView {
        variant: decl.name.type_name(),
        path: scope.type_path(decl),
        change: scope.companion_path(decl, "Change"),
        hooks: members(kind, "Change", &|behaviour| schema.has_hooks(behaviour)),
    };
    let objects: Vec<_> = objects.iter().enumerate().map(object).collect();
    let hooks = objects.iter().flat_map(|object| &object.hooks);
    let mut payloads = vec![("Change", hooks.map(|hook| hook.variant.clone()).collect())];
    payloads.extend(calls.iter().map(|calls| {
        (calls.suffix, calls.members.iter().map(|call| call.variant.clone()).collect())
    }));
    let messages =
        schema.decls.iter().filter_map(|decl| Some((decl.message_id?, scope.type_path(decl))));
    let mut messages: Vec<_> = messages.collect();
    messages.sort();
    View { messages, wire: scope.wire_type(), types: types_in_use(scope), objects, calls, payloads }
        .render()
}

/// A walk over some pools. Halves keep the nesting shallow, for the compiler and for each step.
fn chained(first: usize, count: usize, borrow: &str) -> String {
    match count / 2 {
        0 => format!("W::over({borrow}pools.{first})"),
        half => format!(
            "rt::Both({}, {})",
            chained(first, half, borrow),
            chained(first + half, count - half, borrow)
        ),
    }
}

/// The objects and all that they use, parts before wholes. Other types may differ between peers.
fn types_in_use(scope: Scope<'_>) -> Vec<(String, String)> {
    let schema = scope.schema;
    let mut used = vec![false; schema.decls.len()];
    let mut heights = vec![0; schema.decls.len()];
    for &id in &schema.order {
        heights[id] =
            schema[id].synced_uses().iter().map(|&(part, _)| heights[part] + 1).max().unwrap_or(0);
    }
    for &id in schema.order.iter().rev() {
        if used[id] || matches!(schema[id].kind, crate::model::Kind::Object { .. }) {
            used[id] = true;
            schema[id].synced_uses().iter().for_each(|&(part, _)| used[part] = true);
        }
    }
    let mut types: Vec<_> = (0..used.len()).filter(|&id| used[id]).collect();
    types.sort_by_key(|&id| (heights[id], &schema[id].name.camel));
    types.into_iter().map(|id| (schema[id].name.camel.clone(), fingerprint(&schema[id]))).collect()
}
