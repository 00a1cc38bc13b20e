//! What no client can get out of the server.

use crate::repair::{Game, far};
use fixtures::moving::*;
use syncgen_net::Direction::ToClient;
use syncgen_runtime::prelude::*;

/// An acknowledgement that claims the worst loss, and that the last `missing` shared packets
/// have not come.
fn ack(ends: [u64; 2], missing: u64) -> Vec<u8> {
    let mut writer = Writer::new();
    writer.write_bytes(&[0, 6, 255]);
    for (end, gap) in ends.into_iter().zip([0, missing]) {
        [end - gap, 1, gap, 0].into_iter().for_each(|number| writer.write_packed(number));
    }
    let mut bytes = writer.into_bytes();
    bytes[0] = bytes.len() as u8 - 1;
    bytes
}

/// The bytes of a client that says this 50 times in each tick, to those of one without repair.
fn cost_of_lying(missing: Option<u64>) -> f64 {
    let (mut game, mut ends) = (Game::new(100), [0; 2]);
    let ids = [false, true].map(|repair| game.join(repair, far(0.0)));
    for tick in 0..1200 {
        game.shake();
        for (_, packet) in game.players[1]
            .sent
            .iter()
            .filter(|(channel, packet)| *channel == Channel::Unreliable && packet[1] & 2 == 0)
        {
            let end = &mut ends[usize::from(packet[1] & 1)];
            *end = (1 + Reader::new(&packet[2..]).read_packed().unwrap()).max(*end);
        }
        game.players[1].is_mute = tick > 100;
        for missing in missing.into_iter().filter(|_| tick > 100).cycle().take(50) {
            game.server.receive(ids[1], Channel::Unreliable, &ack(ends, missing.min(tick - 100)));
        }
    }
    game.assert_settles();
    let [plain, liar] = ids.map(|id| game.server.bytes_sent(id).unwrap() as f64);
    liar / plain
}

#[test]
fn no_acknowledgement_gets_more_than_a_few_times_the_stream() {
    let costs = [None, Some(1), Some(40), Some(90)].map(cost_of_lying);
    // Silence ends on the reliable channel, where nothing is sent twice.
    assert!(costs[0] < 2.0 && costs[2] > 3.0 && costs.iter().all(|&cost| cost < 6.5), "{costs:?}");
}

#[test]
fn an_acknowledgement_of_what_was_never_sent_ends_the_connection() {
    let mut game = Game::new(1);
    let ids = [true, false].map(|repair| game.join(repair, far(0.0)));
    game.run(20);
    ids.into_iter().for_each(|id| game.server.receive(id, Channel::Unreliable, &ack([1, 5000], 1)));
    assert_eq!(game.server.clients().count(), 0);
}

#[test]
fn no_sum_has_anothers_private_bytes_or_those_from_before_a_client_came() {
    let heard = ["one secret", "the other!"].map(|secret| {
        let mut game = Game::new(5);
        let owner = game.join(true, far(0.2));
        let (boat, sign) =
            (game.server.spawn_owned(owner, Boat::default()), game.server.spawn(Sign::default()));
        game.run(50);
        game.join(true, far(0.0).delay(Default::default()));
        let mut heard = Vec::new();
        for tick in 0..200 {
            // The newcomer's join arrives in the second tick.
            match tick {
                0 => game.server.get_mut(sign).unwrap().board.set_text(secret),
                1 => assert!(game.server.despawn(sign)),
                _ => game
                    .server
                    .get_mut(boat)
                    .unwrap()
                    .hull
                    .set_fuel(secret.as_bytes()[tick % 10] as f32 / 2.0),
            }
            game.shake();
            heard.append(&mut game.players[1].sent);
        }
        heard
    });
    assert!(heard[0].len() > 200);
    assert!(heard[0] == heard[1]);
}

#[test]
fn sums_and_resends_count_against_the_budget() {
    let mut game = Game::new(1000);
    let id = game.join(true, far(0.2));
    game.run(100);
    game.server.set_budget(id, 40_000);
    game.run(100);
    let (before, on_link) =
        (game.server.bytes_sent(id).unwrap(), game.players[0].link.bytes_sent(ToClient));
    let sent: usize = (0..500)
        .map(|_| {
            (
                game.shake(),
                game.players[0].bytes(Channel::Unreliable)
                    + game.players[0].bytes(Channel::Reliable),
            )
                .1
        })
        .sum();
    assert_eq!(game.server.bytes_sent(id).unwrap() - before, sent as u64);
    assert!((360_000..420_000).contains(&sent), "{sent} in ten seconds");
    assert!(game.players[0].link.bytes_sent(ToClient) - on_link > sent as u64);
    game.assert_settles();
}

#[test]
fn a_huge_tick_goes_reliably_and_is_not_copied_for_each_client() {
    let mut game = Game::new(1);
    (0..20).for_each(|_| _ = game.join(true, far(0.05)));
    let signs: Vec<_> = (0..40).map(|_| game.server.spawn(Sign::default())).collect();
    game.run(100);
    game.server.iter_mut::<Sign>().for_each(|(_, sign)| sign.board.set_text("x".repeat(30_000)));
    game.shake();
    assert!(game.players[0].bytes(Channel::Reliable) > 1_200_000);
    assert!(
        game.server.outgoing().multicasts().map(|packet| packet.bytes.len()).sum::<usize>()
            < 1_250_000
    );
    game.run(100);
    assert_eq!(game.players[0].bytes(Channel::Reliable), 0);
    assert!(game.players.iter().all(|it| it.client.get(signs[39]) == game.server.get(signs[39])));
    game.assert_settles();
}
