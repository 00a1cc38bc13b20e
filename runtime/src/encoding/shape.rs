//! Descriptions of types, as a save holds them. They say what a value is, and not how a wire spells it.

use super::type_info::part;
use super::{PartInfo, TypeInfo, TypeKind};
use crate::Value;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;

/// The number of a shape in its list. A shape refers only to earlier ones.
pub type ShapeId = u32;

/// A name, and after it the names that it had before, with spaces between.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a>(pub(crate) &'a str);

impl<'a> Names<'a> {
    pub(crate) fn all(self) -> impl Iterator<Item = &'a str> {
        self.0.split(' ')
    }

    pub(crate) fn current(self) -> &'a str {
        self.all().next().unwrap_or_default()
    }

    pub(crate) fn has(self, name: &str) -> bool {
        self.all().any(|own| own == name)
    }
}

/// One type.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "`docs/saves.md` describes each")]
pub enum Shape<'a> {
    Bool,
    Integer { signed: bool, bytes: u8 },
    F32,
    F64,
    Text,
    Id,
    Uuid,
    Duration,
    Opaque,
    Option(ShapeId),
    List(ShapeId),
    Set(ShapeId),
    Array(ShapeId, u64),
    Map(ShapeId, ShapeId),
    Result(ShapeId, ShapeId),
    Vector(Family, ShapeId, u64),
    Tuple(Vec<ShapeId>),
    Record(RecordShape<'a>),
}

/// Vectors convert only within their family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Space,
    Rotation,
    Color,
    Color32,
}

/// A type whose parts have names.
#[derive(Clone, Debug)]
pub struct RecordShape<'a> {
    pub(crate) form: Form,
    pub(crate) names: Names<'a>,
    pub(crate) parts: Vec<RecordPart<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Struct,
    /// Its parts are its variants.
    Enum,
    Variant,
    Flags,
    Behaviour,
    Object,
}

/// A field, a variant or a flag.
#[derive(Clone, Copy, Debug)]
pub struct RecordPart<'a> {
    pub(crate) names: Names<'a>,
    pub(crate) shape: ShapeId,
    /// A flag's bits, or a field's `max_len`, where 0 is none.
    pub(crate) number: u64,
}

impl RecordPart<'_> {
    /// Notes the field's limit.
    #[inline]
    #[must_use]
    pub fn max_len(self, number: u64) -> Self {
        Self { number, ..self }
    }
}

/// A list of shapes that is being made. Each type is in it once.
#[derive(Debug, Default)]
pub struct Shapes {
    pub(crate) list: Vec<Shape<'static>>,
    known: BTreeMap<TypeId, ShapeId>,
    pub(crate) behaviours: BTreeMap<&'static str, ShapeId>,
}

impl Shapes {
    /// Adds a type after the types of its parts, unless it is there.
    pub(crate) fn add_type(&mut self, TypeInfo { id, kind }: TypeInfo) -> ShapeId {
        let id = id.map(|id| id());
        if let Some(&known) = id.and_then(|id| self.known.get(&id)) {
            return known;
        }
        let shape = match *kind {
            TypeKind::Scalar(shape) => shape.clone(),
            TypeKind::Option(item) => Shape::Option(self.add_type(item)),
            TypeKind::List(item) => Shape::List(self.add_type(item)),
            TypeKind::Set(item) => Shape::Set(self.add_type(item)),
            TypeKind::Array(item, len) => Shape::Array(self.add_type(item), len),
            TypeKind::Map(key, item) => Shape::Map(self.add_type(key), self.add_type(item)),
            TypeKind::Result(ok, error) => Shape::Result(self.add_type(ok), self.add_type(error)),
            TypeKind::Vector(family, item, len) => Shape::Vector(family, self.add_type(item), len),
            TypeKind::Tuple(all) => Shape::Tuple(all.iter().map(|&it| self.add_type(it)).collect()),
            TypeKind::Struct(names, fields) => Shape::structure(names, &self.add_parts(fields)),
            TypeKind::Enum(names, variants) => {
                let add = |&(names, fields)| {
                    let fields = self.add_parts(fields);
                    self.add_variant(names, &fields)
                };
                Shape::enumeration(names, &Vec::from_iter(variants.iter().map(add)))
            }
            TypeKind::Flags(names, flags) => self.flags(names, flags),
            TypeKind::Described(describe) => describe(self),
        };
        let added = self.add(shape);
        self.known.extend(id.map(|id| (id, added)));
        added
    }

    pub(crate) fn add_part(&mut self, part: PartInfo) -> RecordPart<'static> {
        let shape = self.add_type(part.value_type);
        RecordPart { names: Names(part.names), shape, number: part.max_len }
    }

    fn add_parts(&mut self, parts: &[PartInfo]) -> Vec<RecordPart<'static>> {
        parts.iter().map(|&part| self.add_part(part)).collect()
    }

    fn add_variant(
        &mut self,
        names: &'static str,
        fields: &[RecordPart<'static>],
    ) -> RecordPart<'static> {
        let shape = self.add(Shape::record(Form::Variant, names, fields));
        RecordPart { names: Names(names), shape, number: 0 }
    }

    pub(crate) fn add(&mut self, shape: Shape<'static>) -> ShapeId {
        self.list.push(shape);
        self.list.len() as ShapeId - 1
    }
}

/// What generated code of level 2 describes its types with.
impl Shapes {
    /// A field that holds a `T`.
    #[inline]
    pub fn field<T: Value>(&mut self, names: &'static str) -> RecordPart<'static> {
        self.add_part(part::<T>(names))
    }

    /// A variant of an enum.
    pub fn variant<const N: usize>(
        &mut self,
        names: &'static str,
        fields: fn(&mut Self) -> [RecordPart<'static>; N],
    ) -> RecordPart<'static> {
        let fields = fields(self);
        self.add_variant(names, &fields)
    }

    /// A variant without fields.
    pub fn plain_variant(&mut self, names: &'static str) -> RecordPart<'static> {
        self.variant(names, |_| [])
    }

    /// A type of flags, with the bits of each.
    pub fn flags(&mut self, names: &'static str, flags: &[(&'static str, u64)]) -> Shape<'static> {
        let shape = self.add_type(TypeInfo::of::<bool>());
        let part = |&(names, number)| RecordPart { names: Names(names), shape, number };
        Shape::record(Form::Flags, names, &flags.iter().map(part).collect::<Vec<_>>())
    }
}

impl<'a> Shape<'a> {
    pub(crate) fn record(form: Form, names: &'a str, parts: &[RecordPart<'a>]) -> Self {
        Self::Record(RecordShape { form, names: Names(names), parts: parts.into() })
    }

    /// A struct.
    #[must_use]
    pub fn structure(names: &'a str, fields: &[RecordPart<'a>]) -> Self {
        Self::record(Form::Struct, names, fields)
    }

    /// An enum.
    #[must_use]
    pub fn enumeration(names: &'a str, variants: &[RecordPart<'a>]) -> Self {
        Self::record(Form::Enum, names, variants)
    }
}
