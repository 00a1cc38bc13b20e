//! syncgen and prost-build as build dependencies, each in a new crate with an empty target folder.

use crate::report::{Report, short};
use anyhow::{Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use syncgen_benchmark::{generator, measure::median};

const CLEAN_BUILD: &str = "clean build as a build dependency, to prost-build";
/// Each with the `opt-level` of the build script.
const GENERATE: [(&str, u8); 2] =
    [("200 types in an unoptimized build script", 0), ("200 types in an optimized one", 3)];
const ROUNDS: usize = 5;

/// An empty crate with one build dependency.
struct Project(tempfile::TempDir);

impl Project {
    fn new(dependency: &str) -> Result<Self> {
        let project = Self(tempfile::tempdir()?);
        let package =
            "[package]\nname = \"game\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]";
        project.write("Cargo.toml", &format!("{package}\n[build-dependencies]\n{dependency}"))?;
        project.write("lib.rs", "")?;
        project.write("build.rs", "fn main() {}")?;
        project.write("big.sync", &generator::schema(200))?;
        project.write("big.proto", &generator::proto(200))?;
        project.cargo(&["fetch"])?;
        Ok(project)
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.0.path().join(name), text)?)
    }

    fn cargo(&self, arguments: &[&str]) -> Result<()> {
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .current_dir(self.0.path())
            .env("CARGO_TARGET_DIR", "target")
            // Cargo compiles only a path dependency incrementally, which is slower the first time.
            .env("CARGO_INCREMENTAL", "0")
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }

    fn clean_build_seconds(&self) -> Result<f64> {
        self.cargo(&["clean"])?;
        let start = Instant::now();
        self.cargo(&["build"])?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The median time of `statement` in the build script.
    fn script_millis(&self, statement: &str, opt_level: u8) -> Result<f64> {
        let timed = format!(
            "|_| {{ let start = std::time::Instant::now(); {statement}; start.elapsed() }}"
        );
        let save = "std::fs::write(\"micros\", times[2].as_micros().to_string()).unwrap()";
        self.write(
            "build.rs",
            &format!("fn main() {{ let mut times = [(); 5].map({timed}); times.sort(); {save} }}"),
        )?;
        let profile = format!("profile.dev.build-override.opt-level={opt_level}");
        self.cargo(&["build", "--config", &profile])?;
        Ok(fs::read_to_string(self.0.path().join("micros"))?.parse::<f64>()? / 1e3)
    }
}

pub fn measure(report: &mut Report) -> Result<()> {
    if !cfg!(feature = "peers") {
        [CLEAN_BUILD, GENERATE[0].0, GENERATE[1].0].into_iter().for_each(Report::not_run);
        return Ok(());
    }
    let codegen = Path::new(env!("CARGO_MANIFEST_DIR")).join("../codegen");
    let ours =
        Project::new(&format!("syncgen = {{ path = {codegen:?}, default-features = false }}"))?;
    let theirs = Project::new("prost-build = \"0.14\"")?;

    // In turns, so that a noisy minute hits both.
    let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        our_times.push(ours.clean_build_seconds()?);
        their_times.push(theirs.clean_build_seconds()?);
    }
    report.ratio(CLEAN_BUILD, median(our_times), median(their_times), "s", 1.25);

    for (name, opt_level) in GENERATE {
        let ours = ours.script_millis("syncgen::build(\"big.sync\")", opt_level)?;
        let compile = "prost_build::compile_protos(&[\"big.proto\"], &[\".\"]).unwrap()";
        let theirs = theirs.script_millis(compile, opt_level)?;
        Report::note(
            name,
            &format!("{} ms; prost-build with protoc {} ms", short(ours), short(theirs)),
        );
    }
    Ok(())
}
