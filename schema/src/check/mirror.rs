//! What Mirror's wire cannot carry, the `#[csharp]` attribute, and the mixing of wires.

use super::Checker;
use super::attributes::Place;
use crate::diagnostic::{Diagnostic, one_of, suggest};
use crate::limits;
use crate::model::{Builtin, CSharpField, Type, Wire};
use crate::source::Span;
use crate::syntax::ast::{Attribute, Text};
use std::collections::HashMap;

/// The ids of the messages that the runtime handles itself, and the function hashes of the commands.
const MIRRORS_MESSAGES: &[u16] = &[
    0xaabc, 0xc106, 0x98d4, 0x9d2e, 0x30d8, 0xa9b4, 0x8864, 0x3033, 0x10ab, 0x7ff1, 0xad61, 0xa972,
    0x0de0, 0xdf09, 0x444f, 0x69d7, 0x4763, 0x35f9,
];
const COMPONENT_COMMANDS: &[u16] =
    &[0x2c04, 0x3ad0, 0x5b01, 0x4903, 0x5cdb, 0x688d, 0x6448, 0xe424];

pub fn cannot_carry(span: Span, what: &str, help: &str) -> Diagnostic {
    Diagnostic::new(span, format!("Mirror's wire cannot carry {what}"), help)
}

pub fn check_type(ty: &Type, span: Span) -> Option<Diagnostic> {
    match ty {
        Type::Array(..) => Some(cannot_carry(span, "a fixed-size array", "use a `Vec`")),
        Type::Result(_) => {
            Some(cannot_carry(span, "a `Result`", "use a struct with a field for each side"))
        }
        Type::Tuple(_) => Some(cannot_carry(span, "a tuple", "use a struct")),
        Type::Map(_) => {
            Some(cannot_carry(span, "a `Map`", "use a `SyncDictionary`, or a `Vec` of structs"))
        }
        Type::Set(_) => Some(cannot_carry(span, "a `Set`", "use a `SyncHashSet`, or a `Vec`")),
        Type::Builtin(Builtin::Duration) => {
            Some(cannot_carry(span, "a `Duration`", "use seconds in an `f64`"))
        }
        Type::Option(inner) => match **inner {
            Type::Builtin(builtin) if !matches!(builtin, Builtin::String | Builtin::NetId) => {
                check_type(inner, span)
            }
            Type::Unknown => None,
            _ => Some(cannot_carry(
                span,
                "an `Option` of anything but a bool, a number, a vector, a rotation, a colour or a UUID",
                "use an empty value, or add a bool",
            )),
        },
        _ => ty.arguments().iter().find_map(|argument| check_type(argument, span)),
    }
}

/// Whether Mirror writes the numbers of this type in zigzag form of its own accord.
pub fn zigzags(ty: &Type) -> bool {
    match ty {
        Type::Builtin(Builtin::Integer(integer)) => integer.signed && integer.is_packed(),
        Type::Option(_) => false,
        _ => ty.arguments().last().is_some_and(zigzags),
    }
}

#[derive(Default)]
pub struct CSharpOptions {
    pub name: Option<String>,
    pub namespace: Option<String>,
    pub signature: Option<String>,
    pub sender: bool,
    pub no_connection: bool,
    hook: Option<String>,
    list: bool,
    game_object: bool,
}

impl CSharpOptions {
    pub fn parse(attribute: &Attribute, place: Place) -> Result<Self, Diagnostic> {
        let (allowed, separators): (&[&str], &[char]) = match place {
            Place::Wire => (&["namespace"], &['.']),
            Place::SyncField => (&["name", "hook", "list", "game_object"], &[]),
            Place::PlainField | Place::Argument => (&["name", "list", "game_object"], &[]),
            Place::Command => (&["name", "sender", "signature"], &[]),
            Place::Rpc => (&["name", "no_connection", "signature"], &[]),
            Place::Variant | Place::Flag => (&["name"], &[]),
            _ => (&["name"], &['.', '/']),
        };
        let mut options = Self::default();
        for option in &attribute.options {
            let (is_flag, key) = (option.word().is_some(), option.key.as_ref().or(option.word()));
            let (key, span) =
                key.map_or(("name", option.span), |key| (key.text.as_str(), key.span));
            if !allowed.contains(&key) {
                let otherwise = format!(
                    "here it takes {}",
                    one_of(allowed.iter().map(|key| format!("`{key}`")))
                );
                return Err(Diagnostic::new(
                    span,
                    format!("`{key}` is not an option here"),
                    suggest(key, allowed.iter().copied(), otherwise),
                ));
            }
            match (key, is_flag, option.string()) {
                ("name", _, Some(text)) => options.name = Some(identifiers(&text, separators)?),
                ("namespace", _, Some(text)) => {
                    options.namespace = Some(identifiers(&text, separators)?)
                }
                ("hook", _, Some(text)) => options.hook = Some(identifiers(&text, &[])?),
                ("signature", _, Some(text)) => options.signature = Some(text.text),
                ("sender", true, _) => options.sender = true,
                ("no_connection", true, _) => options.no_connection = true,
                ("list", true, _) => options.list = true,
                ("game_object", true, _) => options.game_object = true,
                _ => {
                    let form = if ["name", "namespace", "hook", "signature"].contains(&key) {
                        " = \"..\""
                    } else {
                        ""
                    };
                    return Err(Diagnostic::new(
                        span,
                        format!("`{key}` is not written like this"),
                        format!("write `{key}{form}`"),
                    ));
                }
            }
        }
        Ok(options)
    }

