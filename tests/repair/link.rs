//! The simulated link does what its conditions say.

use crate::repair::far;
use std::time::Duration;
use syncgen_net::{Conditions, Direction::ToClient, SimulatedLink};
use syncgen_runtime::Channel::{self, Reliable, Unreliable};

/// Sends a numbered packet of 100 bytes with its headers each millisecond. Returns the numbers as they
/// arrive, each with how many milliseconds it took.
fn play(conditions: Conditions, channel: Channel, count: u32) -> Vec<(u32, u32)> {
    let (mut link, mut arrivals) = (SimulatedLink::new(conditions), Vec::new());
    for millis in 0..3 * count {
        let now = Duration::from_millis(millis.into());
        if millis < count {
            link.send(ToClient, now, channel, &millis.to_le_bytes().repeat(18));
        }
        while let Some((_, bytes)) = link.receive(ToClient, now) {
            let number = u32::from_le_bytes(bytes[..4].try_into().unwrap());
            arrivals.push((number, millis - number));
        }
    }
    arrivals
}

#[test]
fn delay_jitter_loss_and_reordering() {
    let lossy = play(far(0.1).jitter(Duration::from_millis(20)), Unreliable, 10_000);
    assert!((8850..9150).contains(&lossy.len()) && lossy.is_sorted());
    assert!(lossy.iter().all(|it| (50..=70).contains(&it.1)) && lossy.iter().any(|it| it.1 > 65));

    let shuffled = play(far(0.0).reordering(0.1), Unreliable, 10_000);
    assert!(
        shuffled.len() == 10_000
            && (850..1150).contains(&shuffled.iter().filter(|it| it.1 > 50).count())
    );

    let reliable = play(far(0.01).reordering(0.5), Reliable, 10_000);
    assert!(reliable.iter().map(|it| it.0).eq(0..10_000) && reliable.iter().any(|it| it.1 == 175));
}

#[test]
fn bandwidth_and_outages() {
    let narrow = far(0.0).bandwidth(50_000);
    assert!((5000..5150).contains(&play(narrow, Unreliable, 10_000).len()));
    assert_eq!(play(narrow, Reliable, 10_000).last(), Some(&(9999, 10_051)));

    let patchy =
        play(far(0.0).outages(0.2).outage_length(Duration::from_millis(100)), Unreliable, 200_000);
    let gaps = patchy.windows(2).filter(|pair| pair[1].0 > pair[0].0 + 1).count();
    assert!((154_000..166_000).contains(&patchy.len()) && (340..460).contains(&gaps));
}

#[test]
fn a_seed_decides_and_no_setting_panics() {
    let [first, again, other] = [1, 1, 2].map(|seed| play(far(0.3).seed(seed), Unreliable, 100));
    assert!(first == again && first != other);
    let absurd = Conditions::default()
        .delay(Duration::MAX)
        .jitter(Duration::MAX)
        .bandwidth(0)
        .outage_length(Duration::MAX);
    for share in [f64::NAN, -1.0, 1e-300, 1.0, f64::INFINITY] {
        assert_eq!(play(absurd.loss(share).outages(share), Reliable, 10), []);
    }
}
