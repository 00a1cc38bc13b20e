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

impl File {
    /// Adds what a later part of the same file declares.
    pub(super) fn append(&mut self, part: Self) {
        self.docs.extend(part.docs);
        self.wires.extend(part.wires);
        self.imports.extend(part.imports);
        self.items.extend(part.items);
    }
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
    pub span: Span,
    pub value: OptionValue,
}

#[derive(Debug)]
pub enum OptionValue {
    Literal(Literal),
    /// `key(..)`.
    Nested(Vec<AttributeOption>),
}

impl AttributeOption {
    pub fn literal(&self) -> Option<&Literal> {
        if let OptionValue::Literal(literal) = &self.value { Some(literal) } else { None }
    }

    pub fn string(&self) -> Option<Text> {
        match self.literal()? {
            Literal { span, kind: LiteralKind::String(text) } => {
                Some(Text { text: text.clone(), span: *span })
            }
            _ => None,
        }
    }

    /// The path, if that is all there is.
    pub fn word(&self) -> Option<&Text> {
        match &self.literal()?.kind {
            LiteralKind::Path(path) if self.key.is_none() => Some(path),
            _ => None,
        }
    }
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
    Flags { repr: Option<Text>, flags: Vec<Variant> },
    Struct(Members),
    Message(Members),
    Constant(Type, Literal),
    Alias(Type),
    ExternType(Text),
    ExternBehaviour(Text),
    Behaviour { base: Option<Text>, members: Members },
    Component(Component),
    Object(Members),
}

impl ItemKind {
    pub fn is_behaviour(&self) -> bool {
        matches!(self, Self::Behaviour { .. } | Self::ExternBehaviour(_) | Self::Component(_))
    }
}

/// What follows `behaviour Name =`.
#[derive(Debug)]
pub struct Component {
    pub class: Text,
    pub options: Vec<AttributeOption>,
    pub members: Members,
}

#[derive(Debug)]
pub struct Variant {
    pub preamble: Preamble,
    pub name: Text,
    pub members: Members,
    pub value: Option<Literal>,
}

#[derive(Debug, Default)]
pub struct Members {
    pub fields: Vec<Field>,
    pub calls: Vec<Call>,
}

#[derive(Debug)]
pub struct Field {
    pub preamble: Preamble,
    /// Its place, such as `0`, if it has no name.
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
    Array(Box<Type>, Literal),
    Tuple(Vec<Type>),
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
    Repeat(Box<Literal>, Box<Literal>),
    Negated(Box<Literal>),
    /// Operands, each but the first behind its operator.
    Operation(Box<Literal>, Vec<(Text, Literal)>),
    /// `true`, `None`, `Team::Red`.
    Path(Text),
    /// `Some(..)`, `Vec3(..)`.
    Applied(Text, Vec<Literal>),
    /// `Buff { id: 1 }`.
    Braced(Text, Vec<(Text, Literal)>),
}

impl Type {
    /// Shows each name in it to `visit`, with whether it stands where a value does.
    pub fn names<'a>(&'a self, visit: &mut impl FnMut(&'a Text, bool)) {
        match &self.kind {
            TypeKind::Named(name, arguments) => {
                visit(name, false);
                arguments.iter().for_each(|argument| argument.names(visit));
            }
            TypeKind::Tuple(items) => items.iter().for_each(|item| item.names(visit)),
            TypeKind::Array(element, len) => {
                element.names(visit);
                len.names(visit);
            }
            TypeKind::Unit => {}
        }
    }
}

impl Literal {
    /// As [`Type::names`], for the parts that a constant can have.
    pub fn names<'a>(&'a self, visit: &mut impl FnMut(&'a Text, bool)) {
        match &self.kind {
            LiteralKind::Path(path) => visit(path, true),
            LiteralKind::Negated(operand) => operand.names(visit),
            LiteralKind::Operation(first, rest) => {
                first.names(visit);
                rest.iter().for_each(|(_, operand)| operand.names(visit));
            }
            LiteralKind::Tuple(items) | LiteralKind::Applied(_, items) => {
                items.iter().for_each(|item| item.names(visit));
            }
            _ => {}
        }
    }
}
