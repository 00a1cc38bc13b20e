//! The checked model: names resolved, bits assigned, defaults typed. Back ends read only this.

mod component;
mod encoding;
mod facts;
mod fingerprint;
mod literal;
mod options;
mod types;

pub use component::{Component, ComponentKind, Parameter, Setting};
pub use encoding::{Encoding, Motion, Number, Scale, Steps};
pub use facts::Facts;
pub use facts::Size;
pub use fingerprint::function_hash;
pub use literal::{Literal, uuid_text};
pub use types::{Builtin, CollectionKind, Integer, Type};

use crate::names::Name;
use crate::source::{FileId, Span};
use std::ops::Index;

/// The number of a declaration in its [`Schema`].
pub type DeclId = usize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wire {
    #[default]
    Native,
    Mirror,
}

impl Wire {
    pub fn name(self) -> &'static str {
        if self == Self::Native { "native" } else { "mirror" }
    }

    pub fn max_string(self) -> u64 {
        if self == Self::Native { 32_767 } else { 65_534 }
    }
}

/// All the files that are compiled together.
#[derive(Debug, Default)]
pub struct Schema {
    /// By [`FileId`].
    pub modules: Vec<Module>,
    pub decls: Vec<Decl>,
    /// Every declaration after those that it uses, and otherwise by name.
    pub order: Vec<DeclId>,
}

#[derive(Debug)]
pub struct Module {
    pub name: String,
    pub docs: Vec<String>,
    pub wire: Wire,
    pub decls: Vec<DeclId>,
}

#[derive(Debug)]
pub struct Decl {
    pub name: Name,
    pub span: Span,
    pub docs: Vec<String>,
    pub derives: Vec<String>,
    pub storage: Storage,
    /// The full .NET name, with `/` before a nested type.
    pub csharp: String,
    /// If it is a message: the hash of that name, as Mirror sends it.
    pub message_id: Option<u16>,
    pub kind: Kind,
    pub facts: Facts,
    pub fingerprint: u64,
}

/// What only saves and serde care about.
#[derive(Debug, Default)]
pub struct Storage {
    /// From `#[was]`.
    pub former_names: Vec<(Name, Span)>,
    /// The options of `#[serde]`, as Rust.
    pub serde: Vec<(String, Span)>,
}

impl Storage {
    pub fn has_serde_option(&self, keys: &[&str]) -> bool {
        self.serde.iter().any(|(option, _)| {
            option.split([' ', '(']).next().is_some_and(|key| keys.contains(&key))
        })
    }
}

#[derive(Debug)]
pub enum Kind {
    /// Its value is the field's default.
    Constant(Box<Field>),
    /// No other type refers to it: they hold what it stands for.
    Alias(Type),
    Flags {
        repr: Integer,
        flags: Vec<Variant>,
    },
    Struct(Vec<Field>),
    Enum {
        repr: Integer,
        variants: Vec<Variant>,
    },
    /// With its Rust path.
    ExternType(String),
    Behaviour(Behaviour),
    Object {
        members: Vec<Member>,
        asset_id: Option<u32>,
    },
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    pub span: Span,
    pub docs: Vec<String>,
    pub value: i128,
    pub fields: Vec<Field>,
    pub csharp: Option<String>,
    pub storage: Storage,
}

#[derive(Debug, Default)]
pub struct Behaviour {
    /// The Rust path, if it is hand-written.
    pub custom: Option<String>,
    pub component: Option<Box<Component>>,
    pub base: Option<(DeclId, Span)>,
    /// The bit of its first own field.
    pub first_bit: usize,
    pub fields: Vec<Field>,
    /// The `#[local]` fields, which have no bits.
    pub locals: Vec<Field>,
    pub calls: Vec<Call>,
    /// These three are inherited.
    pub owner_only: bool,
    pub from_owner: bool,
    pub interval_micros: Option<u64>,
}

impl Behaviour {
    /// The bits of the chain down to here. A hand-written behaviour has one.
    pub fn bit_count(&self) -> usize {
        self.first_bit + self.fields.len() + usize::from(self.is_opaque())
    }

