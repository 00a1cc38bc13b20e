//! What arrives, and how soon.

use crate::common::net::{A, Net};
use crate::repair::{Game, TICK, far};
use fixtures::moving::*;
use syncgen_net::Direction::ToClient;
use syncgen_runtime::{DisconnectReason, prelude::*};

#[test]
fn a_loss_holds_up_next_to_nothing() {
    for (loss, most) in [(0.05, 0.08), (0.2, 0.3)] {
        let mut game = Game::new(30);
        for repair in [true, false] {
            game.join(repair, far(loss));
        }
        game.run(100);
        let lags: Vec<_> =
            (0..3000).map(|_| (game.shake(), [game.lag(0), game.lag(1)]).1).collect();
        let [repaired, plain] =
            [0, 1].map(|at| lags.iter().map(|lag| lag[at]).sum::<u64>() as f64 / 3000.0);
        assert!(
            repaired < most && plain > 10.0 * repaired,
            "{repaired} and {plain} ticks at {loss}"
        );
        game.assert_settles();
    }
}

#[test]
fn a_round_trip_after_an_outage_the_client_has_caught_up() {
    // After two seconds, the reliable channel takes over.
    for ticks in 1..90 {
        let mut game = Game::new(400);
        game.join(true, far(0.0));
        game.run(100);
        game.players[0].is_deaf = true;
        game.run(ticks);
        game.players[0].is_deaf = false;
        // A packet arrives, its acknowledgement shows the gap, and what fills that arrives.
        game.run(3 + 3 + 2);
        assert_eq!(game.lag(0), 0, "after an outage of {ticks} ticks");
    }
}

#[test]
fn every_tick_comes_whole_and_in_order_over_any_link() {
    let mut game = Game::new(400);
    let wild = far(0.3).jitter(TICK * 4).reordering(0.3).outages(0.2).outage_length(TICK * 40);
    for conditions in
        [far(0.0), far(0.6), far(0.1).reordering(0.5), wild, far(0.02).bandwidth(150_000)]
    {
        let id = game.join(true, conditions);
        game.server.spawn_owned(id, Boat::default());
    }
    while game.players.iter().any(|player| !player.client.is_synced()) {
        game.shake();
    }
    game.players.iter_mut().for_each(|player| drop(player.events()));
    let (barrel, mut expected) = (game.barrels[0], Vec::new());
    for tick in 0..600_u32 {
        let (old, new) = (tick as u8, (tick + 1) as u8);
        game.server.get_mut(barrel).unwrap().body.set_label(new);
        expected.push(ClientEvent::Changed(AnyChange::BarrelBody(
            barrel,
            BodyChange::Label { old, new },
        )));
        if tick % 3 == 0 {
            game.server.rpc(barrel, BodyRpc::Bump).unwrap();
            expected.push(ClientEvent::Rpc(AnyRpc::BarrelBody(barrel, BodyRpc::Bump)));
        }
        game.server.iter_mut::<Boat>().for_each(|(_, boat)| boat.hull.set_fuel((tick / 7) as f32));
        game.shake();
    }
    (0..1000).for_each(|_| game.tick());
    game.assert_settles();
    game.players
        .iter_mut()
        .for_each(|player| assert!(player.events() == expected, "{}", player.id));
}

#[test]
fn a_client_takes_sums_by_its_loss() {
    let mut game = Game::new(50);
    for loss in [0.0, 0.04, 0.25] {
        game.join(true, far(loss));
    }
    game.join(false, far(0.0));
    game.run(600);
    let bytes =
        |game: &Game| [0, 1, 2, 3].map(|at| game.players[at].link.bytes_sent(ToClient) as f64);
    let before = bytes(&game);
    game.run(1000);
    let [none, half, whole, plain] = [0, 1, 2, 3].map(|at| bytes(&game)[at] - before[at]);
    let ratios = [none, half, whole].map(|bytes| bytes / plain);
    assert!(
        ratios[0] < 1.06 && (1.4..1.8).contains(&ratios[1]) && (2.0..2.8).contains(&ratios[2]),
        "{ratios:?}"
    );
}

#[test]
fn clients_share_packets_and_sums_and_a_first_sync_is_reliable() {
    let mut game = Game::new(3000);
    (0..3).for_each(|_| _ = game.join(true, far(0.0)));
    while game.players[0].sent.is_empty() {
        game.shake();
    }
    assert!(
        game.players[0].bytes(Channel::Reliable) > 40_000
            && game.players[0].bytes(Channel::Unreliable) == 0
    );
    assert!(
        game.server.outgoing().multicasts().map(|packet| packet.bytes.len()).sum::<usize>()
            < game.players[0].bytes(Channel::Reliable) + 100
    );
    game.run(30);
    let made: usize = game.server.outgoing().multicasts().map(|packet| packet.bytes.len()).sum();
    let got = game.players[0].bytes(Channel::Unreliable);
    assert!(got > 10_000 && made < got + 300 && game.players[0].bytes(Channel::Reliable) == 0);
}

#[test]
fn the_last_tick_before_a_silence_is_protected() {
    let mut net = Net::<Schema>::new(|config| config.repair = true);
    net.connect_with(A, |config| config.repair = true);
    let barrel = net.server.spawn(Barrel::default());
    (0..3).for_each(|_| _ = (net.tick(), net.upload()));
    net.server.get_mut(barrel).unwrap().body.set_label(9);
    let client = net.clients.remove(&A).unwrap();
    net.tick();
    net.clients.insert(A, client);
    net.tick();
    assert_eq!(net.clients[&A].get(barrel).unwrap().body.label(), 9);
}

#[test]
fn both_sides_must_want_it() {
    for (server, client) in [(true, false), (false, true)] {
        let mut net = Net::<Schema>::new(|config| config.repair = server);
        net.connect_with(A, |config| config.repair = client);
        for count in 1..5 {
            net.server.spawn(Barrel::default());
            net.tick();
            net.upload();
            assert!(net.sent.iter().all(|packet| packet.1 == Channel::Reliable));
            assert_eq!(net.clients[&A].iter::<Barrel>().count(), count);
        }
    }
}

#[test]
fn a_kick_comes_after_all_that_was_sent_before() {
    let mut game = Game::new(10);
    let id = game.join(true, far(0.5));
    game.run(200);
    game.players[0].events();
    for _ in 0..5 {
        game.server.rpc(game.barrels[0], BodyRpc::Bump).unwrap();
        game.shake();
    }
    game.server.kick(id, "enough");
    game.run(200);
    let events = game.players[0].events();
    assert_eq!(events[5..], [ClientEvent::Disconnected(DisconnectReason::Kicked("enough".into()))]);
}
