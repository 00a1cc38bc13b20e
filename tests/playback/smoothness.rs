//! An object that moves steadily is drawn steadily.

use super::scenario::{Frame, Mover, Scenario, clean, mean, recovery, smooth_cases, uneven};
use std::time::Duration;
use syncgen_runtime::Priority;

const TICK: f64 = 1.0 / 30.0;

fn delay(frames: &[Frame]) -> f64 {
    mean(frames, |frame| frame.delay)
}

fn from(frames: &[Frame], time: f64) -> &[Frame] {
    &frames[frames.partition_point(|frame| frame.time < time)..]
}

fn keeps_pace(frames: &[Frame], pace: f64) -> bool {
    mean(frames, |frame| f64::from((frame.pace / pace - 1.0).abs() > 0.1)) <= 0.01
}

#[test]
fn hardly_a_frame_stands_still_or_jumps() {
    for frame_rate in [60.0, 144.0] {
        for (name, case) in smooth_cases(frame_rate) {
            let frames = case.play();
            assert!(uneven(&frames) <= 1.0, "{name}, {frame_rate}: {} %", uneven(&frames));
            assert!(frames.iter().all(|frame| frame.pace >= 0.0), "{name} goes back");
            assert!(mean(&frames, |frame| frame.staleness) <= delay(&frames) + 0.001);
        }
    }
}

#[test]
fn loss_costs_at_most_a_tick() {
    let usual = Scenario::new(144.0);
    let lossy = Scenario { link: clean().loss(0.05), seconds: 100.0, ..usual.clone() };
    let [usual, lossy] = [usual, lossy].map(|case| delay(&case.play()));
    assert!(usual < 0.051 + TICK && lossy <= usual + TICK, "{usual} and {lossy}");
}

#[test]
fn an_outage_of_any_length_is_soon_forgotten() {
    for length in [0.1, 0.25, 0.45, 1.0, 5.0] {
        let case = Scenario { outage: 12.2..12.2 + length, ..Scenario::new(60.0) };
        let took = recovery(&case.play(), &case.outage);
        assert!(took <= 3.0, "{took} s after {length} s");
    }
}

#[test]
fn playback_follows_a_clock_that_pauses_slows_or_hurries() {
    let paused: fn(f64) -> f64 = |time| time - (time - 10.0).clamp(0.0, 2.0);
    let slowed: fn(f64) -> f64 = |time| time - (time - 10.0).max(0.0) / 2.0;
    let hurried: fn(f64) -> f64 = |time| time + (time - 10.0).max(0.0);
    for (game_time, pace) in [(paused, 1.0), (slowed, 0.5), (hurried, 2.0)] {
        let frames = Scenario { game_time, ..Scenario::new(144.0) }.play();
        let settled = from(&frames, 14.0);
        assert!(keeps_pace(settled, pace) && delay(settled) < 0.11 * pace, "{pace}");
    }
}

#[test]
fn a_track_at_rest_keeps_its_interval_waited_for() {
    let frames = Scenario { mover: Mover::Slow, start: 15.0, ..Scenario::new(144.0) }.play();
    assert!(keeps_pace(from(&frames, 15.6), 1.0));
}

#[test]
fn with_a_bound_a_slow_track_holds_no_other_back_and_is_still_even() {
    let max_delay = Some(Duration::from_millis(50));
    let bounded = |budget| Scenario { budget: Some(budget), max_delay, ..Scenario::new(60.0) };
    let slow = Scenario { mover: Mover::Slow, max_delay, ..Scenario::new(60.0) };
    let [highest, lowest, slow] =
        [bounded(Priority::Highest), bounded(Priority::Lowest), slow].map(|case| case.play());
    assert!(delay(&highest) < 0.2 && delay(&lowest) > 0.6 && delay(&slow) > 0.5);
    assert!([highest, lowest, slow].iter().all(|frames| uneven(frames) <= 1.0));
}

#[test]
fn counted_steps_keep_an_exact_pace_however_they_fall_in_frames() {
    for (rate, tick_rate) in [(64.0, 60.0), (50.0, 60.0), (64.0, 144.0), (60.0, 59.0)] {
        let case = Scenario { mover: Mover::CountedSteps(rate), tick_rate, ..Scenario::new(144.0) };
        assert!(keeps_pace(&case.play(), 1.0), "{rate} steps in {tick_rate} ticks");
    }
}