    /// Whether its fields are not the schema's to know.
    pub fn is_opaque(&self) -> bool {
        self.custom.is_some() || self.component.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hook {
    Delta,
    Initial,
}

/// A field of a behaviour, a struct or a variant, or an argument of a call.
#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub span: Span,
    pub type_span: Span,
    pub docs: Vec<String>,
    pub ty: Type,
    pub default: Option<Literal>,
    pub encoding: Encoding,
    pub hook: Option<Hook>,
    pub owner_only: bool,
    pub is_local: bool,
    pub csharp: CSharpField,
    pub storage: Storage,
}

impl Field {
    /// One with no docs, default or attributes.
    pub fn plain(name: Name, span: Span, ty: Type, type_span: Span) -> Self {
        let (docs, default, encoding, hook, owner_only, is_local, csharp, storage) =
            Default::default();
        Self {
            name,
            span,
            type_span,
            docs,
            ty,
            default,
            encoding,
            hook,
            owner_only,
            is_local,
            csharp,
            storage,
        }
    }
}

/// How an existing C# project spells a field.
#[derive(Debug, Default)]
pub struct CSharpField {
    pub name: Option<String>,
    pub hook: Option<String>,
    /// A `Vec` is a `List<T>`, and not an array.
    pub list: bool,
    /// A `NetId` is a `GameObject`, and not a `NetworkIdentity`.
    pub game_object: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    Command,
    Rpc,
    /// A command with an answer.
    Request,
}

impl CallKind {
    /// The kinds that have an enum for each behaviour.
    pub const BOTH: [Self; 2] = [Self::Command, Self::Rpc];
    pub const ALL: [Self; 3] = [Self::Command, Self::Rpc, Self::Request];

    /// The end of the name of the generated enum.
    pub fn suffix(self) -> &'static str {
        ["Command", "Rpc", "Request"][self as usize]
    }
}

#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub span: Span,
    pub docs: Vec<String>,
    pub kind: CallKind,
    pub arguments: Vec<Field>,
    /// For a request, one field called `answer`.
    pub answer: Vec<Field>,
    pub anyone: bool,
    pub skip_owner: bool,
    pub target: bool,
    pub unreliable: bool,
    /// Its number among its kind in the chain, or on Mirror's wire its function hash.
    pub code: u16,
    pub csharp_name: String,
    /// The C# method has a connection parameter: first for a target rpc, last for a command.
    pub csharp_connection: bool,
    /// What Mirror hashes.
    pub signature: Option<String>,
}

#[derive(Debug)]
pub struct Member {
    pub name: Name,
    pub span: Span,
    pub docs: Vec<String>,
    pub behaviour: DeclId,
    pub storage: Storage,
}

impl Decl {
    pub fn file(&self) -> FileId {
        self.span.file
    }

    pub fn behaviour(&self) -> Option<&Behaviour> {
        if let Kind::Behaviour(behaviour) = &self.kind { Some(behaviour) } else { None }
    }

    pub fn component(&self) -> Option<&Component> {
        self.behaviour()?.component.as_deref()
    }

    pub fn members(&self) -> &[Member] {
        if let Kind::Object { members, .. } = &self.kind { members } else { &[] }
    }

    /// Whether it derives one of these traits of serde's.
    pub fn derives_serde(&self, traits: &[&str]) -> bool {
        let mut own = self
            .derives
            .iter()
            .filter_map(|path| path.trim_start_matches("::").strip_prefix("serde::"));
        own.any(|name| traits.contains(&name))
    }

    /// Its own fields in groups that share a scope: one, or one for each variant, or for a behaviour
    /// the synced ones, the local ones and one for each call.
    pub fn field_groups(&self) -> Vec<&[Field]> {
        match &self.kind {
            Kind::Struct(fields) => vec![fields],
            Kind::Enum { variants, .. } => {
                variants.iter().map(|variant| &variant.fields[..]).collect()
            }
            Kind::Behaviour(behaviour) => {
                let arguments =
                    behaviour.calls.iter().flat_map(|call| [&call.arguments[..], &call.answer]);
                [&behaviour.fields[..], &behaviour.locals].into_iter().chain(arguments).collect()
            }
            Kind::Constant(field) => vec![std::slice::from_ref(field)],
            Kind::Alias(_) | Kind::Flags { .. } | Kind::ExternType(_) | Kind::Object { .. } => {
                Vec::new()
            }
        }
    }

    pub fn fields_mut(&mut self) -> Vec<&mut Field> {
        match &mut self.kind {
            Kind::Struct(fields) => fields.iter_mut().collect(),
            Kind::Enum { variants, .. } => {
                variants.iter_mut().flat_map(|variant| &mut variant.fields).collect()
            }
            Kind::Behaviour(Behaviour { fields, locals, calls, .. }) => fields
                .iter_mut()
                .chain(locals)
                .chain(
                    calls
                        .iter_mut()
                        .flat_map(|call| call.arguments.iter_mut().chain(&mut call.answer)),
                )
                .collect(),
            Kind::Constant(field) => vec![field],
            Kind::Alias(_) | Kind::Flags { .. } | Kind::ExternType(_) | Kind::Object { .. } => {
                Vec::new()
            }
        }
    }

