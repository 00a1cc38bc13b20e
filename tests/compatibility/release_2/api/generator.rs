//! Every public item of release 2's generator, used with the signature that it had. It only has to compile.

#![allow(warnings, clippy::all, reason = "nothing calls it, and it is frozen")]

// syncgen::Builder
const _: () = {
    fn new() -> syncgen::Builder { <syncgen::Builder>::new() }
    fn input(this: syncgen::Builder, path: impl AsRef<std::path::Path>) -> syncgen::Builder { <syncgen::Builder>::input(this, path) }
    fn import_path(this: syncgen::Builder, folder: impl AsRef<std::path::Path>) -> syncgen::Builder { <syncgen::Builder>::import_path(this, folder) }
    fn output(this: syncgen::Builder, path: impl AsRef<std::path::Path>) -> syncgen::Builder { <syncgen::Builder>::output(this, path) }
    fn name(this: syncgen::Builder, name: &str) -> syncgen::Builder { <syncgen::Builder>::name(this, name) }
    fn runtime_path(this: syncgen::Builder, path: &str) -> syncgen::Builder { <syncgen::Builder>::runtime_path(this, path) }
    fn private_modules(this: syncgen::Builder, private_modules: bool) -> syncgen::Builder { <syncgen::Builder>::private_modules(this, private_modules) }
    fn bevy(this: syncgen::Builder, bevy: bool) -> syncgen::Builder { <syncgen::Builder>::bevy(this, bevy) }
    fn language(this: syncgen::Builder, language: syncgen::Language) -> syncgen::Builder { <syncgen::Builder>::language(this, language) }
    fn generate(this: &syncgen::Builder) -> Result<(), syncgen::Error> { <syncgen::Builder>::generate(this) }
    fn verify(this: &syncgen::Builder) -> Result<(), syncgen::Error> { <syncgen::Builder>::verify(this) }
    fn traits_0(it: syncgen::Builder) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// syncgen::Diagnostics
const _: () = {
    fn count(this: &syncgen::Diagnostics) -> usize { <syncgen::Diagnostics>::count(this) }
    fn traits_0(it: syncgen::Diagnostics) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// syncgen::Error
const _: () = {
    fn has_variants(it: syncgen::Error) {
        match it {
            syncgen::Error::Schema { 0: _0 } => { let _: syncgen::Diagnostics = _0; }
            syncgen::Error::Io { path, source, .. } => { let _: std::path::PathBuf = path; let _: std::io::Error = source; }
            syncgen::Error::NotGenerated { 0: _0 } => { let _: std::path::PathBuf = _0; }
            syncgen::Error::OutOfDate { 0: _0 } => { let _: Vec<std::path::PathBuf> = _0; }
            syncgen::Error::Usage { 0: _0 } => { let _: String = _0; }
            _ => {}
        }
    }
    fn traits_0(it: syncgen::Error) -> impl Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
};

// syncgen::Language
const _: () = {
    fn has_variants(it: syncgen::Language) {
        match it {
            syncgen::Language::Rust {} => {}
            syncgen::Language::CSharp {} => {}
            _ => {}
        }
    }
    fn traits_0(it: syncgen::Language) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// syncgen::build
const _: () = {
    fn build(input: impl AsRef<std::path::Path>) { syncgen::build(input) }
};
