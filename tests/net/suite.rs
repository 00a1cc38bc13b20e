//! What every transport must do.

use crate::stage::{Board, Guest, Stage, alone, until};
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, UdpSocket};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use syncgen_net::{Conditions, NetClient, NetConfig};
use syncgen_runtime::DisconnectReason::{self, *};
use syncgen_runtime::{ClientConfig, ServerConfig, prelude::*};

const MIB: usize = 1 << 20;

fn is_udp(scheme: &str) -> bool {
    matches!(scheme, "quic" | "kcp")
}

/// Telepathy has no way to say why.
fn as_heard<S: Board>(scheme: &str, reason: DisconnectReason) -> DisconnectReason {
    if scheme == "tcp" && !Server::<S>::IS_STREAM { Closed } else { reason }
}

fn post_megabytes<S: Board>(stage: &mut Stage<S>, count: usize) -> Vec<NetId> {
    (0..count * 100).map(|_| S::post(&mut stage.server, &"x".repeat(MIB / 100))).collect()
}

pub fn a_game_is_played_in_both_directions<S: Board>(scheme: &str) {
    let mut stage = Stage::<S>::new(scheme);
    let (id, note) = (stage.join(), stage.note);
    stage.join();
    for index in 0..3000 {
        S::write(&mut stage.guests[0].client, note, &format!("{index:100}"));
    }
    stage.until_all_read(note, &format!("{:100}", 2999));
    stage.until(|stage| {
        S::flash(&mut stage.server, note);
        let both = [stage.server.stats(id).unwrap(), stage.guests[0].client.stats()];
        stage.guests[1].rpcs > 0 && both.iter().all(|stats| stats.round_trip.is_some())
    });
    let stats = stage.server.stats(id).unwrap();
    assert!(stats.address.unwrap().ip().is_loopback() && stats.loss.is_some() == is_udp(scheme));
    assert_eq!((stage.left.len(), stage.server.stats(ClientId(9))), (0, None));
}

pub fn a_first_sync_may_be_far_larger_than_the_backlog<S: Board>(scheme: &str) {
    let _alone = alone();
    let mut stage =
        Stage::<S>::with(scheme, ServerConfig::default(), NetConfig::default().max_backlog(MIB));
    let notes = post_megabytes(&mut stage, 60);
    stage.invite();
    stage.until(|stage| {
        !stage.left.is_empty() || S::read(&stage.guests[0].client, notes[5999]).is_some()
    });
    assert!(
        notes.iter().all(|&note| S::read(&stage.guests[0].client, note).is_some()),
        "{:?}",
        stage.left
    );
}

pub fn a_kicks_reason_comes_behind_a_backlog<S: Board>(scheme: &str) {
    let (_alone, mut stage) = (alone(), Stage::<S>::new(scheme));
    let id = stage.join();
    stage.guests[0].is_stalled = true;
    post_megabytes(&mut stage, 30);
    stage.frame();
    assert!(stage.server.stats(id).unwrap().backlog > MIB);
    stage.server.kick(id, "enough");
    stage.frame();
    assert_eq!(stage.guests[0].end(), as_heard::<S>(scheme, Kicked("enough".into())));
}

pub fn a_full_server_says_so<S: Board>(scheme: &str) {
    let mut stage =
        Stage::<S>::with(scheme, ServerConfig::default().max_clients(1), NetConfig::default());
    stage.join();
    stage.invite();
    stage.until(|stage| stage.guests[1].client.disconnect_reason().is_some());
    assert_eq!(stage.guests[1].end(), as_heard::<S>(scheme, ServerFull));
    assert_eq!((stage.server.clients().count(), stage.left.len()), (1, 0));
}

pub fn dropping_either_side_says_goodbye<S: Board>(scheme: &str) {
    let mut stage = Stage::<S>::new(scheme);
    let [first, second, _] = [(); 3].map(|()| stage.join());
    S::write(&mut stage.guests[0].client, stage.note, "last words");
    stage.guests.remove(0);
    stage.until_all_read(stage.note, "last words");
    stage.until(|stage| !stage.left.is_empty());
    stage.server.disconnect(second);
    stage.frame();
    assert_eq!(stage.left, [(first, Closed), (second, Closed)]);
    assert_eq!(stage.guests[0].end(), Closed);
    drop(stage.server);
    assert_eq!(stage.guests[1].end(), Closed);
}

struct Victim(Child);

impl Drop for Victim {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// The victim is this very test, in a process of its own.
pub fn a_killed_peer_is_noticed<S: Board>(scheme: &str) {
    const URL: &str = "SYNCGEN_VICTIM_OF";
    if let Ok(url) = std::env::var(URL) {
        Guest::<S>::new(NetClient::connect(&url).unwrap()).end();
        return;
    }
    let net = NetConfig::default().idle_timeout(Duration::from_secs(3));
    let mut stage = Stage::<S>::with(scheme, ServerConfig::default(), net);
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap()]).env(URL, stage.server.url());
    let victim = Victim(command.stdout(Stdio::null()).spawn().unwrap());
    stage.until(|stage| stage.server.clients().count() == 1);
    drop(victim);
    stage.until(|stage| !stage.left.is_empty());
    let reason = if is_udp(scheme) { Network("it timed out".into()) } else { Closed };
    assert_eq!(stage.left, [(ClientId(1), reason)]);
}

