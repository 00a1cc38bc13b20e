//! syncgen and prost-build as build dependencies, each in a new crate with an empty target folder.

use crate::project::{self, Project};
use crate::report::{Report, short};
use anyhow::Result;
use std::fs;
use std::time::Instant;
use syncgen_benchmark::{generator, measure::median};

const CLEAN_BUILD: &str = "clean build as a build dependency, to prost-build";
/// Each with the `opt-level` of the build script.
const GENERATE: [(&str, u8); 2] =
    [("200 types in an unoptimized build script", 0), ("200 types in an optimized one", 3)];
const ROUNDS: usize = 5;

/// Cargo compiles only a path dependency incrementally, which is slower the first time.
const BUILD: [&str; 3] = ["build", "--config", "build.incremental=false"];

impl Project {
    /// An empty crate with one build dependency.
    fn with_build_dependency(dependency: &str) -> Result<Self> {
        let project = Self::new(&format!("[build-dependencies]\n{dependency}"))?;
        project.write("src/lib.rs", "")?;
        project.write("build.rs", "fn main() {}")?;
        project.write("big.sync", &generator::schema(200))?;
        project.write("big.proto", &generator::proto(200))?;
        project.cargo(&["fetch"])?;
        Ok(project)
    }

    fn clean_build_seconds(&self) -> Result<f64> {
        self.cargo(&["clean"])?;
        let start = Instant::now();
        self.cargo(&BUILD)?;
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
        self.cargo(&[&BUILD[..], &["--config", &profile]].concat())?;
        Ok(fs::read_to_string(self.path("micros"))?.parse::<f64>()? / 1e3)
    }
}

pub fn measure(report: &mut Report) -> Result<()> {
    if !cfg!(feature = "peers") {
        [CLEAN_BUILD, GENERATE[0].0, GENERATE[1].0]
            .into_iter()
            .for_each(|name| Report::not_run(name, "--features peers"));
        return Ok(());
    }
    let syncgen =
        format!("syncgen = {{ path = {}, default-features = false }}", project::ours("codegen"));
    let ours = Project::with_build_dependency(&syncgen)?;
    let theirs = Project::with_build_dependency("prost-build = \"0.14\"")?;

    // In turns, so that a noisy minute hits both.
    let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        our_times.push(ours.clean_build_seconds()?);
        their_times.push(theirs.clean_build_seconds()?);
    }
    report.ratio(CLEAN_BUILD, median(our_times), median(their_times), "s", 1.25);

    for (name, opt_level) in GENERATE {
        // With an output of its own, the generator remembers nothing from one run to the next.
        let generate =
            "syncgen::Builder::new().input(\"big.sync\").output(\"big.rs\").generate().unwrap()";
        let ours = ours.script_millis(generate, opt_level)?;
        let compile = "prost_build::compile_protos(&[\"big.proto\"], &[\".\"]).unwrap()";
        let theirs = theirs.script_millis(compile, opt_level)?;
        Report::note(
            name,
            &format!("{} ms; prost-build with protoc {} ms", short(ours), short(theirs)),
        );
    }
    Ok(())
}
