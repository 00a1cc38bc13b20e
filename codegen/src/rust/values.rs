//! Structs, enums, constants and aliases.

use super::codecs::Codec;
use super::{Prelude, Scope, derives, docs, storage};
use crate::model::{Builtin, Decl, Facts, Field, Integer, Literal, Type, Variant};
use crate::names::{self, Name};
use askama::Template;

/// A field of a struct or a variant, or an argument of a call.
pub struct FieldView {
    /// With its other attributes.
    pub docs: String,
    own_name: Name,
    pub name: String,
    pub binding: String,
    pub ty: String,
    pub codec: Codec,
    pub default: String,
    pub described: String,
    pub facts: Facts,
}

impl FieldView {
    pub(super) fn argument(scope: Scope<'_>, field: &Field) -> Self {
        Self::new(scope, field, docs::field(scope.schema, field, false, false))
    }

    /// `serde` is an option beside the user's.
    fn stored(scope: Scope<'_>, field: &Field, serde: Option<&str>) -> Self {
        Self::new(
            scope,
            field,
            docs::field(scope.schema, field, true, false) + &storage::serde(&field.storage, serde),
        )
    }

    fn new(scope: Scope<'_>, field: &Field, docs: String) -> Self {
        let ty = scope.ty(&field.ty);
        Self {
            own_name: field.name.clone(),
            name: field.name.field(),
            binding: field.name.binding(),
            codec: Codec::new(&field.ty, field.encoding, scope.wire),
            default: scope.default(field),
            described: storage::described(field, &ty),
            facts: scope.schema.field_facts(field),
            docs,
            ty,
        }
    }

    /// The expression that reads it from a save.
    fn restore(&self) -> String {
        match self
            .default
            .strip_suffix("()")
            .filter(|path| !path.is_empty() && !path.contains(['(', '"']))
        {
            Some(function) => format!("source.field({function})?"),
            None => format!("source.field(|| {})?", self.default),
        }
    }
}

/// The fields of a struct or a variant, under the path that builds it.
pub struct Body {
    path: String,
    pub fields: Vec<FieldView>,
}

impl Body {
    pub fn is_tuple(&self) -> bool {
        self.fields.first().is_some_and(|first| first.own_name.is_positional())
    }

    /// A value or a pattern, with what `part` makes of each field.
    fn spelled(&self, part: impl Fn(usize, &FieldView) -> String) -> String {
        let parts = self
            .fields
            .iter()
            .enumerate()
            .map(|(index, field)| (&field.own_name, part(index, field)));
        names::constructed(&self.path, parts)
    }

    fn binding_where(&self, wanted: impl Fn(Facts) -> bool) -> String {
        let bound: Vec<_> = self.fields.iter().filter(|field| wanted(field.facts)).collect();
        match bound.len() {
            0 if !self.fields.is_empty() => {
                self.path.clone() + if self.is_tuple() { "(..)" } else { " { .. }" }
            }
            count if count == self.fields.len() || self.is_tuple() => {
                self.spelled(
                    |_, field| if wanted(field.facts) { field.binding.clone() } else { "_".into() },
                )
            }
            _ => {
                let parts = bound.iter().map(|field| (&field.own_name, field.binding.clone()));
                names::constructed(&self.path, parts).replace(" }", ", .. }")
            }
        }
    }

    pub fn pattern(&self) -> String {
        self.binding_where(|_| true)
    }

    pub fn bare_pattern(&self) -> String {
        self.binding_where(|_| false)
    }

    pub fn lossy_pattern(&self) -> String {
        self.binding_where(Facts::is_lossy)
    }

    pub fn heap_pattern(&self) -> String {
        self.binding_where(owns_memory)
    }

    /// Binds the fields to `a0`, `a1` and so on, for `prefix` "a".
    pub fn numbered_pattern(&self, prefix: &str) -> String {
        self.spelled(|index, _| format!("{prefix}{index}"))
    }

    pub fn read(&self) -> String {
        self.spelled(|_, field| format!("{}.read(reader)?", field.codec))
    }

    pub fn restore(&self) -> String {
        self.spelled(|_, field| field.restore())
    }

