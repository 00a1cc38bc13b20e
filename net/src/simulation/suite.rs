//! What every transport must do.

use super::game::{Game, change_link};
use crate::system::link::OFFERED;
use crate::{Congestion, NetClient, NetConfig, NetServer, system};
use fixtures::boards::Board;
use std::time::Duration;
use syncgen_runtime::DisconnectReason::{Closed, Kicked, Network};
use syncgen_runtime::ServerConfig;
use syncgen_runtime::prelude::*;

const CLIENT: ClientId = ClientId(1);

fn configs(scheme: &str) -> Vec<NetConfig> {
    let cubic = (scheme == "quic").then(|| NetConfig::default().congestion(Congestion::Cubic));
    [NetConfig::default()].into_iter().chain(cubic).collect()
}

pub fn play_goes_on_soon_after_any_outage_shorter_than_the_timeout<S: Board>(scheme: &str) {
    for net in configs(scheme) {
        for (delay, load) in [(5, 100), (20, 3000), (50, 1000)] {
            change_link(|link| link.delay = Duration::from_millis(delay));
            let mut game = Game::<S>::with(scheme, load, net.clone());
            let mut sent = 0;
            for outage in [100, 400, 1000, 1900, 2500, 4000, 7000, 9800] {
                change_link(|link| link.is_down = true);
                for _ in 0..outage / 33 {
                    game.command(sent, 100);
                    sent += 1;
                    game.frame();
                }
                change_link(|link| link.is_down = false);
                let what = format!("{:?}, {delay} ms, {load} bytes, {outage} ms", net.congestion);
                game.within(2000, &what, |game| {
                    let is_free =
                        game.server().stats(CLIENT).is_some_and(|it| it.capacity.is_none());
                    game.lag() < Duration::from_millis(200)
                        && game.commands.len() == sent
                        && is_free
                });
                game.play(6000);
            }
            assert!(game.commands.iter().copied().eq(0..sent) && game.left.is_empty());
        }
    }
}

/// The two directions of a link need not fail together, nor return together. Only datagrams are muted.
pub fn outages_of_one_direction<S: Board>(scheme: &str) {
    for [is_server_first, is_server_last] in [[false; 2], [false, true], [true, false], [true; 2]] {
        let mut game = Game::<S>::new(scheme, 1000);
        let mute = |server, client| {
            change_link(|link| (link.mutes_server, link.mutes_client) = (server, client));
        };
        mute(is_server_first, !is_server_first);
        game.play(100);
        mute(true, true);
        game.play(7000);
        mute(is_server_last, !is_server_last);
        game.play(400);
        mute(false, false);
        let what = format!("the server first: {is_server_first}, last: {is_server_last}");
        game.within(2000, &what, |game| game.lag() < Duration::from_millis(200));
    }
}

pub fn an_idle_connection_outlasts_such_an_outage_too<S: Board>(scheme: &str) {
    let mut game = Game::<S>::new(scheme, 0);
    for pause in [0, 300, 600, 900] {
        game.play(pause);
        change_link(|link| link.is_down = true);
        game.play(9800);
        change_link(|link| link.is_down = false);
        game.commands.clear();
        game.command(0, 1);
        game.within(2000, "a command", |game| !game.commands.is_empty());
        game.play(2000);
    }
    assert_eq!((game.clients[0].disconnect_reason(), &game.left[..]), (None, &[][..]));
}

pub fn a_link_that_narrows_is_not_flooded_and_the_client_catches_up<S: Board>(scheme: &str) {
    for net in configs(scheme) {
        for rate in [30_000, 100_000] {
            let mut game = Game::<S>::with(scheme, rate / 10, net.clone());
            game.play(3000);
            change_link(|link| link.rate = rate as u32);
            game.play(2000);
            let before = OFFERED.get();
            game.play(5000);
            let offered = (OFFERED.get() - before) / 5;
            assert!(offered < rate * 3 / 2, "{offered} bytes a second into {rate}");
            // It is 14 s of the link behind, and now gets a tenth of the link.
            game.load = rate / 300;
            game.within(22_000, "catching up", |game| game.lag() < Duration::from_millis(300));
        }
    }
}

pub fn a_kick_behind_a_backlog_skips_no_tick_and_tells_its_reason<S: Board>(scheme: &str) {
    for frames in 0..8 {
        let mut game = Game::<S>::new(scheme, 100);
        game.fall_behind();
        game.play(33 * frames);
        game.server().kick(CLIENT, "enough");
        // Telepathy has no way to say why.
        let is_mute = scheme == "tcp" && !Server::<S>::IS_STREAM;
        assert_eq!(
            game.end_of_client(5000),
            if is_mute { Closed } else { Kicked("enough".into()) }
        );
    }
}

pub fn a_disconnected_client_gets_its_whole_backlog<S: Board>(scheme: &str) {
    let mut game = Game::<S>::new(scheme, 100);
    game.fall_behind();
    let last = game.count;
    game.server().disconnect(CLIENT);
    assert_eq!((game.end_of_client(20_000), game.count_at(0)), (Closed, Some(last)));
}

