//! How often a behaviour with an interval is sent.

use crate::common::net::TICK;
use crate::replication::setting::*;
use std::time::Duration;

/// Changes `Slow`, whose interval is 100 ms, before each of these ticks. Returns those that sent it.
fn sends(millis: impl Iterator<Item = u64>) -> Vec<u64> {
    let (mut net, player) = Net::two_clients();
    let start = net.now;
    let is_sent = |&at: &u64| {
        net.player(player).slow.set_dirty_bit(Slow::X_BIT);
        net.now = start + Duration::from_millis(at) - TICK;
        net.tick();
        !net.bytes_to(B).is_empty()
    };
    millis.filter(is_sent).collect()
}

#[test]
fn the_average_rate_is_the_intervals_at_any_tick_rate_above_it() {
    let mut rng = fastrand::Rng::with_seed(1);
    for step in [7, 16, 33, 50, 70, 99, 100] {
        let count = sends((1..20_000 / step).map(|tick| tick * step + rng.u64(..3))).len();
        assert!((198..=201).contains(&count), "{count} sends in 20 s, with a tick every {step} ms");
    }
}

#[test]
fn a_pause_is_not_made_up_for() {
    let sent = sends((1..=10).chain(300..330).map(|tick| tick * 10));
    assert_eq!(sent, [10, 3000, 3100, 3200]);
}
