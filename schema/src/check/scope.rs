//! The modules, the names that they declare, and which of them a file can see.

use super::attributes::Place;
use super::{Checked, Checker};
use crate::diagnostic::{Diagnostic, suggest};
use crate::limits;
use crate::model::{Builtin, CollectionKind, DeclId, Module, Wire};
use crate::names::{self, Name};
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::rust_spelling;
use heck::{ToSnakeCase, ToUpperCamelCase};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

/// What may stand where a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Behaviour,
    Object,
    /// The whole type of a behaviour's field: a value or a collection.
    Field,
    Value,
}

impl Wanted {
    fn word(self) -> &'static str {
        match self {
            Self::Behaviour => "behaviour",
            Self::Object => "object",
            Self::Field | Self::Value => "type",
        }
    }
}

/// The built-in types that have type arguments, but for the collections, and how they are written.
pub const GENERIC_TYPES: [(&str, &str); 7] = [
    ("Option", "<T>"),
    ("Vec", "<T>"),
    ("Result", "<T, E>"),
    ("Map", "<K, V>"),
    ("Set", "<T>"),
    ("Handle", "<Object>"),
    ("BehaviourRef", "<Behaviour>"),
];

/// The built-in types that version 1 of the language did not have.
const LATER_TYPES: [&str; 9] =
    ["Result", "Map", "Set", "Handle", "BehaviourRef", "IVec2", "IVec3", "Uuid", "Duration"];

fn builtin_names() -> impl Iterator<Item = &'static str> {
    let plain = Builtin::ALL.map(|row| row.1).into_iter();
    plain.chain(CollectionKind::ALL.map(CollectionKind::name)).chain(GENERIC_TYPES.map(|row| row.0))
}

#[derive(Default)]
pub struct Scope<'a> {
    /// By [`DeclId`].
    pub items: Vec<&'a ast::Item>,
    /// The C# namespace of each file.
    pub namespaces: Vec<Option<String>>,
    /// By Rust name, so that a type can be written in any case style.
    by_name: HashMap<String, DeclId>,
    constants: HashMap<String, DeclId>,
    /// For each file that asked, the files that it imports, directly or not.
    visible: RefCell<HashMap<FileId, HashSet<FileId>>>,
}

