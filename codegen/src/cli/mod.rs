//! The command line: a file for each subcommand.

mod fmt;
mod generate;
mod inspect;

use crate::output::Difference;
use crate::{Builder, Error};
use annotate_snippets::Renderer;
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Generates Rust that syncs multiplayer game state from .sync schemas.
#[derive(Parser)]
#[command(
    name = "syncgen",
    version,
    after_help = "\
Examples:
  syncgen generate schemas -o src/game.rs
  syncgen generate schemas -o src/game.rs --check
  syncgen inspect schemas/player.sync

Exit status: 0 for success, 1 for a bad schema, drift or an unreadable file, 2 for bad usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Generate),
    /// Validate schemas, and write nothing
    #[command(after_help = "Example:\n  syncgen check schemas")]
    Check(Inputs),
    Inspect(inspect::Inspect),
    Fmt(fmt::Fmt),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  syncgen completions bash > ~/.local/share/bash-completion/completions/syncgen"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
struct Inputs {
    /// Schema files, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Also look for imports in this folder
    #[arg(short = 'I', long = "import-path", value_name = "FOLDER")]
    import_paths: Vec<PathBuf>,
}

impl Inputs {
    fn builder(&self) -> Builder {
        let mut builder = Builder::new();
        builder.terminal = Some(complain);
        self.import_paths
            .iter()
            .fold(self.inputs.iter().fold(builder, Builder::input), Builder::import_path)
    }
}

/// Runs the `syncgen` binary. It is public for that alone.
#[must_use]
pub fn run() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Generate(command) => command.run(),
        Command::Check(inputs) => inputs.builder().compile().map(drop).map_err(Into::into),
        Command::Inspect(command) => command.run(),
        Command::Fmt(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "syncgen", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    let message = match error.downcast_ref() {
        Some(Error::Schema(diagnostics)) => diagnostics.render(&Renderer::styled()),
        _ => format!("error: {error:#}"),
    };
    complain(&message);
    ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Usage(_))) { 2 } else { 1 })
}

fn complain(message: &str) {
    // anstream drops the colours unless this is a terminal. If it is closed, nobody is listening.
    let _ = writeln!(anstream::stderr(), "{message}");
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context("cannot write the output"))
        }
        _ => Ok(()),
    }
}

/// Prints a diff of each difference, and fails with `remedy` if there is any.
fn deny_differences(differences: &[Difference], remedy: &str) -> anyhow::Result<()> {
    let mut report = Vec::new();
    for Difference { path, old, new } in differences {
        let path = path.display().to_string();
        let name = |text: &Option<String>| if text.is_some() { path.as_str() } else { "/dev/null" };
        let mut config = similar::TextDiff::configure();
        config.timeout(std::time::Duration::from_secs(2));
        let diff = config.diff_lines(old.as_deref().unwrap_or(""), new.as_deref().unwrap_or(""));
        print(&diff.unified_diff().header(name(old), name(new)).to_string())?;
        let state = if old.is_none() {
            "missing"
        } else if new.is_none() {
            "orphaned"
        } else {
            "stale"
        };
        report.push(format!("{path} is {state}"));
    }
    anyhow::ensure!(report.is_empty(), "{}\nhelp: {remedy}", report.join(", "));
    Ok(())
}