    pub fn default(&self) -> String {
        self.spelled(|_, field| field.default.clone())
    }

    pub fn heap_bytes(&self) -> String {
        heap_bytes(&self.fields, |field| field.binding.clone())
    }
}

/// A variant of an enum, be it a schema's or one of calls.
pub struct VariantView {
    pub docs: String,
    pub name: String,
    /// Its tag, or its call's code.
    pub value: String,
    body: Body,
}

impl VariantView {
    pub(super) fn new(name: &Name, docs: String, value: String, fields: Vec<FieldView>) -> Self {
        let name = name.type_name();
        Self { body: Body { path: format!("Self::{name}"), fields }, docs, name, value }
    }
}

impl std::ops::Deref for VariantView {
    type Target = Body;

    fn deref(&self) -> &Body {
        &self.body
    }
}

fn owns_memory(facts: Facts) -> bool {
    facts.has_heap || facts.has_extern
}

fn heap_bytes(fields: &[FieldView], place: impl Fn(&FieldView) -> String) -> String {
    let owners = fields.iter().filter(|field| owns_memory(field.facts));
    let terms: Vec<_> =
        owners.map(|field| format!("rt::Value::heap_bytes({})", place(field))).collect();
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}

/// What the templates of structs and enums share.
struct Head<'a> {
    docs: String,
    derives: String,
    name: String,
    names: String,
    fingerprint: String,
    facts: Facts,
    derives_default: bool,
    prelude: &'a Prelude,
}

impl<'a> Head<'a> {
    fn new(scope: Scope<'a>, decl: &Decl, what: &str, derives_default: bool) -> Self {
        let ordered = decl.facts.is_ordered();
        let all = [
            ("Clone", true),
            ("Copy", decl.facts.is_copy()),
            ("Debug", true),
            ("Default", derives_default),
            ("PartialEq", true),
            ("Eq", ordered),
            ("PartialOrd", ordered),
            ("Ord", ordered),
            ("Hash", ordered),
        ];
        let ours: Vec<_> =
            all.iter().filter(|(_, derived)| *derived).map(|(name, _)| *name).collect();
        Self {
            docs: docs::outer(&decl.docs, &format!("The `{}` {what}.", decl.name.camel)),
            derives: derives(decl, &ours, &["Default"]),
            names: storage::type_names(&decl.name, &decl.storage),
            name: decl.name.type_name(),
            fingerprint: fingerprint(decl),
            facts: decl.facts,
            derives_default,
            prelude: scope.prelude,
        }
    }

    /// Whether `==` is not the right test for a change.
    fn needs_same(&self) -> bool {
        self.facts.has_floats || self.facts.has_extern
    }

    fn owns_memory(&self) -> bool {
        owns_memory(self.facts)
    }
}

pub fn fingerprint(decl: &Decl) -> String {
    let [a, b, c, d] = [48, 32, 16, 0].map(|shift| (decl.fingerprint >> shift) as u16);
    // Upper case, as clippy takes a group such as `_8f32` for a mistyped suffix.
    format!("0x{a:04X}_{b:04X}_{c:04X}_{d:04X}")
}

#[derive(Template)]
#[template(path = "rust/struct.jinja", escape = "none")]
struct Struct<'a> {
    head: Head<'a>,
    serde: String,
    heap_bytes: String,
    /// If it is a message: its name in C#.
    message: Option<String>,
    body: Body,
}

pub(super) fn structure(scope: Scope<'_>, decl: &Decl, fields: &[Field]) -> askama::Result<String> {
    let what = if decl.message_id.is_some() { "message" } else { "struct" };
    let head = Head::new(scope, decl, what, fields.iter().all(has_rusts_default));
    let path = if fields.is_empty() { "Self {}" } else { "Self" }.into();
    let body = Body {
        path,
        fields: fields.iter().map(|field| FieldView::stored(scope, field, None)).collect(),
    };
    Struct {
        head,
        serde: storage::container(decl, !fields.is_empty() && !body.is_tuple()),
        heap_bytes: heap_bytes(&body.fields, |field| format!("&self.{}", field.name)),
        message: decl.message_id.map(|_| format!("{:?}", decl.csharp)),
        body,
    }
    .render()
}