impl Checker<'_> {
    /// Makes the modules, and numbers the declarations.
    pub fn declare(&mut self) {
        let mut module_files = HashMap::new();
        for (id, file) in self.loaded.files.iter().enumerate() {
            let start = Span::new(id, 0..0);
            let name = names::module(&self.loaded.sources[id].stem).unwrap_or_else(|| {
                self.error(
                    start,
                    "this file's name cannot become a module's",
                    "put an ASCII letter in it",
                );
                format!("_{id}_")
            });
            if let Some(other) = module_files.insert(name.clone(), start) {
                let error = Diagnostic::new(
                    start,
                    format!("two files would both be the module `{name}`"),
                    "rename one of them",
                );
                self.errors.push(error.related(other, "this is the other"));
            }
            let wire = self.wire(file);
            let decls = (self.scope.items.len()..).take(file.items.len()).collect();
            self.schema.modules.push(Module { name, docs: file.docs.clone(), wire, decls });
            let namespace = file
                .wires
                .first()
                .and_then(|(preamble, _)| self.attributes(preamble, Place::Wire).csharp.namespace);
            self.scope.namespaces.push(namespace);
            for item in &file.items {
                let entry = match item.kind {
                    ItemKind::Constant(..) => {
                        self.scope.constants.entry(item.name.text.to_snake_case())
                    }
                    _ => self.scope.by_name.entry(item.name.text.to_upper_camel_case()),
                };
                entry.or_insert(self.scope.items.len());
                self.scope.items.push(item);
            }
        }
    }

    fn wire(&mut self, file: &ast::File) -> Wire {
        let Some((_, name)) = file.wires.first() else { return Wire::Native };
        if let Some((_, second)) = file.wires.get(1) {
            let error = Diagnostic::new(second.span, "a file has one wire", "remove this line");
            self.errors.push(error.related(name.span, "it was chosen here"));
        }
        if file.items.first().is_some_and(|item| item.name.span.start < name.span.start) {
            self.error(
                name.span,
                "the wire is chosen after a declaration",
                "move this line to the top of the file",
            );
        }
        [Wire::Native, Wire::Mirror]
            .into_iter()
            .find(|wire| wire.name() == name.text)
            .unwrap_or_else(|| {
                let help = suggest(
                    &name.text,
                    ["native", "mirror"],
                    "the wires are `native` and `mirror`",
                );
                self.error(name.span, format!("unknown wire `{}`", name.text), help);
                Wire::Mirror
            })
    }

    /// A name that is being declared.
    pub fn name(&mut self, text: &ast::Text) -> Name {
        let name = Name::new(&text.text);
        if !name.is_positional() && !name.snake.starts_with(|c: char| c.is_ascii_alphabetic()) {
            self.error(
                text.span,
                format!("`{}` cannot become a Rust name", text.text),
                "put a letter before any digit",
            );
        } else if text.text.len() > limits::NAME_BYTES {
            self.error(
                text.span,
                format!("this name is longer than {} characters", limits::NAME_BYTES),
                "shorten it",
            );
        }
        name
    }

    /// The declaration with this name, in any file.
    pub fn declared(&self, name: &str) -> Option<DeclId> {
        self.scope.by_name.get(&name.to_upper_camel_case()).copied()
    }

    /// The schema's own type that `name` stands for, unless it stands for a built-in one.
    pub fn own_type(&self, name: &ast::Text) -> Option<DeclId> {
        let id = self.declared(&name.text)?;
        // Schemas older than a built-in type could name their own in any case style.
        let is_later = LATER_TYPES.contains(&name.text.as_str());
        let hides = (is_later || self.scope.items[id].name.text == name.text)
            && self.is_visible(id, name.span.file);
        (hides || !builtin_names().any(|builtin| builtin == name.text)).then_some(id)
    }

    pub fn constant_named(&self, name: &str) -> Option<DeclId> {
        let snake = name.to_snake_case();
        let id = *self.scope.constants.get(&snake)?;
        // Not in any case style, as a variant `Red` is not the constant `RED`.
        let is_it = name == self.scope.items[id].name.text || name == snake.to_ascii_uppercase();
        (is_it && !matches!(name, "true" | "false" | "None")).then_some(id)
    }

    pub fn visible_constant(&self, name: &ast::Text) -> Checked<Option<DeclId>> {
        let id = self.constant_named(&name.text);
        id.and_then(|id| self.not_imported(id, name)).map_or(Ok(id), |error| Err(Some(error)))
    }

    fn is_visible(&self, id: DeclId, from: FileId) -> bool {
        let mut visible = self.scope.visible.borrow_mut();
        let visible = visible.entry(from).or_insert_with(|| {
            let (mut seen, mut pending) = (HashSet::from([from]), vec![from]);
            while let Some(file) = pending.pop() {
                pending.extend(
                    self.loaded.imports[file].iter().filter(|&&import| seen.insert(import)),
                );
            }
            seen
        });
        visible.contains(&self.scope.items[id].name.span.file)
    }

    /// Finds a declaration that is being used.
    pub fn resolve(&mut self, name: &ast::Text, wanted: Wanted) -> Option<DeclId> {
        let Some(id) = self.declared(&name.text) else {
            let help = self.spelling_help(&name.text, wanted);
            self.error(
                name.span,
                format!("cannot find the {} `{}`", wanted.word(), name.text),
                help,
            );
            return None;
        };
        self.errors.extend(self.not_imported(id, name));
        Some(id)
    }

    fn not_imported(&self, id: DeclId, name: &ast::Text) -> Option<Diagnostic> {
        (!self.is_visible(id, name.span.file)).then(|| {
            let declared = self.scope.items[id].name.span;
            let help = format!(
                "add `import \"{}.sync\";`, with its path from this file",
                self.loaded.sources[declared.file].stem
            );
            let message = format!("`{}` is in a file that is not imported", name.text);
            Diagnostic::new(name.span, message, help).related(declared, "it is declared here")
        })
    }

    /// Looking for a near name costs time for each declaration, so it stops when no more is shown.
    pub fn may_suggest(&self, name: &str) -> bool {
        self.errors.len() <= limits::ERRORS && name.len() <= limits::NAME_BYTES
    }

    fn spelling_help(&self, name: &str, wanted: Wanted) -> String {
        let otherwise = match wanted {
            Wanted::Object => "declare it, import the file that does, or use a `NetId`".into(),
            _ => format!(
                "declare it, import the file that does, or write it by hand as an `extern {}`",
                wanted.word()
            ),
        };
        if !self.may_suggest(name) {
            return otherwise;
        }
        // Only what may stand here is offered.
        let declared = self.scope.items.iter().filter(|item| match wanted {
            Wanted::Behaviour => item.kind.is_behaviour(),
            Wanted::Object => matches!(item.kind, ItemKind::Object(_)),
            _ => {
                !item.kind.is_behaviour()
                    && !matches!(item.kind, ItemKind::Object(_) | ItemKind::Constant(..))
            }
        });
        let declared = declared.map(|item| item.name.text.as_str());
        match (wanted, name, rust_spelling(name)) {
            (Wanted::Behaviour, "NetworkBehaviour", _) => {
                "a behaviour needs no base: remove `: NetworkBehaviour`".into()
            }
            (Wanted::Behaviour | Wanted::Object, ..) => suggest(name, declared, otherwise),
            (_, "usize" | "isize" | "u128" | "i128" | "char", _) => {
                "use an integer of 8 to 64 bits, such as `u32`".into()
            }
            (_, "Box" | "Rc" | "Arc", _) => {
                "hold the value itself; for a tree, use a `Vec` of nodes that refer to each other by index".into()
            }
            (_, "VecDeque" | "LinkedList", _) => "use a `Vec`".into(),
            (Wanted::Value, _, Some("SyncDictionary")) => "inside a value, use a `Map`".into(),
            (Wanted::Value, _, Some("SyncHashSet" | "SyncSortedSet")) => "inside a value, use a `Set`".into(),
            (.., Some(spelling)) => format!("did you mean `{spelling}`?"),
            _ => {
                let fits = |name: &&str| wanted == Wanted::Field || !name.starts_with("Sync");
                let builtins: Vec<&str> = builtin_names().filter(fits).collect();
                suggest(name, declared.chain(builtins), otherwise)
            }
        }
    }
}
