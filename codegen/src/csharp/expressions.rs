//! The C# for a type and for its default.

use super::names::{self, DEFAULT_METHOD, global};
use crate::model::{Builtin, CollectionKind, Field, Kind, Literal, Schema, Type, uuid_text};

/// A field, whose `#[csharp]` options bear on every part of its type.
#[derive(Clone, Copy)]
pub struct Spelling<'a>(pub &'a Schema, pub &'a Field);

impl Spelling<'_> {
    pub fn ty(self, ty: &Type) -> String {
        let arguments =
            ty.arguments().iter().map(|argument| self.ty(argument)).collect::<Vec<_>>().join(", ");
        match ty {
            Type::Handle(_) => self.ty(&Type::Builtin(Builtin::NetId)),
            Type::Builtin(Builtin::NetId) if self.1.csharp.game_object => {
                global("UnityEngine.GameObject")
            }
            Type::Builtin(builtin) => {
                builtin.csharp_keyword().map_or_else(|| global(builtin.dotnet_name()), Into::into)
            }
            Type::Declared(id) | Type::Reference(id) => global(&self.0[*id].csharp),
            Type::Option(_) => format!("{arguments}?"),
            Type::Vec(_) if self.1.csharp.list => {
                format!("global::System.Collections.Generic.List<{arguments}>")
            }
            Type::Collection(kind, _) => format!("global::Mirror.{}<{arguments}>", kind.name()),
            // Of the rest, Mirror's wire carries only a `Vec`.
            _ => format!("{arguments}[]"),
        }
    }

    /// The field's initial value, unless C#'s own is right. A collection starts empty: its contents
    /// come from the server.
    pub fn default(self) -> Option<String> {
        match (&self.1.default, &self.1.ty) {
            // By default, strings that the culture finds equal would be one element.
            (_, ty @ Type::Collection(CollectionKind::SortedSet, element))
                if element[0] == Type::Builtin(Builtin::String) =>
            {
                Some(format!("new {}(global::System.StringComparer.Ordinal)", self.ty(ty)))
            }
            (_, ty @ Type::Collection(..)) => Some(format!("new {}()", self.ty(ty))),
            (Some(literal), ty) => Some(self.literal(ty, literal)),
            (None, ty) => self.zero(ty),
        }
    }

    fn zero(self, ty: &Type) -> Option<String> {
        match ty {
            Type::Builtin(Builtin::String) => Some("\"\"".into()),
            Type::Builtin(Builtin::Quat) => Some(format!("{}.identity", self.ty(ty))),
            Type::Vec(_) => Some(self.literal(ty, &Literal::List(Vec::new()))),
            Type::Declared(id) => match &self.0[*id].kind {
                Kind::Struct(_) => Some(format!("{}.{DEFAULT_METHOD}()", self.ty(ty))),
                Kind::Enum { variants, .. } => {
                    Some(format!("{}.{}", self.ty(ty), names::variant(variants.first()?)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn literal(self, ty: &Type, literal: &Literal) -> String {
        let element = ty.arguments().first().unwrap_or(ty);
        let list = |items: &[Literal]| {
            items.iter().map(|item| self.literal(element, item)).collect::<Vec<_>>().join(", ")
        };
        match (literal, ty) {
            // A reference to an object that is not there yet.
            (Literal::Option(None) | Literal::Result(..), _)
            | (_, Type::Builtin(Builtin::NetId) | Type::Handle(_) | Type::Reference(_)) => {
                "null".into()
            }
            (Literal::Option(Some(value)), _) => self.literal(element, value),
            (Literal::Bool(value), _) => value.to_string(),
            (Literal::Integer(bits), Type::Builtin(Builtin::Uuid)) => {
                format!("new {}({:?})", self.ty(ty), uuid_text(*bits))
            }
            (Literal::Integer(bits), Type::Declared(_)) => format!("({})({bits})", self.ty(ty)),
            (Literal::Duration(time), _) => {
                format!("new {}({})", self.ty(ty), time.as_nanos() / 100)
            }
            (Literal::Integer(value), _) => value.to_string(),
            (Literal::F32(value), _) => format!("{value:?}f"),
            (Literal::F64(value), _) => format!("{value:?}d"),
            (Literal::String(text), _) => string(text),
            (Literal::Tuple(items), _) => format!("new {}({})", self.ty(ty), list(items)),
            (Literal::List(items), _) if items.is_empty() => format!("new {} {{ }}", self.ty(ty)),
            (Literal::List(items), _) => format!("new {} {{ {} }}", self.ty(ty), list(items)),
            (Literal::Repeat(item, count), _) => {
                let (linq, collect) = (
                    "global::System.Linq.Enumerable",
                    if self.1.csharp.list { "ToList" } else { "ToArray" },
                );
                format!(
                    "{linq}.{collect}({linq}.Repeat<{}>({}, {count}))",
                    self.ty(element),
                    self.literal(element, item)
                )
            }
            (Literal::Declared { variant, fields: given }, _) => {
                let kind = if let Type::Declared(id) = ty { Some(&self.0[*id].kind) } else { None };
                match (kind, variant) {
                    (Some(Kind::Enum { variants, .. }), Some(index)) => {
                        format!("{}.{}", self.ty(ty), names::variant(&variants[*index]))
                    }
                    (Some(Kind::Struct(fields)), _) if !given.is_empty() => {
                        structure(self.0, &self.ty(ty), fields, given)
                    }
                    _ => format!("{}.{DEFAULT_METHOD}()", self.ty(ty)),
                }
            }
        }
    }
}

/// A struct with the `given` values, and the defaults for the rest.
pub fn structure(
    schema: &Schema,
    ty: &str,
    fields: &[Field],
    given: &[(usize, Literal)],
) -> String {
    let assignments = fields.iter().enumerate().filter_map(|(index, field)| {
        let spelling = Spelling(schema, field);
        let value = match given.iter().find(|(at, _)| *at == index) {
            Some((_, literal)) => spelling.literal(&field.ty, literal),
            // Its default may be large, so it is fetched and not written again.
            None if !given.is_empty() => format!("{ty}.{DEFAULT_METHOD}().{}", names::field(field)),
            None => spelling.default()?,
        };
        Some(format!(" {} = {value}", names::field(field)))
    });
    format!("new {ty} {{{} }}", assignments.collect::<Vec<_>>().join(","))
}

fn string(text: &str) -> String {
    let unit = |unit: u16| match u8::try_from(unit).map(char::from) {
        Ok(special @ ('"' | '\\')) => format!("\\{special}"),
        Ok(plain @ ' '..='~') => plain.into(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(unit).collect::<String>())
}
