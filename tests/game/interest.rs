//! Groups and distance.

use crate::game::setting::*;
use std::collections::BTreeSet;
use syncgen_runtime::{Group, Sight};

const RED: Group = Group(1);

fn viewers(net: &mut Net, object: impl Into<NetId> + Copy) -> Vec<ClientId> {
    net.settle();
    net.clients
        .iter()
        .filter(|(_, client)| client.find(object.into()).is_some())
        .map(|(&id, _)| id)
        .collect()
}

fn put(net: &mut Net, object: impl Into<NetId>, x: f32) {
    net.server.behaviour_mut::<Body>(object).unwrap().set_position(Vec3::new(x, 0.0, 0.0));
}

#[test]
fn an_object_that_is_shown_to_a_group_is_seen_by_whoever_is_in_it() {
    let mut net = Net::with(&[A, B]);
    let flag = net.server.spawn(Stall::default());
    net.server.show_to_group(flag, RED);
    net.server.join_group(A, RED);
    assert_eq!(viewers(&mut net, flag), [A]);
    net.server.join_group(B, RED);
    net.server.leave_group(A, RED);
    assert_eq!(
        (viewers(&mut net, flag), net.server.group_members(RED).collect()),
        (vec![B], vec![B])
    );
    net.server.hide_from_group(flag, RED);
    assert_eq!(viewers(&mut net, flag), []);
}

#[test]
fn an_object_comes_within_the_radius_and_goes_beyond_the_margin() {
    let (mut net, player) = two_clients();
    let dragon = net.server.spawn(Dragon::default());
    net.server.locate_by(Body::position);
    net.server.set_sight(A, Sight::around(player, 10.0).margin(2.0));
    let seen = [13.0, 11.0, 10.0, 12.0, 12.1, 11.0].map(|x| {
        put(&mut net, dragon, x);
        viewers(&mut net, dragon).len()
    });
    assert_eq!(seen, [0, 0, 1, 1, 0, 0]);
    put(&mut net, player, 2.0);
    assert_eq!((viewers(&mut net, dragon), viewers(&mut net, player)), (vec![A], vec![A]));
}

#[test]
fn groups_and_distance_add_up_and_set_visible_outweighs_both() {
    let mut net = Net::with(&[A, B]);
    net.server.locate_by(Body::position);
    let dragon = net.server.spawn(Dragon::default());
    net.server.set_sight(A, Sight::at(Vec2::ZERO, 5.0));
    net.server.join_group(B, RED);
    net.server.show_to_group(dragon, RED);
    assert_eq!(viewers(&mut net, dragon), [A, B]);
    net.server.set_visible(dragon, A, false);
    assert_eq!(viewers(&mut net, dragon), [B]);
    net.server.reset_visible(dragon, A);
    assert_eq!(viewers(&mut net, dragon), [A, B]);
    put(&mut net, dragon, 100.0);
    assert_eq!(viewers(&mut net, dragon), [B]);
    net.server.set_visible_to_all(dragon, true);
    assert_eq!(viewers(&mut net, dragon), [A, B]);
}

#[test]
fn an_explosion_is_heard_by_those_who_are_near_it() {
    let mut net = Net::with(&[A, B]);
    net.server.locate_by(Body::position);
    net.server.set_sight(A, Sight::at(Vec3::ZERO, 5.0));
    net.server.set_sight(B, Sight::at(Vec3::new(50.0, 0.0, 0.0), 5.0));
    let blast = net.server.spawn(Dragon::default());
    put(&mut net, blast, 52.0);
    net.server.rpc_by_id(blast, CombatRpc::Hit { amount: 1 }).unwrap();
    net.server.despawn(blast);
    net.tick();
    assert_eq!((net.bytes_to(A).len(), net.events(B).len()), (0, 3));
}

/// Thousands of objects, so that cells, far sights and the reuse of memory all come into play.
#[test]
fn the_grid_agrees_with_comparing_every_pair() {
    let (mut rng, clients) =
        (fastrand::Rng::with_seed(7), (0..6).map(ClientId).collect::<Vec<_>>());
    let mut net = Net::with(&clients);
    net.server.locate_by(Body::position);
    let anywhere = |rng: &mut fastrand::Rng| match rng.u8(..100) {
        0 => Vec3::splat([f32::MAX, 1e20, -1e30][rng.usize(..3)]),
        _ => Vec3::from([100, 20, 100].map(|extent| rng.i32(-extent..extent) as f32)),
    };
    let (mut sights, mut near) = ([(Vec3::ZERO, 0.0); 6], BTreeSet::new());
    for round in 0..60 {
        (0..if round % 20 == 0 { 3000 } else { 20 })
            .for_each(|_| _ = net.server.spawn(Dragon::default()));
        for dragon in net.server.handles::<Dragon>() {
            match rng.u8(..10) {
                chance if chance < 9 && round % 20 == 10 => _ = net.server.despawn(dragon),
                0..3 => net.server.get_mut(dragon).unwrap().body.set_position(anywhere(&mut rng)),
                3..6 => {
                    *net.server.get_mut(dragon).unwrap().body.position_mut() +=
                        Vec3::new(1.0, 0.0, -1.0)
                }
                _ => {}
            }
        }
        for (&client, sight) in clients.iter().zip(&mut sights) {
            if round == 0 || rng.u8(..4) == 0 {
                *sight = (anywhere(&mut rng), [1.0, 12.0, 30.0, 30.0, 90.0, 1e9][rng.usize(..6)]);
                net.server.set_sight(client, Sight::at(sight.0, sight.1).margin(3.0));
            }
        }
        net.settle();
        for (&client, &(center, radius)) in clients.iter().zip(&sights) {
            for (id, body) in net.server.behaviours::<Body>() {
                let reach: f32 = radius + if near.remove(&(client, id)) { 3.0 } else { 0.0 };
                let is_near = (body.position() - center).length_squared() <= reach * reach;
                near.extend(is_near.then_some((client, id)));
                assert_eq!(
                    net.clients[&client].find(id).is_some(),
                    is_near,
                    "round {round}, {client}, {id}"
                );
            }
        }
    }
    assert!(near.len() > 1000);
}

#[test]
fn a_position_that_is_not_finite_counts_as_the_last_that_was() {
    for odd in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        let (mut net, player) = two_clients();
        let dragon = net.server.spawn(Dragon::default());
        net.server.locate_by(Body::position);
        net.server.set_sight(A, Sight::around(player, 10.0));
        net.server.set_sight(B, Sight::at(Vec3::ZERO, 10.0));
        net.settle();
        put(&mut net, player, odd);
        net.server.set_sight(B, Sight::at(Vec3::splat(odd), 10.0));
        assert_eq!(
            (viewers(&mut net, player), viewers(&mut net, dragon)),
            (vec![A, B], vec![A, B])
        );
        put(&mut net, player, 100.0);
        assert_eq!((viewers(&mut net, player), viewers(&mut net, dragon)), (vec![A], vec![B]));
    }
}

#[test]
fn a_sight_has_the_object_that_it_follows_wherever_that_is() {
    for odd in [f32::NAN, f32::INFINITY, f32::MAX, -1e30] {
        let (mut net, player) = two_clients();
        put(&mut net, player, odd);
        net.server.locate_by(Body::position);
        net.server.set_sight(A, Sight::around(player, 10.0));
        net.server.set_sight(B, Sight::at(Vec3::ZERO, 10.0));
        assert_eq!(viewers(&mut net, player), [A]);
        put(&mut net, player, 1.0);
        assert_eq!(viewers(&mut net, player), [A, B]);
    }
}
