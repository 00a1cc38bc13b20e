//! Types and values, and what a value should become under a changed type. Parts are known by their
//! numbers here, so the model knows nothing of names, order or bytes.

use std::collections::{BTreeMap, BTreeSet};

pub type Id = u32;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub id: Id,
    pub is_renamed: bool,
}

#[derive(Clone, Debug)]
pub enum Type {
    Integer {
        signed: bool,
        bits: u32,
    },
    Float {
        is_wide: bool,
    },
    Text,
    Option(Box<Type>),
    List(Box<Type>),
    Array(Box<Type>, usize),
    /// Its keys are strings.
    Map(Box<Type>),
    Newtype(Name, Box<Type>),
    Struct(Name, Vec<Field>),
    Enum(Name, Vec<(Name, Vec<Field>)>),
    Flags(Name, Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub default: Value,
    /// It picks the encoding, and whether a behaviour's list or map is a collection.
    pub style: u8,
}

pub type Fields = BTreeMap<Id, Value>;

#[derive(Clone, Debug)]
pub enum Value {
    Integer(i128),
    Float(f64),
    Text(String),
    Option(Option<Box<Value>>),
    /// A map's keys are the places of its values.
    Items(Vec<Value>),
    Struct(Fields),
    Variant(Id, Fields),
    Flags(BTreeSet<Id>),
}

pub fn range(signed: bool, bits: u32) -> std::ops::RangeInclusive<i128> {
    if signed { -(1 << (bits - 1))..=(1 << (bits - 1)) - 1 } else { 0..=(1 << bits) - 1 }
}

/// The fields that a load should report, or fail on.
#[derive(Debug, Default)]
pub struct Outcome {
    pub defaulted: BTreeSet<Id>,
    pub dropped: BTreeSet<Id>,
    pub failing: BTreeSet<Id>,
}

impl Outcome {
    pub fn fields(&mut self, saved: &Fields, fields: &[Field]) -> Fields {
        self.dropped
            .extend(saved.keys().filter(|&&id| fields.iter().all(|field| field.name.id != id)));
        let field = |Field { name, ty, default, .. }: &Field| {
            let Some(value) = saved.get(&name.id) else {
                self.defaulted.insert(name.id);
                return (name.id, default.clone());
            };
            let converted = self.value(value, ty, Some(default));
            self.failing.extend(converted.is_none().then_some(name.id));
            (name.id, converted.unwrap_or(default.clone()))
        };
        fields.iter().map(field).collect()
    }

    fn value(&mut self, value: &Value, ty: &Type, default: Option<&Value>) -> Option<Value> {
        Some(match (value, ty) {
            (_, Type::Newtype(_, inner)) => self.value(value, inner, None)?,
            (Value::Option(None), Type::Option(_)) => value.clone(),
            (Value::Option(some), Type::Option(_)) => self.value(some.as_ref()?, ty, None)?,
            (_, Type::Option(inner)) => Value::Option(Some(self.value(value, inner, None)?.into())),
            (Value::Option(some), _) => self.value(some.as_ref()?, ty, None)?,
            (Value::Integer(number), &Type::Integer { signed, bits }) => {
                range(signed, bits).contains(number).then(|| value.clone())?
            }
            (&Value::Integer(number), Type::Float { .. }) => self
                .value(&Value::Float(number as f64), ty, None)
                .filter(|_| number as f64 as i128 == number)?,
            (&Value::Float(number), Type::Integer { .. }) if number.fract() == 0.0 => {
                self.value(&Value::Integer(number as i128), ty, None)?
            }
            (&Value::Float(number), Type::Float { is_wide }) => {
                (*is_wide || f64::from(number as f32) == number).then(|| value.clone())?
            }
            (Value::Text(_), Type::Text) => value.clone(),
            (Value::Items(items), Type::List(inner) | Type::Map(inner) | Type::Array(inner, _)) => {
                let converted: Vec<_> =
                    items.iter().map(|item| self.value(item, inner, None)).collect();
                let mut items: Vec<_> = converted.into_iter().collect::<Option<_>>()?;
                if let Type::Array(_, len) = *ty {
                    let padding = (items.len()..len).map(|place| match default {
                        Some(Value::Items(defaults)) => defaults[place].clone(),
                        _ => inner.zero(),
                    });
                    items.extend(padding.collect::<Vec<_>>());
                    (items.len() == len).then_some(())?;
                }
                Value::Items(items)
            }
            (Value::Struct(saved), Type::Struct(_, fields)) => {
                Value::Struct(self.fields(saved, fields))
            }
            (Value::Variant(id, saved), Type::Enum(_, variants)) => Value::Variant(
                *id,
                self.fields(saved, &variants.iter().find(|(name, _)| name.id == *id)?.1),
            ),
            (Value::Flags(set), Type::Flags(_, flags)) => set
                .iter()
                .all(|&id| flags.iter().any(|flag| flag.id == id))
                .then(|| value.clone())?,
            _ => return None,
        })
    }
}

impl Type {
    fn zero(&self) -> Value {
        let defaults = |fields: &[Field]| {
            fields.iter().map(|field| (field.name.id, field.default.clone())).collect()
        };
        match self {
            Self::Integer { .. } => Value::Integer(0),
            Self::Float { .. } => Value::Float(0.0),
            Self::Text => Value::Text(String::new()),
            Self::Option(_) => Value::Option(None),
            Self::List(_) | Self::Map(_) => Value::Items(Vec::new()),
            Self::Array(inner, len) => Value::Items(vec![inner.zero(); *len]),
            Self::Newtype(_, inner) => inner.zero(),
            Self::Struct(_, fields) => Value::Struct(defaults(fields)),
            Self::Enum(_, variants) => Value::Variant(variants[0].0.id, defaults(&variants[0].1)),
            Self::Flags(..) => Value::Flags(BTreeSet::new()),
        }
    }
}
