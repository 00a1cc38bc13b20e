//! A client holds the very steps that the server had, whatever else is going on.

use crate::common::net::{A, B, TICK};
use crate::common::{initial, join, sync};
use crate::motion::{World, east, turned};
use fastrand::Rng;
use fixtures::moving::*;
use std::time::Duration;
use syncgen_runtime::{Color, Vec4, prelude::*};

/// Mostly a small step from `old`, within about ±1.
fn wander(old: f64, rng: &mut Rng) -> f64 {
    match rng.u8(..24) {
        0 => [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, 1.0, -1.0][rng.usize(..6)],
        1 | 2 => rng.f64() * 2.4 - 1.2,
        3..9 => old,
        _ if old.is_finite() => old + (rng.f64() - 0.4) / f64::from(1 << rng.u8(3..30)),
        _ => 0.5,
    }
}

#[test]
fn any_values_at_any_times_arrive_exactly() {
    for seed in 0..20 {
        let (mut net, rng) = (World::with(&[A]), &mut Rng::with_seed(seed));
        let (probe, barrel) = (net.server.spawn(Probe::default()), net.barrels(1)[0]);
        let mut values = [0.0; 8];
        for _ in 0..500 {
            values = values.map(|value| wander(value, rng));
            let [_, _, x, y, z, w, angle, _] = values.map(|value| value as f32);
            let extremes = &mut net.server.get_mut(probe).unwrap().extremes;
            extremes.set_wide(values[0] * 1e9);
            extremes.set_phase(values[1]);
            extremes.set_narrow(x);
            extremes.set_tint(Color::from([x, y, z, w]));
            extremes.set_compass(Vec4::new(x, y, z, w) * 500.0);
            let body = &mut net.server.get_mut(barrel).unwrap().body;
            body.set_position(Vec3::new(x, y, z) * 512.0);
            body.set_rotation(if seed % 2 == 0 {
                turned(angle * 40.0)
            } else {
                [x, y, z, w].into()
            });
            if rng.u8(..20) == 0 {
                assert!(net.server.teleport(probe) && net.server.teleport(barrel));
            }
            let pause = Duration::from_micros(rng.u64(..1 << rng.clone().u8(..24)));
            net.now = (net.now + pause).saturating_sub(TICK);
            net.tick();

            // By hand, the fields are written whole. So this is what the steps decode to.
            let (server, client) = (&net.server, &net.clients[&A]);
            let whole: (Probe, Barrel) = (
                join(&initial(server.get(probe).unwrap())).0,
                join(&initial(server.get(barrel).unwrap())).0,
            );
            let held = (client.get(probe).unwrap(), client.get(barrel).unwrap());
            assert_eq!(format!("{held:?}"), format!("{whole:?}"), "seed {seed}");
        }
    }
}

#[test]
fn a_steady_mover_takes_a_bit_for_each_number() {
    let mut net = World::with(&[A]);
    let barrels = net.barrels(800);
    for tick in 0..20 {
        barrels.iter().for_each(|&barrel| net.put(barrel, tick as f32 / 4.0));
        net.tick();
    }
    assert!((700..720).contains(&net.bytes_to(A).len()), "{}", net.bytes_to(A).len());
    net.tick();
    net.tick();
    assert_eq!(net.sent, []);
}

#[test]
fn uneven_ticks_are_predicted_by_their_length() {
    let mut net = World::with(&[A]);
    let barrels = net.barrels(800);
    for tick in 0..20 {
        net.now += TICK * (tick % 2 * 3);
        let x = (net.now + TICK).as_millis() as f32 / 10.0;
        barrels.iter().for_each(|&barrel| net.put(barrel, x));
        net.tick();
    }
    assert!(net.bytes_to(A).len() < 750);
}

#[test]
fn an_angle_goes_round_at_no_cost() {
    let mut net = World::with(&[A]);
    let boats: Vec<_> = (0..80).map(|_| net.server.spawn(Boat::default())).collect();
    for tick in 0..100 {
        let heading = -180.0 + tick as f32 * 31.0 * 360.0 / 1023.0;
        net.server.iter_mut::<Boat>().for_each(|(_, boat)| boat.hull.set_heading(heading));
        net.tick();
        let held = net.clients[&A].get(boats[0]).unwrap().hull.heading();
        assert!(((held - heading + 0.01).rem_euclid(360.0)) < 0.02, "{held} is not {heading}");
        assert!(tick < 10 || net.bytes_to(A).len() < 80 + 50, "tick {tick}");
    }
}

