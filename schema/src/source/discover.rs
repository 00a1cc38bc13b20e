//! Expands the inputs to a list of files.

use crate::Error;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The inputs that are files, and the `.sync` files in or below those that are folders, each once.
pub fn schema_files(inputs: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for input in inputs {
        if !visit(input, &mut files, &mut seen)? {
            let source = std::io::Error::other("this folder has no .sync files");
            return Err(Error::Io { path: input.clone(), source });
        }
    }
    Ok(files)
}

/// Returns whether anything is there. `seen` also stops loops of links.
fn visit(
    path: &Path,
    files: &mut Vec<PathBuf>,
    seen: &mut HashSet<PathBuf>,
) -> Result<bool, Error> {
    if !seen.insert(path.canonicalize().map_err(Error::io(path))?) {
        return Ok(true);
    }
    if !path.is_dir() {
        files.push(path.into());
        return Ok(true);
    }
    let mut found = false;
    for entry in sorted_entries(path)? {
        // Hidden names are editors' lock files and the like.
        let hidden =
            entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        if !hidden
            && (entry.is_dir()
                || entry.extension().is_some_and(|ext| ext.eq_ignore_ascii_case("sync")))
        {
            found |= visit(&entry, files, seen)?;
        }
    }
    Ok(found)
}

/// What a folder holds, in an order that is the same on every system.
pub fn sorted_entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(Error::io(folder))?;
    entries.sort();
    Ok(entries)
}
