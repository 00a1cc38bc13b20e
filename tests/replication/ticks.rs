//! Spawns, batching, order, intervals and counters.

use crate::replication::setting::*;
use fixtures::custom::TOKENS_WRITTEN;
use std::time::Duration;

#[test]
fn a_spawn_event_comes_once_every_object_of_the_tick_is_there() {
    let mut net = Net::new(|config| config.packet_size = Some(64));
    net.connect(A);
    net.settle();
    let rocks: Vec<_> = (0..50).map(|_| net.server.spawn(Rock::default())).collect();
    net.server.get_mut(rocks[49]).unwrap().living.set_health(7);
    let packets: Vec<_> = net
        .server
        .tick(Duration::from_secs(1))
        .into_iter()
        .map(|packet| packet.bytes.to_vec())
        .collect();
    assert!(packets.len() > 3 && packets.iter().all(|packet| packet.len() <= 64));
    for packet in packets {
        assert!(
            net.client(A).poll_event().is_none() && net.client(A).iter::<Rock>().next().is_none()
        );
        net.client(A).receive(Channel::Reliable, &packet);
    }
    assert_eq!(net.client(A).poll_event(), Some(ClientEvent::Spawned(AnyHandle::Rock(rocks[0]))));
    assert_eq!(net.client(A).get(rocks[49]).unwrap().living.health(), 7);
}

#[test]
fn each_change_is_serialized_once_and_its_bytes_are_shared_also_among_owners() {
    let ids: Vec<_> = (1..=20).map(ClientId).collect();
    let mut net = Net::with(&ids);
    let players: Vec<_> =
        ids.iter().map(|&id| net.server.spawn_owned(id, Player::default())).collect();
    let rock = net.server.spawn(Rock::default());
    net.server.set_visible(rock, A, false);
    TOKENS_WRITTEN.set(0);
    net.settle();
    assert_eq!(TOKENS_WRITTEN.replace(0), 21);

    for &player in &players {
        net.player(player).hero.token_mut().0 += 1;
        net.player(player).bag.set_gold(1);
    }
    net.server.get_mut(rock).unwrap().living.token_mut().0 += 1;
    let mut audiences: Vec<_> = net
        .server
        .tick(Duration::from_secs(1))
        .multicasts()
        .map(|packet| packet.clients.len())
        .collect();
    audiences.sort_unstable();
    assert_eq!(audiences, [vec![1; 20], vec![19, 20]].concat());
    assert_eq!(TOKENS_WRITTEN.get(), 21);
}

#[test]
fn iterating_mutably_sends_only_what_changed() {
    let (mut net, player) = Net::two_clients();
    net.server.spawn(Player::default());
    net.settle();
    net.server.iter_mut::<Player>().for_each(|(_, player)| player.hero.set_health(100));
    net.tick();
    assert!(net.sent.is_empty());
    net.server.iter_mut::<Player>().take(1).for_each(|(_, player)| player.hero.set_health(5));
    net.tick();
    // The segment's header, the id, the member mask, and the mask of each level around the value.
    assert_eq!(net.bytes_to(B), [5 << 2 | 2, 2, 1, 1, 5, 1]);
    assert_eq!(net.events(B), [health(player, 100, 5)]);
}

#[test]
fn a_tick_is_spawns_then_state_then_calls_then_despawns() {
    let (mut net, player) = Net::two_clients();
    net.server.rpc(player, HeroRpc::Hit { health: 1 }).unwrap();
    net.player(player).hero.set_health(0);
    net.player(player).slow.marks_mut().insert(3);
    net.server.despawn(player);
    let rock = net.server.spawn(Rock::default());
    net.server.rpc(rock, LivingRpc::Hit { health: 2 }).unwrap();
    net.tick();
    assert_eq!(net.seen(B, player).hero.health(), 0, "handlers can still read it");
    let expected = [
        ClientEvent::Spawned(AnyHandle::Rock(rock)),
        health(player, 100, 0),
        ClientEvent::Changed(AnyChange::PlayerSlow(
            player,
            SlowChange::Marks(SetChange::Inserted { new: 3 }),
        )),
        hit(player, 1),
        ClientEvent::Rpc(AnyRpc::RockLiving(rock, LivingRpc::Hit { health: 2 })),
        ClientEvent::Despawned(AnyHandle::Player(player)),
    ];
    assert_eq!(net.events(B), expected);
    assert!(net.client(B).get(player).is_none());
}

