//! Runs the benchmark, and prints a line for each target.

mod builds;
mod chart;
mod game;
mod in_bevy;
mod loss;
mod motion;
mod playback;
mod project;
mod rebuilds;
mod report;
mod ticks;

use anyhow::{Context, ensure};
use clap::{Parser, ValueEnum};
use report::Report;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use syncgen_benchmark::measure::{median, micros};
use syncgen_benchmark::{generator, saves, whole_object};

/// Measures syncgen beside a hand-written floor and its peers.
#[derive(Parser)]
struct Options {
    /// Exit 1 if a target is missed
    #[arg(long)]
    targets: bool,
    /// Also measure what a schema edit costs a build, which takes minutes
    #[arg(long)]
    rebuilds: bool,
    /// Draw the times and bytes as an SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Also measure the bytes of this trace of movement
    #[arg(long, value_name = "FILE")]
    trace: Vec<PathBuf>,
    /// Measure only these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    only: Vec<Part>,
    #[arg(long, hide = true)]
    be_clients_of: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Ticks,
    Bevy,
    Game,
    Motion,
    Playback,
    Loss,
    Sockets,
    Saves,
    Heap,
    Builds,
}

fn main() -> anyhow::Result<ExitCode> {
    let options = Options::parse();
    ensure!(!cfg!(debug_assertions), "run this with --release");
    if let Some(url) = options.be_clients_of {
        return syncgen_benchmark::motion::loopback::be_the_crowd(&url).map(|()| ExitCode::SUCCESS);
    }
    let mut report = Report::default();
    let wants = |part| options.only.is_empty() || options.only.contains(&part);
    let (mut rows, mut bytes) = (Vec::new(), Vec::new());
    // First, while the allocator has no freed memory that only the smaller worlds would fit in.
    if wants(Part::Saves) {
        save_and_load(&mut report);
    }
    if wants(Part::Ticks) {
        rows = ticks::measure(&mut report);
        let [encode, decode, their_encode, their_decode] = whole_object::measure();
        report.ratio("whole object, encode, to postcard", encode, their_encode, "ns", 1.0);
        report.ratio("whole object, decode, to postcard", decode, their_decode, "ns", 1.0);
    }
    if wants(Part::Bevy) {
        in_bevy::measure(&mut report);
    }
    if wants(Part::Game) {
        game::measure(&mut report);
    }
    if wants(Part::Motion) {
        bytes = motion::measure(&mut report, &options.trace)?;
    }
    if wants(Part::Playback) {
        playback::measure(&mut report);
    }
    if wants(Part::Loss) {
        loss::measure(&mut report)?;
    }
    if wants(Part::Sockets) {
        loss::measure_sockets()?;
    }
    if wants(Part::Heap) {
        heap(&mut report)?;
    }
    if wants(Part::Builds) {
        generate(&mut report)?;
        builds::measure(&mut report)?;
        rebuilds::measure(&mut report, options.rebuilds)?;
    }

    if let Some(path) = options.chart {
        std::fs::write(path, chart::draw(&rows, &bytes))?;
    }
    Ok(ExitCode::from(u8::from(report.finish() && options.targets)))
}

fn save_and_load(report: &mut Report) {
    let [small, usual] = [10_000, 100_000].map(saves::measure);
    report.ratio(
        "save of 100,000 objects, bytes, to postcard",
        usual.bytes[0],
        usual.bytes[1],
        "bytes",
        1.5,
    );
    for (verb, small, [ours, theirs]) in
        [("save", small.save, usual.save), ("load", small.load, usual.load)]
    {
        report.ratio(&format!("{verb} 100,000 objects, to postcard"), ours, theirs, "µs", 3.0);
        report.ratio(&format!("{verb} 100,000 objects, to 10,000"), ours, small[0], "µs", 12.0);
        Report::note("  postcard's own ratio", &format!("{:.2}x", theirs / small[1]));
    }
}

fn heap(report: &mut Report) -> anyhow::Result<()> {
    let mut command = Command::new(env!("CARGO"));
    command
        .args(["run", "--quiet", "--release", "--bin", "heap"])
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    let output = command.args(cfg!(feature = "peers").then_some("--features=peers")).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let numbers: Vec<f64> = String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let [allocations, moving, server, small, large] =
        numbers.try_into().ok().context("five numbers were expected")?;
    let mebibytes = |bytes: f64| bytes / f64::from(1 << 20);
    report.at_most("allocations in 100 steady ticks, server and client", allocations, 0.0);
    report.at_most("the same for the crowd, with and without budgets", moving, 0.0);
    report.at_most("server heap in MiB, 10,000 objects, 100 clients", mebibytes(server), 8.0);
    report.ratio(
        "generator, ten times the schema, peak memory",
        mebibytes(large),
        mebibytes(small),
        "MiB",
        12.0,
    );
    Ok(())
}

fn generate(report: &mut Report) -> anyhow::Result<()> {
    let (small, large) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let jobs = [generator::job(large.path(), 2000)?, generator::job(small.path(), 200)?];
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..5 {
        samples.iter_mut().zip(&jobs).for_each(|(samples, job)| samples.push(micros(job) / 1e3));
    }
    let [large_time, small_time] = samples.map(median);
    report.ratio("generator, ten times the schema, time", large_time, small_time, "ms", 12.0);
    let lines = std::fs::read_to_string(small.path().join("big.rs"))?.lines().count();
    report.at_most(
        "generator, lines for each field",
        lines as f64 / (200 * generator::FIELDS) as f64,
        18.0,
    );
    Ok(())
}
