//! The Cargo package that the generated code is for.

use std::path::Path;
use std::{env, fs};

/// Cargo sets `OUT_DIR` for tests and `cargo run` too, but `TARGET` only for build scripts.
pub fn in_build_script() -> bool {
    env::var_os("OUT_DIR").is_some() && env::var_os("TARGET").is_some()
}

/// Has Cargo run the build script again when `path` changes, or is missing.
pub fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display().to_string().replace('\n', ""));
}

/// Dates a watched file that the build script has written to the start of its run. Otherwise Cargo takes
/// it for an edit, and builds once more. That is also all that happens if this fails.
pub fn backdate(path: &Path) -> Option<()> {
    let marker = Path::new(&env::var_os("OUT_DIR")?).with_file_name("invoked.timestamp");
    let started = fs::metadata(marker).ok()?.modified().ok()?;
    fs::File::options().write(true).open(path).ok()?.set_modified(started).ok()
}

/// The name by which other code imports the package that `path` is in, if it has a library.
pub fn library_name(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).ok()?;
    let folder = path.ancestors().find(|folder| folder.join("Cargo.toml").is_file())?;
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).ok()?;
    let has_library = folder.join("src/lib.rs").is_file() || table(&manifest, "[lib]").is_some();
    let name = |header| table(&manifest, header)?.find_map(name_value);
    Some(name("[lib]").or_else(|| name("[package]")).filter(|_| has_library)?.replace('-', "_"))
}

// Only a warning hangs on this, which is not worth a TOML parser in every user's build.
fn table<'a>(manifest: &'a str, header: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let mut lines = manifest.lines().map(str::trim);
    lines.find(|line| line.starts_with(header))?;
    Some(lines.take_while(|line| !line.starts_with('[')))
}

fn name_value(line: &str) -> Option<&str> {
    let value = line.strip_prefix("name")?.trim_start().strip_prefix('=')?;
    value.split(['"', '\'']).nth(1)
}
