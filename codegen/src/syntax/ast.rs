//! The syntax tree: what a file says, before anyone asks what it means.

use crate::source::Span;

/// A name, a path, a number as written, or a string with its escapes resolved.
#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    pub docs: Vec<String>,
    pub wires: Vec<(Preamble, Text)>,
    pub imports: Vec<Text>,
    pub items: Vec<Item>,
}

/// The doc comments and attributes before something.
#[derive(Debug, Default)]
pub struct Preamble {
    pub docs: Vec<String>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: Text,
    pub span: Span,
    pub options: Vec<AttributeOption>,
}

#[derive(Debug)]
pub struct AttributeOption {
    pub key: Option<Text>,
    pub kind: OptionKind,
    pub value: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionKind {
    Number,
    String,
    Path,
}

#[derive(Debug)]
pub struct Item {
    pub preamble: Preamble,
    pub name: Text,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Enum { repr: Option<Text>, variants: Vec<Variant> },
    Struct(Members),
    ExternType(Text),
    ExternBehaviour(Text),
    Behaviour { base: Option<Text>, members: Members },
    Object(Members),
}

#[derive(Debug)]
pub struct Variant {
    pub preamble: Preamble,
    pub name: Text,
    pub members: Members,
    pub value: Option<Text>,
}

#[derive(Debug, Default)]
pub struct Members {
    pub fields: Vec<Field>,
    pub calls: Vec<Call>,
}

#[derive(Debug)]
pub struct Field {
    pub preamble: Preamble,
    pub name: Text,
    pub ty: Type,
    pub default: Option<Literal>,
}

#[derive(Debug)]
pub struct Call {
    pub preamble: Preamble,
    pub is_command: bool,
    pub name: Text,
    pub arguments: Vec<Field>,
    pub answer: Option<Type>,
}

#[derive(Debug)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(Text, Vec<Type>),
    Array(Box<Type>, Text),
    Unit,
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub span: Span,
    pub kind: LiteralKind,
}

#[derive(Clone, Debug)]
pub enum LiteralKind {
    Number(Text),
    String(String),
    Tuple(Vec<Literal>),
    List(Vec<Literal>),
    Repeat(Box<Literal>, Text),
    /// `true`, `None`, `Team::Red`.
    Path(Text),
    /// `Some(..)`, `Vec3(..)`.
    Applied(Text, Vec<Literal>),
    /// `Buff { id: 1 }`.
    Braced(Text, Vec<(Text, Literal)>),
}