/// Whether `Default::default()` gives the field's default.
fn has_rusts_default(field: &Field) -> bool {
    fn has_default(ty: &Type) -> bool {
        match ty {
            // `Default` is there for arrays of up to 32 only.
            Type::Array(..) | Type::Result(_) => false,
            Type::Tuple(items) => items.iter().all(has_default),
            _ => true,
        }
    }
    field.default.is_none() && has_default(&field.ty)
}

#[derive(Template)]
#[template(path = "rust/enum.jinja", escape = "none")]
struct Enum<'a> {
    head: Head<'a>,
    repr: &'static str,
    tag_codec: Codec,
    has_data: bool,
    /// Every value of the representation is a variant.
    is_full: bool,
    variants: Vec<VariantView>,
    serde: String,
    /// Each variant's names for saves.
    names: Vec<String>,
    /// The name, type and value of each default that serde needs a function for.
    defaults: Vec<[String; 3]>,
}

pub(super) fn enumeration(
    scope: Scope<'_>,
    decl: &Decl,
    repr: Integer,
    variants: &[Variant],
) -> askama::Result<String> {
    let mut defaults = Vec::new();
    let mut field = |variant: &Variant, field: &Field| {
        let is_filled = storage::fills_defaults(decl)
            && !field.name.is_positional()
            && !variant.storage.has_serde_option(&["untagged"])
            && !field.storage.has_serde_option(&["default", "flatten"]);
        let option = is_filled.then(|| {
            if has_rusts_default(field) {
                return "default".into();
            }
            let function = format!("default{}_", defaults.len());
            let option = format!("default = \"{}::{function}\"", decl.name.type_name());
            defaults.push([function, scope.ty(&field.ty), scope.default(field)]);
            option
        });
        FieldView::stored(scope, field, option.as_deref())
    };
    let view = |variant: &Variant| {
        let docs = docs::outer(&variant.docs, &format!("The `{}` variant.", variant.name.camel));
        let fields = variant.fields.iter().map(|own| field(variant, own)).collect();
        VariantView::new(
            &variant.name,
            docs + &storage::serde(&variant.storage, None),
            variant.value.to_string(),
            fields,
        )
    };
    Enum {
        head: Head::new(
            scope,
            decl,
            "enum",
            variants.first().is_some_and(|first| first.fields.is_empty()),
        ),
        repr: Builtin::Integer(repr).name(),
        tag_codec: Codec::of_tag(repr, scope.wire),
        has_data: variants.iter().any(|variant| !variant.fields.is_empty()),
        is_full: repr.bytes == 1 && variants.len() == 256,
        variants: variants.iter().map(view).collect(),
        serde: storage::container(decl, false),
        names: variants
            .iter()
            .map(|variant| storage::type_names(&variant.name, &variant.storage))
            .collect(),
        defaults,
    }
    .render()
}

#[derive(Template)]
#[template(source = "{{ docs }} pub type {{ name }} = {{ path }};", ext = "txt")]
struct Alias<'a> {
    docs: String,
    name: String,
    path: &'a str,
}

/// `what` is an adjective or a noun for it.
pub fn alias(decl: &Decl, what: &str, path: &str) -> askama::Result<String> {
    let docs = docs::outer(&decl.docs, &format!("The {what} `{}`.", decl.name.camel));
    Alias { docs, name: decl.name.type_name(), path }.render()
}

#[derive(Template)]
#[template(source = "{{ docs }} pub const {{ name }}: {{ ty }} = {{ value }};", ext = "txt")]
struct Constant {
    docs: String,
    name: String,
    ty: String,
    value: String,
}

pub(super) fn constant(scope: Scope<'_>, decl: &Decl, field: &Field) -> askama::Result<String> {
    let (ty, value) = match &field.default {
        Some(Literal::String(text)) => ("&str".into(), format!("{text:?}")),
        _ => (scope.ty(&field.ty), scope.default(field)),
    };
    let name = decl.name.constant();
    Constant { docs: docs::outer(&decl.docs, &format!("The constant `{name}`.")), name, ty, value }
        .render()
}
