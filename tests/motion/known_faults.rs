//! Faults that other libraries' motion has had.

use crate::common::net::{A, B, TICK};
use crate::motion::{World, east, turned};
use fastrand::Rng;
use fixtures::moving::*;
use std::time::Duration;
use syncgen_runtime::{DisconnectReason, prelude::*};

#[test]
fn the_final_value_comes_when_an_object_stops_or_goes() {
    let mut net = World::with(&[A]);
    let [stopping, hidden, despawned] = [(); 3].map(|()| net.server.spawn(Boat::default()));
    net.settle();
    for tick in 1..=7 {
        net.server
            .iter_mut::<Boat>()
            .for_each(|(_, it)| it.sail.set_sheet(Vec2::new(tick as f32, 0.0)));
        if tick == 7 {
            assert!(net.server.set_visible(hidden, A, false) && net.server.despawn(despawned));
        }
        net.tick();
    }
    let sheet = |net: &World, boat| net.clients[&A].get::<Boat>(boat).unwrap().sail.sheet().x;
    assert!(sheet(&net, stopping) < 7.0, "the interval holds nothing back");
    assert_eq!([sheet(&net, hidden), sheet(&net, despawned)], [7.0; 2]);
    net.settle();
    assert_eq!(sheet(&net, stopping), 7.0);
}

#[test]
fn a_late_packet_moves_nothing_backwards() {
    let mut net = World::with(&[A]);
    let barrel = net.barrels(1)[0];
    let ticks = [1.0, 2.0, 4.0].map(|x| {
        net.put(barrel, x);
        net.tick();
        net.bytes_to(A)
    });
    let time = net.clients[&A].server_time();
    net.client(A).receive(Channel::Reliable, &ticks[1]);
    let client = &net.clients[&A];
    assert!(matches!(client.disconnect_reason(), Some(DisconnectReason::BadBytes(_))));
    assert_eq!(client.server_time(), time);
    assert!(client.get(barrel).is_none_or(|it| it.body.position().x == 4.0));
}

#[test]
fn an_object_never_starts_from_the_samples_of_the_one_whose_place_it_takes() {
    let mut net = World::with(&[A]);
    for round in 0..5 {
        let barrel = net.barrels(1)[0];
        net.tick();
        assert_eq!(net.clients[&A].sample(barrel, Duration::ZERO), Some(Barrel::default()));
        for x in [10.0, 30.0, 60.0 + round as f32] {
            net.put(barrel, x);
            net.tick();
            assert_eq!(net.x(A, barrel), x);
        }
        net.server.despawn(barrel);
        net.tick();
        net.events(A);
    }
}

/// That is five and a half hours, so every 32-bit count of microseconds wraps, and ticks pass 2¹⁶.
#[test]
fn nothing_drifts_or_wraps_in_a_million_ticks() {
    let (mut net, mut rng) = (World::with(&[A]), Rng::with_seed(4));
    let [roller, sleeper] = net.barrels(2)[..] else { unreachable!() };
    let (mut position, mut velocity) = (Vec3::ZERO, Vec3::ZERO);
    for tick in 0..1_000_000 {
        velocity = velocity * 0.99 + Vec3::new(rng.f32() - 0.5, rng.f32() - 0.5, 0.0) * 0.01
            - position * 1e-5;
        position += velocity;
        let body = &mut net.server.get_mut(roller).unwrap().body;
        body.set_position(position);
        body.set_rotation(turned((tick % 100_000) as f32 * 0.03));
        net.tick();
        assert!(tick % 64 != 0 || net.is_current(A, roller), "tick {tick}");
    }
    net.put(sleeper, 8.0);
    net.tick();
    let client = &net.clients[&A];
    assert!(net.is_current(A, roller) && net.is_current(A, sleeper));
    assert_eq!(
        (client.server_tick(), client.server_time()),
        (Some(net.server.tick_number()), Some(net.now))
    );
    assert_eq!(client.sample(sleeper, net.now - TICK / 2).unwrap().body.position(), east(4.0));
}

