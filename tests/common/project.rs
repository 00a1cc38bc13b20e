//! A user's crate outside the workspace, built with the real Cargo.
//!
//! All such crates share one target folder, so that syncgen and its dependencies are built once.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use tempfile::TempDir;

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// With the features that `syncgen-net` turns on, so that every project can use the same build.
pub const RUNTIME: &str =
    "[dependencies]\nsyncgen-runtime = { path = \"ROOT/runtime\", features = [\"mirror\"] }\n";

pub struct Project {
    folder: TempDir,
}

impl Project {
    /// In `dependencies`, `ROOT` stands for the checkout.
    pub fn new(name: &str, edition: &str, dependencies: &str) -> Self {
        let project = Self { folder: TempDir::new().unwrap() };
        let dependencies = dependencies.replace("ROOT", &ROOT.replace('\\', "/"));
        let package =
            format!("[package]\nname = \"{name}\"\nversion = \"0.0.0\"\nedition = \"{edition}\"");
        project.write(
            "Cargo.toml",
            format!("{package}\n[workspace]\n[profile.dev]\ndebug = false\n{dependencies}"),
        );
        // The same versions as the workspace, so that nothing needs downloading.
        project.write("Cargo.lock", fs::read(Path::new(ROOT).join("Cargo.lock")).unwrap());
        project
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn try_cargo(&self, arguments: &str) -> Output {
        Command::new(env!("CARGO"))
            .args(arguments.split(' '))
            .current_dir(self.folder.path())
            .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("projects"))
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TERM_COLOR", "never")
            .env("RUSTDOCFLAGS", "-D warnings")
            .output()
            .unwrap()
    }

    /// Runs Cargo, which must succeed, and returns all that it printed.
    pub fn cargo(&self, arguments: &str) -> String {
        succeeded(&format!("cargo {arguments}"), &self.try_cargo(arguments))
    }

    /// Runs Cargo, which must fail, and returns its errors.
    pub fn cargo_fails(&self, arguments: &str) -> String {
        let output = self.try_cargo(arguments);
        assert!(!output.status.success(), "cargo {arguments} succeeded");
        String::from_utf8_lossy(&output.stderr).into_owned()
    }
}

/// All that `command` printed. It must have succeeded.
pub fn succeeded(command: &str, output: &Output) -> String {
    let text = format!(
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(output.status.success(), "{command} failed:\n{text}");
    text
}
