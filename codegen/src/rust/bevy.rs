//! What `syncgen-bevy` needs to know of the objects.

use super::Scope;
use crate::diagnostic::Diagnostic;
use crate::model::{CallKind, Decl, DeclId, Schema};
use askama::Template;
use std::collections::{BTreeSet, HashMap};

struct ObjectView {
    path: String,
    /// The paths of its behaviours.
    parts: Vec<String>,
    /// Its fields as tuples, none of which is longer than Bevy takes.
    bundle: String,
}

#[derive(Template)]
#[template(path = "rust/bevy.jinja", escape = "none")]
struct View {
    components: Vec<String>,
    objects: Vec<ObjectView>,
    /// The method of the registry that learns each type, and its path.
    calls: Vec<(&'static str, String)>,
    /// The ending and the variants of each enum that events carry.
    payloads: Vec<(&'static str, Vec<String>)>,
}

/// An entity has at most one of each component.
pub fn errors(schema: &Schema) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for object in schema.objects() {
        let mut seen = HashMap::new();
        for member in object.members() {
            let Some(first) = seen.insert(member.behaviour, member.span) else { continue };
            let name = &schema[member.behaviour].name.camel;
            let error = Diagnostic::new(
                member.span,
                format!("a Bevy entity cannot have `{name}` twice"),
                format!(
                    "give this one a type of its own: `behaviour {}: {name} {{}}`",
                    member.name.camel
                ),
            );
            errors.push(error.related(first, "this is the other"));
        }
    }
    errors
}

fn bundle(fields: &[String]) -> String {
    match fields {
        [only] => only.clone(),
        _ if fields.len() <= 12 => format!("({})", fields.join(", ")),
        _ => bundle(&Vec::from_iter(fields.chunks(8).map(bundle))),
    }
}

pub(super) fn render(scope: Scope<'_>, objects: &[&Decl]) -> askama::Result<String> {
    let schema = scope.schema;
    let members = || {
        objects
            .iter()
            .flat_map(|&object| object.members().iter().map(move |member| (object, member)))
    };
    let used: BTreeSet<DeclId> = members().map(|(_, member)| member.behaviour).collect();
    let behaviours = || used.iter().map(|&id| &schema[id]);
    // A hand-written one is the user's to make a component, and so is one with that derive.
    let is_ours = |decl: &&Decl| {
        decl.behaviour().is_some_and(|behaviour| behaviour.custom.is_none())
            && !decl.derives.iter().any(|path| path.rsplit("::").next() == Some("Component"))
    };
    let has_calls = |decl: &Decl, kind| !schema.all_calls(decl, kind).is_empty();

    let mut calls = Vec::new();
    for (method, kind) in [("commands", CallKind::Command), ("rpcs", CallKind::Rpc)] {
        let paths = behaviours()
            .filter(|decl| has_calls(decl, kind))
            .map(|decl| scope.companion_path(decl, kind.suffix()));
        calls.extend(paths.map(|path| (method, path)));
    }
    // A request's struct belongs to the behaviour that declares it.
    let ancestors = behaviours().flat_map(|decl| {
        std::iter::successors(Some(decl), |decl| Some(&schema[decl.behaviour()?.base?.0]))
    });
    let requests = ancestors.flat_map(|decl| {
        let own = decl
            .behaviour()
            .into_iter()
            .flat_map(|behaviour| &behaviour.calls)
            .filter(|call| call.kind == CallKind::Request);
        own.map(move |call| scope.path(decl, &decl.name.member_variant(&call.name)))
    });
    calls.extend(BTreeSet::from_iter(requests).into_iter().map(|path| ("request", path)));

    let variants = |wanted: &dyn Fn(&Decl) -> bool| {
        let members = members().filter(|(_, member)| wanted(&schema[member.behaviour]));
        members.map(|(object, member)| object.name.member_variant(&member.name)).collect()
    };
    let mut payloads = vec![("Change", variants(&|decl| schema.has_hooks(decl)))];
    payloads.extend(
        CallKind::BOTH.map(|kind| (kind.suffix(), variants(&|decl| has_calls(decl, kind)))),
    );

    let object = |decl: &&Decl| ObjectView {
        path: scope.type_path(decl),
        parts: decl
            .members()
            .iter()
            .map(|member| scope.type_path(&schema[member.behaviour]))
            .collect(),
        bundle: bundle(&Vec::from_iter(
            decl.members().iter().map(|member| format!("this.{}", member.name.field())),
        )),
    };
    let components = behaviours().filter(is_ours).map(|decl| scope.type_path(decl)).collect();
    View { components, objects: objects.iter().map(object).collect(), calls, payloads }.render()
}
