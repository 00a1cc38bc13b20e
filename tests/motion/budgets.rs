//! Clients that cannot have everything at once.

use crate::common::net::{A, B, TICK};
use crate::motion::World;
use fastrand::Rng;
use fixtures::moving::*;
use syncgen_runtime::{Priority, Sight, prelude::*};

const PACKET: usize = 1200;
const SECOND: usize = 50;
const CLASSES: [Priority; 5] =
    [Priority::Lowest, Priority::Low, Priority::Normal, Priority::High, Priority::Highest];

/// Shakes the barrels, and counts how often each changes on `A`.
fn turns(net: &mut World, barrels: &[Handle<Barrel>], ticks: usize) -> Vec<usize> {
    let (mut turns, rng) = (vec![0; barrels.len()], &mut Rng::with_seed(7));
    for _ in 0..ticks {
        net.shake(barrels, rng);
        turns
            .iter_mut()
            .zip(barrels)
            .for_each(|(turns, &it)| *turns += usize::from(net.is_current(A, it)));
    }
    turns
}

#[test]
fn no_second_goes_over_the_budget_and_the_last_values_come() {
    for (seed, budget) in [300, 2000, 10_000, 40_000, 100_000].into_iter().enumerate() {
        let (mut net, rng) = (World::with(&[A, B]), &mut Rng::with_seed(seed as u64));
        let (barrels, mut sizes) = (net.barrels(400), Vec::new());
        net.tick();
        net.server.set_budget(A, budget as u32);
        for _ in 0..40 {
            let moving = &barrels[..[0, 3, 40, 400][rng.usize(..4)]];
            for _ in 0..rng.u8(1..40) {
                net.shake(moving, rng);
                sizes.push(net.bytes_to(A).len());
                assert!(moving.iter().all(|&barrel| net.is_current(B, barrel)));
            }
        }
        let busiest =
            sizes.windows(SECOND).map(|second| second.iter().sum::<usize>()).max().unwrap();
        assert!((budget * 3 / 4..=budget + PACKET).contains(&busiest), "{busiest} of {budget}");
        (0..SECOND * (1 + 8000 / budget)).for_each(|_| net.tick());
        assert!(barrels.iter().all(|&barrel| net.is_current(A, barrel)), "{budget}");
    }
}

#[test]
fn each_class_comes_twice_as_often_as_the_next_and_nothing_starves() {
    let mut net = World::with(&[A]);
    let barrels = net.barrels(500);
    net.tick();
    net.server.set_budget(A, 10_000);
    for (index, &barrel) in barrels.iter().enumerate() {
        assert!(net.server.set_priority(barrel, A, CLASSES[index / 100]));
    }
    let turns = turns(&mut net, &barrels, 1000);
    let sums: Vec<_> = turns.chunks(100).map(|class| class.iter().sum::<usize>() as f64).collect();
    assert!(sums.windows(2).all(|pair| (1.7..2.3).contains(&(pair[1] / pair[0]))), "{sums:?}");
    assert!(turns.iter().all(|&turns| turns >= 5), "{turns:?}");
}

#[test]
fn distance_and_ownership_set_the_priorities() {
    let mut net = World::with(&[A]);
    let barrels = net.barrels(300);
    net.server.locate_by(|body: &Body| Vec2::new(body.label().into(), 0.0));
    for (index, &barrel) in barrels.iter().enumerate() {
        net.server.get_mut(barrel).unwrap().body.set_label([5, 40, 90][index / 100]);
    }
    net.server.set_sight(A, Sight::at(Vec2::ZERO, 100.0));
    net.server.set_owner(barrels[299], Some(A));
    net.tick();
    net.server.set_budget(A, 5000);
    let turns = turns(&mut net, &barrels, 500);
    let [near, middle, far, owned] = [0, 100, 200, 299].map(|index| turns[index]);
    assert!(near > 3 * middle && middle > 3 * far && far > 0 && owned + 2 >= near, "{turns:?}");
}

