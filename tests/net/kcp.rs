//! kcp2k: its recordings, a bad link, and strangers at the socket.

use crate::common::unhex;
use crate::foreign::address_in;
use crate::stage::Stage;
use fixtures::board_mirror::Schema;
use std::collections::HashMap;
use std::net::UdpSocket;
use std::time::Duration;
use syncgen_net::{Conditions, Direction, KcpSession, NetServer, SimulatedLink};
use syncgen_runtime::{Channel, DisconnectReason, ServerConfig};

const RECORDINGS: [&str; 2] = [
    include_str!("../recordings/kcp/kcp-clean.txt"),
    include_str!("../recordings/kcp/kcp-lossy.txt"),
];

/// Reliable packets, and unreliable ones.
type Deliveries = [Vec<Vec<u8>>; 2];

fn channel(word: &str) -> Channel {
    if word == "reliable" { Channel::Reliable } else { Channel::Unreliable }
}

fn cookie_of(datagram: &[u8]) -> u32 {
    u32::from_le_bytes(datagram[1..5].try_into().unwrap())
}

fn replay(recording: &str, side: &str) {
    let lines = recording.lines().filter(|line| !line.starts_with('#'));
    let lines: Vec<Vec<_>> = lines.map(|line| line.split(' ').collect()).collect();
    let outs = lines.iter().filter(|words| words[2] == "out");
    let datagrams: HashMap<_, _> = outs.map(|words| (words[3], unhex(words[4]))).collect();
    let cookie = cookie_of(&datagrams["s0"]);

    let (mut session, mut sent) = ((side == "client").then(KcpSession::client), Vec::new());
    let (mut ours, mut theirs, mut has_closed) =
        (Deliveries::default(), Deliveries::default(), false);
    for frame in lines.chunk_by(|a, b| a[..2] == b[..2]).filter(|frame| frame[0][1] == side) {
        let (now, out) =
            (frame[0][0].parse().unwrap(), &mut |datagram: &[u8]| sent.push(datagram.to_vec()));
        for words in frame {
            match (&words[2..], &mut session) {
                (["deliver", on, hex], _) => theirs[channel(on) as usize].push(unhex(hex)),
                (["in", id], _) if !has_closed => {
                    let datagram = &datagrams[id];
                    if session.is_none() && !KcpSession::answer_hello(datagram, cookie, out) {
                        assert_eq!(cookie_of(datagram), cookie);
                        session = Some(KcpSession::server(cookie));
                    }
                    ours[1].extend(
                        session.as_mut().and_then(|it| it.receive(datagram, now)).map(Vec::from),
                    );
                }
                (["send", on, hex], Some(session)) => {
                    assert!(session.send(channel(on), &unhex(hex), out))
                }
                (["close"], Some(session)) => {
                    session.say_goodbye(&DisconnectReason::Closed, out);
                    has_closed = true;
                }
                _ => {}
            }
        }
        if let Some(session) = session.as_mut().filter(|_| !has_closed) {
            ours[0].extend(std::iter::from_fn(|| session.read()));
            session.flush(now, out);
        }
    }
    assert!(ours == theirs && theirs.iter().all(|packets| packets.len() > 2), "as the {side}");
    if has_closed {
        assert_eq!(
            sent.last(),
            Some(&datagrams[lines.iter().rfind(|it| it[1..3] == [side, "out"]).unwrap()[3]])
        );
    } else {
        assert_eq!(session.unwrap().ended(), Some(&DisconnectReason::Closed));
    }
    // Only the window differs from kcp2k's own first words.
    let first = &datagrams[if side == "client" { "c0" } else { "s1" }];
    let bytes = |datagram: &[u8]| {
        [0..11, 13..35, 37..54]
            .map(|part| datagram.get(part.start..part.end.min(datagram.len())).map(Vec::from))
    };
    assert_eq!(bytes(&sent[0]), bytes(first));
}

#[test]
fn both_recordings_replay_from_both_sides_with_the_same_deliveries() {
    for recording in RECORDINGS {
        replay(recording, "client");
        replay(recording, "server");
    }
}

