//! Structs and enums.

use super::expressions::{self, Spelling};
use super::names::{self, DEFAULT_METHOD, TypeName};
use super::summary;
use crate::model::{Builtin, Decl, Field, Integer, Schema, Variant};
use askama::Template;

#[derive(Template)]
#[template(path = "csharp/struct.jinja", escape = "none")]
struct Struct {
    docs: String,
    name: String,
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
    Struct { docs: summary(&decl.docs), fields: fields.iter().map(view).collect(), name, default }
        .render()
}

#[derive(Template)]
#[template(path = "csharp/enum.jinja", escape = "none")]
struct Enum {
    docs: String,
    name: String,
    repr: &'static str,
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
        variants: variants.iter().map(view).collect(),
    }
    .render()
}
