//! Taking, swapping and putting back the parts of an object that a server holds.

use crate::replication::setting::*;
use std::mem::swap;

#[test]
fn whatever_is_put_back_within_an_interval_reaches_a_client_that_joined_meanwhile() {
    let swaps: [fn(&mut Player, &mut Player); 5] = [
        |live, away| swap(live.slow.trail_mut(), away.slow.trail_mut()),
        |live, away| swap(live.slow.marks_mut(), away.slow.marks_mut()),
        |live, away| swap(&mut *live.hero, &mut *away.hero),
        |live, away| swap(&mut live.slow, &mut away.slow),
        swap,
    ];
    for (index, swap) in swaps.into_iter().enumerate() {
        let (mut net, player) = Net::two_clients();
        net.player(player).slow.trail_mut().extend([1, 2]);
        net.player(player).slow.marks_mut().insert(3);
        net.player(player).hero.set_health(4);
        net.tick();
        let mut away = Player::default();
        swap(net.player(player), &mut away);
        net.connect(LATE);
        net.tick();
        swap(net.player(player), &mut away);
        net.settle();
        assert_eq!(net.clients[&LATE].get(player), net.server.get(player), "swap {index}");
    }
}

#[test]
fn replacing_a_part_sends_it_alone_and_a_private_one_shows_nobody_else_anything() {
    let (mut net, player) = Net::two_clients();
    net.player(player).slow.trail_mut().extend(0..10_000);
    net.player(player).bag.set_gold(7);
    net.settle();
    net.player(player).bag = Bag::default();
    net.tick();
    assert_eq!((net.bytes_to(B).len(), net.seen(A, player).bag.gold()), (0, 0));
    net.player(player).hero = Hero::default();
    net.tick();
    assert!((1..30).contains(&net.bytes_to(B).len()));
}

#[test]
fn state_that_is_loaded_into_a_base_is_sent() {
    let (mut net, player) = Net::two_clients();
    let mut saved = Living::default();
    saved.set_health(8);
    let (saved, base) = (crate::common::initial(&saved), &mut *net.player(player).hero);
    base.deserialize_initial(&mut Reader::new(&saved), |_| {}).unwrap();
    net.tick();
    assert_eq!(net.seen(B, player).hero.health(), 8);
}
