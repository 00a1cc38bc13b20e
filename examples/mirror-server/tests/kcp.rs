//! The game, played by our own clients over KCP on loopback.

use mirror_server::game::{AnyHandle, AnyRpc, Body, Orb, Player, Schema, ScoreRpc};
use mirror_server::tag::Tag;
use std::time::Duration;
use syncgen_net::NetClient;
use syncgen_runtime::prelude::*;

struct Guest {
    client: NetClient<Schema>,
    events: Vec<ClientEvent<Schema>>,
}

fn join(game: &Tag) -> Guest {
    Guest { client: NetClient::connect(game.url()).unwrap(), events: Vec::new() }
}

/// Each guest may act in `is_done`.
fn run_until(game: &mut Tag, guests: &mut [Guest], is_done: impl Fn(&mut Guest) -> bool) {
    for _ in 0..10_000 {
        game.step().unwrap();
        let mut are_all_done = true;
        for guest in guests.iter_mut() {
            guest.client.receive_all().unwrap();
            guest.events.extend(std::iter::from_fn(|| guest.client.poll_event()));
            are_all_done &= is_done(guest);
            guest.client.send_all().unwrap();
        }
        if are_all_done {
            return;
        }
        std::thread::sleep(Duration::from_millis(4));
    }
    panic!("the clients never got there");
}

#[test]
fn clients_are_kept_from_cheating_catch_the_orb_and_leave() {
    let mut game = Tag::listen("kcp://127.0.0.1:0").unwrap();
    let mut guests = vec![join(&game), join(&game)];
    run_until(&mut game, &mut guests, |guest| guest.client.iter::<Player>().count() == 2);
    let Some(AnyHandle::Player(first)) = guests[0].client.local_player() else {
        panic!("no player")
    };
    let position = |guest: &Guest| guest.client.get(first).unwrap().body.position();

    guests[0].client.behaviour_mut::<Body>(first).unwrap().set_position(Vec3::splat(100.0));
    let warning = ClientEvent::Rpc(AnyRpc::PlayerScore(first, ScoreRpc::TooFast));
    run_until(&mut game, &mut guests, |guest| {
        let is_owner = guest.client.owns(first);
        assert!(is_owner || position(guest) == Vec3::ZERO);
        position(guest) == Vec3::ZERO && guest.events.contains(&warning) == is_owner
    });

    let has_scored =
        |guest: &Guest| guest.client.get(first).is_some_and(|it| it.score.points() > 0);
    run_until(&mut game, &mut guests, |guest| {
        let way = guest.client.iter::<Orb>().next().unwrap().1.flight.position() - position(guest);
        if let Some(body) = guest.client.behaviour_mut::<Body>(first) {
            body.set_position(body.position() + way * (0.15 / way.length().max(0.15)));
        }
        has_scored(guest)
    });

    guests.push(join(&game));
    run_until(&mut game, &mut guests, |guest| has_scored(guest) && position(guest).length() > 3.0);
    guests.remove(0);
    run_until(&mut game, &mut guests, |guest| guest.client.get(first).is_none());
}
