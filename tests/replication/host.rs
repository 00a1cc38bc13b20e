//! The local client. The simulation compares its events with a remote one's.

use crate::replication::setting::*;
use fixtures::custom::TOKENS_WRITTEN;
use syncgen_runtime::ConnectError;

const HOST: ClientId = ClientId(9);

fn host_events(net: &mut Net) -> Vec<ClientEvent<Schema>> {
    std::iter::from_fn(|| net.server.local()?.poll_event()).collect()
}

#[test]
fn nothing_is_serialized_for_the_host_and_it_reads_the_servers_own_objects() {
    let mut net = Net::with(&[]);
    net.server.connect_local(A).unwrap();
    assert_eq!(net.server.connect_local(B), Err(ConnectError::AlreadyConnected));
    let player = net.server.spawn_owned(A, Player::default());
    TOKENS_WRITTEN.set(0);
    net.tick();
    net.player(player).hero.token_mut().0 = 1;
    net.player(player).hero.set_health(3);
    net.server.rpc(player, HeroRpc::Hit { health: 3 }).unwrap();
    net.tick();
    assert_eq!((TOKENS_WRITTEN.get(), net.server.bytes_sent(A)), (0, Some(0)));
    let any = AnyHandle::Player(player);
    let expected = [
        ClientEvent::Admitted,
        ClientEvent::Spawned(any),
        ClientEvent::OwnershipGained(any),
        health(player, 100, 3),
        hit(player, 3),
    ];
    assert_eq!(host_events(&mut net), expected);
    let own: *const Player = net.server.get(player).unwrap();
    assert!(std::ptr::eq(net.server.local().unwrap().get(player).unwrap(), own));
}

#[test]
fn the_hosts_commands_pass_the_same_checks() {
    let (mut net, player) = Net::two_clients();
    let host = ClientId(9);
    net.server.connect_local(host).unwrap();
    net.settle();
    net.server.local().unwrap().command(player, HeroCommand::Heal { amount: 1 }).unwrap();
    assert_eq!(
        net.server_events(),
        [ServerEvent::Rejected { client: host, object: player.id(), reason: Rejection::NotOwner }]
    );
}

#[test]
fn the_host_can_read_a_despawned_object_while_it_handles_the_last_events() {
    let (mut net, player) = Net::two_clients();
    net.server.connect_local(ClientId(9)).unwrap();
    net.settle();
    net.server.despawn(player);
    net.tick();
    assert!(net.server.local().unwrap().get(player).is_some());
    assert_eq!(
        host_events(&mut net).last(),
        Some(&ClientEvent::Despawned(AnyHandle::Player(player)))
    );
    assert!(net.server.local().unwrap().get(player).is_none());
    net.server.kick(ClientId(9), "done");
    net.tick();
    assert_eq!(
        host_events(&mut net),
        [ClientEvent::Disconnected(DisconnectReason::Kicked("done".into()))]
    );
    assert_eq!(net.server.connect_local(ClientId(9)), Ok(()));
}

#[test]
fn the_game_goes_on_after_the_host_has_left() {
    let (mut net, player) = Net::two_clients();
    net.server.connect_local(HOST).unwrap();
    net.settle();
    net.server.disconnect(HOST);
    net.settle();
    net.player(player).hero.set_health(1);
    net.tick();
    assert_eq!(net.events(B), [health(player, 100, 1)]);
}

#[test]
fn the_host_leaves_and_returns_within_a_frame() {
    let (mut net, player) = Net::two_clients();
    net.server.connect_local(HOST).unwrap();
    net.tick();
    net.server.kick(HOST, "out");
    net.server.connect_local(HOST).unwrap();
    net.tick();
    assert_eq!(
        host_events(&mut net),
        [ClientEvent::Admitted, ClientEvent::Spawned(AnyHandle::Player(player))]
    );
}

#[test]
fn a_despawned_object_stays_readable_however_late_the_host_polls() {
    let (mut net, player) = Net::two_clients();
    net.server.connect_local(HOST).unwrap();
    net.player(player).hero.set_health(1);
    net.tick();
    net.server.despawn(player);
    for _ in 0..5 {
        net.tick();
        net.server.spawn(Player::default());
    }
    assert_eq!(net.server.local().unwrap().get(player).unwrap().hero.health(), 1);
}
