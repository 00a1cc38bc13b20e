//! Joining, admission, readiness and leaving.

use crate::replication::setting::*;
use std::time::Duration;
use syncgen_runtime::ConnectError;

#[test]
fn a_client_of_another_schema_is_refused_and_the_type_is_named() {
    let mut server = Server::<Schema>::new();
    let mut client = Client::<fixtures::world_changed::Schema>::new();
    server.spawn(Rock::default());
    server.connect(A).unwrap();
    client.tick(Duration::ZERO).for_each(|(channel, bytes)| server.receive(A, channel, bytes));
    let reason = DisconnectReason::SchemaMismatch("Item".into());
    assert_eq!(server.poll_event(), Some(ServerEvent::Left { client: A, reason: reason.clone() }));
    let outgoing = server.tick(Duration::ZERO);
    assert_eq!(outgoing.closed(), [A]);
    outgoing.into_iter().for_each(|packet| client.receive(packet.channel, packet.bytes));
    assert_eq!(client.poll_event(), Some(ClientEvent::Disconnected(reason)));
}

#[test]
fn a_client_of_another_protocol_version_is_refused() {
    let mut net = Net::with(&[]);
    net.server.connect(A).unwrap();
    net.server.receive(A, Channel::Reliable, &[2, 0, 99]);
    assert_eq!(
        net.server_events(),
        [ServerEvent::Left { client: A, reason: DisconnectReason::VersionMismatch }]
    );
}

#[test]
fn the_server_decides_who_is_admitted() {
    let mut net = Net::new(|config| config.auto_admit = false);
    let rock = net.server.spawn(Rock::default());
    net.connect_with(A, |config| config.credentials = b"open sesame".to_vec());
    net.connect(B);
    let request = |client, credentials: &[u8]| ServerEvent::JoinRequest {
        client,
        credentials: credentials.into(),
    };
    assert_eq!(net.server_events(), [request(A, b"open sesame"), request(B, b"")]);
    net.tick();
    assert!(net.sent.is_empty());
    net.server.admit(A);
    net.server.kick(B, "no password");
    net.tick();
    assert_eq!(net.events(A), [ClientEvent::Admitted, ClientEvent::Spawned(AnyHandle::Rock(rock))]);
    assert_eq!(
        net.events(B),
        [ClientEvent::Disconnected(DisconnectReason::Kicked("no password".into()))]
    );
    assert_eq!(net.closed, [B]);
}

#[test]
fn only_ready_clients_get_state() {
    let mut net = Net::with(&[]);
    let rock = net.server.spawn(Rock::default());
    let (spawned, despawned) = (
        ClientEvent::Spawned(AnyHandle::Rock(rock)),
        ClientEvent::Despawned(AnyHandle::Rock(rock)),
    );
    net.connect_with(A, |config| config.auto_ready = false);
    net.tick();
    assert_eq!((net.events(A), net.server_events()), (vec![ClientEvent::Admitted], vec![]));
    for _ in 0..2 {
        net.client(A).ready();
        net.client(A).ready();
        net.upload();
        net.tick();
        assert_eq!(
            (net.events(A), net.server_events()),
            (vec![spawned.clone()], vec![ServerEvent::Ready(A)])
        );
        net.server.set_not_ready(A);
        net.tick();
        assert_eq!(net.events(A), [despawned.clone(), ClientEvent::NotReady]);
    }
}

#[test]
fn a_client_that_never_becomes_ready_is_dropped() {
    let mut net = Net::with(&[A]);
    net.server.connect(B).unwrap();
    net.tick();
    net.now += Duration::from_secs(59);
    net.tick();
    assert_eq!(net.server_events(), []);
    net.now += Duration::from_secs(1);
    net.tick();
    assert_eq!(
        net.server_events(),
        [ServerEvent::Left { client: B, reason: DisconnectReason::JoinTimeout }]
    );
    assert_eq!(net.closed, [B]);
}

#[test]
fn connections_are_bounded_and_ids_unique() {
    let mut net = Net::new(|config| config.max_clients = 1);
    net.connect(A);
    assert_eq!(net.server.connect(A), Err(ConnectError::AlreadyConnected));
    assert_eq!(net.server.connect(B), Err(ConnectError::Full));
    net.server.disconnect(A);
    net.tick();
    assert_eq!(net.server.connect(B), Ok(()));
}

#[test]
fn a_leavers_objects_can_be_read_or_saved_until_the_next_tick() {
    let (mut net, player) = Net::two_clients();
    let kept = net.server.spawn_owned(A, Player::default());
    net.settle();
    net.server.disconnect(A);
    assert_eq!(net.server.owner(player), Some(A));
    net.server.set_owner(kept, None);
    net.tick();
    assert_eq!(net.events(B), [ClientEvent::Despawned(AnyHandle::Player(player))]);

    let mut net = Net::new(|config| config.despawn_on_leave = false);
    net.connect(A);
    let player = net.server.spawn_owned(A, Player::default());
    net.server.disconnect(A);
    net.tick();
    assert!(net.server.get(player).is_some() && net.server.owner(player).is_none());
}

#[test]
fn a_new_connection_inherits_nothing_from_an_old_one_with_its_id() {
    let (mut net, player) = Net::two_clients();
    let rock = net.server.spawn(Rock::default());
    net.server.set_visible(rock, A, false);
    net.server.rpc(player, HeroRpc::Whisper { text: "for the old one".into() }).unwrap();
    net.server.kick(A, "bye");
    net.connect(A);
    net.tick();
    assert_eq!(net.events(A), [ClientEvent::Admitted, ClientEvent::Spawned(AnyHandle::Rock(rock))]);
    assert_eq!(net.closed, []);
}

#[test]
fn servers_and_clients_are_send() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_health(1);
    let mut net = std::thread::spawn(move || (net.tick(), net).1).join().unwrap();
    assert_eq!(net.events(B), [health(player, 100, 1)]);
}