#[test]
fn a_hidden_object_leaks_nothing_and_comes_back_right() {
    let heard = [1, 2].map(|seed| {
        let (mut net, mut heard) = (World::with(&[A, B]), Vec::new());
        let (barrels, rng) = (net.barrels(2), &mut Rng::with_seed(seed));
        for tick in 0..30 {
            net.server.set_visible(barrels[0], B, !(5..20).contains(&tick));
            net.put(barrels[1], tick as f32);
            if (7..17).contains(&tick) {
                net.shake(&barrels[..1], rng);
                heard.push(net.bytes_to(B));
            } else {
                net.put(barrels[0], tick as f32);
                net.tick();
            }
            net.events(B);
            assert_eq!(net.clients[&B].get(barrels[0]).is_none(), (5..20).contains(&tick));
            assert!((5..20).contains(&tick) || net.is_current(B, barrels[0]));
            assert!(net.is_current(A, barrels[0]) && net.is_current(B, barrels[1]));
        }
        heard
    });
    assert_eq!(heard[0], heard[1]);
}

#[test]
fn no_motion_comes_before_its_object() {
    let (mut net, rng) = (World::with(&[A]), &mut Rng::with_seed(5));
    let barrels = net.barrels(3);
    net.connect_with(B, |config| config.auto_ready = false);
    net.shake(&barrels, rng);
    net.shake(&barrels, rng);
    assert_eq!(net.bytes_to(B), [0_u8; 0]);

    net.client(B).ready();
    net.upload();
    let brief = net.barrels(1)[0];
    net.put(brief, 1.0);
    assert!(net.server.despawn(brief) && net.server.despawn(barrels[0]));
    net.shake(&barrels[1..], rng);
    net.shake(&barrels[1..], rng);
    assert_eq!(net.clients[&B].iter::<Barrel>().count(), 2);
    assert!(net.is_current(B, barrels[1]) && net.clients[&B].disconnect_reason().is_none());
}

#[test]
fn an_object_is_never_torn_and_two_ticks_in_one_frame_both_count() {
    let mut net = World::with(&[A]);
    let boat = net.server.spawn(Boat::default());
    net.settle();
    let mut client = net.clients.remove(&A).unwrap();
    let mut stream = Vec::new();
    for tick in 1..=20 {
        let Boat { hull, sail } = net.server.get_mut(boat).unwrap();
        hull.set_position(east(tick.into()));
        hull.set_label(tick);
        sail.set_sheet(Vec2::new(f32::from(tick) / 4.0, 0.0));
        sail.set_reef(tick);
        net.tick();
        stream.extend(net.bytes_to(A));
    }
    for byte in stream {
        client.receive(Channel::Reliable, &[byte]);
        let Boat { hull, sail } = client.get(boat).unwrap();
        assert_eq!(
            (hull.position().x, sail.sheet().x * 4.0),
            (hull.label().into(), sail.reef().into())
        );
    }
    for back in 0..20 {
        let hull = client.sample(boat, net.now - TICK * back).unwrap().hull;
        assert_eq!(hull.position().x, (20 - back) as f32);
    }
}

#[test]
fn a_waker_starts_from_the_tick_before_and_its_time_comes_with_it() {
    let mut net = World::with(&[A]);
    let barrel = net.barrels(1)[0];
    (0..137).for_each(|_| net.tick());
    assert!(net.clients[&A].server_time() < Some(net.now - TICK));
    net.put(barrel, 2.0);
    net.tick();
    let client = &net.clients[&A];
    assert_eq!(client.server_time(), Some(net.now));
    let x = |back| client.sample(barrel, net.now - back).unwrap().body.position().x;
    assert_eq!([TICK * 9, TICK, TICK / 4, Duration::ZERO].map(x), [0.0, 0.0, 1.5, 2.0]);
}
