//! syncgen and prost-build as build dependencies, each in a new crate with an empty target folder.

use crate::report::{Report, short};
use anyhow::ensure;
use std::fs;
use std::path::Path;
use std::process::Command;
use syncgen_benchmark::{
    generator,
    measure::{median, micros},
};

const CLEAN_BUILD: &str = "clean build as a build dependency, to prost-build";
const GENERATE: [&str; 2] =
    ["200 types in an unoptimized build script", "200 types in an optimized one"];

/// Seconds for the clean build, then milliseconds to generate, unoptimized and optimized.
fn build(dependency: &str, generate: &str) -> anyhow::Result<(f64, [f64; 2])> {
    let folder = tempfile::tempdir()?;
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text);
    let cargo = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO"));
        // Cargo compiles a path dependency incrementally, which is slower the first time, and a
        // git or registry dependency not.
        command.env("CARGO_INCREMENTAL", "0");
        let output = command
            .args(arguments)
            .current_dir(folder.path())
            .env("CARGO_TARGET_DIR", "target")
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    };
    let package =
        "[package]\nname = \"game\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]";
    write("Cargo.toml", &format!("{package}\n[build-dependencies]\n{dependency}"))?;
    write("lib.rs", "")?;
    write("build.rs", "fn main() {}")?;
    write("big.sync", &generator::schema(200))?;
    write("big.proto", &generator::proto(200))?;
    cargo(&["fetch"])?;
    let mut times = Vec::new();
    for _ in 0..3 {
        cargo(&["clean"])?;
        let mut built = Ok(());
        times.push(micros(|| built = cargo(&["build"])) / 1e6);
        built?;
    }

    let timed =
        format!("|_| {{ let start = std::time::Instant::now(); {generate}; start.elapsed() }}");
    let save = "std::fs::write(\"micros\", times[2].as_micros().to_string()).unwrap()";
    write(
        "build.rs",
        &format!("fn main() {{ let mut times = [(); 5].map({timed}); times.sort(); {save} }}"),
    )?;
    let time = |level: u8| {
        cargo(&["build", "--config", &format!("profile.dev.build-override.opt-level={level}")])?;
        anyhow::Ok(fs::read_to_string(folder.path().join("micros"))?.parse::<f64>()? / 1e3)
    };
    Ok((median(times), [time(0)?, time(3)?]))
}

pub fn measure(report: &mut Report) -> anyhow::Result<()> {
    if !cfg!(feature = "peers") {
        [CLEAN_BUILD, GENERATE[0], GENERATE[1]].into_iter().for_each(Report::not_run);
        return Ok(());
    }
    let codegen = Path::new(env!("CARGO_MANIFEST_DIR")).join("../codegen");
    let ours = build(
        &format!("syncgen = {{ path = {codegen:?}, default-features = false }}"),
        "syncgen::build(\"big.sync\")",
    )?;
    let theirs = build(
        "prost-build = \"0.14\"",
        "prost_build::compile_protos(&[\"big.proto\"], &[\".\"]).unwrap()",
    )?;
    report.ratio(CLEAN_BUILD, ours.0, theirs.0, "s", 1.25);
    for (name, (ours, theirs)) in GENERATE.iter().zip(ours.1.into_iter().zip(theirs.1)) {
        Report::note(
            name,
            &format!("{} ms; prost-build with protoc {} ms", short(ours), short(theirs)),
        );
    }
    Ok(())
}
