//! Types.

use super::{DeclId, Schema};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub signed: bool,
    pub bytes: u8,
}

impl Integer {
    pub const U8: Self = Self { signed: false, bytes: 1 };
    pub const I32: Self = Self { signed: true, bytes: 4 };
    pub const U32: Self = Self { signed: false, bytes: 4 };

    pub fn range(self) -> RangeInclusive<i128> {
        let count = 1_i128 << (self.bytes * 8);
        if self.signed { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }

    /// Whether it is packed unless told otherwise.
    pub fn is_packed(self) -> bool {
        self.bytes >= 4
    }
}

/// The built-in types that take no type argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Bool,
    Integer(Integer),
    F32,
    F64,
    String,
    NetId,
    Vec2,
    Vec3,
    Vec4,
    Quat,
    Color,
    Color32,
    IVec2,
    IVec3,
    Uuid,
    Duration,
}

const fn integer(signed: bool, bytes: u8) -> Builtin {
    Builtin::Integer(Integer { signed, bytes })
}

impl Builtin {
    /// Each with its name in a schema and in Rust, in .NET, and in C# where that has a keyword.
    pub const ALL: [(Self, &str, &str, &str); 23] = [
        (Self::Bool, "bool", "System.Boolean", "bool"),
        (integer(true, 1), "i8", "System.SByte", "sbyte"),
        (integer(false, 1), "u8", "System.Byte", "byte"),
        (integer(true, 2), "i16", "System.Int16", "short"),
        (integer(false, 2), "u16", "System.UInt16", "ushort"),
        (integer(true, 4), "i32", "System.Int32", "int"),
        (integer(false, 4), "u32", "System.UInt32", "uint"),
        (integer(true, 8), "i64", "System.Int64", "long"),
        (integer(false, 8), "u64", "System.UInt64", "ulong"),
        (Self::F32, "f32", "System.Single", "float"),
        (Self::F64, "f64", "System.Double", "double"),
        (Self::String, "String", "System.String", "string"),
        (Self::NetId, "NetId", "Mirror.NetworkIdentity", ""),
        (Self::Vec2, "Vec2", "UnityEngine.Vector2", ""),
        (Self::Vec3, "Vec3", "UnityEngine.Vector3", ""),
        (Self::Vec4, "Vec4", "UnityEngine.Vector4", ""),
        (Self::Quat, "Quat", "UnityEngine.Quaternion", ""),
        (Self::Color, "Color", "UnityEngine.Color", ""),
        (Self::Color32, "Color32", "UnityEngine.Color32", ""),
        (Self::IVec2, "IVec2", "UnityEngine.Vector2Int", ""),
        (Self::IVec3, "IVec3", "UnityEngine.Vector3Int", ""),
        (Self::Uuid, "Uuid", "System.Guid", ""),
        (Self::Duration, "Duration", "System.TimeSpan", ""),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    fn spellings(self) -> (&'static str, &'static str, &'static str) {
        Self::ALL
            .iter()
            .find(|row| row.0 == self)
            .map_or_else(Default::default, |row| (row.1, row.2, row.3))
    }

    pub fn name(self) -> &'static str {
        self.spellings().0
    }

