//! The targets for how evenly and how late a moving object is drawn. All of it is on simulated time.

#[path = "../../../../tests/playback/scenario.rs"]
mod scenario;

use crate::report::Report;
use scenario::{Frame, Scenario, clean, mean, recovery, smooth_cases, uneven};
use syncgen_benchmark::timeline;

fn delay(frames: &[Frame]) -> f64 {
    1000.0 * mean(frames, |frame| frame.delay)
}

pub fn measure(report: &mut Report) {
    for frame_rate in [60.0, 144.0] {
        for (name, case) in smooth_cases(frame_rate) {
            let frames = case.play();
            report.at_most(&format!("% uneven at {frame_rate} fps, {name}"), uneven(&frames), 1.0);
            let staleness = 1000.0 * mean(&frames, |frame| frame.staleness);
            let both = format!("{:.0} and {staleness:.0} ms", delay(&frames));
            Report::note("  how late the picture is, and the fields", &both);
        }
        let usual = Scenario::new(frame_rate);
        let lossy = Scenario { link: clean().loss(0.05), seconds: 200.0, ..usual.clone() };
        let ticks = (delay(&lossy.play()) - delay(&usual.play())) * usual.tick_rate / 1000.0;
        report.at_most(
            &format!("ticks that 5 % loss adds to the picture, {frame_rate} fps"),
            ticks,
            1.0,
        );
        let outage = Scenario { outage: 12.2..13.2, ..usual };
        let seconds = recovery(&outage.play(), &outage.outage).max(0.0);
        report.at_most(
            &format!("seconds until an outage is forgotten, {frame_rate} fps"),
            seconds,
            3.0,
        );
    }
}