    pub fn into_field(self) -> CSharpField {
        CSharpField {
            name: self.name,
            hook: self.hook,
            list: self.list,
            game_object: self.game_object,
        }
    }
}

/// The text goes into C# as code, so it must be nothing but names.
fn identifiers(value: &Text, separators: &[char]) -> Result<String, Diagnostic> {
    let is_name = |part: &str| {
        part.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && part.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
    };
    // .NET's reflection writes a nested type with `+`, and signatures write it with `/`.
    let text = value.text.replace('+', "/");
    let dots_first = text.split_once('/').is_none_or(|(_, nested)| !nested.contains('.'));
    if text.len() <= limits::PATH_BYTES && dots_first && text.split(separators).all(is_name) {
        return Ok(text);
    }
    let help = if separators.contains(&'/') {
        "write it like \"My.Game.Ship\", or \"My.Game.Ship/Slot\" if it is nested"
    } else {
        "use letters, digits and `_`"
    };
    Err(Diagnostic::new(value.span, "this is not a C# name", help))
}

impl Checker<'_> {
    pub fn require_mirror(&self, span: Span, what: &str) -> Result<(), Diagnostic> {
        if self.schema.modules[span.file].wire == Wire::Mirror {
            return Ok(());
        }
        let help = "remove it, or put `wire mirror;` at the top of the file";
        Err(Diagnostic::new(span, format!("{what} is for Mirror's wire"), help))
    }

    /// Mirror tells calls apart by 16 bits of a hash, and messages too.
    pub fn check_hashes(&mut self) {
        let (mut calls, mut messages) = (HashMap::new(), HashMap::new());
        let has_components = self.schema.decls.iter().any(|decl| decl.component().is_some());
        let mut claim = |taken: &mut HashMap<u16, Span>,
                         (hash, span),
                         mirrors: &[u16],
                         [what, kind]: [&str; 2]| {
            if let Some(first) = taken.insert(hash, span) {
                let message = format!("two {what}s have the {kind} {hash:#06x}");
                let error =
                    Diagnostic::new(span, message, "Mirror could not tell them apart: rename one");
                self.errors.push(error.related(first, "this is the other"));
            } else if mirrors.contains(&hash) {
                let message =
                    format!("this {what} has the {kind} {hash:#06x}, as one of Mirror's own does");
                self.errors.push(Diagnostic::new(span, message, "rename it"));
            }
        };
        for decl in &self.schema.decls {
            let own = decl.behaviour().into_iter().flat_map(|behaviour| &behaviour.calls);
            for call in own.filter(|call| call.signature.is_some()) {
                let mirrors = if has_components { COMPONENT_COMMANDS } else { &[] };
                claim(&mut calls, (call.code, call.span), mirrors, ["call", "function hash"]);
            }
            if let Some(id) = decl.message_id {
                claim(&mut messages, (id, decl.span), MIRRORS_MESSAGES, ["message", "id"]);
            }
        }
    }

    pub fn check_wires(&mut self) {
        let schema = &self.schema;
        for decl in &schema.decls {
            for (used, span) in decl
                .synced_uses()
                .into_iter()
                .filter(|&(used, _)| schema.wire(&schema[used]) != schema.wire(decl))
            {
                let used = &schema[used];
                let message = format!(
                    "`{}` is on the {} wire, and this file is not",
                    used.name.written,
                    schema.wire(used).name()
                );
                let error = Diagnostic::new(
                    span,
                    message,
                    "put `wire mirror;` at the top of both files, or of neither",
                );
                self.errors.push(error.related(used.span, "it is declared here"));
            }
        }
        let objects = schema.objects();
        if let Some(other) =
            objects.iter().find(|object| schema.wire(object) != schema.wire(objects[0]))
        {
            let help =
                "a server speaks one wire: compile the two files apart, each to its own output";
            let error = Diagnostic::new(
                other.span,
                "objects that are compiled together are on different wires",
                help,
            );
            self.errors.push(error.related(
                objects[0].span,
                format!("this is on the {} wire", schema.wire(objects[0]).name()),
            ));
        }
    }
}
