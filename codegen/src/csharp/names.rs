//! Every C# name that comes from a schema.

use crate::check::Namespace;
use crate::diagnostic::Diagnostic;
use crate::model::{Call, Decl, Field, Hook, Kind, Schema, Variant};
use heck::ToLowerCamelCase;
use std::collections::HashSet;

const KEYWORDS: &str = "abstract as base bool break byte case catch char checked class const continue decimal \
    default delegate do double else enum event explicit extern false finally fixed float for foreach goto if \
    implicit in int interface internal is lock long namespace new null object operator out override params \
    private protected public readonly ref return sbyte sealed short sizeof stackalloc static string struct \
    switch this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while";

/// The method that gives a struct's defaults, as C# 7.3 has no field initializers there.
pub const DEFAULT_METHOD: &str = "CreateDefault";

pub fn escape(name: &str) -> String {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("@{name}")
    } else {
        name.into()
    }
}

/// The parts of a full .NET name such as `My.Game.Ship/Slot`.
pub struct TypeName {
    pub namespace: Option<String>,
    pub outer: Vec<String>,
    pub own: String,
}

impl TypeName {
    pub fn new(full: &str) -> Self {
        let (namespace, nested) =
            full.rsplit_once('.').map_or((None, full), |(namespace, rest)| (Some(namespace), rest));
        let mut outer: Vec<String> = nested.split('/').map(escape).collect();
        let namespace = namespace
            .map(|namespace| namespace.split('.').map(escape).collect::<Vec<_>>().join("."));
        Self { namespace, own: outer.pop().unwrap_or_default(), outer }
    }
}

/// A type's name as no other can hide it.
pub fn global(full: &str) -> String {
    format!("global::{}", full.split(['.', '/']).map(escape).collect::<Vec<_>>().join("."))
}

pub fn field(field: &Field) -> String {
    // As in C#'s own tuples.
    let place = field.name.written.parse().map(|place: usize| format!("Item{}", place + 1));
    escape(
        &field
            .csharp
            .name
            .clone()
            .or(place.ok())
            .unwrap_or_else(|| field.name.written.to_lower_camel_case()),
    )
}

pub fn variant(variant: &Variant) -> String {
    escape(variant.csharp.as_ref().unwrap_or(&variant.name.camel))
}

/// The partial method that the user writes for a hook.
pub fn hook(field: &Field) -> String {
    escape(&field.csharp.hook.clone().unwrap_or_else(|| format!("On{}Changed", field.name.camel)))
}

/// The method that Mirror calls. A partial method cannot be that, as it may not be written.
pub fn hook_relay(field: &Field) -> String {
    format!("Relay{}Change", field.name.camel)
}

/// Whether the class must run the field's hook for initial state, in `OnDeserialize`.
pub fn is_replayed(field: &Field) -> bool {
    field.ty.is_collection() && field.hook == Some(Hook::Initial)
}

/// The partial method that the user writes for a call.
pub fn handler(call: &Call) -> String {
    format!("On{}", call.csharp_name)
}

pub fn collisions(schema: &Schema) -> Vec<Diagnostic> {
    let (mut types, mut errors) = (Namespace::default(), Vec::new());
    let mut classes = HashSet::new();
    for decl in schema.decls.iter().filter(|decl| {
        !matches!(decl.kind, Kind::Object { .. } | Kind::Alias(_)) && decl.component().is_none()
    }) {
        if let (Kind::Constant(_), Some((class, own))) = (&decl.kind, decl.csharp.split_once('/')) {
            let is_named_so = class.rsplit('.').next() == Some(own);
            errors.extend(is_named_so.then(|| {
                Diagnostic::new(decl.span, "in C#, this has its class's name", "rename it")
            }));
            errors.extend(types.claim(
                &decl.name,
                decl.span,
                classes.insert(class).then(|| class.into()),
            ));
            continue;
        }
        errors.extend(types.claim(&decl.name, decl.span, [decl.csharp.clone()]));
        member_collisions(schema, decl, &mut errors);
    }
    errors
}

fn member_collisions(schema: &Schema, decl: &Decl, errors: &mut Vec<Diagnostic>) {
    let mut members = Namespace::default();
    if let Kind::Enum { variants, .. } | Kind::Flags { flags: variants, .. } = &decl.kind {
        return errors.extend(
            variants
                .iter()
                .filter_map(|each| members.claim(&each.name, each.span, [variant(each)])),
        );
    }
    // In C#, no member may have its type's name.
    let default_method = matches!(decl.kind, Kind::Struct(_)).then(|| DEFAULT_METHOD.into());
    let replays = decl.behaviour().is_some_and(|own| own.fields.iter().any(is_replayed));
    let replay_method = replays.then(|| "OnDeserialize".into());
    members.claim(
        &decl.name,
        decl.span,
        std::iter::once(TypeName::new(&decl.csharp).own).chain(default_method).chain(replay_method),
    );
    for own in decl.field_groups().into_iter().take(1).flatten() {
        let hooks = own.hook.into_iter().flat_map(|_| [hook(own), hook_relay(own)]);
        errors.extend(members.claim(&own.name, own.span, std::iter::once(field(own)).chain(hooks)));
    }
    let mut methods = HashSet::new();
    for call in decl.behaviour().into_iter().flat_map(|behaviour| &behaviour.calls) {
        // Overloads share a name, and must differ in their parameters.
        let names =
            methods.insert(&call.csharp_name).then(|| [escape(&call.csharp_name), handler(call)]);
        let names = names.into_iter().flatten().chain([schema.signature(decl, call)]);
        errors.extend(members.claim(&call.name, call.span, names));
        let mut parameters = Namespace::default();
        errors.extend(
            call.arguments
                .iter()
                .filter_map(|each| parameters.claim(&each.name, each.span, [field(each)])),
        );
    }
}
