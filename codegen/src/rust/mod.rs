//! The Rust back end. Each kind of declaration has a view, which makes the decisions, and a
//! template, which holds the layout.

mod behaviour;
pub mod bevy;
mod calls;
mod codecs;
mod component;
mod docs;
mod expressions;
mod flags;
mod object;
mod print;
mod root;
mod storage;
mod table;
mod values;

use crate::Error;
use crate::model::{Behaviour, Decl, DeclId, Kind, Module, Schema, Wire};
use crate::output::{Generated, Layout, Memo, marker};
use askama::Template;
use print::{indent, pretty};

/// A user's names and numbers can set clippy off, a newer clippy can object to committed code, and
/// the user can mend neither. The tests lift this, and hold the code to `clippy::pedantic`.
const ALLOWED_LINTS: &str =
    "#[allow(dead_code, unused_imports, unused_qualifications, clippy::all, clippy::pedantic)]";

/// The module for what is about all objects together. No file's module can have this name.
const ROOT_MODULE: &str = "schema_";

/// Where code is being written, which decides how it names things.
#[derive(Clone, Copy)]
struct Scope<'a> {
    schema: &'a Schema,
    /// `None` in the root module.
    module: Option<&'a Module>,
    wire: Wire,
    prelude: &'a Prelude,
}

/// The items of std's prelude that generated code names: in full where a user's type hides one.
struct Prelude {
    option: &'static str,
    default: &'static str,
}

impl Prelude {
    fn new(schema: &Schema, decls: &[DeclId]) -> Self {
        let spell = |path: &'static str| {
            let short = path.rsplit("::").next().unwrap_or(path);
            if decls.iter().any(|&id| schema[id].name.camel == short) { path } else { short }
        };
        Self { option: spell("::core::option::Option"), default: spell("::core::default::Default") }
    }
}

impl Scope<'_> {
    /// The path of an item that is in the module of `decl`.
    fn path(&self, decl: &Decl, name: &str) -> String {
        let home = &self.schema.modules[decl.file()].name;
        if self.module.is_some_and(|module| module.name == *home) {
            name.into()
        } else {
            format!("super::{home}::{name}")
        }
    }

    fn type_path(&self, decl: &Decl) -> String {
        self.path(decl, &decl.name.type_name())
    }

    fn companion_path(&self, decl: &Decl, suffix: &str) -> String {
        self.path(decl, &decl.name.companion(suffix))
    }

    fn wire_type(&self) -> &'static str {
        if self.wire == Wire::Native { "rt::Native" } else { "rt::Mirror" }
    }
}

/// The attribute for a walk over `count` fields. Inlined, a short walk keeps its state in registers,
/// which halves a tick. A long one would only slow the build.
fn inline(count: usize) -> &'static str {
    if count <= 8 { "#[inline(always)]" } else { "#[inline]" }
}

/// `ours`, and then those of the user's that are neither among them nor `by_hand`.
fn derives(decl: &Decl, ours: &[&str], by_hand: &[&str]) -> String {
    let mut all: Vec<&str> = ours.to_vec();
    for path in &decl.derives {
        let name = path.rsplit("::").next().unwrap_or(path);
        if !ours.contains(&name) && !by_hand.contains(&name) && !all.contains(&path.as_str()) {
            all.push(path);
        }
    }
    format!("#[derive({})]", all.join(", "))
}

#[derive(Template)]
#[template(path = "rust/module.jinja", escape = "none")]
struct ModuleHead<'a> {
    docs: String,
    runtime: &'a str,
    mirror: bool,
}

/// Each item is code to be printed, between two texts that are laid out already.
fn module_text(
    head: &ModuleHead<'_>,
    items: impl Iterator<Item = (String, askama::Result<String>, String)>,
    memo: &mut Memo<'_>,
) -> Result<String, Error> {
    // Printing item by item keeps only one syntax tree in memory at a time.
    let items = std::iter::once((String::new(), head.render(), String::new())).chain(items);
    let parts: Result<Vec<_>, _> =
        items.map(|(before, code, after)| Ok(before + &pretty(code, memo)? + &after)).collect();
    parts.map(|parts| parts.join("\n"))
}