    /// The declarations that it uses, and where.
    pub fn uses(&self) -> Vec<(DeclId, Span)> {
        self.uses_in(|_| true)
    }

    /// Those that reach the wire.
    pub fn synced_uses(&self) -> Vec<(DeclId, Span)> {
        self.uses_in(|field| !field.is_local)
    }

    fn uses_in(&self, wanted: fn(&Field) -> bool) -> Vec<(DeclId, Span)> {
        let mut uses: Vec<_> =
            self.behaviour().and_then(|behaviour| behaviour.base).into_iter().collect();
        uses.extend(self.members().iter().map(|member| (member.behaviour, member.span)));
        for field in self.field_groups().into_iter().flatten().filter(|field| wanted(field)) {
            field.ty.walk(&mut |ty| {
                if let Type::Declared(id) = ty {
                    uses.push((*id, field.type_span));
                }
            });
        }
        uses
    }
}

impl Index<DeclId> for Schema {
    type Output = Decl;

    fn index(&self, id: DeclId) -> &Decl {
        &self.decls[id]
    }
}

impl Schema {
    pub fn wire(&self, decl: &Decl) -> Wire {
        self.modules[decl.file()].wire
    }

    /// The modules by name, so that output does not depend on the order of the inputs.
    pub fn sorted_modules(&self) -> Vec<&Module> {
        let mut modules: Vec<_> = self.modules.iter().collect();
        modules.sort_by_key(|module| &module.name);
        modules
    }

    /// The objects by name. An object's place here is its kind on the native wire.
    pub fn objects(&self) -> Vec<&Decl> {
        let mut objects: Vec<_> =
            self.decls.iter().filter(|decl| matches!(decl.kind, Kind::Object { .. })).collect();
        objects.sort_by_key(|decl| &decl.name.camel);
        objects
    }

    /// A behaviour and its ancestors, root first. Empty for anything else.
    pub fn chain<'a>(&'a self, decl: &'a Decl) -> Vec<(&'a Decl, &'a Behaviour)> {
        let level = |decl: &'a Decl| Some((decl, decl.behaviour()?));
        let mut chain: Vec<_> =
            std::iter::successors(level(decl), |(_, behaviour)| level(&self[behaviour.base?.0]))
                .collect();
        chain.reverse();
        chain
    }

    /// The fields of a behaviour and its ancestors, each with its bit.
    pub fn all_fields<'a>(&'a self, decl: &'a Decl) -> Vec<(usize, &'a Field)> {
        let levels = self.chain(decl).into_iter();
        levels.flat_map(|(_, behaviour)| (behaviour.first_bit..).zip(&behaviour.fields)).collect()
    }

    /// The calls of one kind of a behaviour and its ancestors.
    pub fn all_calls<'a>(&'a self, decl: &'a Decl, kind: CallKind) -> Vec<&'a Call> {
        let calls = self.chain(decl).into_iter().flat_map(|(_, behaviour)| &behaviour.calls);
        calls.filter(|call| call.kind == kind).collect()
    }

    /// Whether a field of this type gets a `_mut` accessor: all do that have parts.
    pub fn is_editable_in_place(&self, ty: &Type) -> bool {
        match ty {
            Type::Builtin(builtin) => {
                !builtin.is_primitive() && !matches!(builtin, Builtin::NetId | Builtin::Uuid)
            }
            Type::Handle(_) | Type::Reference(_) => false,
            Type::Declared(id) => {
                !matches!(&self[*id].kind, Kind::Enum { variants, .. } if variants.iter().all(|v| v.fields.is_empty()))
            }
            _ => true,
        }
    }

    /// The one field of a struct that has no other.
    pub fn newtype_field(&self, ty: &Type) -> Option<&Field> {
        let Type::Declared(id) = ty else { return None };
        match &self[*id].kind {
            Kind::Struct(fields) if fields.len() == 1 => fields.first(),
            _ => None,
        }
    }

    pub fn has_hooks(&self, decl: &Decl) -> bool {
        self.all_fields(decl).iter().any(|(_, field)| field.hook.is_some())
    }
}
