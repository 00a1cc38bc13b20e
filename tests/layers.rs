//! The runtime's folders are layers, whose imports go one way.
//!
//! A layered module lists its parts from the bottom up, in groups that blank lines set apart. A part
//! may use only those of earlier groups.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const LAYERED: [&str; 4] =
    ["lib.rs", "replication/mod.rs", "replication/server/mod.rs", "replication/server/tick/mod.rs"];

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

fn ranks(file: &Path) -> BTreeMap<String, usize> {
    let mut ranks = BTreeMap::new();
    for (rank, group) in code(file).split("\n\n").enumerate() {
        let names = group.lines().filter_map(|line| line.strip_suffix(';')?.split_once("mod "));
        ranks.extend(names.map(|(_, name)| (name.to_owned(), rank)));
    }
    ranks
}

#[test]
fn no_part_uses_one_above_or_beside_it() {
    let exports = paths(&code(&root().join("lib.rs")), &Module::new(), &["pub use "]);
    let resolve = |path: Module| {
        let export =
            exports.iter().find(|export| export.len() > 1 && export.last() == path.first());
        export.cloned().unwrap_or(path)
    };
    let (mut checked, mut faults) = (0, Vec::new());
    for head in LAYERED.map(|file| root().join(file)) {
        let (parent, ranks) = (module_of(&head), ranks(&head));
        let part = |path: &Module| ranks.get_key_value(path.strip_prefix(&parent[..])?.first()?);
        for file in files(head.parent().unwrap()) {
            let module = module_of(&file);
            let Some((user, user_rank)) = part(&module) else { continue };
            for path in
                paths(&code(&file), &module, &["crate::", "super::"]).into_iter().map(resolve)
            {
                let Some((_, rank)) = part(&path).filter(|(used, _)| *used != user) else {
                    continue;
                };
                checked += 1;
                faults.extend(
                    (rank >= user_rank)
                        .then(|| format!("{} uses {}", module.join("::"), path.join("::"))),
                );
            }
        }
    }
    assert_eq!(faults, [""; 0]);
    assert!(checked > 500, "only {checked} imports were found");
}

#[test]
fn the_core_names_no_wire() {
    for layer in ["collections", "state", "objects", "replication", "schema"] {
        for file in files(&root().join(layer)) {
            let code = code(&file).to_lowercase();
            assert!(!code.contains("mirror") && !code.contains("native"), "{}", file.display());
        }
    }
}
