//! Names that would be the same in the generated Rust.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::model::{Behaviour, CallKind, Decl, Field, Kind, Parameter, Schema};
use crate::names::{self, Name};
use crate::source::Span;
use std::collections::HashMap;

/// Generated names that must differ, each with the name in the schema that it comes from.
#[derive(Default)]
pub struct Namespace<'a> {
    taken: HashMap<String, Option<(&'a Name, Span)>>,
}

impl<'a> Namespace<'a> {
    fn with_reserved(names: &[&str]) -> Self {
        Self { taken: names.iter().map(|&name| (name.into(), None)).collect() }
    }

    /// Takes the names that come from `origin`, and reports the first that was taken before.
    pub fn claim(
        &mut self,
        origin: &'a Name,
        span: Span,
        names: impl IntoIterator<Item = String>,
    ) -> Option<Diagnostic> {
        let mut error = None;
        for name in names {
            let holder = *self.taken.entry(name.clone()).or_insert(Some((origin, span)));
            let written = &origin.written;
            error = error.or_else(|| match holder {
                Some((_, first)) if first == span => None,
                Some((other, first)) if other.written == *written => Some(
                    Diagnostic::new(
                        span,
                        format!("`{written}` is declared twice"),
                        "rename one of them",
                    )
                    .label("again here")
                    .related(first, "first here"),
                ),
                Some((other, first)) => Some(
                    Diagnostic::new(
                        span,
                        format!("`{written}` and `{}` both need the name `{name}`", other.written),
                        "rename one of them",
                    )
                    .label(format!("this generates `{name}`"))
                    .related(first, "and so does this"),
                ),
                None => Some(Diagnostic::new(
                    span,
                    format!("`{written}` needs the name `{name}`, which syncgen generates itself"),
                    "rename it",
                )),
            });
        }
        error
    }
}

impl Checker<'_> {
    pub fn check_collisions(&mut self) {
        let (schema, errors) = (&self.schema, &mut self.errors);
        let objects = schema.objects();
        let mut types =
            Namespace::with_reserved(if objects.is_empty() { &[] } else { names::ROOT_TYPES });
        let mut variants = Namespace::default();
        for decl in &schema.decls {
            let own = type_names(schema, decl);
            errors.extend(hides_standard_variant(decl));
            let is_reserved = own.iter().any(|name| names::ROOT_TYPES.contains(&name.as_str()));
            let error = types.claim(&decl.name, decl.span, own);
            errors.extend(error.map(|error| match objects.first().filter(|_| is_reserved) {
                Some(object) => {
                    error.related(object.span, "it is generated because there are objects")
                }
                None => error,
            }));
            let calls = decl.behaviour().into_iter().flat_map(|own| &own.calls);
            for call in calls.filter(|call| call.kind == CallKind::Request) {
                errors.extend(types.claim(
                    &call.name,
                    call.span,
                    [decl.name.member_variant(&call.name)],
                ));
            }
            check_inside(schema, decl, errors);
            let is_unique = |member: &&crate::model::Member| {
                decl.members().iter().filter(|m| m.name.camel == member.name.camel).count() == 1
            };
            for member in decl.members().iter().take(crate::limits::MASK_BITS).filter(is_unique) {
                let behaviour = &schema[member.behaviour];
                let has_calls = CallKind::BOTH
                    .iter()
                    .any(|&kind| !schema.all_calls(behaviour, kind).is_empty());
                if has_calls || schema.has_hooks(behaviour) {
                    errors.extend(variants.claim(
                        &member.name,
                        member.span,
                        [decl.name.member_variant(&member.name)],
                    ));
                }
            }
        }
    }
}

fn hides_standard_variant(decl: &Decl) -> Option<Diagnostic> {
    let is_tuple = match &decl.kind {
        Kind::Struct(fields) => fields.first().is_some_and(|first| first.name.is_positional()),
        kind => matches!(kind, Kind::Flags { .. }),
    };
    (is_tuple && names::STANDARD_VARIANTS.contains(&decl.name.camel.as_str())).then(|| {
        Diagnostic::new(
            decl.span,
            format!("this would hide Rust's own `{}`", decl.name.camel),
            "rename it",
        )
    })
}

