//! Runs the stages, for a build script or for the command line.

use crate::Diagnostics;
use crate::diagnostic::render_warnings;
use crate::model::Schema;
use crate::output::{self, Difference, Generated, Layout, Memo};
use crate::package::{self, in_build_script, library_name};
use crate::source::{Loaded, Loader, Sources};
use crate::{Error, check, csharp, names, rust};
use annotate_snippets::Renderer;
use std::env;
use std::path::{Path, PathBuf};

/// Compiles the schemas in a file or a folder, from a build script.
/// `syncgen_runtime::include_schemas!()` includes the result.
///
/// On errors it prints them and fails the build. [`Builder`] has more options, and returns errors.
pub fn build(input: impl AsRef<Path>) {
    if let Err(error) = Builder::new().input(input).generate() {
        let prefix = if matches!(error, Error::Schema(_)) { "" } else { "error: " };
        eprintln!("{prefix}{error}");
        std::process::exit(1);
    }
}

/// What to generate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Modules that link against `syncgen-runtime`.
    #[default]
    Rust,
    /// Partial classes for a Unity project that uses Mirror.
    CSharp,
}

impl Language {
    fn extension(self) -> &'static str {
        if self == Self::Rust { "rs" } else { "cs" }
    }
}

/// One run of the generator. In a build script, it also tells Cargo which files to watch.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    inputs: Vec<PathBuf>,
    import_paths: Vec<PathBuf>,
    output: Option<PathBuf>,
    name: Option<String>,
    runtime_path: Option<String>,
    language: Language,
    private_modules: bool,
    bevy: bool,
    /// Where the command line prints warnings. Its standard output is not Cargo's, even if a build
    /// script runs it.
    pub(crate) terminal: Option<fn(&str)>,
}

impl Builder {
    /// A builder with no inputs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a schema, or a folder with all the `.sync` files in and below it.
    pub fn input(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(path.as_ref().into());
        self
    }

    /// Adds a folder in which to look for an import that is not beside the importing file.
    pub fn import_path(mut self, folder: impl AsRef<Path>) -> Self {
        self.import_paths.push(folder.as_ref().into());
        self
    }

    /// Writes here, and not into Cargo's `OUT_DIR`: one file if the path ends in `.rs` (or `.cs`),
    /// else a folder with a file for each schema. Cargo runs a build script again if one of them is edited
    /// or deleted.
    pub fn output(self, path: impl AsRef<Path>) -> Self {
        Self { output: Some(path.as_ref().into()), ..self }
    }

    /// Names the output in `OUT_DIR`, for `include_schemas!("name")`, so that a crate can have several.
    pub fn name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// How generated code reaches the runtime, if not as `syncgen_runtime`: a path that starts with
    /// `crate` or with a crate's name.
    pub fn runtime_path(self, path: &str) -> Self {
        Self { runtime_path: Some(path.into()), ..self }
    }

    /// Exports the types without a module for each file, for a crate named like one of its schemas.
    pub fn private_modules(self, private_modules: bool) -> Self {
        Self { private_modules, ..self }
    }

    /// Makes the behaviours components, for `syncgen-bevy`, which the crate must then depend on.
    pub fn bevy(self, bevy: bool) -> Self {
        Self { bevy, ..self }
    }

    /// Chooses the language.
    pub fn language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// Brings the output up to date. Only files whose content changes are written.
    ///
    /// # Errors
    /// If a schema is wrong, a file cannot be read or written, or a file that syncgen did not
    /// generate is in the way. Earlier output is then left as it was.
    pub fn generate(&self) -> Result<(), Error> {
        if self.output.is_some() || self.language != Language::Rust {
            let differences = self.differences(&mut Memo::default())?;
            output::apply(&differences)?;
            if self.watches_output() {
                for difference in &differences {
                    package::backdate(&difference.path);
                }
            }
            return Ok(());
        }
        // Cargo's folder is ours, so a file can be left beside the output.
        let path = self.output_path()?.with_extension("printed");
        let saved = std::fs::read_to_string(&path).unwrap_or_default();
        let mut memo = Memo::new(&saved);
        output::apply(&self.differences(&mut memo)?)?;
        memo.save(&path);
        Ok(())
    }

    /// Checks that the output is up to date, and writes nothing.
    ///
    /// # Errors
    /// [`Error::OutOfDate`] if it is not, or as for [`generate`](Self::generate).
    pub fn verify(&self) -> Result<(), Error> {
        let paths: Vec<_> = self
            .differences(&mut Memo::default())?
            .into_iter()
            .map(|difference| difference.path)
            .collect();
        if paths.is_empty() { Ok(()) } else { Err(Error::OutOfDate(paths)) }
    }

