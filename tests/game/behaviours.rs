//! Access, calls and changes by behaviour.

use crate::game::setting::*;
use syncgen_runtime::ClientSide;

fn healths(all: impl Iterator<Item = (NetId, i32)>) -> Vec<(u32, i32)> {
    let mut all: Vec<_> = all.map(|(id, health)| (id.0, health)).collect();
    all.sort_unstable();
    all
}

#[test]
fn a_behaviour_is_found_in_every_type_through_inheritance_and_twice_in_one_object() {
    let (mut net, player) = two_clients();
    let (dragon, fort, stall) = (
        net.server.spawn(Dragon::default()),
        net.server.spawn(Fort::default()),
        net.server.spawn(Stall::default()),
    );
    let gone = net.server.spawn(Dragon::default());
    net.settle();
    net.server.despawn(gone);
    net.server.behaviours_mut::<Combat>().for_each(|(id, combat)| combat.set_health(id.0 as i32));
    net.server.behaviour_mut::<Combat>(fort).unwrap().set_health(30);
    net.settle();

    let expected = [(1, 1), (2, 2), (3, 3), (3, 30)];
    assert_eq!(
        healths(net.server.behaviours::<Combat>().map(|(id, it)| (id, it.health()))),
        expected
    );
    assert_eq!(
        healths(net.client(B).behaviours::<Combat>().map(|(id, it)| (id, it.health()))),
        expected
    );
    assert_eq!(net.client(B).get(fort).unwrap().north.health(), 30, "of two it is the first");
    assert_eq!(net.client(B).behaviour::<Boss>(fort).unwrap().health(), 3);
    assert_eq!(net.server.ids_with::<Boss>(), [dragon.id(), fort.id()]);
    assert!(
        net.server.behaviour::<Boss>(player).is_none()
            && net.server.behaviour_mut::<Combat>(stall).is_none()
    );
    assert!(net.server.behaviour::<Combat>(gone).is_none());
    assert!(net.server.behaviour::<Odometer>(fort).is_some());
}

#[test]
fn going_over_a_behaviour_misses_no_object_of_a_large_pool() {
    let mut net = Net::with(&[A]);
    let dragons: Vec<_> = (0..1000).map(|_| net.server.spawn(Dragon::default())).collect();
    dragons[100..400].iter().for_each(|&dragon| assert!(net.server.despawn(dragon)));
    net.settle();
    net.server.behaviours_mut::<Combat>().for_each(|(id, combat)| combat.set_health(id.0 as i32));
    net.tick();
    let expected = net
        .server
        .handles::<Dragon>()
        .into_iter()
        .map(|dragon| (dragon.id(), dragon.id().0 as i32));
    assert!(net.client(A).behaviours::<Combat>().map(|(id, it)| (id, it.health())).eq(expected));
}

#[test]
fn two_objects_are_borrowed_at_once_unless_they_are_one() {
    let (mut net, player) = two_clients();
    let (other, dragon) =
        (net.server.spawn(Player::default()), net.server.spawn(Dragon::default()));
    net.settle();
    let (attacker, victim) = net.server.get_pair_mut(player, dragon).unwrap();
    victim.boss.set_health(attacker.combat.health() - 1);
    let (first, second) = net.server.get_pair_mut(other, player).unwrap();
    first.combat.set_health(1);
    second.combat.set_health(2);
    net.tick();
    assert_eq!(
        healths(net.client(B).behaviours::<Combat>().map(|(id, it)| (id, it.health()))),
        [(1, 2), (2, 1), (3, 99)]
    );
    assert!(net.server.get_pair_mut(player, player).is_none());
    assert!(net.server.get_pair_mut(player, Handle::<Dragon>::from(player.id())).is_none());
}

