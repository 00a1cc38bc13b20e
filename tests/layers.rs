//! The runtime's folders are layers, whose imports go one way.
//!
//! `docs/architecture.md` describes them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. A layer is a list of parts, and a part may use only itself and lower layers.
/// A part is one or more modules, and a file belongs to the part that names it most exactly.
const LAYERS: &[&[&str]] = &[
    &["instance_id", "encoding"],
    &["descriptor", "collections"],
    &["state"],
    &["objects"],
    &["save", "replication::common replication::clock"],
    &["replication::fec", "replication::motion", "replication::calls", "replication::playback"],
    &["replication::clock::client"],
    &["replication::replica replication::motion::client replication::playback::lifetimes"],
    &["replication::protocol"],
    &["replication::owner_writes", "replication::fec::receiver", "replication::server::config"],
    // The client and the server do not use each other.
    &["replication::client", "replication::server::connections"],
    &["replication::server::host", "replication::calls::replies"],
    &["replication::server::outbox replication::fec::sender"],
    &["replication::server::world", "replication::server::events", "replication::clock::server"],
    &["replication::server::clients", "replication::calls::rpcs"],
    &["replication::server::visibility", "replication::owner_writes::apply"],
    &["replication::server::budget"],
    &["replication::motion::server"],
    &["replication::server::send"],
    &["replication::server replication::owner_writes::relay replication::owner_writes::motion"],
    &["schema"],
    &["wire::native", "wire::mirror"],
    &["api"],
];

type Module = Vec<String>;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime/src")
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn module_of(file: &Path) -> Module {
    let path = file.strip_prefix(root()).unwrap().with_extension("");
    let names = path.iter().map(|name| name.to_str().unwrap().to_owned());
    names.filter(|name| name != "mod" && name != "lib").collect()
}

/// The text without its comments and its tests.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .map(|line| format!("{line}\n"))
        .collect()
}

/// Reads a path, or a tree of them as in `use`, and adds each of its leaves.
fn read_tree(text: &mut &str, mut path: Module, leaves: &mut Vec<Module>) {
    loop {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix('{') {
            *text = rest;
            while !text.starts_with('}') {
                read_tree(text, path.clone(), leaves);
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
            }
            *text = &text[1..];
            return;
        }
        let name;
        (name, *text) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
        match name {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.into()),
        }
        match text.strip_prefix("::") {
            Some(rest) => *text = rest,
            None => return leaves.push(path),
        }
    }
}

/// The paths in `code` that begin at one of the `starts`, as from the root.
fn paths(code: &str, module: &Module, starts: &[&str]) -> Vec<Module> {
    let (mut rest, mut leaves) = (code, Vec::new());
    while let Some(at) = starts.iter().filter_map(|start| rest.find(start)).min() {
        rest = rest[at..].trim_start_matches("pub use ");
        read_tree(&mut rest, module.clone(), &mut leaves);
    }
    leaves
}

/// The layer and the part that a module or an item is in.
fn part_of(path: &Module) -> Option<(usize, &'static str)> {
    let path = format!("{}::", path.join("::"));
    let mut best = None;
    for (layer, parts) in LAYERS.iter().enumerate() {
        for part in *parts {
            for prefix in part.split(' ').filter(|prefix| path.starts_with(&format!("{prefix}::")))
            {
                best = best.max(Some((prefix.len(), layer, *part)));
            }
        }
    }
    best.map(|(_, layer, part)| (layer, part))
}

/// For each item that a module re-exports, the path that it has it from.
fn re_exports() -> BTreeMap<Module, Module> {
    let mut sources = BTreeMap::new();
    for file in files(&root()) {
        let module = module_of(&file);
        for source in
            paths(&code(&file).replace("pub(crate) use", "pub use"), &module, &["pub use "])
        {
            sources.insert([&module[..], &source[source.len() - 1..]].concat(), source);
        }
    }
    sources
}

#[test]
fn no_part_uses_one_above_or_beside_it() {
    let re_exports = re_exports();
    let (mut checked, mut faults) = (0, Vec::new());
    for file in files(&root()) {
        let module = module_of(&file);
        let Some((own_layer, own_part)) = part_of(&module) else { continue };
        for mut path in paths(&code(&file), &module, &["crate::", "super::"]) {
            while let Some(source) = re_exports.get(&path).filter(|source| **source != path) {
                path.clone_from(source);
            }
            let Some((layer, part)) = part_of(&path) else { continue };
            checked += 1;
            if part != own_part && layer >= own_layer {
                faults.push(format!("{} uses {}", module.join("::"), path.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(checked > 1500, "only {checked} imports were found");
}

#[test]
fn the_core_names_no_wire() {
    for layer in ["descriptor", "collections", "state", "objects", "replication", "schema"] {
        for file in files(&root().join(layer)) {
            let code = code(&file).to_lowercase();
            assert!(!code.contains("mirror") && !code.contains("native"), "{}", file.display());
        }
    }
}
