//! What one schema edit costs a user's build, beside the same edit under prost's derive.

use crate::project::{Project, ours};
use crate::report::Report;
use anyhow::Result;
use std::fs;
use syncgen_benchmark::{game::Game, measure::median};

/// Each figure's name, unit and target.
const FIGURES: [(&str, &str, f64); 4] = [
    ("check after a schema edit", "s", 1.8),
    ("debug build after a schema edit", "s", 2.75),
    ("release build after a schema edit", "s", 3.0),
    ("stripped release program", "MB", 2.0),
];
const BUILDS: [&[&str]; 3] = [&["check"], &["build"], &["build", "--release"]];
const STRIP: &str = "[profile.release]\nstrip = true\n";
const ROUNDS: usize = 3;

/// The processor time of all child processes so far.
#[cfg(unix)]
fn seconds() -> Result<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

#[cfg(not(unix))]
fn seconds() -> Result<f64> {
    Ok(std::time::UNIX_EPOCH.elapsed()?.as_secs_f64())
}

/// Each of the [`FIGURES`], for syncgen and for prost.
fn figures(behaviours: usize) -> Result<Vec<[f64; 2]>> {
    let (runtime, codegen) = (ours("runtime"), ours("codegen"));
    let syncgen = Project::new(&format!(
        "{STRIP}[dependencies]\nsyncgen-runtime.path = {runtime}\n\
         [build-dependencies]\nsyncgen = {{ path = {codegen}, default-features = false }}"
    ))?;
    let prost = Project::new(&format!("{STRIP}[dependencies]\nprost = \"0.14\""))?;
    syncgen.write("build.rs", "fn main() { syncgen::build(\"game.sync\") }")?;
    syncgen.write("src/main.rs", &Game::new(behaviours).program())?;

    let mut figures = Vec::new();
    for build in BUILDS {
        let (mut game, mut times) = (Game::new(behaviours), [Vec::new(), Vec::new()]);
        for round in 0..=ROUNDS {
            syncgen.write("game.sync", &game.schema()?)?;
            prost.write("src/main.rs", &game.prost_program())?;
            for (project, times) in [&syncgen, &prost].into_iter().zip(&mut times) {
                let start = seconds()?;
                project.cargo(build)?;
                // The first round builds everything.
                times.extend((round > 0).then_some(seconds()? - start));
            }
            game.add_field();
        }
        figures.push(times.map(median));
    }
    let megabytes = |project: &Project| -> Result<f64> {
        project.cargo(&["run", "--release"])?;
        let program = format!("target/release/game{}", std::env::consts::EXE_SUFFIX);
        Ok(fs::metadata(project.path(&program))?.len() as f64 / 1e6)
    };
    figures.push([megabytes(&syncgen)?, megabytes(&prost)?]);
    Ok(figures)
}

pub fn measure(report: &mut Report, is_wanted: bool) -> Result<()> {
    if !is_wanted {
        FIGURES.iter().for_each(|(name, ..)| Report::not_run(name, "--rebuilds"));
        return Ok(());
    }
    let usual = figures(30)?;
    for ((name, unit, target), &[ours, theirs]) in FIGURES.into_iter().zip(&usual) {
        report.ratio(&format!("{name}, to prost"), ours, theirs, unit, target);
    }
    for ((name, unit, _), (usual, [ours, theirs])) in
        FIGURES.into_iter().zip(usual.iter().zip(figures(200)?))
    {
        let target = (usual[0] / usual[1] * 120.0).floor() / 100.0;
        report.ratio(&format!("{name}, to prost, 200 behaviours"), ours, theirs, unit, target);
    }
    Ok(())
}
