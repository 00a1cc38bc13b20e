//! Values that fail to encode.

use crate::replication::setting::*;
use fixtures::custom::Token;

fn reports(net: &mut Net) -> Vec<(NetId, String)> {
    let report = |event| match event {
        ServerEvent::EncodeFailed { object, error } => Some((object, error.to_string())),
        _ => None,
    };
    net.server_events().into_iter().filter_map(report).collect()
}

#[test]
fn a_failure_is_reported_once_and_holds_up_no_other_object() {
    let (mut net, player) = Net::two_clients();
    let rock = net.server.spawn(Rock::default());
    net.settle();
    net.server.get_mut(rock).unwrap().living.set_token(Token::UNWRITABLE);
    net.server.get_mut(rock).unwrap().living.set_health(2);
    net.player(player).hero.set_health(1);
    (0..3).for_each(|_| net.tick());
    assert_eq!(net.events(B), [health(player, 100, 1)]);
    assert_eq!(reports(&mut net), [(rock.id(), "Living.token: unwritable".into())]);

    net.server.get_mut(rock).unwrap().living.set_token(Token(1));
    net.tick();
    assert_eq!(net.clients[&B].get(rock), net.server.get(rock));
    net.server.get_mut(rock).unwrap().living.set_token(Token::UNWRITABLE);
    net.tick();
    assert_eq!(reports(&mut net).len(), 1, "a new failure is news again");
}

#[test]
fn the_other_behaviours_of_the_object_go_on() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_name("x".repeat(65));
    net.player(player).slow.trail_mut().push(1);
    net.player(player).bag.set_gold(2);
    net.settle();
    let seen = net.seen(A, player);
    assert_eq!((seen.hero.name(), &seen.slow.trail()[..], seen.bag.gold()), ("", &[1][..], 2));
}

#[test]
fn a_joiner_has_the_defaults_of_a_failing_behaviour_until_it_encodes() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_health(7);
    net.player(player).hero.log_mut().push(Item { id: 1, name: "old".into() });
    net.player(player).slow.trail_mut().push(1);
    net.settle();
    net.player(player).hero.set_name("x".repeat(65));
    net.connect(LATE);
    net.settle();
    assert_eq!(net.seen(LATE, player).hero, Hero::default());
    assert_eq!(*net.seen(LATE, player).slow.trail(), [1]);
    assert_eq!(net.seen(B, player).hero.health(), 7);

    net.player(player).hero.set_name("short");
    net.player(player).hero.log_mut().push(Item { id: 2, name: "new".into() });
    net.tick();
    for client in [B, LATE] {
        assert_eq!(net.clients[&client].get(player), net.server.get(player));
    }
    assert_eq!(net.events(B).len(), 2, "those who had the rest hear only what is new");
}

#[test]
fn a_failing_owner_only_behaviour_shows_others_nothing() {
    let (mut net, player) = Net::two_clients();
    net.player(player).bag.set_note("x".repeat(70_000));
    net.player(player).hero.set_health(1);
    net.server.set_owner(player, Some(B));
    net.tick();
    assert!(net.client(B).owns(player) && net.seen(A, player).hero.health() == 1);
    assert_eq!(reports(&mut net).len(), 1);
    net.player(player).bag.set_note("short");
    (0..3).for_each(|_| {
        net.tick();
        assert_eq!(net.bytes_to(A), [0_u8; 0]);
    });
    assert_eq!(net.seen(B, player).bag.note(), "short");
}