#[test]
fn nothing_but_motion_waits_and_motion_does_not_starve_behind_it() {
    let (mut net, rng) = (World::with(&[A]), &mut Rng::with_seed(8));
    let (barrels, sign) = (net.barrels(20), net.server.spawn(Sign::default()));
    net.settle();
    net.server.set_budget(A, 1000);
    net.shake(&barrels, rng);
    for tick in 0..250 {
        net.server.get_mut(sign).unwrap().board.set_text(format!("{tick:100}"));
        net.server.rpc(barrels[0], BodyRpc::Bump).unwrap();
        net.shake(&barrels[..1], rng);
        assert_eq!((net.events(A).len(), net.clients[&A].get(sign)), (1, net.server.get(sign)));
    }
    assert!(barrels[1..].iter().all(|&barrel| net.is_current(A, barrel)));
}

#[test]
fn the_last_value_comes_before_a_hide_or_a_despawn() {
    let mut net = World::with(&[A]);
    let barrels = net.barrels(200);
    net.settle();
    net.server.set_budget(A, 500);
    turns(&mut net, &barrels, 5);
    let [hidden, despawned] = barrels[198..] else { unreachable!() };
    assert!(!net.is_current(A, hidden) && !net.is_current(A, despawned));
    let last = [hidden, despawned].map(|barrel| net.server.get(barrel).cloned());
    assert!(net.server.set_visible(hidden, A, false) && net.server.despawn(despawned));
    net.tick();
    assert_eq!([hidden, despawned].map(|barrel| net.clients[&A].get(barrel).cloned()), last);
}

#[test]
fn a_client_goes_back_to_the_shared_bytes_when_they_fit() {
    for is_lifted in [false, true] {
        let mut net = World::with(&[A, B]);
        let barrels = net.barrels(200);
        net.settle();
        net.server.set_budget(A, 5000);
        assert!(turns(&mut net, &barrels, 50)[0] < 25);
        net.server.set_budget(A, (!is_lifted).then_some(5000));
        let moving = &barrels[..if is_lifted { 200 } else { 5 }];
        turns(&mut net, moving, if is_lifted { 1 } else { 150 });
        assert!(turns(&mut net, moving, 20).iter().all(|&turns| turns == 20));
        assert_eq!(net.bytes_to(A), net.bytes_to(B));
        assert!(barrels.iter().all(|&barrel| net.is_current(A, barrel)));
    }
}

#[test]
fn a_rationed_mover_is_interpolated_across_its_gaps_unless_it_teleported() {
    for teleports in [false, true] {
        let mut net = World::with(&[A]);
        let (barrels, rng) = (net.barrels(100), &mut Rng::with_seed(9));
        net.settle();
        net.server.set_budget(A, 2000);
        turns(&mut net, &barrels[1..], 20);
        net.put(barrels[0], 100.0);
        assert!(!teleports || net.server.teleport(barrels[0]));
        let start = net.now;
        while net.x(A, barrels[0]) == 0.0 {
            net.shake(&barrels[1..], rng);
        }
        assert!(net.now > start + TICK * 4);
        let halfway = net.clients[&A].sample(barrels[0], (start + net.now) / 2).unwrap();
        assert_eq!(halfway.body.position().x, if teleports { 0.0 } else { 50.0 });
    }
}

#[test]
fn a_first_sync_is_spread_out_with_the_most_important_first() {
    let (mut net, rng) = (World::with(&[B]), &mut Rng::with_seed(10));
    let barrels = net.barrels(2000);
    net.shake(&barrels, rng);
    net.connect(A);
    net.server.set_budget(A, 20_000);
    barrels[1900..]
        .iter()
        .for_each(|&barrel| _ = net.server.set_priority(barrel, A, Priority::High));
    let (mut order, mut sizes) = (Vec::new(), Vec::new());
    while !net.clients[&A].is_synced() {
        net.shake(&barrels[1950..], rng);
        sizes.push(net.bytes_to(A).len());
        order.extend(net.events(A).into_iter().filter_map(|event| match event {
            ClientEvent::Spawned(object) => Some(object.id()),
            ClientEvent::Synced => Some(NetId::NONE),
            _ => None,
        }));
        assert!(sizes.len() < 10 * SECOND);
    }
    assert!(sizes.len() > SECOND);
    assert!(sizes.windows(SECOND).all(|second| second.iter().sum::<usize>() <= 20_000 + PACKET));
    assert!(order[..80].iter().all(|&id| id >= barrels[1900].id()));
    assert_eq!((order.len(), order.last()), (2001, Some(&NetId::NONE)));
    (0..SECOND).for_each(|_| net.tick());
    assert!(barrels.iter().all(|&barrel| net.is_current(A, barrel)));
}
