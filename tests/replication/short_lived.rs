//! Calls on objects that a client sees for less than a tick.

use crate::replication::setting::*;

fn flash(rock: Handle<Rock>) -> [ClientEvent<Schema>; 3] {
    let rpc = AnyRpc::RockLiving(rock, LivingRpc::Hit { health: 0 });
    [
        ClientEvent::Spawned(AnyHandle::Rock(rock)),
        ClientEvent::Rpc(rpc),
        ClientEvent::Despawned(AnyHandle::Rock(rock)),
    ]
}

#[test]
fn a_call_between_a_spawn_and_a_despawn_arrives() {
    let mut net = Net::with(&[A, B]);
    let rock = net.server.spawn(Rock::default());
    net.server.set_visible(rock, B, false);
    net.server.rpc(rock, LivingRpc::Hit { health: 0 }).unwrap();
    net.server.despawn(rock);
    net.tick();
    assert_eq!((net.events(A), net.bytes_to(B)), (flash(rock).to_vec(), vec![]));
}

#[test]
fn a_call_between_showing_and_hiding_arrives() {
    let mut net = Net::with(&[A]);
    let rock = net.server.spawn(Rock::default());
    net.server.set_visible_to_all(rock, false);
    net.settle();
    net.server.set_visible(rock, A, true);
    net.server.rpc(rock, LivingRpc::Hit { health: 0 }).unwrap();
    net.server.set_visible(rock, A, false);
    net.tick();
    assert_eq!(net.events(A), flash(rock));
}

#[test]
fn an_object_that_is_hidden_in_the_frame_of_its_spawn_shows_nothing() {
    let mut net = Net::with(&[A]);
    let rock = net.server.spawn(Rock::default());
    net.server.rpc(rock, LivingRpc::Hit { health: 0 }).unwrap();
    net.server.set_visible_to_all(rock, false);
    net.tick();
    assert_eq!(net.sent, []);
}

#[test]
fn an_unreliable_call_goes_reliably_to_one_who_gains_or_loses_the_object() {
    let (mut net, player) = Net::two_clients();
    net.server.rpc(player, HeroRpc::Sparkle { text: String::new() }).unwrap();
    net.server.set_visible(player, B, false);
    net.tick();
    let lossy: Vec<_> = net
        .sent
        .iter()
        .filter(|packet| packet.1 == Channel::Unreliable)
        .map(|packet| packet.0)
        .collect();
    assert_eq!(lossy, [A]);
    assert!(matches!(net.events(B)[..], [ClientEvent::Rpc(_), ClientEvent::Despawned(_)]));
}