pub fn a_dropped_server_delivers_its_whole_backlog<S: Board>(scheme: &str) {
    for is_behind in [true, false] {
        let mut game = Game::<S>::new(scheme, 100);
        if is_behind {
            game.fall_behind();
        } else {
            change_link(|link| link.is_down = true);
            game.play(100);
        }
        game.server = None;
        change_link(|link| link.is_down = false);
        assert_eq!((game.end_of_client(20_000), game.count_at(0)), (Closed, Some(game.count)));
    }
}

pub fn a_dropped_client_delivers_all_its_commands<S: Board>(scheme: &str) {
    for (count, len) in [(100, 10_000), (5000, 10)] {
        let mut game = Game::<S>::new(scheme, 100);
        for number in 0..count {
            game.command(number, len);
        }
        game.clients.clear();
        game.within(10_000, "the goodbye", |game| !game.left.is_empty());
        assert_eq!((game.commands.len(), &game.left[..]), (count, &[Closed][..]));
    }
}

pub fn shutting_down_says_whether_all_got_through<S: Board>(scheme: &str) {
    for is_down in [false, true] {
        let mut game = Game::<S>::new(scheme, 100);
        change_link(|link| link.is_down = is_down);
        game.command(0, 10);
        assert_eq!(game.clients.remove(0).shut_down(Duration::from_secs(60)), !is_down);

        let mut game = Game::<S>::new(scheme, 100);
        change_link(|link| link.is_down = is_down);
        game.frame();
        assert_eq!(game.server.take().unwrap().shut_down(Duration::from_secs(60)), !is_down);
    }
}

pub fn a_full_servers_players_all_come_at_once_and_all_go_at_once<S: Board>(scheme: &str) {
    const PLAYERS: usize = 300;
    let net = NetConfig::default().max_handshakes(16);
    let mut game = Game::<S>::listen(scheme, ServerConfig::default().max_clients(PLAYERS), net);
    for _wave in 0..2 {
        let url = game.server().url().to_owned();
        game.clients = (0..PLAYERS).map(|_| NetClient::connect(&url).unwrap()).collect();
        system::sleep(Duration::from_secs(1));
        game.within(3000, "joining", |game| (0..PLAYERS).all(|it| game.count_at(it).is_some()));
        game.left.clear();
        for client in &mut game.clients {
            client.disconnect();
        }
        game.within(2000, "leaving", |game| game.left.len() == PLAYERS);
        assert!(game.left.iter().all(|reason| *reason == Closed), "{:?}", game.left);
    }
    // The server's goodbyes are a wave too.
    let url = game.server().url().to_owned();
    game.clients = (0..PLAYERS).map(|_| NetClient::connect(&url).unwrap()).collect();
    game.within(3000, "joining", |game| (0..PLAYERS).all(|it| game.count_at(it).is_some()));
    game.load = 1000;
    game.frame();
    game.server = None;
    game.play(1000);
    for client in 0..PLAYERS {
        assert_eq!(game.clients[client].disconnect_reason(), Some(&Closed));
        assert_eq!(game.count_at(client), Some(game.count));
    }
}

pub fn a_client_plays_on_while_it_uploads<S: Board>(scheme: &str) {
    let mut game = Game::<S>::new(scheme, 100);
    change_link(|link| link.rate = 100_000);
    for number in 0..100 {
        game.command(number, 10_000);
    }
    game.within(20_000, "the upload", |game| {
        assert!(game.lag() < Duration::from_secs(1));
        game.commands.len() == 100
    });
}

pub fn a_failed_listener_stops_no_other<S: Board>(scheme: &str) {
    let mut game = Game::<S>::new(scheme, 100);
    let url = game.server().also_listen(&format!("{scheme}://127.0.0.1:0")).unwrap();
    game.clients.push(NetClient::connect(&url).unwrap());
    game.within(1000, "joining", |game| game.count_at(1).is_some());
    // The second client's thread, and the second listener's.
    system::fail_last_task();
    assert!(game.clients[1].receive_all().is_err());
    assert!(matches!(game.clients[1].disconnect_reason(), Some(Network(_))));
    system::fail_last_task();
    assert!(game.server().receive_all().is_err());
    game.command(0, 1);
    game.within(1000, "a command", |game| !game.commands.is_empty());
    assert!(matches!(game.left[..], [Network(_)]));
}

pub fn a_names_second_address_is_tried<S: Board>(scheme: &str) {
    let mut game = Game::<S>::listen(scheme, ServerConfig::default(), NetConfig::default());
    let url = game.server().url().replace("127.0.0.1", system::TWO_ADDRESSES);
    game.clients.push(NetClient::connect(&url).unwrap());
    game.within(6000, "joining", |game| game.count_at(0).is_some());
}

pub fn a_new_server_takes_the_port_of_a_dropped_one<S: Board>(scheme: &str) {
    let mut game = Game::<S>::new(scheme, 100);
    game.fall_behind();
    let url = game.server().url().split('?').next().unwrap().to_owned();
    game.server = None;
    NetServer::<S>::listen(&url).unwrap();
}