#[test]
fn only_the_owner_gets_private_motion() {
    let mut net = World::with(&[A, B]);
    let boat = net.server.spawn_owned(A, Boat::default());
    net.tick();
    let fuel =
        |net: &World| [A, B].map(|id| net.clients[&id].get(boat).unwrap().hull.fuel().round());
    for left in [90.0, 80.0, 70.0] {
        net.server.get_mut(boat).unwrap().hull.set_fuel(left);
        net.tick();
        assert_eq!((fuel(&net), net.bytes_to(B)), ([left, 100.0], vec![]));
    }
    net.server.set_owner(boat, Some(B));
    for left in [60.0, 50.0] {
        net.server.get_mut(boat).unwrap().hull.set_fuel(left);
        net.tick();
        assert_eq!(fuel(&net), [100.0, left]);
    }
}

#[test]
fn a_late_joiner_shares_the_others_packets() {
    let (mut net, rng) = (World::with(&[A]), &mut Rng::with_seed(1));
    let barrels = net.barrels(50);
    (0..5).for_each(|_| net.shake(&barrels, rng));
    net.connect(B);
    (0..3).for_each(|_| net.shake(&barrels, rng));
    assert!(barrels.iter().all(|&it| net.is_current(A, it) && net.is_current(B, it)));
    let audiences: Vec<_> =
        net.server.outgoing().multicasts().map(|it| it.clients.to_vec()).collect();
    assert_eq!(audiences, [[A, B]]);
}

#[test]
fn an_interval_samples_less_often_and_a_host_hears_the_same_hooks() {
    let mut net = World::with(&[A]);
    net.server.connect_local(B).unwrap();
    let boat = net.server.spawn(Boat::default());
    net.settle();
    while net.server.local().unwrap().poll_event().is_some() {}
    for tick in 1..=30 {
        net.server.get_mut(boat).unwrap().sail.set_sheet(Vec2::new(tick.min(20) as f32 / 4.0, 0.0));
        net.tick();
    }
    let events = net.events(A);
    assert!((4..=5).contains(&events.len()), "{events:?}");
    assert_eq!(net.clients[&A].get(boat).unwrap().sail.sheet().x, 5.0);
    let mut host = net.server.local().unwrap();
    assert_eq!(std::iter::from_fn(|| host.poll_event()).collect::<Vec<_>>(), events);
}

#[test]
fn movers_outlast_the_shrinking_of_their_pool() {
    let (mut net, rng) = (World::with(&[A, B]), &mut Rng::with_seed(2));
    let mut barrels = net.barrels(6000);
    net.tick();
    net.server.set_budget(B, 4000);
    while barrels.len() > 10 {
        net.shake(&barrels, rng);
        assert!(barrels.iter().all(|&barrel| net.is_current(A, barrel)));
        barrels.retain(|&barrel| rng.bool() || !net.server.despawn(barrel));
        [A, B].into_iter().for_each(|id| drop(net.events(id)));
    }
    barrels.extend(net.barrels(20));
    net.shake(&barrels, rng);
    (0..100).for_each(|_| net.tick());
    assert!(barrels.iter().all(|&it| net.is_current(A, it) && net.is_current(B, it)));
}

#[test]
fn what_is_stored_or_sent_by_hand_is_absolute() {
    let (mut sender, mut receiver) = (Barrel::default(), Barrel::default());
    sender.body.set_position(east(3.0));
    sync(&mut sender, &mut receiver);
    assert_eq!(receiver.body.position(), east(3.0));

    let (mut net, mut restarted) = (World::with(&[A]), World::with(&[A]));
    let barrels = net.barrels(3);
    net.shake(&barrels, &mut Rng::with_seed(3));
    restarted.server.load(&net.server.save().unwrap()).unwrap();
    restarted.tick();
    assert!(barrels.iter().all(|&it| restarted.clients[&A].get(it) == net.server.get(it)));
}
