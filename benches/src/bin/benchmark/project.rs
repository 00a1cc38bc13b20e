//! A crate in a temporary folder, with its own target folder.

use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

pub struct Project(tempfile::TempDir);

/// A folder of this checkout, as a TOML string.
pub fn ours(folder: &str) -> String {
    format!("{:?}", Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder))
}

impl Project {
    /// `manifest` is what follows the package in `Cargo.toml`.
    pub fn new(manifest: &str) -> Result<Self> {
        let project = Self(tempfile::tempdir()?);
        fs::create_dir(project.path("src"))?;
        let package = "[package]\nname = \"game\"\nedition = \"2024\"\n[workspace]";
        project.write("Cargo.toml", &format!("{package}\n{manifest}"))?;
        Ok(project)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.path(name), text)?)
    }

    pub fn cargo(&self, arguments: &[&str]) -> Result<()> {
        let mut command = Command::new(env!("CARGO"));
        let output = command
            .args(arguments)
            .current_dir(self.0.path())
            .env("CARGO_TARGET_DIR", "target")
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }
}
