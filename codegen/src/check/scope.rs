//! The modules, the names that they declare, and which of them a file can see.

use super::Checker;
use super::attributes::Place;
use crate::diagnostic::{Diagnostic, suggest};
use crate::limits;
use crate::model::{Builtin, CollectionKind, DeclId, Module, Wire};
use crate::names::{self, Name};
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::rust_spelling;
use heck::ToUpperCamelCase;
use std::collections::{HashMap, HashSet};

/// What may stand where a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Behaviour,
    /// The whole type of a behaviour's field: a value or a collection.
    Field,
    Value,
}

#[derive(Default)]
pub struct Scope<'a> {
    /// By [`DeclId`].
    pub items: Vec<&'a ast::Item>,
    /// The C# namespace of each file.
    pub namespaces: Vec<Option<String>>,
    /// By Rust name, so that a type can be written in any case style.
    by_name: HashMap<String, DeclId>,
    /// For each file that asked, the files that it imports, directly or not.
    visible: HashMap<FileId, HashSet<FileId>>,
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
                self.scope
                    .by_name
                    .entry(item.name.text.to_upper_camel_case())
                    .or_insert(self.scope.items.len());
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
        if !name.snake.starts_with(|c: char| c.is_ascii_alphabetic()) {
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

    pub fn is_visible(&mut self, id: DeclId, from: FileId) -> bool {
        let visible = self.scope.visible.entry(from).or_insert_with(|| {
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
            let what = if wanted == Wanted::Behaviour { "behaviour" } else { "type" };
            self.error(name.span, format!("cannot find the {what} `{}`", name.text), help);
            return None;
        };
        if !self.is_visible(id, name.span.file) {
            let declared = self.scope.items[id].name.span;
            let help = format!(
                "add `import \"{}.sync\";`, with its path from this file",
                self.loaded.sources[declared.file].stem
            );
            let error = Diagnostic::new(
                name.span,
                format!("`{}` is in a file that is not imported", name.text),
                help,
            );
            self.errors.push(error.related(declared, "it is declared here"));
        }
        Some(id)
    }

    fn spelling_help(&self, name: &str, wanted: Wanted) -> String {
        let keyword = if wanted == Wanted::Behaviour { "behaviour" } else { "type" };
        let otherwise = format!(
            "declare it, import the file that does, or write it by hand as an `extern {keyword}`"
        );
        if self.errors.len() > limits::ERRORS || name.len() > limits::NAME_BYTES {
            return otherwise;
        }
        let is_behaviour = |item: &ast::Item| {
            matches!(item.kind, ItemKind::Behaviour { .. } | ItemKind::ExternBehaviour(_))
        };
        // Only what may stand here is offered.
        let declared = self.scope.items.iter().filter(|item| match wanted {
            Wanted::Behaviour => is_behaviour(item),
            _ => !is_behaviour(item) && !matches!(item.kind, ItemKind::Object(_)),
        });
        let declared = declared.map(|item| item.name.text.as_str());
        match (wanted, name, rust_spelling(name)) {
            (Wanted::Behaviour, "NetworkBehaviour", _) => {
                "a behaviour needs no base: remove `: NetworkBehaviour`".into()
            }
            (Wanted::Behaviour, ..) => suggest(name, declared, otherwise),
            (_, "usize" | "isize" | "u128" | "i128" | "char", _) => {
                "use an integer of 8 to 64 bits, such as `u32`".into()
            }
            (Wanted::Value, _, Some("SyncDictionary")) => {
                "inside a value, use a `Vec` of structs that each hold a key and a value".into()
            }
            (Wanted::Value, _, Some("SyncHashSet" | "SyncSortedSet")) => {
                "inside a value, use a `Vec`".into()
            }
            (.., Some(spelling)) => format!("did you mean `{spelling}`?"),
            _ => {
                let collections = CollectionKind::ALL.map(CollectionKind::name);
                let collections = collections.into_iter().filter(|_| wanted == Wanted::Field);
                let builtins = Builtin::ALL.map(|row| row.1).into_iter().chain(collections);
                let builtins: Vec<&str> = builtins.chain(["Option", "Result", "Vec"]).collect();
                suggest(name, declared.chain(builtins), otherwise)
            }
        }
    }
}
