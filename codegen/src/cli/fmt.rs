//! `syncgen fmt`.

use super::deny_differences;
use crate::Error;
use crate::output::{self, Difference};
use crate::source::{Loader, schema_files};
use std::path::PathBuf;
use syncgen_schema::syntax::format::format;

/// Format schemas in place, keeping their comments
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  syncgen fmt schemas\n  syncgen fmt schemas --check")]
pub struct Fmt {
    /// Schema files, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Write nothing; print a diff and exit 1 if a file would change
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(self) -> anyhow::Result<()> {
        let mut loader = Loader::default();
        for path in schema_files(&self.inputs).map_err(Error::from)? {
            loader.read(&path).map_err(Error::from)?;
        }
        let sources = loader.finish().map_err(Error::from)?.sources;
        let mut differences = Vec::new();
        for (file, path) in loader.paths.into_iter().enumerate() {
            let (old, mut new) = (sources[file].text.clone(), format(&sources[file].text));
            if old != new {
                // A file that changes is saved as UTF-8, with the line endings that it had.
                if !self.check && std::fs::read(&path).map_err(Error::io(&path))?.contains(&b'\r') {
                    new = new.replace('\n', "\r\n");
                }
                differences.push(Difference { path, old: Some(old), new: Some(new) });
            }
        }
        if self.check {
            deny_differences(&differences, "run `syncgen fmt`")
        } else {
            Ok(output::apply(&differences)?)
        }
    }
}
