//! Who gets into a full server.

use crate::game::setting::*;
use std::time::Duration;
use syncgen_runtime::ConnectError;

const NEW: ClientId = ClientId(3);

/// Ann and Bob fill it.
fn full_server() -> (Net, Handle<Player>) {
    let mut net = Net::new(|config| config.max_clients = 2);
    for (client, account) in [(A, "ann"), (B, "bob")] {
        net.connect(client);
        net.server.identify(client, account);
    }
    let player = net.server.spawn_owned(A, Player::default());
    net.settle();
    (net, player)
}

fn is_refused(net: &mut Net, client: ClientId) -> bool {
    net.settle();
    let is_refused = net.client(client).disconnect_reason() == Some(&DisconnectReason::ServerFull);
    assert!(!is_refused || net.client(client).iter::<Player>().count() == 0);
    assert!(net.server.clients().count() <= 2);
    is_refused
}

#[test]
fn a_player_takes_over_from_its_own_dead_connection() {
    let (mut net, player) = full_server();
    net.connect(NEW);
    assert!(net.server.identify(NEW, "ann"));
    assert!(!is_refused(&mut net, NEW) && net.client(NEW).owns(player));
}

#[test]
fn a_stranger_is_refused_whether_it_is_identified_or_not() {
    for is_identified in [false, true] {
        let (mut net, _) = full_server();
        net.connect(NEW);
        assert!(!(is_identified && net.server.identify(NEW, "eve")));
        assert!(is_refused(&mut net, NEW));
    }
}

#[test]
fn an_absent_player_keeps_its_seat_until_its_grace_time_ends() {
    let (mut net, _) = full_server();
    net.server.disconnect(A);
    net.settle();
    net.connect(NEW);
    assert!(is_refused(&mut net, NEW));
    net.now += Duration::from_secs(60);
    net.tick();
    net.connect(NEW);
    assert!(!is_refused(&mut net, NEW));
}

#[test]
fn connections_that_say_nothing_do_not_keep_a_player_out() {
    let (mut net, player) = full_server();
    for idler in 100..1100 {
        net.server.connect(ClientId(idler)).unwrap();
        net.tick();
    }
    let left = net.server_events().len();
    assert_eq!(left, 1000 - 16, "no more than 16 wait");
    net.connect(NEW);
    assert!(net.server.identify(NEW, "ann"));
    assert!(!is_refused(&mut net, NEW) && net.client(NEW).owns(player));
}

#[test]
fn a_server_without_accounts_refuses_at_once() {
    let mut net = Net::new(|config| config.max_clients = 1);
    net.connect(A);
    assert_eq!(net.server.connect(B), Err(ConnectError::Full));
}