#[test]
fn changes_add_up_until_the_interval_has_passed() {
    let (mut net, player) = Net::two_clients();
    let mut sends = Vec::new();
    for tick in 0..11 {
        net.player(player).slow.set_dirty_bit(Slow::X_BIT);
        net.tick();
        sends.extend((!net.sent.is_empty()).then_some(tick));
    }
    assert_eq!(sends, [0, 5, 10], "ticks are 20 ms and the interval is 100 ms");
}

#[test]
fn last_changes_arrive_before_a_hide_without_hurrying_the_interval_for_others() {
    let (mut net, player) = Net::two_clients();
    net.player(player).slow.trail_mut().push(1);
    net.settle();
    net.player(player).slow.trail_mut().push(2);
    net.tick();
    net.player(player).slow.trail_mut().push(3);
    net.server.set_visible(player, B, false);
    net.tick();
    assert_eq!(*net.seen(B, player).slow.trail(), [1, 2, 3]);
    assert_eq!(*net.seen(A, player).slow.trail(), [1, 2]);
    net.settle();
    assert_eq!(*net.seen(A, player).slow.trail(), [1, 2, 3]);
}

#[test]
fn a_custom_behaviour_that_returns_false_keeps_its_bits() {
    let mut net = Net::with(&[A]);
    let tower = net.server.spawn(Tower::default());
    net.settle();
    let mut step = |rings| {
        let object = net.server.get_mut(tower).unwrap();
        object.meter.advance(4);
        object.south.set_rings(rings);
        net.tick();
        let seen = net.client(A).get(tower).unwrap();
        (seen.meter.distance(), seen.south.rings(), net.sent.len())
    };
    assert_eq!(
        [step(0), step(1), step(1), step(1)],
        [(0, 0, 0), (0, 1, 1), (12, 1, 1), (12, 1, 0)]
    );
}

#[test]
fn a_stale_handle_never_finds_another_object() {
    let (mut net, old) = Net::two_clients();
    assert!(net.server.despawn(old) && !net.server.despawn(old));
    assert!(net.server.get(old).is_none() && net.server.iter::<Player>().next().is_none());
    net.settle();
    let new = net.server.spawn(Player::default());
    net.settle();
    assert!(net.server.get_mut(old).is_none() && net.client(B).get(old).is_none());
    assert_eq!(net.server.rpc(old, HeroRpc::Hit { health: 0 }), Err(CallError::NoSuchObject));
    assert_eq!(
        (net.server.find(new.id()), net.server.find(old.id())),
        (Some(AnyHandle::Player(new)), None)
    );
    assert!(
        net.server.get::<Player>(new.id().into()).is_some()
            && net.server.get::<Rock>(new.id().into()).is_none()
    );
}

#[test]
fn objects_that_are_swapped_or_loaded_are_sent() {
    let (mut net, first) = Net::two_clients();
    let second = net.server.spawn(Player::default());
    net.player(second).hero.set_name("second");
    net.settle();
    let taken = std::mem::take(net.player(second));
    *net.player(first) = taken;
    net.settle();
    assert_eq!(net.seen(B, first).hero.name(), "second");
    assert_eq!(net.seen(B, second).hero.name(), "");
    let saved = crate::common::initial(net.player(first));
    net.player(second).deserialize_initial(&mut Reader::new(&saved), |_| {}).unwrap();
    net.settle();
    assert_eq!(net.seen(B, second).hero.name(), "second");
}

#[test]
fn counters_say_what_each_client_and_each_type_costs() {
    let (mut net, player) = Net::two_clients();
    let by_type = |net: &Net| net.server.bytes_by_type().collect::<Vec<_>>();
    let before = by_type(&net);
    net.player(player).hero.set_health(5);
    net.tick();
    assert_eq!(by_type(&net), [("Player", before[0].1 + 2 * 5), ("Rock", 0), ("Tower", 0)]);
    net.server.rpc(player, HeroRpc::Sparkle { text: "*".into() }).unwrap();
    net.connect(ClientId(3));
    net.settle();
    for (&id, client) in &net.clients {
        assert_eq!(net.server.bytes_sent(id), Some(client.bytes_received()));
    }
    assert!(net.server.bytes_sent(A) > net.server.bytes_sent(B));
}