fn item(scope: Scope<'_>, decl: &Decl) -> askama::Result<String> {
    match &decl.kind {
        Kind::Constant(field) => values::constant(scope, decl, field),
        Kind::Alias(ty) => values::alias(decl, "alias", &scope.ty(ty)),
        Kind::Flags { repr, flags } => flags::render(scope, decl, *repr, flags),
        Kind::Struct(fields) => values::structure(scope, decl, fields),
        Kind::Enum { repr, variants } => values::enumeration(scope, decl, *repr, variants),
        Kind::ExternType(path) | Kind::Behaviour(Behaviour { custom: Some(path), .. }) => {
            values::alias(decl, "hand-written", path)
        }
        Kind::Behaviour(own @ Behaviour { component: Some(component), .. }) => {
            component::render(scope, decl, own, component)
        }
        Kind::Behaviour(own) => behaviour::render(scope, decl, own),
        Kind::Object { members, asset_id } => object::render(scope, decl, members, *asset_id),
    }
}

fn file_module(
    schema: &Schema,
    module: &Module,
    runtime: &str,
    memo: &mut Memo<'_>,
) -> Result<String, Error> {
    let prelude = Prelude::new(schema, &module.decls);
    let scope = Scope { schema, module: Some(module), wire: module.wire, prelude: &prelude };
    let docs = docs::inner(&module.docs, &format!("Generated from the `{}` schema.", module.name));
    let items = module.decls.iter().map(|&id| {
        let decl = &schema[id];
        (flags::declaration(decl), item(scope, decl), table::field_table(scope, decl))
    });
    module_text(&ModuleHead { docs, runtime, mirror: module.wire == Wire::Mirror }, items, memo)
}

fn root_module(
    schema: &Schema,
    objects: &[&Decl],
    (runtime, is_for_bevy): (&str, bool),
    memo: &mut Memo<'_>,
) -> Result<String, Error> {
    let (wire, prelude) = (schema.wire(objects[0]), Prelude::new(schema, &[]));
    let scope = Scope { schema, module: None, wire, prelude: &prelude };
    let head = ModuleHead {
        docs: docs::inner(&[], "All the objects together."),
        runtime,
        mirror: wire == Wire::Mirror,
    };
    let items = std::iter::once(root::render(scope, objects))
        .chain(is_for_bevy.then(|| bevy::render(scope, objects)));
    module_text(&head, items.map(|code| (String::new(), code, String::new())), memo)
}

/// What the user chooses about the output.
pub struct Options<'a> {
    pub runtime: &'a str,
    pub layout: Layout,
    pub private_modules: bool,
    pub bevy: bool,
}

/// The files for the layout.
pub fn generate(
    schema: &Schema,
    options: &Options<'_>,
    memo: &mut Memo<'_>,
) -> Result<Vec<Generated>, Error> {
    let &Options { runtime, layout, private_modules, bevy } = options;
    // Joined once at the end: a string that grew by doubling would double the peak memory.
    let mut root = vec![marker(layout)];
    let mut files = Vec::new();
    // rustfmt leaves each item of the root alone, and with a `mod` the file behind it.
    let mut add = |visibility: &str, name: &str, text: String, inline: bool| {
        root.push(format!("\n#[rustfmt::skip]\n{ALLOWED_LINTS}\n{visibility}mod {name}"));
        if inline {
            root.extend([" {\n".into(), indent(&text), "}\n".into()]);
        } else {
            root.push(";\n".into());
            let skip = "#![cfg_attr(rustfmt, rustfmt::skip)]";
            files.push(Generated {
                name: format!("{name}.rs"),
                text: format!("{}{skip}\n\n{text}", marker(layout)),
            });
        }
        root.push(format!(
            "#[rustfmt::skip]\n#[allow(unused_imports)]\npub use self::{name}::*;\n"
        ));
    };
    for module in schema.sorted_modules() {
        let visibility = if private_modules { "" } else { "pub " };
        add(
            visibility,
            &module.name,
            file_module(schema, module, runtime, memo)?,
            layout == Layout::File,
        );
    }
    let objects = schema.objects();
    if !objects.is_empty() {
        add("", ROOT_MODULE, root_module(schema, &objects, (runtime, bevy), memo)?, true);
    }
    files.push(Generated { name: "mod.rs".into(), text: root.concat() });
    Ok(files)
}
