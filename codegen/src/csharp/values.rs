//! Structs, enums, flags and constants.

use super::expressions::{self, Spelling};
use super::names::{self, DEFAULT_METHOD, TypeName};
use super::summary;
use crate::model::{Builtin, Decl, Field, Integer, Kind, Schema, Type, Variant};
use askama::Template;

#[derive(Template)]
#[template(path = "csharp/struct.jinja", escape = "none")]
struct Struct {
    docs: String,
    name: String,
    is_message: bool,
    /// The docs, type and name of each.
    fields: Vec<[String; 3]>,
    default: String,
}

pub fn structure(schema: &Schema, decl: &Decl, fields: &[Field]) -> askama::Result<String> {
    let name = TypeName::new(&decl.csharp).own;
    let view = |field: &Field| {
        [summary(&field.docs), Spelling(schema, field).ty(&field.ty), names::field(field)]
    };
    let default = expressions::structure(schema, &name, fields, &[]);
    Struct {
        docs: summary(&decl.docs),
        is_message: decl.message_id.is_some(),
        fields: fields.iter().map(view).collect(),
        name,
        default,
    }
    .render()
}

#[derive(Template)]
#[template(path = "csharp/enum.jinja", escape = "none")]
struct Enum {
    docs: String,
    name: String,
    repr: &'static str,
    is_flags: bool,
    /// The docs, name and value of each.
    variants: Vec<[String; 3]>,
}

pub fn enumeration(decl: &Decl, repr: Integer, variants: &[Variant]) -> askama::Result<String> {
    let view = |variant: &Variant| {
        [summary(&variant.docs), names::variant(variant), variant.value.to_string()]
    };
    Enum {
        docs: summary(&decl.docs),
        name: TypeName::new(&decl.csharp).own,
        repr: Builtin::Integer(repr).csharp_keyword().unwrap_or_default(),
        is_flags: matches!(decl.kind, Kind::Flags { .. }),
        variants: variants.iter().map(view).collect(),
    }
    .render()
}

pub fn constant(schema: &Schema, decl: &Decl, field: &Field) -> String {
    let spelling = Spelling(schema, field);
    let is_const =
        !matches!(field.ty, Type::Builtin(builtin) if builtin.csharp_keyword().is_none());
    format!(
        "{}\npublic {} {} {} = {};",
        summary(&decl.docs),
        if is_const { "const" } else { "static readonly" },
        spelling.ty(&field.ty),
        TypeName::new(&decl.csharp).own,
        spelling.default().unwrap_or_default(),
    )
}
