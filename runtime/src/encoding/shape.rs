//! Descriptions of types, as a save holds them. They say what a value is, and not how a wire spells it.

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
    /// The shape of a `T`.
    #[inline]
    pub fn of<T: Value>(&mut self) -> ShapeId {
        self.find_or_add(TypeId::of::<T>(), T::describe_value)
    }

    fn find_or_add(&mut self, id: TypeId, describe: fn(&mut Self) -> Shape<'static>) -> ShapeId {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let shape = describe(self);
        let added = self.add(shape);
        self.known.insert(id, added);
        added
    }

    pub(crate) fn add(&mut self, shape: Shape<'static>) -> ShapeId {
        self.list.push(shape);
        self.list.len() as ShapeId - 1
    }

    /// A field that holds a `T`.
    #[inline]
    pub fn field<T: Value>(&mut self, names: &'static str) -> RecordPart<'static> {
        RecordPart { names: Names(names), shape: self.of::<T>(), number: 0 }
    }

    /// A variant of an enum.
    pub fn variant<const N: usize>(
        &mut self,
        names: &'static str,
        fields: fn(&mut Self) -> [RecordPart<'static>; N],
    ) -> RecordPart<'static> {
        let fields = Shape::record(Form::Variant, names, &fields(self));
        RecordPart { names: Names(names), shape: self.add(fields), number: 0 }
    }

    /// A variant without fields.
    pub fn plain_variant(&mut self, names: &'static str) -> RecordPart<'static> {
        self.variant(names, |_| [])
    }

    /// A type of flags, with the bits of each.
    pub fn flags(&mut self, names: &'static str, flags: &[(&'static str, u64)]) -> Shape<'static> {
        let shape = self.of::<bool>();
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
