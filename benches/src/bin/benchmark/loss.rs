//! The targets for state over a link that loses packets, and what real sockets do.

use crate::report::{Report, short};
use std::{process::Command, time::Duration};
use syncgen_benchmark::motion::staleness::{DELAY, Tally};
use syncgen_benchmark::motion::{loopback, lossy, race, raw, trace::Trace};
use syncgen_net::{Conditions, Congestion};

/// The most bytes for each mover, and the most milliseconds of mean staleness.
struct Targets {
    light: (f64, f64),
    heavy: (f64, f64),
    outages: f64,
    server: f64,
}

const CUBES: Targets =
    Targets { light: (6.9, 0.9), heavy: (10.3, 1.9), outages: 6.7, server: 11.0 };
const CROWD: Targets = Targets { light: (1.6, 0.3), heavy: (2.3, 0.6), outages: 9.4, server: 6.5 };

fn far(loss: f64) -> Conditions {
    Conditions::default().delay(DELAY).loss(loss)
}

fn describe(tally: &Tally, trace: &Trace) -> String {
    let (bytes, mean) = (short(tally.bytes_each()), short(tally.mean(trace)));
    format!("{bytes} bytes, {mean} ms, 99 % within {} ticks", tally.worst_percent())
}

/// bevy_replicon is slow, so it gets only the first few of the links that syncgen had.
fn compare(trace: &Trace, conditions: Conditions, ours: &[Tally]) {
    #[cfg(feature = "peers")]
    {
        let play = |seed| syncgen_benchmark::motion::replicon::play(trace, conditions.seed(seed));
        let theirs: Vec<_> = (0..ours.len() as u64).map(play).collect();
        Report::note(
            &format!("  on {} of those links, syncgen", ours.len()),
            &describe(&Tally::sum(ours), trace),
        );
        Report::note("  and bevy_replicon", &describe(&Tally::sum(&theirs), trace));
    }
    #[cfg(not(feature = "peers"))]
    {
        _ = (trace, conditions, ours);
        Report::not_run("  bevy_replicon on those links", "--features peers");
    }
}

fn simulated(report: &mut Report, name: &str, trace: &Trace, targets: Targets) {
    let [light, _] = [(5, 100, targets.light), (20, 30, targets.heavy)].map(
        |(percent, clients, (bytes, mean))| {
            let conditions = far(f64::from(percent) / 100.0);
            let recording = lossy::play(trace, conditions, true, clients);
            let (all, line) = (Tally::sum(&recording.tallies), |what| {
                format!("{name}, {percent} % loss, {what}")
            });
            report.at_most(&line("bytes for each mover"), all.bytes_each(), bytes);
            report.at_most(&line("mean staleness in ms"), all.mean(trace), mean);
            if percent == 5 {
                report.at_most(&line("99th percentile in ticks"), all.worst_percent() as f64, 1.0);
            }
            let plain = lossy::play(trace, conditions, false, 10);
            Report::note("  without repair", &describe(&Tally::sum(&plain.tallies), trace));
            compare(trace, conditions, &recording.tallies[..3]);
            recording
        },
    );
    let patchy = far(0.0).outages(0.05).outage_length(Duration::from_millis(100));
    let tallies = lossy::play(trace, patchy, true, 100).tallies;
    report.at_most(
        &format!("{name}, outages, mean staleness in ms"),
        Tally::sum(&tallies).mean(trace),
        targets.outages,
    );
    compare(trace, patchy, &tallies[..10]);

    let [floor, whole, tick] =
        race(trace, [&raw::set_up, &|it| light.replay(it, true), &|it| light.replay(it, false)]);
    report.ratio(
        &format!("{name}, server with repair and 100 clients, to raw writes"),
        whole.server,
        floor.server,
        "µs",
        targets.server,
    );
    Report::note(
        "  without taking the acknowledgements",
        &format!("{:.2}x", tick.server / floor.server),
    );
}

pub fn measure(report: &mut Report) -> anyhow::Result<()> {
    simulated(report, "cubes", &Trace::cubes()?, CUBES);
    simulated(report, "crowd", &Trace::crowd(300), CROWD);
    Ok(())
}

/// These have no targets.
pub fn measure_sockets() -> anyhow::Result<()> {
    let cubes = Trace::cubes()?;
    for congestion in [Congestion::Bbr, Congestion::Cubic] {
        for percent in [0, 5] {
            let rate = loopback::throughput(
                congestion,
                far(f64::from(percent) / 100.0).bandwidth(2_000_000),
            )?;
            Report::note(
                &format!("QUIC with {congestion:?}, 2,000 kB/s link, {percent} % loss"),
                &format!("{} kB/s", short(rate / 1e3)),
            );
        }
        let tally = loopback::through_relay(&cubes, congestion, far(0.05))?;
        Report::note(
            &format!("QUIC with {congestion:?}, cubes, 5 % loss"),
            &describe(&tally, &cubes),
        );
    }
    for scheme in ["quic", "tcp", "ws"] {
        let mut crowd = Command::new(std::env::current_exe()?);
        crowd.arg("--be-clients-of");
        match loopback::clients_per_core(scheme, &cubes, crowd)? {
            Some(clients) => Report::note(
                &format!("clients for one core at 30 Hz, {scheme}://"),
                &short(clients),
            ),
            None => Report::not_run("clients for one core", "Unix"),
        }
    }
    Ok(())
}
