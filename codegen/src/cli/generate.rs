//! `syncgen generate`.

use super::{Inputs, deny_differences, print};
use crate::output::{Layout, Memo};
use crate::{Error, Language};
use std::path::PathBuf;

/// Generate Rust, or C#, from schemas
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  syncgen generate schemas -o src/game.rs            one file, for `mod game;` or `include!`
  syncgen generate schemas -o src/game               mod.rs, and a file for each schema
  syncgen generate schemas -o src/game --check       in CI: fail if the committed code has drifted
  syncgen generate schemas -o Assets/Net --lang csharp")]
pub struct Generate {
    #[command(flatten)]
    inputs: Inputs,
    /// A file ending in .rs (or .cs), a folder, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write nothing; print a diff and exit 1 if the output is stale, missing or orphaned
    #[arg(long)]
    check: bool,
    /// The language to generate
    #[arg(long, value_parser = ["rust", "csharp"], default_value = "rust")]
    lang: String,
    /// How generated code reaches the runtime
    #[arg(long, value_name = "PATH", default_value = "syncgen_runtime")]
    runtime_path: String,
    /// Export the types without a module for each schema, for a crate named like one of them
    #[arg(long)]
    private_modules: bool,
    /// Make the behaviours components, for syncgen-bevy
    #[arg(long)]
    bevy: bool,
}

impl Generate {
    pub fn run(self) -> anyhow::Result<()> {
        let language = if self.lang == "csharp" { Language::CSharp } else { Language::Rust };
        let builder = self
            .inputs
            .builder()
            .language(language)
            .runtime_path(&self.runtime_path)
            .private_modules(self.private_modules)
            .bevy(self.bevy)
            .output(&self.output);
        match (self.output.as_os_str() == "-", self.check) {
            (true, true) => {
                Err(Error::Usage("--check needs a file or a folder to compare with".into()))?
            }
            (true, false) => builder
                .render(Layout::File, &mut Memo::default())?
                .iter()
                .try_for_each(|file| print(&file.text)),
            (false, true) => deny_differences(
                &builder.differences(&mut Memo::default())?,
                "run the same command without --check",
            ),
            (false, false) => Ok(builder.generate()?),
        }
    }
}
