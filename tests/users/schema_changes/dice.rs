//! Random types, random values, and random changes to types.

use super::model::{Field, Fields, Id, Name, Type, Value, range};
use fastrand::Rng;

pub struct Dice {
    pub rng: Rng,
    last_id: Id,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), last_id: 0 }
    }

    pub fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn name(&mut self) -> Name {
        self.last_id += 1;
        Name { id: self.last_id, is_renamed: false }
    }

    fn several<T>(&mut self, least: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(least..4)).map(|_| make(self)).collect()
    }

    fn number(&mut self) -> Type {
        match self.rng.u8(..3) {
            0 => Type::Float { is_wide: self.rng.bool() },
            _ => Type::Integer { signed: self.rng.bool(), bits: 8 << self.rng.u8(..4) },
        }
    }

    fn ty(&mut self, depth: u8) -> Type {
        match self.rng.u8(..if depth == 0 { 5 } else { 12 }) {
            0..3 => self.number(),
            3 => Type::Text,
            4 => Type::Flags(self.name(), self.several(1, Self::name)),
            5 => Type::Option(self.ty(0).into()),
            6 => Type::List(self.ty(depth - 1).into()),
            7 => Type::Array(self.ty(depth - 1).into(), self.rng.usize(1..3)),
            8 => Type::Map(self.ty(depth - 1).into()),
            9 => Type::Newtype(self.name(), self.number().into()),
            10 => Type::Struct(self.name(), self.fields(1, depth - 1)),
            _ => Type::Enum(
                self.name(),
                self.several(1, |dice| (dice.name(), dice.fields(0, depth - 1))),
            ),
        }
    }

    fn field(&mut self, depth: u8) -> Field {
        let ty = self.ty(depth);
        Field { name: self.name(), default: self.value(&ty), style: self.rng.u8(..), ty }
    }

    pub fn fields(&mut self, least: usize, depth: u8) -> Vec<Field> {
        self.several(least, |dice| dice.field(depth))
    }

    pub fn values(&mut self, fields: &[Field]) -> Fields {
        fields.iter().map(|field| (field.name.id, self.value(&field.ty))).collect()
    }

    fn value(&mut self, ty: &Type) -> Value {
        match ty {
            &Type::Integer { signed, bits } => {
                Value::Integer(self.rng.i128(range(signed, bits)) >> self.rng.u32(..bits))
            }
            Type::Float { is_wide: true } if self.one_in(3) => Value::Float(self.rng.f64()),
            Type::Float { .. } => {
                Value::Float(f64::from(self.rng.i8(..)) / f64::from(self.rng.u8(1..3)))
            }
            Type::Text => {
                Value::Text(self.several(0, |dice| dice.rng.alphabetic()).into_iter().collect())
            }
            Type::Option(inner) => {
                Value::Option((!self.one_in(3)).then(|| self.value(inner).into()))
            }
            Type::List(inner) | Type::Map(inner) => {
                Value::Items(self.several(0, |dice| dice.value(inner)))
            }
            Type::Array(inner, len) => Value::Items((0..*len).map(|_| self.value(inner)).collect()),
            Type::Newtype(_, inner) => self.value(inner),
            Type::Struct(_, fields) => Value::Struct(self.values(fields)),
            Type::Enum(_, variants) => {
                let (name, fields) = &variants[self.rng.usize(..variants.len())];
                Value::Variant(name.id, self.values(fields))
            }
            Type::Flags(_, flags) => {
                Value::Flags(flags.iter().filter(|_| self.rng.bool()).map(|flag| flag.id).collect())
            }
        }
    }

    pub fn rename(&mut self, name: &mut Name) {
        name.is_renamed = self.one_in(4);
    }

    /// Changes some parts, and may remove one, add one and reorder them all.
    pub fn change_parts<T>(
        &mut self,
        parts: &mut Vec<T>,
        change: fn(&mut Self, &mut T),
        make: fn(&mut Self) -> T,
    ) {
        if parts.len() > 1 && self.one_in(4) {
            parts.remove(self.rng.usize(..parts.len()));
        }
        parts.iter_mut().for_each(|part| change(self, part));
        if self.one_in(3) {
            parts.push(make(self));
        }
        if self.rng.bool() {
            self.rng.shuffle(parts);
        }
    }

    pub fn change_fields(&mut self, fields: &mut Vec<Field>) {
        let change = |dice: &mut Self, field: &mut Field| {
            dice.rename(&mut field.name);
            dice.change(&mut field.ty);
            if dice.one_in(12) && !matches!(field.ty, Type::Option(_)) {
                field.ty = Type::Option(field.ty.clone().into());
            }
            (field.default, field.style) = (dice.value(&field.ty), dice.rng.u8(..));
        };
        self.change_parts(fields, change, |dice| dice.field(1));
    }

    fn change(&mut self, ty: &mut Type) {
        let choice = self.rng.u8(..16);
        match (&mut *ty, choice) {
            (Type::Integer { bits, .. }, ..5) => *bits = 64.min(*bits * 2),
            (Type::Float { is_wide }, ..5) => *is_wide = true,
            (Type::Integer { .. } | Type::Float { .. }, 5 | 6) | (Type::Text, 0) => {
                *ty = self.number()
            }
            (Type::Integer { .. } | Type::Float { .. }, 7) => {
                *ty = Type::Newtype(self.name(), ty.clone().into())
            }
            (Type::Integer { .. } | Type::Float { .. } | Type::Text, _) => {}
            (Type::Option(inner) | Type::Newtype(_, inner), ..4) => *ty = (**inner).clone(),
            (Type::List(inner) | Type::Array(inner, _), ..5) => {
                *ty = Type::Array(inner.clone(), self.rng.usize(1..5))
            }
            (Type::Array(inner, _), 5 | 6) => *ty = Type::List(inner.clone()),
            (Type::Newtype(name, _), _) => self.rename(name),
            (
                Type::Option(inner) | Type::List(inner) | Type::Array(inner, _) | Type::Map(inner),
                _,
            ) => self.change(inner),
            (Type::Struct(name, fields), _) => {
                self.rename(name);
                self.change_fields(fields);
            }
            (Type::Enum(name, variants), _) => {
                self.rename(name);
                let change = |dice: &mut Self, (name, fields): &mut (Name, Vec<Field>)| {
                    dice.rename(name);
                    dice.change_fields(fields);
                };
                self.change_parts(variants, change, |dice| (dice.name(), dice.fields(0, 0)));
            }
            (Type::Flags(name, flags), _) => {
                self.rename(name);
                self.change_parts(flags, Self::rename, Self::name);
            }
        }
    }
}