fn type_names(schema: &Schema, decl: &Decl) -> Vec<String> {
    let is_constant = matches!(decl.kind, Kind::Constant(_));
    let mut names = vec![if is_constant { decl.name.constant() } else { decl.name.type_name() }];
    if matches!(&decl.kind, Kind::Object { .. })
        || decl.behaviour().is_some_and(|behaviour| !behaviour.is_opaque())
    {
        names.push(decl.name.companion("Change"));
    }
    let kinds = CallKind::BOTH.into_iter().filter(|&kind| !schema.all_calls(decl, kind).is_empty());
    names.extend(kinds.map(|kind| decl.name.companion(kind.suffix())));
    names
}

fn check_inside(schema: &Schema, decl: &Decl, errors: &mut Vec<Diagnostic>) {
    for group in
        decl.field_groups().into_iter().skip(if decl.behaviour().is_some() { 2 } else { 0 })
    {
        let mut fields = Namespace::default();
        errors.extend(
            group
                .iter()
                .filter_map(|field| fields.claim(&field.name, field.span, [field.name.field()])),
        );
    }
    let mut names = Namespace::default();
    match &decl.kind {
        Kind::Enum { variants, .. } => {
            errors.extend(variants.iter().filter_map(|variant| {
                names.claim(&variant.name, variant.span, [variant.name.type_name()])
            }));
        }
        Kind::Object { members, .. } => {
            errors.extend(members.iter().filter_map(|m| {
                names.claim(&m.name, m.span, [m.name.field(), m.name.type_name()])
            }));
        }
        Kind::Behaviour(Behaviour { component: Some(component), .. }) => {
            let reserved = [names::BEHAVIOUR_METHODS, names::ANIMATOR_METHODS].concat();
            let mut names = Namespace::with_reserved(&reserved);
            errors.extend(component.parameters.iter().filter_map(
                |Parameter { name, span, ty, .. }| {
                    names.claim(
                        name,
                        *span,
                        if ty.is_some() {
                            vec![name.getter(), name.setter()]
                        } else {
                            vec![name.trigger()]
                        },
                    )
                },
            ));
        }
        Kind::Behaviour(_) => check_behaviour(schema, decl, errors),
        Kind::Flags { flags, .. } => {
            let mut names = Namespace::with_reserved(&["FINGERPRINT"]);
            errors.extend(
                flags
                    .iter()
                    .filter_map(|flag| names.claim(&flag.name, flag.span, [flag.name.constant()])),
            );
        }
        Kind::Struct(_) | Kind::ExternType(_) | Kind::Constant(_) | Kind::Alias(_) => {}
    }
}

/// Ancestors take their names first. Their own clashes are reported when it is their turn.
fn check_behaviour(schema: &Schema, decl: &Decl, errors: &mut Vec<Diagnostic>) {
    let mut methods = Namespace::with_reserved(names::BEHAVIOUR_METHODS);
    let mut calls = CallKind::BOTH.map(|_| Namespace::default());
    for (level, behaviour) in schema.chain(decl) {
        let mut found = Vec::new();
        for field in behaviour.fields.iter().chain(&behaviour.locals) {
            let names = accessors(schema, field);
            let is_reserved =
                names.iter().any(|name| names::BEHAVIOUR_METHODS.contains(&name.as_str()));
            found.extend(methods.claim(&field.name, field.span, names).map(|error| {
                if is_reserved {
                    error.related(level.span, "every behaviour has that method")
                } else {
                    error
                }
            }));
        }
        for call in &behaviour.calls {
            found.extend(calls[usize::from(call.kind == CallKind::Rpc)].claim(
                &call.name,
                call.span,
                [call.name.type_name()],
            ));
        }
        if level.span == decl.span {
            errors.extend(found);
        }
    }
}

fn accessors(schema: &Schema, field: &Field) -> Vec<String> {
    let name = &field.name;
    let setter = (!field.ty.is_collection()).then(|| name.setter());
    let mut_getter = schema.is_editable_in_place(&field.ty).then(|| name.mut_getter());
    let variant = field.hook.map(|_| name.type_name());
    [Some(name.getter()), setter, mut_getter, variant].into_iter().flatten().collect()
}
