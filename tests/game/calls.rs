//! What a call can rely on: that it arrives, and what has arrived before it.

use crate::game::setting::*;

fn hits(net: &mut Net, client: ClientId) -> usize {
    net.events(client).iter().filter(|event| matches!(event, ClientEvent::Rpc(_))).count()
}

#[test]
fn an_rpc_to_a_client_that_is_loading_is_an_error() {
    let (mut net, player) = two_clients();
    net.server.set_not_ready(A);
    let hit = || CombatRpc::Hit { amount: 1 };
    assert_eq!(net.server.rpc_to(A, player, hit()), Err(CallError::NotReady));
    assert_eq!(net.server.rpc(player, hit()), Ok(()));
}

#[test]
fn an_rpc_to_a_client_whose_join_is_on_its_way_arrives_with_its_first_state() {
    let mut net = Net::with(&[B]);
    net.server.connect(A).unwrap();
    let player = net.server.spawn_owned(A, Player::default());
    net.server.rpc_to(A, player, CombatRpc::Hit { amount: 1 }).unwrap();
    net.tick();
    net.clients.insert(A, Client::new());
    net.upload();
    net.server.rpc_to(A, player, CombatRpc::Hit { amount: 2 }).unwrap();
    net.tick();
    let hit = |event| match event {
        ClientEvent::Rpc(AnyRpc::PlayerCombat(_, CombatRpc::Hit { amount })) => Some(amount),
        _ => None,
    };
    assert_eq!(Vec::from_iter(net.events(A).into_iter().filter_map(hit)), [1, 2]);
    assert_eq!(hits(&mut net, B), 0);
}

#[test]
fn an_rpc_arrives_though_its_client_is_sent_to_another_level_before_its_first_state() {
    let mut net = Net::with(&[B]);
    let player = net.server.spawn(Player::default());
    net.server.spawn(Stall::default());
    net.settle();
    net.connect(A);
    net.server.rpc_to(A, player, CombatRpc::Hit { amount: 1 }).unwrap();
    net.server.set_not_ready(A);
    net.tick();
    assert_eq!(hits(&mut net, A), 1);
    assert_eq!(net.client(A).iter::<Player>().count() + net.client(A).iter::<Stall>().count(), 0);
}

#[test]
fn an_rpc_arrives_before_a_kick() {
    let (mut net, player) = two_clients();
    net.server.rpc_to(A, player, CombatRpc::Hit { amount: 1 }).unwrap();
    net.server.kick(A, "out");
    net.tick();
    assert!(matches!(net.events(A)[..], [ClientEvent::Rpc(_), ClientEvent::Disconnected(_)]));
}

/// What the server's player leans by at each command that it polls.
fn leans_at_commands(net: &mut Net, player: Handle<Player>) -> Vec<u8> {
    let mut leans = Vec::new();
    while let Some(event) = net.server.poll_event() {
        if let ServerEvent::Command { .. } = event {
            leans.push(net.server.get(player).unwrap().pose.lean());
        }
    }
    leans
}

#[test]
fn a_command_sees_the_writes_before_it_despite_their_interval_and_a_backlog() {
    // The second is more than the 64 KiB at which writes start to wait.
    for burst in [3, 20_000] {
        let (mut net, player) = two_clients();
        let written: Vec<_> = (0..burst).map(|number| number as u8).collect();
        for &lean in &written {
            net.client(A).behaviour_mut::<Pose>(player).unwrap().set_lean(lean);
            net.client(A).command(player, CombatCommand::Attack { target: NetId::NONE }).unwrap();
        }
        let mut seen = Vec::new();
        for _ in 0..200 {
            net.upload();
            seen.extend(leans_at_commands(&mut net, player));
            net.tick();
        }
        assert!(seen == written);
    }
}

#[test]
fn so_does_a_hosts() {
    let mut net = Net::with(&[]);
    net.server.connect_local(A).unwrap();
    let player = net.server.spawn_owned(A, Player::default());
    net.settle();
    let mut host = net.server.local().unwrap();
    for lean in 1..4 {
        host.behaviour_mut::<Pose>(player).unwrap().set_lean(lean);
        host.command(player, CombatCommand::Attack { target: NetId::NONE }).unwrap();
    }
    assert_eq!(leans_at_commands(&mut net, player), [1, 2, 3]);
}

#[test]
fn an_old_owner_has_the_ticks_changes_at_its_rpc() {
    for is_hidden in [false, true] {
        let (mut net, player) = two_clients();
        net.server.get_mut(player).unwrap().aim.set_pitch(7.0);
        net.server.rpc(player, CombatRpc::Hit { amount: 1 }).unwrap();
        net.server.set_owner(player, None);
        net.server.set_visible(player, A, !is_hidden);
        net.tick();
        assert_eq!(net.client(A).get(player).unwrap().aim.pitch(), 7.0);
        assert_eq!(hits(&mut net, A), 1);
    }
}