/// The victim is a server this time.
pub fn a_killed_server_is_not_taken_for_one_that_closed<S: Board>(scheme: &str) {
    const IS_VICTIM: &str = "SYNCGEN_VICTIM_SERVES";
    if std::env::var(IS_VICTIM).is_ok() {
        let mut stage = Stage::<S>::new(scheme);
        println!("\n{}", stage.server.url());
        return stage.until(|_| false);
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--nocapture", "--exact", std::thread::current().name().unwrap()]);
    let mut victim = Victim(command.env(IS_VICTIM, "1").stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(victim.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let url = lines.find(|line| line.contains("://")).unwrap();
    let net = NetConfig::default().idle_timeout(Duration::from_secs(3));
    let mut guest =
        Guest::<S>::new(NetClient::connect_with(&url, ClientConfig::default(), net).unwrap());
    until(|| (guest.frame(), S::read(&guest.client, NetId(1)).is_some()).1);
    drop(victim);
    let reason = guest.end();
    assert_eq!(as_heard::<S>(scheme, reason.clone()), reason);
    assert!(matches!(reason, Network(_)) || as_heard::<S>(scheme, TooSlow) == Closed, "{reason}");
}

pub fn a_stalled_reader_is_held_and_then_dropped<S: Board>(scheme: &str) {
    let _alone = alone();
    let mut stage = Stage::<S>::with(
        scheme,
        ServerConfig::default(),
        NetConfig::default().max_backlog(4 * MIB),
    );
    let (slow, notes) = (stage.join(), post_megabytes(&mut stage, 1));
    stage.join();
    stage.guests[0].is_stalled = true;
    let (mut round, mut was_held) = (0, false);
    while let Some(stats) = stage.server.stats(slow) {
        assert!(stats.backlog < 7 * MIB);
        was_held |= stats.capacity.is_some();
        // Once it is behind, the flood pauses until it has been given a budget.
        if was_held || stats.backlog < MIB {
            round += 1;
            notes
                .iter()
                .for_each(|&note| S::edit(&mut stage.server, note, &format!("{round:10000}")));
        }
        let text = format!("{round:10000}");
        stage.until(|stage| S::read(&stage.guests[1].client, notes[99]) == Some(&text));
    }
    stage.frame();
    assert!(was_held && stage.left == [(slow, TooSlow)], "{:?}", stage.left);
    assert_eq!(stage.guests[0].end(), as_heard::<S>(scheme, TooSlow));
}

pub fn two_hundred_clients_come_and_go<S: Board>(scheme: &str) {
    let (_alone, mut stage) = (alone(), Stage::<S>::new(scheme));
    for wave in 1..=4 {
        (0..50).for_each(|_| stage.invite());
        S::edit(&mut stage.server, stage.note, &wave.to_string());
        stage.until_all_read(stage.note, &wave.to_string());
        stage.guests.drain(..stage.guests.len() - if wave < 4 { 25 } else { 0 });
    }
    stage.until(|stage| stage.left.len() == 200);
    assert!(
        stage.left.iter().all(|(_, reason)| *reason == Closed)
            && stage.server.clients().count() == 0
    );
}

pub fn failing_to_connect_is_an_event<S: Board>(scheme: &str) {
    // A socket that is bound and does not listen refuses, and keeps its port from the other tests.
    let (silent, refusing) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let refusing = std::net::TcpStream::connect(refusing.local_addr().unwrap())
        .map(|socket| (socket, refusing))
        .unwrap();
    let address = if is_udp(scheme) { silent.local_addr() } else { refusing.0.local_addr() };
    let url = format!("{scheme}://{}", address.unwrap());
    let net = NetConfig::default().handshake_timeout(Duration::from_millis(300));
    let reason =
        Guest::<S>::new(NetClient::connect_with(&url, ClientConfig::default(), net).unwrap()).end();
    let expected = if is_udp(scheme) { "timed out" } else { "refused" };
    assert!(matches!(&reason, Network(why) if why.contains(expected)), "{reason}");
}

pub fn a_bad_link_can_be_put_under_a_client<S: Board>(scheme: &str) {
    let mut stage = Stage::<S>::new(scheme);
    let bad = Conditions::default().delay(Duration::from_millis(30)).loss(0.1).reordering(0.1);
    let client = NetClient::connect_with(
        stage.server.url(),
        ClientConfig::default(),
        NetConfig::default().simulate(bad),
    );
    stage.guests.push(Guest::new(client.unwrap()));
    let mut round = 0;
    until(|| {
        round += 1;
        S::edit(&mut stage.server, stage.note, &round.to_string());
        stage.frame();
        round > 200 && stage.guests[0].client.stats().round_trip.is_some()
    });
    stage.until_all_read(stage.note, &round.to_string());
    assert!(stage.guests[0].client.stats().round_trip >= Some(Duration::from_millis(60)));
    stage.until(|stage| {
        let stats = stage.server.stats(ClientId(1)).unwrap();
        stats.round_trip >= Some(Duration::from_millis(60)) && stats.loss != Some(0.0)
    });
}
