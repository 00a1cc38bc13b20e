//! Reads and parses files, following their imports.

use super::{FileId, Source, Sources, Span, decode::decode, discover::schema_files};
use crate::diagnostic::{Diagnostic, Diagnostics, suggest};
use crate::syntax::{self, ast};
use crate::{Error, limits};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Files that all parse, by [`FileId`].
#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    pub files: Vec<ast::File>,
    pub imports: Vec<Vec<FileId>>,
}

#[derive(Default)]
pub struct Loader {
    loaded: Loaded,
    /// The path of each file that was read.
    pub paths: Vec<PathBuf>,
    by_real_path: HashMap<PathBuf, FileId>,
    errors: Vec<Diagnostic>,
}

impl Loader {
    /// Reads the inputs and all that they import.
    pub fn load(&mut self, inputs: &[PathBuf], import_paths: &[PathBuf]) -> Result<Loaded, Error> {
        for path in schema_files(inputs)? {
            self.read(&path)?;
        }
        let mut file = 0;
        while file < self.paths.len() {
            for import in self.loaded.files[file].imports.clone() {
                // The real folder, so that it does not matter by which link the file was reached.
                let path = &self.paths[file];
                let real = if path.is_symlink() {
                    path.canonicalize().map_err(Error::io(path))?
                } else {
                    path.clone()
                };
                let folder = real.parent().unwrap_or(Path::new(""));
                let folders =
                    std::iter::once(folder).chain(import_paths.iter().map(PathBuf::as_path));
                match folders.map(|folder| folder.join(&import.text)).find(|path| path.is_file()) {
                    Some(path) => {
                        let imported = self.read(&path)?;
                        self.loaded.imports[file].push(imported);
                    }
                    None => self.errors.push(missing_import(&import, folder)),
                }
            }
            file += 1;
        }
        self.finish()
    }

    /// Reads one file, and not its imports.
    pub fn read(&mut self, path: &Path) -> Result<FileId, Error> {
        let real_path = path.canonicalize().map_err(Error::io(path))?;
        if let Some(&file) = self.by_real_path.get(&real_path) {
            return Ok(file);
        }
        if self.paths.len() == limits::FILES {
            let source = std::io::Error::other(format!("more than {} schema files", limits::FILES));
            return Err(Error::Io { path: path.into(), source });
        }
        let mut bytes = Vec::new();
        let read = File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(Error::io(path))?;
        self.by_real_path.insert(real_path, self.paths.len());
        Ok(self.add(path, &bytes))
    }

    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> FileId {
        let file = self.paths.len();
        let too_large = bytes.len() as u64 > limits::FILE_BYTES;
        let (text, garbled) = decode(if too_large { &[] } else { bytes });
        let unreadable = match garbled {
            _ if too_large => Some(Diagnostic::new(
                Span::new(file, 0..0),
                format!("this file is larger than {} MiB", limits::FILE_BYTES >> 20),
                "split it, and `import` the parts",
            )),
            Some(garbled) => {
                let len = text[garbled.offset..].chars().next().map_or(0, char::len_utf8);
                let span = Span::new(file, garbled.offset..garbled.offset + len);
                Some(Diagnostic::new(span, garbled.message, garbled.help))
            }
            None => None,
        };
        let (tree, errors) = match unreadable {
            Some(error) => (ast::File::default(), vec![error]),
            None => syntax::parse(file, &text),
        };
        self.loaded.files.push(tree);
        self.errors.extend(errors);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.loaded.sources.0.push(Arc::new(Source {
            display_path: path.display().to_string(),
            stem,
            text,
        }));
        self.loaded.imports.push(Vec::new());
        self.paths.push(path.into());
        file
    }

    /// What was read, unless any of it has errors.
    pub fn finish(&mut self) -> Result<Loaded, Error> {
        Diagnostics::deny(&self.loaded.sources, std::mem::take(&mut self.errors))?;
        Ok(std::mem::take(&mut self.loaded))
    }
}

fn missing_import(import: &ast::Text, folder: &Path) -> Diagnostic {
    let entries = fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    let names: Vec<String> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let with_extension = format!("{}.sync", import.text.trim_end_matches(".sync"));
    let schemas = names.iter().map(String::as_str).filter(|name| name.ends_with(".sync"));
    let otherwise = "give the path from this file's folder, or add an import path";
    let message = format!("cannot find the imported file `{}`", import.text.escape_debug());
    Diagnostic::new(import.span, message, suggest(&with_extension, schemas, otherwise))
}
