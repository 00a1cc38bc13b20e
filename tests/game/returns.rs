//! Players who reconnect.

use crate::setting::*;
use std::time::Duration;
use syncgen_runtime::{Group, ServerConfig};

const AGAIN: ClientId = ClientId(3);

#[test]
fn a_player_who_returns_in_time_gets_its_objects_and_its_groups_back() {
    let (mut net, player) = two_clients();
    let (flag, diary) = (net.server.spawn(Stall::default()), net.server.spawn(Stall::default()));
    assert!(!net.server.identify(A, "ann"));
    net.server.join_group(A, Group(1));
    net.server.show_to_group(flag, Group(1));
    net.server.set_visible_to_all(diary, false);
    net.server.set_visible(diary, A, true);
    net.server.disconnect(A);
    net.settle();
    assert!(net.client(B).get(player).is_some() && net.server.owner(player).is_none());

    net.connect(AGAIN);
    assert!(net.server.identify(AGAIN, "ann"));
    net.now += ServerConfig::default().grace;
    net.settle();
    assert!(
        net.client(AGAIN).owns(player)
            && [flag, diary].iter().all(|&it| net.clients[&AGAIN].get(it).is_some())
    );
}

#[test]
fn after_the_grace_time_the_game_is_told_and_then_the_objects_go() {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.server.disconnect(A);
    net.settle();
    net.now += Duration::from_secs(60);
    net.tick();
    assert_eq!(
        net.server_events(),
        [ServerEvent::GraceEnded { account: b"ann".into(), objects: vec![player.id()] }]
    );
    assert!(net.server.get(player).is_some());
    net.tick();
    net.connect(AGAIN);
    assert!(net.server.get(player).is_none() && !net.server.identify(AGAIN, "ann"));
}

#[test]
fn a_new_connection_takes_over_from_one_that_is_still_open() {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.connect(AGAIN);
    assert!(net.server.identify(AGAIN, "ann"));
    net.tick();
    assert!(net.closed == [A] && net.client(AGAIN).owns(player));
}

#[test]
fn a_player_who_is_kicked_gets_no_grace() {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.server.kick(A, "cheat");
    net.connect(AGAIN);
    assert!(!net.server.identify(AGAIN, "ann"));
    net.tick();
    assert!(net.server.get(player).is_none());
}
