//! Players who reconnect.

use crate::game::setting::*;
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

/// Ann, who is client A and owns the player, has been away for a few ticks.
fn ann_is_away() -> (Net, Handle<Player>) {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.server.disconnect(A);
    net.settle();
    (net, player)
}

fn wait(net: &mut Net, seconds: u64) {
    net.now += Duration::from_secs(seconds);
    net.settle();
}

#[test]
fn an_object_that_passes_to_another_player_waits_for_that_ones_grace_time() {
    let (mut net, player) = ann_is_away();
    net.server.identify(B, "bob");
    assert!(net.server.set_owner(player, Some(B)));
    wait(&mut net, 50);
    net.server.disconnect(B);
    net.settle();
    wait(&mut net, 15);
    net.connect(AGAIN);
    assert!(net.server.identify(AGAIN, "bob"));
    assert_eq!(net.server.owner(player), Some(AGAIN));
}

#[test]
fn what_is_spawned_for_an_absent_player_or_given_to_it_is_there_when_it_returns() {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.server.disconnect(A);
    let bought = net.server.spawn_owned(A, Stall::default());
    net.settle();
    let forged = net.server.spawn_owned(A, Stall::default());
    let given = net.server.spawn_owned(B, Stall::default());
    assert!(net.server.set_owner(given, Some(A)));
    net.settle();
    net.connect(AGAIN);
    net.server.identify(AGAIN, "ann");
    let late = net.server.spawn_owned(A, Stall::default());
    assert_eq!(
        net.server.owned_by(AGAIN),
        [player.id(), bought.id(), forged.id(), given.id(), late.id()]
    );
}

#[test]
fn an_object_that_is_taken_from_an_absent_player_neither_returns_nor_goes_with_it() {
    let (mut net, player) = ann_is_away();
    assert!(net.server.set_owner(player, None));
    wait(&mut net, 61);
    assert!(net.server.get(player).is_some());
}

#[test]
fn a_player_who_has_nothing_left_has_not_returned() {
    let (mut net, player) = ann_is_away();
    net.server.despawn(player);
    net.connect(AGAIN);
    assert!(!net.server.identify(AGAIN, "ann"));
}

#[test]
fn a_kick_in_the_frame_in_which_the_connection_ended_takes_the_grace_time_away() {
    let (mut net, player) = two_clients();
    net.server.identify(A, "ann");
    net.server.disconnect(A);
    net.server.kick(A, "cheat");
    net.tick();
    assert!(net.server.get(player).is_none());
    assert_eq!(
        net.server_events(),
        [ServerEvent::Left { client: A, reason: DisconnectReason::Closed }]
    );
}

#[test]
fn a_later_kick_ends_the_grace_time() {
    let (mut net, player) = ann_is_away();
    net.server.kick(A, "cheat");
    assert_eq!(
        net.server_events(),
        [ServerEvent::GraceEnded { account: b"ann".into(), objects: vec![player.id()] }]
    );
    net.connect(AGAIN);
    assert!(!net.server.identify(AGAIN, "ann"));
    net.tick();
    assert!(net.server.get(player).is_none());
}
