//! Structs, enums and extern types.

use super::codecs::Codec;
use super::{Prelude, Scope, derives, docs};
use crate::model::{Builtin, Decl, Facts, Field, Integer, Type, Variant};
use crate::names::Name;
use askama::Template;

/// A field of a struct or a variant, or an argument of a call.
pub struct FieldView {
    pub docs: String,
    pub name: String,
    pub binding: String,
    pub ty: String,
    pub codec: Codec,
    pub default: String,
    pub facts: Facts,
}

impl FieldView {
    pub(super) fn new(scope: Scope<'_>, field: &Field) -> Self {
        Self {
            docs: docs::outer(&field.docs, &format!("The value of `{}`.", field.name.snake)),
            name: field.name.field(),
            binding: field.name.binding(),
            ty: scope.ty(&field.ty),
            codec: Codec::new(&field.ty, field.encoding, scope.wire),
            default: scope.default(field),
            facts: scope.schema.field_facts(field),
        }
    }
}

/// A variant of an enum, be it a schema's or one of calls.
pub struct VariantView {
    pub docs: String,
    pub name: String,
    /// Its tag, or its call's code.
    pub value: String,
    pub fields: Vec<FieldView>,
}

impl VariantView {
    pub(super) fn new(
        scope: Scope<'_>,
        name: &Name,
        docs: String,
        value: String,
        fields: &[Field],
    ) -> Self {
        let fields = fields.iter().map(|field| FieldView::new(scope, field)).collect();
        Self { docs, name: name.type_name(), value, fields }
    }

    /// `Self::Name { .. }` with what `part` makes of each field, which may be nothing.
    fn spelled(&self, part: impl Fn(usize, &FieldView) -> Option<String>) -> String {
        let mut parts: Vec<String> = self
            .fields
            .iter()
            .enumerate()
            .filter_map(|(index, field)| part(index, field))
            .collect();
        if parts.len() < self.fields.len() {
            parts.push("..".into());
        }
        if parts.is_empty() {
            format!("Self::{}", self.name)
        } else {
            format!("Self::{} {{ {} }}", self.name, parts.join(", "))
        }
    }

    fn binding_where(&self, wanted: impl Fn(Facts) -> bool) -> String {
        self.spelled(|_, FieldView { name, binding, facts, .. }| {
            wanted(*facts)
                .then(|| if name == binding { name.clone() } else { format!("{name}: {binding}") })
        })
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
        self.spelled(|index, field| Some(format!("{}: {prefix}{index}", field.name)))
    }

    pub fn read(&self) -> String {
        self.spelled(|_, field| Some(format!("{}: {}.read(reader)?", field.name, field.codec)))
    }

    pub fn default(&self) -> String {
        self.spelled(|_, field| Some(format!("{}: {}", field.name, field.default)))
    }

    pub fn heap_bytes(&self) -> String {
        heap_bytes(&self.fields, |field| field.binding.clone())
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
    heap_bytes: String,
    fields: Vec<FieldView>,
}

pub(super) fn structure(scope: Scope<'_>, decl: &Decl, fields: &[Field]) -> askama::Result<String> {
    // `Default` is there for arrays of up to 32 only.
    let is_derivable = |field: &Field| {
        field.default.is_none() && !matches!(field.ty, Type::Array(..) | Type::Result(_))
    };
    let head = Head::new(scope, decl, "struct", fields.iter().all(is_derivable));
    let fields: Vec<_> = fields.iter().map(|field| FieldView::new(scope, field)).collect();
    Struct {
        head,
        heap_bytes: heap_bytes(&fields, |field| format!("&self.{}", field.name)),
        fields,
    }
    .render()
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
}

pub(super) fn enumeration(
    scope: Scope<'_>,
    decl: &Decl,
    repr: Integer,
    variants: &[Variant],
) -> askama::Result<String> {
    let view = |variant: &Variant| {
        let docs = docs::outer(&variant.docs, &format!("The `{}` variant.", variant.name.camel));
        VariantView::new(scope, &variant.name, docs, variant.value.to_string(), &variant.fields)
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

pub fn alias(decl: &Decl, path: &str) -> askama::Result<String> {
    let docs = docs::outer(&decl.docs, &format!("The hand-written `{}`.", decl.name.camel));
    Alias { docs, name: decl.name.type_name(), path }.render()
}
