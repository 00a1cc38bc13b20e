//! Values between ticks.

use crate::common::net::{A, B, TICK};
use crate::motion::{World, east, turned};
use fixtures::moving::*;
use std::time::Duration;
use syncgen_runtime::{Vec4, prelude::*};

#[test]
fn it_interpolates_and_holds_at_both_ends() {
    let mut net = World::with(&[A]);
    net.server.connect_local(B).unwrap();
    let barrel = net.barrels(1)[0];
    net.tick();
    let start = net.now;
    for x in [4.0, 8.0, 8.0, 6.0] {
        net.put(barrel, x);
        net.tick();
    }
    let expected = [0.0, 2.0, 4.0, 6.0, 8.0, 8.0, 8.0, 7.0, 6.0, 6.0, 6.0];
    let times = std::array::from_fn(|half| start + TICK * half as u32 / 2);
    let client = &net.clients[&A];
    assert_eq!(times.map(|time| client.sample(barrel, time).unwrap().body.position().x), expected);
    assert_eq!(client.sample(barrel, Duration::ZERO), Some(Barrel::default()));
    assert_eq!(client.sample(Handle::<Barrel>::from(NetId(9)), start), None);
    let host = net.server.local().unwrap();
    assert_eq!(times.map(|time| host.sample(barrel, time).unwrap().body.position().x), expected);
}

#[test]
fn it_keeps_a_second() {
    let mut net = World::with(&[A]);
    let barrel = net.barrels(1)[0];
    for tick in 1..=200 {
        net.put(barrel, tick as f32);
        net.tick();
    }
    let x = |time| net.clients[&A].sample(barrel, time).unwrap().body.position().x;
    assert_eq!([x(net.now - Duration::from_secs(1)), x(Duration::ZERO)], [150.0, 149.0]);
}

#[test]
fn a_teleport_is_not_interpolated_and_the_next_move_is() {
    let mut net = World::with(&[A]);
    let barrel = net.barrels(1)[0];
    net.tick();
    for x in [1.0, 100.0, 101.0] {
        net.put(barrel, x);
        assert!(x != 100.0 || net.server.teleport(barrel));
        net.tick();
    }
    let x = |halves| {
        net.clients[&A].sample(barrel, net.now - TICK * halves / 2).unwrap().body.position().x
    };
    assert_eq!([5, 4, 3, 2, 1].map(x), [0.5, 1.0, 1.0, 100.0, 100.5]);
    assert!(net.server.despawn(barrel) && !net.server.teleport(barrel));
}

#[test]
fn angles_and_rotations_take_the_short_way() {
    let mut net = World::with(&[A]);
    let boat = net.server.spawn(Boat::default());
    // The largest component changes, and with it the sign of the others.
    for (heading, angle) in [(170.0, 3.9), (-160.0, 4.7)] {
        let hull = &mut net.server.get_mut(boat).unwrap().hull;
        hull.set_heading(heading);
        hull.set_rotation(turned(angle));
        net.tick();
    }
    let hull = net.clients[&A].sample(boat, net.now - TICK / 2).unwrap().hull;
    assert!((hull.heading() + 175.0).abs() < 0.3, "{}", hull.heading());
    let [held, wanted] = [hull.rotation(), turned(4.3)].map(|it| Vec4::from(<[f32; 4]>::from(it)));
    assert!((held.dot(wanted).abs() - 1.0).abs() < 1e-4, "{held:?}");
}

#[test]
fn a_base_can_be_sampled_and_an_interval_spans_its_whole_length() {
    let mut net = World::with(&[A]);
    let boat = net.server.spawn(Boat::default());
    net.settle();
    let mut heard = Vec::new();
    for tick in 1..=20 {
        let Boat { hull, sail } = net.server.get_mut(boat).unwrap();
        hull.set_position(east(tick as f32));
        sail.set_sheet(Vec2::new(tick as f32 / 4.0, 0.0));
        net.tick();
        heard.extend((!net.events(A).is_empty()).then_some((net.now, tick as f32 / 4.0)));
    }
    let (client, (time, sheet)) = (&net.clients[&A], heard[2]);
    assert_eq!(
        client.sample_behaviour::<Body>(boat, net.now - TICK / 2).unwrap().position(),
        east(19.5)
    );
    assert_eq!(
        client.sample_behaviour::<Sail>(boat, time - TICK * 3).unwrap().sheet().x,
        sheet - 0.75
    );
    assert_eq!(client.sample_behaviour::<Board>(boat, time), None);
}