    pub(crate) fn compile(&self) -> Result<(Schema, Sources), Error> {
        if self.inputs.is_empty() {
            return Err(Error::Usage("there is no input: add a schema or a folder of them".into()));
        }
        let mut loader = Loader::default();
        let loaded = loader.load(&self.inputs, &self.import_paths);
        if self.talks_to_cargo() {
            let imported = loader
                .paths
                .iter()
                .filter(|path| !self.inputs.iter().any(|input| is_inside(path, input)));
            for path in self.inputs.iter().chain(imported) {
                package::watch(path);
            }
        }
        let loaded = loaded?;
        let schema = check::check(&loaded)?;
        self.warn(&schema, &loaded);
        Ok((schema, loaded.sources))
    }

    fn talks_to_cargo(&self) -> bool {
        self.terminal.is_none() && in_build_script()
    }

    fn watches_output(&self) -> bool {
        self.output.is_some() && self.talks_to_cargo()
    }

    fn warn(&self, schema: &Schema, loaded: &Loaded) {
        // A build script runs in its package's folder.
        let home =
            if self.talks_to_cargo() { Some(Path::new(".")) } else { self.output.as_deref() };
        let exports_modules = self.language == Language::Rust && !self.private_modules;
        let library = home.filter(|_| exports_modules).and_then(library_name);
        let warnings = check::warnings(schema, loaded, library.as_deref());
        let text = |renderer| render_warnings(&warnings, &loaded.sources, &renderer);
        match self.terminal {
            _ if warnings.is_empty() => {}
            Some(print) => print(&text(Renderer::styled())),
            None if in_build_script() => {
                for line in text(Renderer::plain()).lines() {
                    println!("cargo::warning={}", line.strip_prefix("warning: ").unwrap_or(line));
                }
            }
            None => eprintln!("{}", text(Renderer::plain())),
        }
    }

    pub(crate) fn render(
        &self,
        layout: Layout,
        memo: &mut Memo<'_>,
    ) -> Result<Vec<Generated>, Error> {
        let runtime = self.absolute_runtime_path()?;
        let (schema, sources) = self.compile()?;
        match self.language {
            Language::Rust => {
                let Self { private_modules, bevy, .. } = *self;
                if bevy {
                    Diagnostics::deny(&sources, rust::bevy::errors(&schema))?;
                }
                rust::generate(
                    &schema,
                    &rust::Options { runtime: &runtime, layout, private_modules, bevy },
                    memo,
                )
            }
            Language::CSharp => csharp::generate(&schema, &sources, layout),
        }
    }

    pub(crate) fn differences(&self, memo: &mut Memo<'_>) -> Result<Vec<Difference>, Error> {
        let (path, extension) = (self.output_path()?, self.language.extension());
        let layout = match path.extension().and_then(|found| found.to_str()) {
            Some(found) if found == extension => Layout::File,
            Some("rs" | "cs") => {
                return Err(Error::Usage(format!(
                    "the output must end in `.{extension}`, or be a folder"
                )));
            }
            _ => Layout::Folder,
        };
        let files = self.render(layout, memo)?;
        if self.watches_output() {
            for file in &files {
                package::watch(&file.path(&path, layout));
            }
        }
        output::compare(&path, layout, extension, files)
    }

    fn output_path(&self) -> Result<PathBuf, Error> {
        let file = format!(
            "syncgen/{}.{}",
            self.name.as_deref().unwrap_or("schemas"),
            self.language.extension()
        );
        let in_out_dir = || Some(Path::new(&env::var_os("OUT_DIR")?).join(file));
        let path = self.output.clone().or_else(in_out_dir);
        path.ok_or_else(|| {
            Error::Usage("OUT_DIR is not set: call this from build.rs, or give an output".into())
        })
    }

    fn absolute_runtime_path(&self) -> Result<String, Error> {
        let path = self.runtime_path.as_deref().unwrap_or("syncgen_runtime");
        let checked = names::nested_path(path).filter(|path| !path.contains('<'));
        match checked.as_deref().map(|path| (path, path.split("::").next())) {
            Some((path, Some("crate" | ""))) => Ok(path.into()),
            Some((path, first)) if !matches!(first, Some("self" | "super" | "Self")) => {
                Ok(format!("::{path}"))
            }
            _ => Err(Error::Usage(format!(
                "the runtime's path must start with `crate` or a crate's name, not be `{path}`"
            ))),
        }
    }
}

fn is_inside(path: &Path, input: &Path) -> bool {
    path.canonicalize()
        .ok()
        .zip(input.canonicalize().ok())
        .is_some_and(|(path, input)| path.starts_with(input))
}
