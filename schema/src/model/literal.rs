//! Default values.

use super::{Builtin, Field, Kind, Schema, Type};
use std::time::Duration;

/// A default value that fits its type.
#[derive(Clone, Debug)]
pub enum Literal {
    Bool(bool),
    /// A number, a `Uuid` as its 128 bits, or the bits of flags.
    Integer(i128),
    Duration(Duration),
    F32(f32),
    F64(f64),
    String(String),
    /// The components of a vector, a colour, a tuple or an id, or the key and value of an entry.
    Tuple(Vec<Literal>),
    Option(Option<Box<Literal>>),
    /// `Ok` with side 0, or `Err` with side 1.
    Result(usize, Box<Literal>),
    List(Vec<Literal>),
    Repeat(Box<Literal>, u64),
    /// A struct, or the variant with this index, with the fields given, by index.
    Declared {
        variant: Option<usize>,
        fields: Vec<(usize, Literal)>,
    },
}

/// The usual text of a UUID.
pub fn uuid_text(bits: i128) -> String {
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

impl Field {
    /// Its default as a schema spells it, be it given or not.
    pub fn spelled_default(&self, schema: &Schema) -> String {
        self.default
            .as_ref()
            .map_or_else(|| zero(&self.ty, schema), |given| given.spelled(&self.ty, schema))
    }
}

fn zero(ty: &Type, schema: &Schema) -> String {
    let list = |items: Vec<String>| format!("({})", items.join(", "));
    match ty {
        Type::Builtin(Builtin::Bool) => "false".into(),
        Type::Builtin(Builtin::String) => "\"\"".into(),
        Type::Builtin(Builtin::Duration) => "0s".into(),
        Type::Builtin(Builtin::Uuid) => format!("{:?}", uuid_text(0)),
        Type::Builtin(Builtin::Quat) => "(0, 0, 0, 1)".into(),
        Type::Builtin(builtin) if builtin.components() > 1 => {
            list(vec!["0".into(); builtin.components()])
        }
        Type::Builtin(_) | Type::Handle(_) | Type::Reference(_) | Type::Unknown => "0".into(),
        Type::Option(_) => "None".into(),
        Type::Result(sides) => format!("Ok({})", zero(&sides[0], schema)),
        Type::Array(element, len) => format!("[{}; {len}]", zero(element, schema)),
        Type::Tuple(_) | Type::Unit => {
            list(ty.arguments().iter().map(|item| zero(item, schema)).collect())
        }
        Type::Vec(_) | Type::Map(_) | Type::Set(_) | Type::Collection(..) => "[]".into(),
        Type::Declared(id) => match (&schema[*id].name.camel, &schema[*id].kind) {
            (name, Kind::Enum { variants, .. })
                if variants.first().is_some_and(|first| first.fields.is_empty()) =>
            {
                format!("{name}::{}", variants[0].name.camel)
            }
            (name, Kind::Flags { .. }) => format!("{name}::empty()"),
            (name, _) => format!("{name}::default()"),
        },
    }
}

impl Literal {
    fn spelled(&self, ty: &Type, schema: &Schema) -> String {
        let argument = |index: usize| ty.arguments().get(index).unwrap_or(ty);
        match (self, ty) {
            (Self::Integer(bits), Type::Builtin(Builtin::Uuid)) => {
                format!("{:?}", uuid_text(*bits))
            }
            (Self::Integer(bits), Type::Declared(id)) => spelled_flags(*bits, &schema[*id].kind),
            (Self::Bool(value), _) => value.to_string(),
            (Self::Integer(value), _) => value.to_string(),
            (Self::Duration(time), _) => format!("{time:?}").replace('µ', "u"),
            (Self::F32(value), _) => format!("{value:?}"),
            (Self::F64(value), _) => format!("{value:?}"),
            (Self::String(text), _) => format!("{text:?}"),
            (Self::Option(None), _) => "None".into(),
            (Self::Option(Some(value)), _) => {
                format!("Some({})", value.spelled(argument(0), schema))
            }
            (Self::Result(side, value), _) => {
                format!("{}({})", ["Ok", "Err"][*side], value.spelled(argument(*side), schema))
            }
            (Self::Tuple(items), _) => {
                let items = items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| item.spelled(argument(index), schema));
                format!("({})", items.collect::<Vec<_>>().join(", "))
            }
            (Self::List(items), _) => {
                let element = if ty.has_entries() { ty } else { argument(0) };
                let items: Vec<_> =
                    items.iter().map(|item| item.spelled(element, schema)).collect();
                format!("[{}]", items.join(", "))
            }
            (Self::Repeat(item, count), _) => {
                format!("[{}; {count}]", item.spelled(argument(0), schema))
            }
            (Self::Declared { variant, fields: given }, _) => {
                let Type::Declared(id) = ty else { return zero(ty, schema) };
                let (mut path, groups) =
                    (schema[*id].name.camel.clone(), schema[*id].field_groups());
                if let (Kind::Enum { variants, .. }, Some(index)) = (&schema[*id].kind, variant) {
                    path += &format!("::{}", variants[*index].name.camel);
                }
                let fields = groups[variant.unwrap_or(0)];
                let values = given.iter().map(|(index, value)| {
                    (&fields[*index].name, value.spelled(&fields[*index].ty, schema))
                });
                crate::names::constructed(&path, values)
            }
        }
    }
}

fn spelled_flags(bits: i128, kind: &Kind) -> String {
    let Kind::Flags { flags, .. } = kind else { return bits.to_string() };
    let mut left = bits;
    let mut names = Vec::new();
    for flag in flags.iter().filter(|flag| flag.value & !bits == 0) {
        names.extend((flag.value & left != 0).then(|| flag.name.constant()));
        left &= !flag.value;
    }
    if bits == 0 || left != 0 { bits.to_string() } else { names.join(" | ") }
}
