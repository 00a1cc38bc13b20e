//! Scene changes, scene objects and players.

use crate::common::net::{A, B};
use crate::common::{hex, messages, unhex};
use crate::mirror::{Net, batch};
use fixtures::world_mirror::*;
use syncgen_runtime::mirror::{Placement, Scene};
use syncgen_runtime::prelude::*;

const NOT_READY: &str = "72a9";
const CAVE: &str = "e00d0500436176650000";

fn told(net: &Net, client: ClientId) -> Vec<String> {
    net.told(client).iter().map(|message| hex(message)).collect()
}

#[test]
fn a_scene_change_comes_after_the_last_state_and_is_followed_by_a_new_sync() {
    let mut net = Net::with(&[A]);
    let player = net.server.spawn_player(A, Player::default());
    net.settle();
    net.server.change_scene("Cave").unwrap();
    net.server.get_mut(player).unwrap().hero.set_token(fixtures::custom::Token(1));
    net.tick();
    assert_eq!(told(&net, A)[1..], ["f17f01", NOT_READY, CAVE]);
    let player = AnyHandle::Player(player);
    assert_eq!(
        net.events(A),
        [
            ClientEvent::Despawned(player),
            ClientEvent::NotReady,
            ClientEvent::Scene(Scene::new("Cave"))
        ]
    );
    net.client(A).ready();
    net.upload();
    assert_eq!(net.server_events(), [ServerEvent::Ready(A)], "it still has a player");
    net.tick();
    assert_eq!(net.client(A).local_player(), Some(player));
}

#[test]
fn a_client_that_is_still_loading_and_a_joiner_get_the_present_scene() {
    let mut net = Net::with(&[A]);
    net.server.change_scene("Lobby").unwrap();
    net.settle();
    net.server.change_scene("Cave").unwrap();
    net.connect_with(B, |config| config.auto_ready = false);
    net.tick();
    assert_eq!([told(&net, A), told(&net, B)], [vec![NOT_READY, CAVE], vec![CAVE]]);
}

#[test]
fn a_joiner_that_was_ready_before_it_heard_of_the_scene_is_asked_again() {
    let mut net = Net::with(&[]);
    net.server.spawn(Rock::default());
    net.server.change_scene("Cave").unwrap();
    net.connect(A);
    net.tick();
    assert_eq!((told(&net, A), net.server_events()), (vec![NOT_READY.into(), CAVE.into()], vec![]));
}

#[test]
fn when_mirrors_server_changes_scene_the_client_drops_its_objects_and_its_player() {
    let mut net = Net::with(&[A]);
    let player = AnyHandle::Player(net.server.spawn_player(A, Player::default()));
    net.settle();
    // It sends no despawns.
    for message in [NOT_READY, CAVE] {
        net.client(A).receive(Channel::Reliable, &batch(&unhex(message)));
    }
    assert_eq!(net.events(A)[0], ClientEvent::Despawned(player));
    assert_eq!((net.client(A).local_player(), net.client(A).iter::<Player>().count()), (None, 0));

    net.client(A).ready();
    let now = net.now;
    let said = messages(net.client(A).tick(now).next().unwrap().1);
    let mut fresh = Client::<Schema>::new();
    assert_eq!(
        (said.len(), said),
        (2, messages(fresh.tick(now).next().unwrap().1)),
        "Ready and AddPlayer"
    );
}

#[test]
fn an_earlier_player_stops_being_the_local_one() {
    let mut net = Net::with(&[A]);
    let first = net.server.spawn_player(A, Player::default());
    net.settle();
    let second = net.server.spawn_player(A, Player::default());
    net.tick();
    let change_owner = told(&net, A).into_iter().find(|message| message.len() == 8).unwrap();
    assert_eq!(&change_owner[4..], "0101", "its id, and the flag for owned alone");
    assert!(
        net.client(A).owns(first)
            && net.client(A).local_player() == Some(AnyHandle::Player(second))
    );
}

#[test]
fn a_scene_object_outlives_its_owner() {
    let mut net = Net::with(&[A, B]);
    let [door, pet] = [(); 2].map(|()| net.server.spawn_owned(A, Rock::default()));
    let mut placement = Placement::default();
    placement.scene_id = 7;
    net.server.set_placement(door, placement);
    net.settle();
    net.server.disconnect(A);
    net.tick();
    assert_eq!(net.events(B), [ClientEvent::Despawned(AnyHandle::Rock(pet))]);
    assert!(net.server.get(door).is_some() && net.server.owner(door).is_none());
}

#[test]
fn a_scene_object_is_spawned_by_its_scene_id() {
    let mut net = Net::with(&[A, B]);
    let tower = net.server.spawn(Tower::default());
    net.tick();
    assert!(
        matches!(net.server_events()[..], [ServerEvent::EncodeFailed { .. }]),
        "it has no asset id"
    );
    let mut placement = Placement::default();
    placement.scene_id = 1 << 40;
    net.server.set_placement(tower, placement);
    net.client(A).add_scene_object::<Tower>(1 << 40);
    net.tick();
    net.server.get_mut(tower).unwrap().meter.advance(20);
    net.tick();
    assert_eq!(
        (net.client(A).get(tower).unwrap().meter.distance(), net.client(A).placement(tower)),
        (20, Some(placement))
    );
    assert!(net.client(B).get(tower).is_none() && net.client(B).disconnect_reason().is_none());
}

#[test]
fn a_scene_objects_destroy_goes_before_its_next_spawn() {
    let place = |net: &mut Net| {
        let (player, mut placement) = (net.server.spawn(Player::default()), Placement::default());
        placement.scene_id = 7;
        net.server.set_placement(player, placement);
        player
    };
    let hit = |net: &mut Net, id| net.server.rpc_by_id(id, LivingRpc::Hit { health: 1 }).unwrap();
    for is_despawned in [true, false] {
        let mut net = Net::with(&[A]);
        let first = place(&mut net);
        net.settle();
        let second = place(&mut net);
        hit(&mut net, second);
        if is_despawned {
            hit(&mut net, first);
            net.server.despawn(first);
        } else {
            net.server.set_visible_to_all(first, false);
        }
        net.tick();
        // Each message's kind, and the id of its object.
        let starts: Vec<_> = told(&net, A).iter().map(|message| message[..6].to_owned()).collect();
        let expected: &[_] = if is_despawned {
            &["2e9d01", "61ad01", "648802", "2e9d02"]
        } else {
            &["f17f01", "648802", "2e9d02"]
        };
        assert_eq!(starts, expected);
    }
}
