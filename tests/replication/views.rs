//! Observers and owners.

use crate::replication::setting::*;

#[test]
fn a_client_hears_nothing_of_what_it_cannot_see_and_then_gets_a_fresh_snapshot() {
    let (mut net, player) = Net::two_clients();
    net.server.set_visible(player, B, false);
    net.tick();
    assert_eq!(net.events(B), [ClientEvent::Despawned(AnyHandle::Player(player))]);
    net.player(player).hero.set_health(1);
    net.server.rpc(player, HeroRpc::Hit { health: 1 }).unwrap();
    net.server.rpc_to(B, player, HeroRpc::Whisper { text: "psst".into() }).unwrap();
    net.tick();
    assert!(net.sent.iter().all(|packet| packet.0 == A) && !net.server.is_visible(player, B));
    // A call made while it was hidden stays unheard.
    net.server.rpc(player, HeroRpc::Hit { health: 1 }).unwrap();
    net.server.set_visible(player, B, true);
    net.tick();
    assert_eq!(net.events(B), [ClientEvent::Spawned(AnyHandle::Player(player))]);
    assert_eq!(net.seen(B, player).hero.health(), 1);
}

#[test]
fn an_object_can_be_hidden_from_clients_that_are_yet_to_come() {
    let mut net = Net::with(&[A]);
    let rock = net.server.spawn(Rock::default());
    net.server.set_visible_to_all(rock, false);
    net.server.set_visible(rock, A, true);
    net.connect(B);
    net.settle();
    assert!(net.client(A).get(rock).is_some() && net.client(B).get(rock).is_none());
}

#[test]
fn owner_only_data_and_the_fact_that_it_changed_reach_nobody_else() {
    let observed = |secrets: bool| {
        let (mut net, player) = Net::two_clients();
        let mut bytes = Vec::new();
        for step in 0..12 {
            if secrets {
                net.player(player).hero.set_mana(step);
                net.player(player).bag.items_mut().push(7);
            }
            net.player(player).hero.set_health(step as i32 / 3);
            net.server.set_visible(player, B, step != 6);
            net.tick();
            bytes.push(net.bytes_to(B));
        }
        net.settle();
        assert_eq!(net.seen(A, player).bag.items().len(), if secrets { 12 } else { 0 });
        bytes
    };
    assert_eq!(observed(true), observed(false));
}

#[test]
fn the_old_owners_copy_returns_to_the_defaults_and_misses_later_writes() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_mana(9);
    net.player(player).bag.set_note("old");
    net.settle();
    net.server.set_owner(player, Some(B));
    net.player(player).bag.set_note("for the new owner");
    net.tick();
    assert!(!net.bytes_to(A).windows(3).any(|bytes| bytes == b"new"));
    let reset =
        ClientEvent::Changed(AnyChange::PlayerHero(player, HeroChange::Mana { old: 9, new: 5 }));
    assert_eq!(net.events(A), [reset, ClientEvent::OwnershipLost(AnyHandle::Player(player))]);
    assert_eq!(*net.seen(A, player), Player::default());
    assert!(!net.client(A).owns(player) && net.client(B).owns(player));
}

#[test]
fn an_owners_hooks_keep_declaration_order_across_public_and_private_fields() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_name("n");
    net.player(player).hero.set_mana(6);
    net.player(player).hero.set_health(1);
    net.tick();
    let change = |change| ClientEvent::Changed(AnyChange::PlayerHero(player, change));
    let name = change(HeroChange::Name { old: String::new(), new: "n".into() });
    assert_eq!(
        net.events(A),
        [health(player, 100, 1), change(HeroChange::Mana { old: 5, new: 6 }), name]
    );
}
