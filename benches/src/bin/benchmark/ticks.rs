//! The targets for a tick's time and bytes.

use crate::report::Report;
use syncgen_benchmark::arena::{CompactUnit, Unit};
use syncgen_benchmark::contenders::{floor::Floor, shadow::Shadow, syncgen::Syncgen};
use syncgen_benchmark::measure::{Entry, Figures, race};
use syncgen_benchmark::workload::Scenario;

/// Every contender in one scenario.
pub struct Row {
    pub scenario: Scenario,
    pub floor: Figures,
    pub ours: Figures,
    pub shadow: Figures,
    pub replicon: Option<Figures>,
}

fn ours(scenario: Scenario) -> Entry {
    Entry::new(scenario, Syncgen::<Unit>::new)
}

fn floor_of(scenario: Scenario) -> Entry {
    Entry::new(scenario, <Floor>::new)
}

fn row(scenario: Scenario) -> Row {
    let [floor, ours, shadow] =
        race([floor_of(scenario), ours(scenario), Entry::new(scenario, Shadow::new)]);
    #[cfg(feature = "peers")]
    let replicon = Some(
        race([Entry::new(scenario, syncgen_benchmark::contenders::replicon::Replicon::new)])[0],
    );
    #[cfg(not(feature = "peers"))]
    let replicon = None;
    Row { scenario, floor, ours, shadow, replicon }
}

pub fn measure(report: &mut Report) -> Vec<Row> {
    let scenarios = [1, 100]
        .into_iter()
        .flat_map(|clients| [0, 100, 1000, 10_000].map(|changed| Scenario::new(changed, clients)));
    let rows: Vec<Row> = scenarios.map(row).collect();
    let label = |row: &Row| {
        format!(
            "K = {}, {} client{}",
            row.scenario.changed,
            row.scenario.clients,
            if row.scenario.clients == 1 { "" } else { "s" }
        )
    };
    let busy = || rows.iter().filter(|row| row.scenario.changed > 0);

    for row in busy() {
        report.ratio(
            &format!("server tick to floor, {}", label(row)),
            row.ours.server,
            row.floor.server,
            "µs",
            2.0,
        );
    }
    let compact = [100, 1000, 10_000].map(|changed| {
        let scenario = Scenario::new(changed, 1);
        let [floor, ours] = race([
            Entry::new(scenario, Floor::<true>::new),
            Entry::new(scenario, Syncgen::<CompactUnit>::new),
        ]);
        report.ratio(
            &format!("server tick to floor, K = {changed}, quantized"),
            ours.server,
            floor.server,
            "µs",
            2.0,
        );
        ours
    });
    let owners = Scenario { owners: true, ..Scenario::new(1000, 100) };
    let [floor, owners] = race([floor_of(owners), ours(owners)]);
    report.ratio(
        "server tick to floor, K = 1000, 100 owners",
        owners.server,
        floor.server,
        "µs",
        3.0,
    );
    for row in &rows {
        let (theirs, least) = (
            row.replicon.map(|figures| figures.server),
            if row.scenario.clients == 1 { 10.0 } else { 500.0 },
        );
        report.faster(
            &format!("faster than bevy_replicon, {}", label(row)),
            row.ours.server,
            theirs,
            least,
        );
    }
    for row in &rows {
        report.faster(
            &format!("faster than shadow compare, {}", label(row)),
            row.ours.server,
            Some(row.shadow.server),
            1.0,
        );
    }
    for row in busy().filter(|row| row.scenario.clients == 1 && row.scenario.changed >= 1000) {
        report.ratio(
            &format!("client apply to floor, K = {}", row.scenario.changed),
            row.ours.client,
            row.floor.client,
            "µs",
            3.0,
        );
    }
    scale(report);

    let worst = |bytes: &mut dyn Iterator<Item = f64>| bytes.fold(0.0, f64::max);
    report.at_most(
        "bytes for each changed object, worst K",
        worst(&mut busy().map(|row| row.ours.bytes)),
        20.4,
    );
    report.at_most(
        "bytes for each changed object, quantized, worst K",
        worst(&mut compact.iter().map(|figures| figures.bytes)),
        11.5,
    );
    report.at_most(
        "bytes of the first sync",
        Syncgen::<Unit>::new(Scenario::new(0, 1)).first_sync as f64,
        380_000.0,
    );
    rows
}

fn scale(report: &mut Report) {
    for changed in [0, 100] {
        let small = Scenario::new(changed, 100);
        let large = Scenario { objects: 100_000, ..small };
        let [small_floor, small, large_floor, large] =
            race([floor_of(small), ours(small), floor_of(large), ours(large)]);
        let name = format!("100,000 objects to 10,000, K = {changed}, 100 clients");
        if changed == 0 {
            report.ratio(&name, large.server, small.server, "µs", 2.0);
        } else {
            // Cache misses make even the floor slower.
            let growth = [large.server / small.server, large_floor.server / small_floor.server];
            report.ratio(&format!("{name}, to the floor's"), growth[0], growth[1], "times", 1.15);
        }
    }
    let views = Scenario {
        objects: 100 * Scenario::VIEW,
        unseen: Some(10_000),
        ..Scenario::new(1000, 100)
    };
    let [floor, few, many] =
        race([floor_of(views), ours(views), ours(Scenario { unseen: Some(100_000), ..views })]);
    report.ratio(
        "100 views of 500 objects to floor, K = 1000",
        few.server,
        floor.server,
        "µs",
        15.0,
    );
    report.ratio(
        "the same with 100,000 unseen objects to 10,000",
        many.server,
        few.server,
        "µs",
        2.0,
    );
}
