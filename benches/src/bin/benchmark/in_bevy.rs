//! The targets for syncgen's plugins, beside bevy_replicon's.

use crate::report::Report;

#[cfg(not(feature = "peers"))]
pub fn measure(_: &mut Report) {
    Report::not_run("in Bevy, faster than bevy_replicon", "--features peers");
}

#[cfg(feature = "peers")]
pub fn measure(report: &mut Report) {
    use crate::report::short;
    use syncgen_benchmark::contenders::{replicon::Replicon, syncgen_in_bevy::SyncgenInBevy};
    use syncgen_benchmark::measure::{Entry, race};
    use syncgen_benchmark::workload::Scenario;

    let both = |scenario| {
        race([Entry::new(scenario, SyncgenInBevy::new), Entry::new(scenario, Replicon::new)])
    };
    let note = |name, figures: [f64; 2], unit| {
        Report::note(name, &format!("{} to {} {unit}", short(figures[0]), short(figures[1])))
    };
    for (clients, label, least) in [(1, "1 client", 10.0), (100, "100 clients", 200.0)] {
        let [ours, theirs] = both(Scenario::new(1000, clients));
        report.faster(
            &format!("in Bevy, faster than bevy_replicon, K = 1000, {label}"),
            ours.server,
            Some(theirs.server),
            least,
        );
        note("  a client's frame", [ours.client, theirs.client], "µs");
        note("  bytes for each changed object", [ours.bytes, theirs.bytes], "bytes");
    }
    let [few, many] =
        [10_000, 100_000].map(|objects| both(Scenario { objects, ..Scenario::new(0, 1) }));
    let cost = |side: usize| (many[side].server - few[side].server) / 90_000.0 * 1e3;
    note("in Bevy, an idle entity on the server", [cost(0), cost(1)], "ns");
}
