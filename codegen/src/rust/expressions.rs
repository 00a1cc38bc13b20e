//! The Rust for a type and for its default.

use super::Scope;
use crate::model::{Builtin, Encoding, Field, Kind, Literal, Type};
use crate::names;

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
            Type::Map(_) => format!("rt::Map<{arguments}>"),
            Type::Set(_) => format!("rt::Set<{arguments}>"),
            Type::Handle(id) => format!("rt::Handle<{}>", self.type_path(&self.schema[*id])),
            Type::Reference(id) => {
                format!("rt::BehaviourRef<{}>", self.type_path(&self.schema[*id]))
            }
            Type::Tuple(_) | Type::Unit => format!("({arguments})"),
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

    pub(super) fn zero(&self, ty: &Type) -> String {
        match ty {
            Type::Builtin(Builtin::Bool) => "false".into(),
            Type::Builtin(Builtin::Integer(_)) => "0".into(),
            Type::Builtin(Builtin::F32 | Builtin::F64) => "0.0".into(),
            Type::Builtin(Builtin::String) => "rt::String::new()".into(),
            Type::Option(_) => "None".into(),
            Type::Result(sides) => format!("Ok({})", self.zero(&sides[0])),
            Type::Tuple(_) | Type::Unit => {
                format!(
                    "({})",
                    ty.arguments()
                        .iter()
                        .map(|item| self.zero(item))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Type::Vec(_) | Type::Map(_) | Type::Set(_) | Type::Collection(..) => {
                format!("{}::new()", container(ty))
            }
            Type::Handle(_) => "rt::Handle::NONE".into(),
            Type::Reference(_) => "rt::BehaviourRef::NONE".into(),
            Type::Array(element, len) => self.repeated(element, &self.zero(element), *len),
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

    pub(super) fn literal(&self, ty: &Type, literal: &Literal) -> String {
        let element = ty.arguments().first().unwrap_or(ty);
        let list = |items: &[Literal], ty: &Type| {
            items.iter().map(|item| self.literal(ty, item)).collect::<Vec<_>>().join(", ")
        };
        match (literal, ty) {
            (Literal::Bool(value), _) => value.to_string(),
            (Literal::Integer(bits), Type::Builtin(Builtin::Uuid)) => {
                format!("rt::Uuid::from_u128({bits:#x})")
            }
            (Literal::Integer(bits), Type::Declared(_)) => {
                format!("{}::from_bits_retain({bits:#x})", self.ty(ty))
            }
            (Literal::Duration(time), _) => {
                format!("rt::Duration::new({}, {})", time.as_secs(), time.subsec_nanos())
            }
            (Literal::Integer(value), _) => value.to_string(),
            (Literal::F32(value), _) => format!("{value:?}"),
            (Literal::F64(value), _) => format!("{value:?}"),
            (Literal::String(text), _) if !text.is_empty() => format!("{text:?}.into()"),
            (Literal::Option(Some(value)), _) => format!("Some({})", self.literal(element, value)),
            (Literal::Result(side, value), _) => {
                format!("{}({})", ["Ok", "Err"][*side], self.literal(&ty.arguments()[*side], value))
            }
            (Literal::Tuple(items), Type::Handle(_)) => {
                format!("rt::NetId({}).into()", list(items, ty))
            }
            (Literal::Tuple(items), Type::Builtin(Builtin::NetId)) => {
                format!("rt::NetId({})", list(items, ty))
            }
            (Literal::Tuple(items), Type::Builtin(_)) => {
                format!("{}::new({})", self.ty(ty), list(items, ty))
            }
            (Literal::Tuple(items), _) => {
                let items =
                    items.iter().zip(ty.arguments()).map(|(item, ty)| self.literal(ty, item));
                format!("({})", items.collect::<Vec<_>>().join(", "))
            }
            (Literal::List(items), Type::Array(..)) => format!("[{}]", list(items, element)),
            (Literal::List(items), _) if !items.is_empty() => {
                format!(
                    "{}::from([{}])",
                    container(ty),
                    list(items, if ty.has_entries() { ty } else { element })
                )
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
        let values = given.iter().map(|(index, literal)| {
            (&fields[*index].name, self.literal(&fields[*index].ty, literal))
        });
        let whole = names::constructed(&path, values);
        match whole.strip_suffix(" }").filter(|_| given.len() < fields.len()) {
            Some(start) => format!("{start}, ..{path}::default() }}"),
            None => whole,
        }
    }
}

fn container(ty: &Type) -> String {
    let name = match ty {
        Type::Collection(kind, _) => kind.name(),
        Type::Map(_) => "Map",
        Type::Set(_) => "Set",
        _ => "Vec",
    };
    format!("rt::{name}")
}
