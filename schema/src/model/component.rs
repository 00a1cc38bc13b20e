//! Mirror's own components, which a schema declares and does not define.

use super::{Builtin, Literal, Type};
use crate::names::Name;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentKind {
    Reliable,
    Unreliable,
    Hybrid,
    Animator,
}

#[derive(Debug)]
pub struct Component {
    /// Its name in Mirror.
    pub class: &'static str,
    pub kind: ComponentKind,
    /// Those that were given and bear on the wire, by the runtime's names for them.
    pub settings: Vec<Setting>,
    pub parameters: Vec<Parameter>,
}

#[derive(Debug)]
pub struct Setting {
    pub name: &'static str,
    pub ty: Type,
    pub value: Literal,
}

/// One of an animator's parameters.
#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub span: Span,
    pub docs: Vec<String>,
    /// A trigger has no type, and its `default` is its name in Unity.
    pub ty: Option<Builtin>,
    pub default: Option<Literal>,
}