/// A client and a server over a simulated link.
struct Pair {
    ends: [Option<KcpSession>; 2],
    link: SimulatedLink,
    now: u64,
    /// What each end has read, and how many bytes the link was given for it.
    read: [Vec<Vec<u8>>; 2],
    bytes: [usize; 2],
}

impl Pair {
    fn open(conditions: Conditions) -> Self {
        let (now, read, bytes) = Default::default();
        let mut pair = Self {
            ends: [Some(KcpSession::client()), None],
            link: SimulatedLink::new(conditions),
            now,
            read,
            bytes,
        };
        pair.run([true; 2], |pair| pair.ends[1].is_some());
        pair
    }

    fn send(&mut self, end: usize, packets: &[Vec<u8>]) {
        let session = self.ends[end].as_mut().unwrap();
        assert!(packets.iter().all(|packet| session.send(
            Channel::Reliable,
            packet,
            &mut |_| panic!()
        )));
    }

    /// `reads` says which of the ends' games take their packets.
    #[track_caller]
    fn run(&mut self, reads: [bool; 2], is_done: impl Fn(&Self) -> bool) {
        let deadline = self.now + 120_000;
        while !is_done(self) {
            self.now += 2;
            assert!(self.now < deadline, "it never happened");
            let (now, ways) =
                (Duration::from_millis(self.now), [Direction::ToClient, Direction::ToServer]);
            for (end, session) in self.ends.iter_mut().enumerate() {
                let mut sent = Vec::new();
                let out = &mut |datagram: &[u8]| sent.push(datagram.to_vec());
                while let Some((_, datagram)) = self.link.receive(ways[end], now) {
                    if session.is_some() || !KcpSession::answer_hello(&datagram, 7, out) {
                        session
                            .get_or_insert_with(|| KcpSession::server(7))
                            .receive(&datagram, self.now);
                    }
                }
                if let Some(session) = session {
                    self.read[end]
                        .extend(std::iter::from_fn(|| reads[end].then(|| session.read())?));
                    session.flush(self.now, out);
                    assert_eq!(session.ended(), None);
                }
                for datagram in sent {
                    assert!(datagram.len() <= 1200);
                    self.bytes[1 - end] += datagram.len();
                    self.link.send(ways[1 - end], now, Channel::Unreliable, &datagram);
                }
            }
        }
    }
}

fn far() -> Conditions {
    Conditions::default().delay(Duration::from_millis(40))
}

fn packets(lengths: impl Iterator<Item = usize>, rng: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    lengths.map(|len| std::iter::repeat_with(|| rng.u8(..)).take(len).collect()).collect()
}

#[test]
fn our_two_ends_converge_at_a_fifth_lost_with_reordering() {
    for seed in 0..10 {
        let mut pair = Pair::open(
            far().jitter(Duration::from_millis(20)).loss(0.2).reordering(0.2).seed(seed),
        );
        let lengths =
            [1, 1170, 1171, 297_433, 2341].into_iter().chain((1..200).map(|len| len * len % 3001));
        let sent =
            [0, 1].map(|end| packets(lengths.clone(), &mut fastrand::Rng::with_seed(seed + end)));
        [0, 1].into_iter().for_each(|end| pair.send(1 - end, &sent[end]));
        pair.run([true; 2], |pair| pair.read.iter().all(|read| read.len() == sent[0].len()));
        assert!(pair.read == sent, "seed {seed}");
    }
}

#[test]
fn a_large_first_sync_is_paced_to_a_narrow_link() {
    let mut pair = Pair::open(far().bandwidth(250_000));
    pair.send(1, &vec![vec![1; 10_000]; 300]);
    pair.run([true; 2], |pair| pair.read[0].len() == 300);
    // The link needs 12 simulated seconds.
    assert!(
        pair.now < 15_000 && pair.bytes[0] < 3_400_000,
        "{} ms, {} bytes",
        pair.now,
        pair.bytes[0]
    );
}

