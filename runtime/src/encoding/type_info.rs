//! The type of a value, as constant data. It says what a value is, and not how a wire encodes it.

use super::{Family, Shape, Shapes};
use crate::Value;
use core::any::TypeId;
use core::fmt;

/// The type of a field, of an element, or of a part of a value.
#[derive(Clone, Copy)]
pub struct TypeInfo {
    /// Tells Rust types apart, so that a description lists each once. A collection has none.
    pub(crate) id: Option<fn() -> TypeId>,
    pub(crate) kind: &'static TypeKind,
}

impl TypeInfo {
    /// That of a `T`.
    #[must_use]
    pub const fn of<T: Value>() -> Self {
        Self { id: Some(TypeId::of::<T>), kind: const { &T::VALUE_TYPE } }
    }
}

impl PartialEq for TypeInfo {
    fn eq(&self, other: &Self) -> bool {
        self.id.map(|id| id()) == other.id.map(|id| id())
    }
}

impl Eq for TypeInfo {}

impl fmt::Debug for TypeInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TypeInfo").finish_non_exhaustive()
    }
}

/// What a type is made of. Each `&str` is a name and then its former names, with spaces between.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "`docs/saves.md` describes each")]
#[non_exhaustive]
pub enum TypeKind {
    /// It has no parts.
    Scalar(&'static Shape<'static>),
    Option(TypeInfo),
    List(TypeInfo),
    Set(TypeInfo),
    Array(TypeInfo, u64),
    Map(TypeInfo, TypeInfo),
    Result(TypeInfo, TypeInfo),
    Vector(Family, TypeInfo, u64),
    Tuple(&'static [TypeInfo]),
    Struct(&'static str, &'static [PartInfo]),
    Enum(&'static str, &'static [(&'static str, &'static [PartInfo])]),
    Flags(&'static str, &'static [(&'static str, u64)]),
    /// An `extern type`, or a type in generated code of level 2. It is described by a function.
    Described(fn(&mut Shapes) -> Shape<'static>),
}

/// A field of a struct or of a variant.
#[derive(Clone, Copy, Debug)]
pub struct PartInfo {
    pub(crate) names: &'static str,
    pub(crate) value_type: TypeInfo,
    /// 0 if it has none.
    pub(crate) max_len: u64,
}

/// Describes a field that holds a `T`.
#[must_use]
pub const fn part<T: Value>(names: &'static str) -> PartInfo {
    PartInfo { names, value_type: TypeInfo::of::<T>(), max_len: 0 }
}

impl PartInfo {
    /// `#[max_len]`.
    #[must_use]
    pub const fn max_len(self, max_len: u64) -> Self {
        Self { max_len, ..self }
    }
}