#[test]
fn calls_and_changes_are_made_and_matched_by_behaviour_whatever_the_object() {
    let (mut net, player) = two_clients();
    let (dragon, stall) =
        (net.server.spawn(Dragon::default()).id(), net.server.spawn(Stall::default()));
    net.settle();
    let attack = CombatCommand::Attack { target: player.id() };
    for id in [player.id(), dragon] {
        net.client(B).command_by_id(id, attack.clone()).unwrap();
    }
    net.client(B).command_by_id(dragon, BossCommand::Taunt).unwrap();
    assert_eq!(net.client(B).command_by_id(stall, attack.clone()), Err(CallError::NoSuchObject));
    net.upload();
    let as_combat = |event| match event {
        ServerEvent::Command { command, .. } => AnyCommand::of::<CombatCommand>(&command),
        other => panic!("{other:?}"),
    };
    let heard: Vec<_> = net.server_events().into_iter().map(as_combat).collect();
    assert_eq!(heard, [Some((player.id(), attack.clone())), Some((dragon, attack)), None]);

    net.server.behaviour_mut::<Combat>(dragon).unwrap().set_health(1);
    net.server.rpc_by_id(dragon, CombatRpc::Hit { amount: 2 }).unwrap();
    net.tick();
    let [ClientEvent::Changed(change), ClientEvent::Rpc(rpc)] = &net.events(B)[..] else {
        panic!()
    };
    assert_eq!(change.of(), Some((dragon, CombatChange::Health { old: 100, new: 1 })));
    assert_eq!(change.of(), Some((dragon, BossChange::Health { old: 100, new: 1 })));
    assert_eq!(
        (rpc.of(), change.of::<LookChange>()),
        (Some((dragon, CombatRpc::Hit { amount: 2 })), None)
    );
}

#[test]
fn an_rpc_can_leave_out_the_owner() {
    let (mut net, player) = two_clients();
    net.server.rpc(player, CombatRpc::Fired).unwrap();
    net.tick();
    assert_eq!((net.bytes_to(A).len(), net.events(B).len()), (0, 1));
}

#[test]
fn a_loop_over_objects_can_spawn_despawn_and_call() {
    let (mut net, player) = two_clients();
    for old in net.server.handles::<Player>() {
        net.server.rpc(old, CombatRpc::Hit { amount: 1 }).unwrap();
        net.server.despawn(old);
        net.server.spawn_owned(A, Player::default());
    }
    net.settle();
    let heir = NetId(player.id().0 + 1);
    assert_eq!((net.server.owned_by(A), net.server.owned_by(B)), (vec![heir], vec![]));
    assert!(net.client(A).owned().eq([heir]));
    net.server.disconnect(A);
    assert_eq!(net.server.owned_by(A), [heir], "a game can save them at `Left`");
}

#[test]
fn a_client_and_a_host_are_told_what_changed_hooked_or_not() {
    fn changed(client: &impl ClientSide<Schema>) -> [Vec<NetId>; 3] {
        let (bodies, combats) =
            (client.changed_behaviours::<Body>(), client.changed_behaviours::<Combat>());
        [
            client.changed().collect(),
            bodies.map(|it| it.0).collect(),
            combats.map(|it| it.0).collect(),
        ]
    }
    let mut net = Net::with(&[A]);
    net.server.connect_local(B).unwrap();
    let [moved, _idle] = [(); 2].map(|()| net.server.spawn(Dragon::default()));
    net.settle();
    net.client(A).track_changes(true);
    net.server.local().unwrap().track_changes(true);

    net.server.get_mut(moved).unwrap().body.set_position(Vec3::splat(1.0));
    let new = net.server.spawn(Fort::default());
    net.tick();
    let sorted = |mut lists: [Vec<NetId>; 3]| {
        lists[0].sort_unstable();
        lists
    };
    let expected = [vec![moved.id(), new.id()], vec![moved.id()], vec![new.id()]];
    assert_eq!(sorted(changed(net.client(A))), expected);
    assert_eq!(sorted(changed(&net.server.local().unwrap())), expected);
    net.upload();
    net.tick();
    assert_eq!(net.client(A).changed().count() + net.server.local().unwrap().changed().count(), 0);
}

#[test]
fn a_result_is_a_value_with_a_byte_for_its_side() {
    let mut combat = Combat::default();
    assert_eq!(crate::common::initial(&combat), [100, 0, 1]);
    combat.set_last_sale(Ok(Receipt { note: String::new(), left: 7 }));
    assert_eq!(crate::common::initial(&combat), [100, 0, 0, 0, 0, 7]);
    assert!(Combat::default().deserialize_initial(&mut Reader::new(&[100, 0, 2]), |_| {}).is_err());
}