#[test]
fn a_full_window_holds_the_sender_until_it_opens() {
    let (mut pair, sent) = (
        Pair::open(far().loss(0.3)),
        packets([1000; 600].into_iter(), &mut fastrand::Rng::with_seed(0)),
    );
    pair.send(0, &sent);
    pair.run([true, false], |pair| pair.now > 30_000);
    assert!(pair.bytes[1] < 600_000 && !pair.ends[0].as_ref().unwrap().is_idle());
    pair.run([true; 2], |pair| pair.read[1].len() == sent.len());
    assert!(pair.read[1] == sent);
}

fn push(more: u8, number: u32, data: &[u8]) -> Vec<u8> {
    let words = [0, number, 0, data.len() as u32].map(u32::to_le_bytes);
    [&[1, 7, 0, 0, 0, 0, 0, 0, 0, 81, more, 0, 16][..], words.as_flattened(), data].concat()
}

#[test]
fn what_would_block_or_overrun_kcp2k_ends_the_connection() {
    let cases = [
        vec![push(0, 1, &[])],
        vec![push(0, 1, &[3])],
        vec![push(0, 1, &[1])],
        vec![push(0, 1, &[9, 9])],
        vec![push(254, 1, &[3, 0])],
        vec![push(2, 1, &[3, 0]), push(0, 2, &[0]), push(0, 3, &[3, 0])],
        vec![vec![2, 7, 0, 0, 0, 9]],
    ];
    for case in cases {
        let mut server = KcpSession::server(7);
        case.iter().for_each(|datagram| assert_eq!(server.receive(datagram, 0), None));
        assert_eq!([server.read(), server.read()], [None, None]);
        assert!(matches!(server.ended(), Some(DisconnectReason::BadBytes(_))), "{case:?}");
    }
}

#[test]
fn a_stranger_gets_one_short_answer_and_no_place_until_its_cookie_comes_back() {
    let mut stage =
        Stage::<Schema>::with("kcp", ServerConfig::default().max_clients(2), Default::default());
    let dial = |url: &str| {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket
            .connect(address_in(url))
            .and_then(|()| socket.set_nonblocking(true))
            .map(|()| socket)
            .unwrap()
    };
    let [stranger, thief] = [(); 2].map(|()| dial(stage.server.url()));
    let with_cookie =
        |mut datagram: Vec<u8>, cookie: &[u8]| (datagram[1..5].copy_from_slice(cookie), datagram).1;
    let mut answer = [0; 1500];
    stranger.send(&with_cookie(push(0, 0, &[1]), &[0; 4])).unwrap();
    stage.until(|_| stranger.recv(&mut answer).is_ok_and(|len| len == 54));

    let ping = with_cookie(push(0, 1, &[2]), &answer[1..5]);
    thief.send(&ping).and(stranger.send(&push(0, 1, &[2]))).unwrap();
    assert_eq!(stage.join().0, 1);
    assert!(stranger.recv(&mut answer).is_err() && thief.recv(&mut answer).is_err());

    // A stock client that waits for a scene says no more than this.
    stranger.send(&ping).unwrap();
    let id = syncgen_runtime::ClientId(2);
    stage.until(|stage| stage.server.stats(id).is_some());
    let goodbye = with_cookie(vec![2, 0, 0, 0, 0, 5], &ping[1..5]);
    (0..5).for_each(|_| _ = stranger.send(&goodbye).unwrap());
    stage.until(|stage| !stage.left.is_empty());
    // Neither the other goodbyes nor a late datagram count for anything.
    stranger.send(&ping).unwrap();
    assert_eq!((stage.join().0, &stage.left[..]), (3, &[(id, DisconnectReason::Closed)][..]));
}

#[test]
fn what_kcp2k_cannot_carry_is_refused_at_the_start() {
    let large = ServerConfig::default().packet_size(300_000);
    let errors = [
        NetServer::<Schema>::listen_with("kcp://127.0.0.1:0", large, Default::default())
            .unwrap_err(),
        NetServer::<fixtures::board::Schema>::listen("kcp://127.0.0.1:0").unwrap_err(),
    ];
    for (error, problem) in errors.iter().zip(["at most 297433", "use quic://"]) {
        assert!(error.to_string().contains(problem), "{error}");
    }
}
