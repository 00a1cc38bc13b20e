//! Faults that other libraries have shipped.

use crate::replication::setting::*;

/// A push whose interval has not passed, and a client that joined meanwhile.
fn joined_while_pending() -> (Net, Handle<Player>) {
    let (mut net, player) = Net::two_clients();
    for item in [1, 2] {
        net.player(player).slow.trail_mut().push(item);
        net.tick();
    }
    net.connect(LATE);
    net.tick();
    assert_eq!(*net.seen(LATE, player).slow.trail(), [1, 2]);
    assert_eq!(*net.seen(B, player).slow.trail(), [1]);
    net.player(player).slow.trail_mut().push(3);
    net.settle();
    (net, player)
}

#[test]
fn a_joiner_does_not_get_a_pending_list_operation_twice() {
    let (mut net, player) = joined_while_pending();
    assert_eq!(*net.seen(LATE, player).slow.trail(), [1, 2, 3]);
}

#[test]
fn a_joiners_snapshot_does_not_clear_changes_that_others_still_need() {
    let (mut net, player) = joined_while_pending();
    assert_eq!(*net.seen(B, player).slow.trail(), [1, 2, 3]);
}

#[test]
fn a_new_owner_gets_owner_only_values_and_collections_before_its_event() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_mana(9);
    net.player(player).bag.items_mut().push(10);
    net.settle();
    net.player(player).bag.keys_mut().insert(4);
    net.server.set_owner(player, Some(B));
    net.tick();
    let expected = [
        ClientEvent::Changed(AnyChange::PlayerHero(player, HeroChange::Mana { old: 5, new: 9 })),
        ClientEvent::Changed(AnyChange::PlayerBag(
            player,
            BagChange::Items(ListChange::Inserted { index: 0, new: 10 }),
        )),
        ClientEvent::OwnershipGained(AnyHandle::Player(player)),
    ];
    assert_eq!(net.events(B), expected);
    net.player(player).bag.items_mut().set(0, 11);
    net.settle();
    assert_eq!(net.clients[&B].get(player), net.server.get(player));
}

#[test]
fn changes_are_not_cleared_while_their_interval_is_not_due() {
    let (mut net, player) = Net::two_clients();
    for x in [10.0, 100.0] {
        net.player(player).slow.set_x(x);
        net.player(player).hero.set_health(x as i32);
        net.tick();
    }
    assert_eq!(net.player(player).slow.dirty_bits(), Slow::X_BIT);
    assert!(net.seen(B, player).hero.health() == 100 && net.seen(B, player).slow.x() < 11.0);
    net.settle();
    assert_eq!(net.seen(B, player).slow.x(), 100.0);
}

#[test]
fn an_rpc_does_not_overtake_state_written_before_it() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_health(7);
    net.server.rpc(player, HeroRpc::Hit { health: 7 }).unwrap();
    net.tick();
    assert_eq!(net.events(B), [health(player, 100, 7), hit(player, 7)]);
}

#[test]
fn no_despawn_is_sent_for_an_object_that_the_client_never_saw() {
    let (mut net, player) = Net::two_clients();
    let hidden = net.server.spawn(Rock::default());
    net.server.set_visible_to_all(hidden, false);
    net.settle();
    let brief = net.server.spawn(Rock::default());
    assert!(net.server.despawn(brief) && net.server.despawn(hidden));
    net.tick();
    assert!(net.sent.is_empty());
    net.connect(LATE);
    net.server.despawn(player);
    net.tick();
    assert_eq!(net.events(LATE), [ClientEvent::Admitted]);
}

#[test]
fn a_large_list_does_not_block_joining() {
    let (mut net, player) = Net::two_clients();
    net.player(player).slow.trail_mut().extend((0..500_000).map(|index: u32| index as u16));
    net.connect(LATE);
    net.tick();
    assert!(net.sent.iter().all(|packet| packet.2.len() <= 1200));
    assert_eq!(net.seen(LATE, player).slow.trail().len(), 500_000);
}

#[test]
fn an_oversized_update_is_not_dropped_after_its_bits_were_cleared() {
    let (mut net, player) = Net::two_clients();
    net.player(player)
        .hero
        .log_mut()
        .extend((0..10).map(|id| Item { id, name: "x".repeat(30_000) }));
    net.tick();
    assert!(net.sent.len() > 500 && !net.player(player).is_dirty());
    assert_eq!(net.clients[&B].get(player), net.server.get(player));
}

/// `memory.rs` shows the same under a counting allocator.
#[test]
fn operations_do_not_pile_up_on_an_object_that_nobody_observes() {
    let (mut net, player) = Net::two_clients();
    net.server.set_visible_to_all(player, false);
    net.settle();
    for item in 0..20 {
        net.player(player).slow.trail_mut().push(item);
        net.player(player).bag.items_mut().push(item);
        net.tick();
        assert!(net.sent.is_empty() && !net.player(player).is_dirty());
    }
    net.server.set_visible(player, A, true);
    net.settle();
    assert_eq!(net.clients[&A].get(player), net.server.get(player));
}

#[test]
fn a_private_edit_to_a_hidden_object_does_not_show_once_it_is_seen_again() {
    let [with, without] = [true, false].map(|is_edited| {
        let (mut net, player) = Net::two_clients();
        let mut heard = Vec::new();
        for step in 0..12 {
            match step {
                2 if is_edited => net.player(player).bag.set_gold(1),
                2 => {}
                _ => _ = net.player(player).slow.marks_mut().insert(step),
            }
            net.server.set_visible_to_all(player, !(1..=2).contains(&step));
            net.tick();
            heard.push(net.bytes_to(B));
        }
        heard
    });
    assert_eq!(with, without);
}