    pub fn dotnet_name(self) -> &'static str {
        self.spellings().1
    }

    pub fn csharp_keyword(self) -> Option<&'static str> {
        Some(self.spellings().2).filter(|keyword| !keyword.is_empty())
    }

    pub fn is_primitive(self) -> bool {
        matches!(self, Self::Bool | Self::Integer(_) | Self::F32 | Self::F64)
    }

    /// How many numbers a vector, a rotation or a colour has. Anything else counts as one.
    pub fn components(self) -> usize {
        match self {
            Self::IVec2 => 2,
            Self::IVec3 => 3,
            Self::Color32 => 4,
            _ => self.floats().max(1) as usize,
        }
    }

    /// How many floats it is made of.
    pub fn floats(self) -> u64 {
        match self {
            Self::F32 | Self::F64 => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 | Self::Quat | Self::Color => 4,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CollectionKind {
    List,
    Dictionary,
    HashSet,
    SortedSet,
}

impl CollectionKind {
    pub const ALL: [Self; 4] = [Self::List, Self::Dictionary, Self::HashSet, Self::SortedSet];

    pub fn name(self) -> &'static str {
        ["SyncList", "SyncDictionary", "SyncHashSet", "SyncSortedSet"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Builtin(Builtin),
    Declared(DeclId),
    Option(Box<Type>),
    Vec(Box<Type>),
    Array(Box<Type>, u64),
    Result(Box<[Type; 2]>),
    Tuple(Vec<Type>),
    Map(Box<[Type; 2]>),
    Set(Box<Type>),
    /// The id of one of these objects.
    Handle(DeclId),
    /// One of these behaviours, in any object.
    Reference(DeclId),
    /// `()`, which may be an answer, or a side of a `Result`.
    Unit,
    /// With its type arguments.
    Collection(CollectionKind, Vec<Type>),
    /// Stands for a type that had an error, so that checking can go on. No back end meets it.
    Unknown,
}

impl Type {
    pub fn arguments(&self) -> &[Self] {
        match self {
            Self::Option(inner) | Self::Vec(inner) | Self::Set(inner) | Self::Array(inner, _) => {
                std::slice::from_ref(inner)
            }
            Self::Collection(_, arguments) | Self::Tuple(arguments) => arguments,
            Self::Result(pair) | Self::Map(pair) => &pair[..],
            Self::Builtin(_)
            | Self::Declared(_)
            | Self::Handle(_)
            | Self::Reference(_)
            | Self::Unit
            | Self::Unknown => &[],
        }
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.arguments().iter().for_each(|argument| argument.walk(visit));
    }

    pub fn is_collection(&self) -> bool {
        matches!(self, Self::Collection(..))
    }

    /// What `#[zigzag]`, `#[fixed]` and `#[quantize]` act on: the innermost element or value.
    pub fn leaf(&self) -> &Self {
        self.element().map_or(self, Self::leaf)
    }

    /// What it passes a field's attributes on to.
    pub fn element(&self) -> Option<&Self> {
        self.arguments().last().filter(|_| !matches!(self, Self::Result(_) | Self::Tuple(_)))
    }

    /// Whether `#[max_len]` acts on this, and not on something inside it.
    pub fn has_length(&self) -> bool {
        *self == Self::Builtin(Builtin::String) || self.has_elements()
    }

    /// Whether it holds any number of elements.
    pub fn has_elements(&self) -> bool {
        matches!(self, Self::Vec(_) | Self::Map(_) | Self::Set(_) | Self::Collection(..))
    }

    /// Whether each element is a key and a value.
    pub fn has_entries(&self) -> bool {
        matches!(self, Self::Map(_) | Self::Collection(CollectionKind::Dictionary, _))
    }

    /// The type of its keys, or of a set's elements.
    pub fn key(&self) -> Option<&Self> {
        let is_list = matches!(self, Self::Vec(_) | Self::Collection(CollectionKind::List, _));
        self.arguments().first().filter(|_| self.has_elements() && !is_list)
    }

    /// The built-in type that has the same bytes.
    pub fn builtin(&self) -> Option<Builtin> {
        match self {
            Self::Builtin(builtin) => Some(*builtin),
            Self::Handle(_) => Some(Builtin::NetId),
            _ => None,
        }
    }

    /// Whether `test` holds for it, or for any type inside it.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.arguments().iter().any(|argument| argument.any(test))
    }

    /// The type as a schema spells it.
    pub fn spelled(&self, schema: &Schema) -> String {
        let arguments: Vec<_> =
            self.arguments().iter().map(|argument| argument.spelled(schema)).collect();
        let arguments = arguments.join(", ");
        match self {
            Self::Builtin(builtin) => builtin.name().into(),
            Self::Declared(id) => schema[*id].name.camel.clone(),
            Self::Option(_) => format!("Option<{arguments}>"),
            Self::Vec(_) => format!("Vec<{arguments}>"),
            Self::Array(_, len) => format!("[{arguments}; {len}]"),
            Self::Collection(kind, _) => format!("{}<{arguments}>", kind.name()),
            Self::Result(_) => format!("Result<{arguments}>"),
            Self::Map(_) => format!("Map<{arguments}>"),
            Self::Set(_) => format!("Set<{arguments}>"),
            Self::Handle(id) => format!("Handle<{}>", schema[*id].name.camel),
            Self::Reference(id) => format!("BehaviourRef<{}>", schema[*id].name.camel),
            Self::Tuple(_) | Self::Unit => format!("({arguments})"),
            Self::Unknown => "_".into(),
        }
    }
}
