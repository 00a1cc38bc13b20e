//! The targets for motion and budgets.

use crate::report::{Report, short};
use std::path::PathBuf;
use syncgen_benchmark::motion::syncgen::Watchers;
use syncgen_benchmark::motion::{race, raw, trace::Trace};

const PACKET: u32 = 1200;

/// The bytes for each mover of one trace.
pub struct Bytes {
    pub name: &'static str,
    pub motion: f64,
    pub quantized: f64,
    pub replicon: Option<f64>,
}

fn bytes(name: &'static str, trace: &Trace) -> Bytes {
    let one = Watchers::new(1);
    let [motion, quantized] =
        race(trace, [&|it| one.of_motion(it), &|it| one.of_quantized(it)]).map(|cost| cost.bytes);
    #[cfg(feature = "peers")]
    let replicon = Some(race(trace, [&syncgen_benchmark::motion::replicon::set_up])[0].bytes);
    #[cfg(not(feature = "peers"))]
    let replicon = None;
    Bytes { name, motion, quantized, replicon }
}

fn note_others(bytes: &Bytes) {
    Report::note("  as plain quantized fields", &short(bytes.quantized));
    match bytes.replicon {
        Some(theirs) => Report::note("  in bevy_replicon", &short(theirs)),
        None => Report::not_run("  in bevy_replicon", "--features peers"),
    }
}

fn teleports(report: &mut Report, name: &str, trace: &Trace) {
    let (unsaid, said) = (Watchers::new(1), Watchers { teleports: true, ..Watchers::new(1) });
    let [plain, said, unsaid] = race(
        &trace.jumping(),
        [&|it| unsaid.of_quantized(it), &|it| said.of_motion(it), &|it| unsaid.of_motion(it)],
    );
    for (how, ours) in [("teleports", said), ("jumps without `teleport`", unsaid)] {
        report.ratio(
            &format!("{name}, {how}, to plain quantized"),
            ours.bytes,
            plain.bytes,
            "bytes",
            1.05,
        );
    }
}

fn times(report: &mut Report, name: &str, trace: &Trace, limit: f64) {
    let (one, many) = (Watchers::new(1), Watchers::new(100));
    let [floor, one, plain, many] = race(
        trace,
        [&raw::set_up, &|it| one.of_motion(it), &|it| many.of_quantized(it), &|it| {
            many.of_motion(it)
        }],
    );
    report.ratio(
        &format!("{name}, server with 100 clients, to raw writes"),
        many.server,
        floor.server,
        "µs",
        limit,
    );
    Report::note("  as plain quantized fields", &format!("{:.2}x", plain.server / floor.server));
    report.ratio(&format!("{name}, client, to the server"), many.client, many.server, "µs", 2.0);
    if !trace.tumbles {
        report.ratio(&format!("{name}, 100 clients to 1"), many.server, one.server, "µs", 1.4);
    }
}

fn views_and_budgets(report: &mut Report, crowd: &Trace) {
    let budget = PACKET * crowd.rate;
    let views = Watchers { own_views: true, ..Watchers::new(100) };
    let capped = Watchers { budget: Some(budget), ..Watchers::new(100) };
    let [floor, views, capped] =
        race(crowd, [&raw::set_up, &|it| views.of_motion(it), &|it| capped.of_motion(it)]);
    report.ratio("crowd, 100 views of 500, to raw writes", views.server, floor.server, "µs", 11.0);
    report.ratio(
        "crowd, 100 capped clients, to raw writes",
        capped.server,
        floor.server,
        "µs",
        170.0,
    );
    report.at_most(
        "crowd, a capped client's bytes in its busiest second",
        capped.busiest_second as f64,
        (budget + PACKET).into(),
    );
}

/// `others` are the files of more traces, which have no targets.
pub fn measure(report: &mut Report, others: &[PathBuf]) -> anyhow::Result<Vec<Bytes>> {
    let (cubes, crowd, mut all) = (Trace::cubes()?, Trace::crowd(300), Vec::new());
    for (name, trace, most_bytes, most_time) in
        [("cubes", &cubes, 3.5, 11.0), ("crowd", &crowd, 1.05, 6.5)]
    {
        let bytes = bytes(name, trace);
        report.at_most(&format!("{name}, bytes for each mover"), bytes.motion, most_bytes);
        note_others(&bytes);
        all.push(bytes);
        teleports(report, name, trace);
        times(report, name, trace, most_time);
    }
    views_and_budgets(report, &crowd);
    for path in others {
        let bytes = bytes("", &Trace::parse(&std::fs::read(path)?)?);
        Report::note(&format!("{}, bytes for each mover", path.display()), &short(bytes.motion));
        note_others(&bytes);
    }
    Ok(all)
}
