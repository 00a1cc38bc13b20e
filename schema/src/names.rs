//! Every Rust name that comes from a schema is made here.
//!
//! heck's output never starts or ends with `_`. So names of the generator's own that do, such as
//! `dirty_` and `_CombatPatch`, can meet no user's name.

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Keywords of any edition that can be raw identifiers.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];
const NEVER_RAW: &[&str] = &["crate", "self", "super", "Self"];
/// A getter with one of these names would hide a standard trait's method, or be hidden by it.
const STANDARD_METHODS: &[&str] = &["clone", "clone_from", "default", "into", "try_into"];

/// The methods that every behaviour has from the runtime's traits.
pub const BEHAVIOUR_METHODS: &[&str] = &[
    "clear_dirty",
    "clear_dirty_for",
    "deserialize_delta",
    "deserialize_delta_for",
    "deserialize_initial",
    "deserialize_initial_for",
    "dirty_bits",
    "is_dirty",
    "is_dirty_for",
    "serialize_delta",
    "serialize_delta_for",
    "serialize_initial",
    "serialize_initial_for",
    "set_dirty_bit",
];

/// The methods that every animator has.
pub const ANIMATOR_METHODS: &[&str] = &[
    "animator_speed",
    "set_animator_speed",
    "layers",
    "play",
    "set_layer_weight",
    "triggers",
    "set_trigger",
    "reset_trigger",
];

/// A tuple struct with one of these names would hide the standard variant from generated code.
pub const STANDARD_VARIANTS: &[&str] = &["Some", "None", "Ok", "Err"];

/// The types at the root of schemas that have objects.
pub const ROOT_TYPES: &[&str] = &["Schema", "AnyHandle", "AnyChange", "AnyCommand", "AnyRpc"];

/// A name from a schema, in each case that Rust needs.
#[derive(Clone, Debug)]
pub struct Name {
    pub written: String,
    pub snake: String,
    pub camel: String,
}

impl Name {
    pub fn new(written: &str) -> Self {
        Self {
            written: written.into(),
            snake: written.to_snake_case(),
            camel: written.to_upper_camel_case(),
        }
    }

    /// As a type or a variant.
    pub fn type_name(&self) -> String {
        escape(&self.camel)
    }

    /// As a constant or a flag.
    pub fn constant(&self) -> String {
        self.snake.to_ascii_uppercase()
    }

    /// Whether it is a place in a tuple, such as `0`.
    pub fn is_positional(&self) -> bool {
        self.written.starts_with(|c: char| c.is_ascii_digit())
    }

    /// As a field of a struct.
    pub fn field(&self) -> String {
        escape(&self.snake)
    }

    pub fn getter(&self) -> String {
        if STANDARD_METHODS.contains(&self.snake.as_str()) {
            format!("{}_", self.snake)
        } else {
            self.field()
        }
    }

    pub fn setter(&self) -> String {
        format!("set_{}", self.snake)
    }

    pub fn mut_getter(&self) -> String {
        format!("{}_mut", self.snake)
    }

    pub fn bit(&self) -> String {
        format!("{}_BIT", self.snake.to_ascii_uppercase())
    }

    /// The constant with the hash of an animator's trigger.
    pub fn trigger(&self) -> String {
        format!("{}_TRIGGER", self.constant())
    }

    /// The constant that pairs a field's bit with its codec.
    pub fn descriptor(&self) -> String {
        format!("{}_FIELD", self.snake.to_ascii_uppercase())
    }

    /// As a variable, in a function whose parameter is `writer`.
    pub fn binding(&self) -> String {
        match self.snake.as_str() {
            "writer" => "writer_".into(),
            place if self.is_positional() => format!("field{place}"),
            _ => self.field(),
        }
    }

    /// The enum that goes with this type: `Change`, `Command` or `Rpc`.
    pub fn companion(&self, suffix: &str) -> String {
        format!("{}{suffix}", self.camel)
    }

    /// The variant of `AnyChange`, `AnyCommand` and `AnyRpc` for a member of this object, or the
    /// struct for a request of this behaviour.
    pub fn member_variant(&self, member: &Self) -> String {
        format!("{}{}", self.camel, member.camel)
    }

    pub fn patch(&self) -> String {
        format!("_{}Patch", self.camel)
    }
}

/// `path`, `path(a, b)` or `path { x: a, y: b }`, as a value or as a pattern.
pub fn constructed<'a>(path: &str, fields: impl IntoIterator<Item = (&'a Name, String)>) -> String {
    let mut is_tuple = false;
    let part = |(name, value): (&Name, String)| {
        is_tuple = name.is_positional();
        if is_tuple || name.field() == value { value } else { format!("{}: {value}", name.field()) }
    };
    let parts = fields.into_iter().map(part).collect::<Vec<_>>().join(", ");
    match () {
        () if parts.is_empty() => path.into(),
        () if is_tuple => format!("{path}({parts})"),
        () => format!("{path} {{ {parts} }}"),
    }
}

fn escape(name: &str) -> String {
    if NEVER_RAW.contains(&name) {
        format!("{name}_")
    } else if KEYWORDS.contains(&name) {
        format!("r#{name}")
    } else {
        name.into()
    }
}

/// The module for a file with this stem, if it has any ASCII letter or digit.
pub fn module(stem: &str) -> Option<String> {
    let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), " ").to_snake_case();
    Some(match name.chars().next()? {
        '0'..='9' => format!("_{name}"),
        // It is a file name too, so it cannot be raw. rustc takes the other two for crate roots.
        _ if escape(&name) != name || name == "lib" || name == "main" => format!("{name}_"),
        _ => name,
    })
}

/// `text` as a path that means the same one module further down, if it is a path.
pub fn nested_path(text: &str) -> Option<String> {
    let plain = text.chars().all(|c| c.is_alphanumeric() || "_:#<>, ".contains(c));
    let shallow = text.len() <= crate::limits::PATH_BYTES && text.matches('<').count() <= 8;
    (plain && shallow && syn::parse_str::<syn::Path>(text).is_ok()).then(|| {
        let text = text.trim();
        match text.split_once("::") {
            Some(("self", rest)) => format!("super::{rest}"),
            Some(("super", _)) => format!("super::{text}"),
            _ => text.into(),
        }
    })
}
