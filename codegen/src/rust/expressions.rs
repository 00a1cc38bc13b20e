//! The Rust for a type and for its default.

use super::Scope;
use crate::model::{Builtin, CollectionKind, Encoding, Field, Kind, Literal, Type};

impl Scope<'_> {
    pub(super) fn ty(&self, ty: &Type) -> String {
        let arguments = self.type_arguments(ty);
        match ty {
            Type::Builtin(builtin) if builtin.is_primitive() => builtin.name().into(),
            Type::Builtin(builtin) => format!("rt::{}", builtin.name()),
            Type::Declared(id) => self.type_path(&self.schema[*id]),
            Type::Option(_) => format!("{}<{arguments}>", self.prelude.option),
            Type::Vec(_) => format!("rt::Vec<{arguments}>"),
            Type::Array(_, len) => format!("[{arguments}; {len}]"),
            Type::Collection(kind, _) => format!("rt::{}<{arguments}>", kind.name()),
            Type::Result(_) => format!("::core::result::Result<{arguments}>"),
            Type::Unit => "()".into(),
            Type::Unknown => "_".into(),
        }
    }

    pub(super) fn type_arguments(&self, ty: &Type) -> String {
        ty.arguments().iter().map(|argument| self.ty(argument)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn is_copy(&self, ty: &Type) -> bool {
        self.schema.type_facts(ty, Encoding::default(), self.wire).is_copy()
    }

    pub(super) fn default(&self, field: &Field) -> String {
        field
            .default
            .as_ref()
            .map_or_else(|| self.zero(&field.ty), |literal| self.literal(&field.ty, literal))
    }

    fn zero(&self, ty: &Type) -> String {
        match ty {
            Type::Builtin(Builtin::Bool) => "false".into(),
            Type::Builtin(Builtin::Integer(_)) => "0".into(),
            Type::Builtin(Builtin::F32 | Builtin::F64) => "0.0".into(),
            Type::Builtin(Builtin::String) => "rt::String::new()".into(),
            Type::Option(_) => "None".into(),
            Type::Result(sides) => format!("Ok({})", self.zero(&sides[0])),
            Type::Unit => "()".into(),
            Type::Vec(_) => "rt::Vec::new()".into(),
            Type::Array(element, len) => self.repeated(element, &self.zero(element), *len),
            Type::Collection(kind, _) => format!("rt::{}::new()", kind.name()),
            Type::Builtin(_) | Type::Declared(_) | Type::Unknown => {
                format!("{}::default()", self.ty(ty))
            }
        }
    }

    fn repeated(&self, element: &Type, value: &str, len: u64) -> String {
        if self.is_copy(element) {
            format!("[{value}; {len}]")
        } else {
            format!("::core::array::from_fn(|_| {value})")
        }
    }

    fn literal(&self, ty: &Type, literal: &Literal) -> String {
        let element = ty.arguments().first().unwrap_or(ty);
        let list = |items: &[Literal], ty: &Type| {
            items.iter().map(|item| self.literal(ty, item)).collect::<Vec<_>>().join(", ")
        };
        match (literal, ty) {
            (Literal::Bool(value), _) => value.to_string(),
            (Literal::Integer(value), _) => value.to_string(),
            (Literal::F32(value), _) => format!("{value:?}"),
            (Literal::F64(value), _) => format!("{value:?}"),
            (Literal::String(text), _) if !text.is_empty() => format!("{text:?}.into()"),
            (Literal::Option(Some(value)), _) => format!("Some({})", self.literal(element, value)),
            (Literal::Result(side, value), _) => {
                format!("{}({})", ["Ok", "Err"][*side], self.literal(&ty.arguments()[*side], value))
            }
            (_, Type::Unit) => self.zero(ty),
            (Literal::Tuple(pair), Type::Collection(_, types)) => {
                format!(
                    "({}, {})",
                    self.literal(&types[0], &pair[0]),
                    self.literal(&types[1], &pair[1])
                )
            }
            (Literal::Tuple(items), Type::Builtin(Builtin::NetId)) => {
                format!("rt::NetId({})", list(items, ty))
            }
            (Literal::Tuple(items), _) => format!("{}::new({})", self.ty(ty), list(items, ty)),
            (Literal::List(items), Type::Array(..)) => format!("[{}]", list(items, element)),
            (Literal::List(items), Type::Collection(kind, _)) if !items.is_empty() => {
                let entry = if *kind == CollectionKind::Dictionary { ty } else { element };
                format!("rt::{}::from([{}])", kind.name(), list(items, entry))
            }
            (Literal::List(items), _) if !items.is_empty() => {
                format!("rt::Vec::from([{}])", list(items, element))
            }
            (Literal::Repeat(item, len), Type::Array(..)) => {
                self.repeated(element, &self.literal(element, item), *len)
            }
            (Literal::Repeat(item, len), _) => {
                format!("::core::iter::repeat_n({}, {len}).collect()", self.literal(element, item))
            }
            (Literal::Declared { variant, fields }, Type::Declared(id)) => {
                self.declared_literal(*id, *variant, fields)
            }
            _ => self.zero(ty),
        }
    }

    fn declared_literal(
        &self,
        id: usize,
        variant: Option<usize>,
        given: &[(usize, Literal)],
    ) -> String {
        let decl = &self.schema[id];
        let mut path = self.type_path(decl);
        let fields: &[Field] = match (&decl.kind, variant) {
            (Kind::Enum { variants, .. }, Some(index)) => {
                path += &format!("::{}", variants[index].name.type_name());
                &variants[index].fields
            }
            (Kind::Struct(fields), _) if !given.is_empty() => fields,
            _ => return format!("{path}::default()"),
        };
        let value = |(index, literal): &(usize, Literal)| {
            format!(
                "{}: {},",
                fields[*index].name.field(),
                self.literal(&fields[*index].ty, literal)
            )
        };
        let values: String = given.iter().map(value).collect();
        let rest =
            if given.len() < fields.len() { format!("..{path}::default()") } else { String::new() };
        if fields.is_empty() { path } else { format!("{path} {{ {values} {rest} }}") }
    }
}
