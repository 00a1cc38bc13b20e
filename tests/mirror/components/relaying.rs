//! An owner walks at a steady speed, and other clients must see it do so by the times on the batches.

use std::collections::VecDeque;
use std::time::Duration;
use syncgen_runtime::{Replicated, prelude::*};

const SPEED: f64 = 5.0;
const OWNER: ClientId = ClientId(1);
const OTHER: ClientId = ClientId(2);

/// In milliseconds.
#[derive(Clone, Copy, Debug)]
struct Timing {
    owner_frame: u64,
    server_frame: u64,
    jitter: u64,
}

/// The share of the other client's steps whose speed is more than a quarter off.
fn uneven_share<S: Replicated>(
    mut server: Server<S>,
    timing: Timing,
    put: impl Fn(&mut Client<S>, f32),
    seen: impl Fn(&Client<S>) -> Option<f32>,
) -> f64 {
    let (mut owner, mut other) = (Client::<S>::new(), Client::<S>::new());
    let (mut rng, mut link) = (fastrand::Rng::with_seed(1), VecDeque::new());
    let mut snapshots = vec![(0.0, 0.0)];
    let mut last_put = 0.0;
    for millis in 0..13_000 {
        let now = Duration::from_millis(millis);
        if millis % timing.owner_frame == 0 {
            // Its clock is far from the server's, and it stops for the last two seconds.
            last_put = (SPEED * now.as_secs_f64().min(11.0)) as f32;
            put(&mut owner, last_put);
            for (channel, bytes) in owner.tick(now + Duration::from_secs(500)) {
                link.push_back((millis + 25 + rng.u64(..=timing.jitter), channel, bytes.to_vec()));
            }
        }
        if millis % timing.server_frame != 0 {
            continue;
        }
        while link.front().is_some_and(|packet| packet.0 <= millis) {
            let (_, channel, bytes) = link.pop_front().unwrap();
            server.receive(OWNER, channel, &bytes);
        }
        other.tick(now).for_each(|(channel, bytes)| server.receive(OTHER, channel, bytes));
        while server.poll_event().is_some() {}
        let mut is_snapshot = false;
        for packet in server.tick(now) {
            let client = if packet.client == OWNER { &mut owner } else { &mut other };
            client.track_changes(true);
            client.receive(packet.channel, packet.bytes);
            while client.poll_event().is_some() {}
            is_snapshot |= packet.client == OTHER && client.changed().count() > 0;
        }
        if is_snapshot && (3000..11_000).contains(&millis) {
            snapshots.push((now.as_secs_f64(), seen(&other).unwrap().into()));
        }
    }
    assert!((seen(&other).unwrap() - last_put).abs() < 0.011, "it must end where the owner did");
    let steps = snapshots[1..].windows(2);
    let speeds: Vec<f64> = steps.map(|two| (two[1].1 - two[0].1) / (two[1].0 - two[0].0)).collect();
    assert!(speeds.len() > 50);
    let uneven = speeds.iter().filter(|&speed| (speed / SPEED - 1.0).abs() > 0.25).count();
    uneven as f64 / speeds.len() as f64
}

macro_rules! walks {
    ($($test:ident: $schema:ident, $object:ident, $body:ident;)*) => {$(
        #[test]
        fn $test() {
            use fixtures::$schema::*;
            let timings = [(16, 16, 0), (16, 16, 20), (16, 20, 0), (7, 33, 40), (33, 16, 20)];
            for (owner_frame, server_frame, jitter) in timings {
                let mut server = Server::<Schema>::new();
                [OWNER, OTHER].into_iter().for_each(|client| server.connect(client).unwrap());
                let thing = server.spawn_owned(OWNER, $object::default());
                let put = |owner: &mut Client<Schema>, x| {
                    if let Some(body) = owner.behaviour_mut::<$body>(thing) {
                        body.set_position(Vec3::new(x, 0.0, 0.0));
                    }
                };
                let seen = |other: &Client<Schema>| Some(other.get(thing)?.body.position().x);
                let timing = Timing { owner_frame, server_frame, jitter };
                let share = uneven_share(server, timing, put, seen);
                assert!(share < 0.02, "{share} of the steps are uneven with {timing:?}");
            }
        }
    )*};
}

walks! {
    a_reliable_transform_is_passed_on_evenly: reliable_client, PlainThing, Plain;
    so_is_one_with_an_interval: reliable_client, SlowThing, Slow;
    an_unreliable_transform_is_passed_on_evenly: unreliable_client, PlainThing, Plain;
    a_hybrid_transform_is_passed_on_evenly: hybrid_client, PlainThing, Plain;
    so_is_a_hybrid_one_with_an_interval: hybrid_client, SlowThing, Slow;
}
