//! Peers that are not `NetClient`s: mixed transports, plain sockets, and strangers who never finish.

use crate::stage::{Board, Guest, Stage, alone, until};
use fixtures::{board::Schema, board_mirror};
use std::io::{ErrorKind, Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::time::Duration;
use syncgen_net::{NetClient, NetConfig, NetError, NetServer};
use syncgen_runtime::{ClientConfig, DisconnectReason, ServerConfig, prelude::*};

pub fn address_in(url: &str) -> &str {
    url.split(['/', '?']).nth(2).unwrap()
}

pub fn dial(url: &str) -> TcpStream {
    let socket = TcpStream::connect(address_in(url)).unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

/// Reads what has come. Returns whether the socket is closed.
pub fn drain(mut socket: &TcpStream, bytes: &mut Vec<u8>) -> bool {
    !socket.read_to_end(bytes).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
}

#[test]
fn one_world_has_clients_on_every_transport() {
    let mut stage = Stage::<Schema>::new("quic");
    stage.invite();
    for scheme in ["tcp", "ws"] {
        let url = stage.server.also_listen(&format!("{scheme}://127.0.0.1:0")).unwrap();
        stage.guests.push(Guest::new(NetClient::connect(&url).unwrap()));
    }
    stage.until_all_read(stage.note, "hello");
    Schema::write(&mut stage.guests[2].client, stage.note, "from the web");
    stage.until_all_read(stage.note, "from the web");
    stage.until(|stage| {
        Schema::flash(&mut stage.server, stage.note);
        stage.guests.iter().all(|guest| guest.rpcs > 10)
    });
}

#[test]
fn tcp_is_the_plain_stream_of_protocol_1() {
    let mut stage = Stage::<Schema>::new("tcp");
    let (mut socket, mut client) = (
        dial(stage.server.url()),
        Client::<Schema>::with_config(ClientConfig::default().unreliable(false)),
    );
    client.tick(Duration::ZERO).for_each(|(_, bytes)| socket.write_all(bytes).unwrap());
    stage.until(|stage| {
        let mut bytes = Vec::new();
        drain(&socket, &mut bytes);
        client.receive(Channel::Reliable, &bytes);
        Schema::read(&client, stage.note) == Some("hello")
    });
}

#[test]
fn another_schema_is_refused_by_name() {
    for scheme in ["quic", "tcp", "ws"] {
        let mut stage = Stage::<Schema>::new(scheme);
        let mut other = NetClient::<fixtures::moving::Schema>::connect(stage.server.url()).unwrap();
        stage.until(|_| {
            other.receive_all().and(other.send_all()).is_ok() && other.disconnect_reason().is_some()
        });
        assert_eq!(
            other.disconnect_reason(),
            Some(&DisconnectReason::SchemaMismatch("Page".into()))
        );
    }
}

#[test]
fn unfinished_handshakes_are_bounded_in_number_and_keep_nobody_out() {
    let _alone = alone();
    for scheme in ["tcp", "ws"] {
        let net =
            NetConfig::default().max_handshakes(8).handshake_timeout(Duration::from_secs(3600));
        let mut stage = Stage::<Schema>::with(scheme, ServerConfig::default().max_clients(1), net);
        let strangers: Vec<_> = (0..60).map(|_| dial(stage.server.url())).collect();
        // The start of a request, and of a message of 71 bytes.
        strangers.iter().for_each(|mut socket| _ = socket.write(b"GET"));
        stage.until(|_| {
            strangers.iter().filter(|socket| !drain(socket, &mut Vec::new())).count() <= 8
        });
        stage.join();
        assert_eq!(stage.left, []);
    }
}

#[test]
fn a_byte_at_a_time_does_not_put_the_deadline_off() {
    for (scheme, start) in [("tcp", &[249, 200, 0][..]), ("ws", b"GET /")] {
        let net = NetConfig::default().handshake_timeout(Duration::from_millis(100));
        let mut stage = Stage::<Schema>::with(scheme, ServerConfig::default(), net);
        let mut socket = dial(stage.server.url());
        socket.write_all(start).unwrap();
        stage.until(|_| socket.write(b"a").is_err() || drain(&socket, &mut Vec::new()));
        assert_eq!(stage.left, []);
    }
}

#[test]
fn quic_takes_clients_amid_noise_and_handshakes_that_never_finish() {
    let net = NetConfig::default().max_handshakes(8).handshake_timeout(Duration::from_secs(3600));
    let mut stage = Stage::<Schema>::with("quic", ServerConfig::default().max_clients(1), net);
    // These clients' opening packets are passed on, and no answer is passed back.
    let (relay, mut packet, mut rng) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), [0; 1500], fastrand::Rng::with_seed(1));
    let (server, url) = (address_in(stage.server.url()).to_owned(), stage.server.url().to_owned());
    let url = url.replace(&server, &relay.local_addr().unwrap().to_string());
    let (strangers, back): (Vec<_>, _) = (
        (0..30).map(|_| NetClient::<Schema>::connect(&url).unwrap()).collect(),
        UdpSocket::bind("127.0.0.1:0").unwrap(),
    );
    for _ in &strangers {
        let len = relay.recv(&mut packet).unwrap();
        back.send_to(&packet[..len], &server).unwrap();
        rng.fill(&mut packet[rng.clone().usize(..len)..len]);
        back.send_to(&packet[..len], &server).unwrap();
    }
    stage.join();
    // In a crowd, the answer to a stranger is a short retry, and no handshake.
    back.set_nonblocking(true).unwrap();
    let answers: Vec<_> = std::iter::from_fn(|| back.recv(&mut packet).ok()).collect();
    assert!(answers.iter().filter(|&&len| len < 200).count() >= 10, "{answers:?}");
}

#[test]
fn a_stalled_server_takes_a_stock_clients_commands_for_no_flood() {
    type Schema = board_mirror::Schema;
    let mut stage = Stage::<Schema>::new("tcp");
    let (mut socket, mut bytes) = (dial(stage.server.url()), Vec::new());
    let mut client = Client::<Schema>::new();
    let mut deframer = syncgen_runtime::mirror::telepathy::Deframer::default();
    let frames = |client: &mut Client<Schema>| {
        let mut frames = Vec::new();
        client.tick(Duration::ZERO).for_each(|(_, packet)| {
            syncgen_runtime::mirror::telepathy::write_frame(packet, &mut frames)
        });
        frames
    };
    socket.write_all(&frames(&mut client)).unwrap();
    stage.until(|stage| {
        drain(&socket, &mut bytes);
        deframer
            .feed(&std::mem::take(&mut bytes), |packet| client.receive(Channel::Reliable, packet))
            .unwrap();
        Schema::read(&client, stage.note).is_some()
    });
    socket.set_nonblocking(false).unwrap();
    for (text, times) in [("again", 1500), ("done", 1)] {
        Schema::write(&mut client, stage.note, text);
        socket.write_all(&frames(&mut client).repeat(times)).unwrap();
    }
    stage.join();
    stage.until_all_read(stage.note, "done");
    assert_eq!(stage.left, []);
}

#[test]
fn a_silent_client_on_mirrors_wire_is_dropped() {
    for scheme in ["tcp", "kcp"] {
        let net = NetConfig::default().stall_timeout(Duration::from_secs(2));
        let mut stage = Stage::<board_mirror::Schema>::with(scheme, ServerConfig::default(), net);
        let id = stage.join();
        stage.guests[0].is_stalled = true;
        until(|| (stage.frame(), !stage.left.is_empty()).1);
        assert_eq!(stage.left, [(id, DisconnectReason::Network("the peer fell silent".into()))]);
    }
}

#[test]
fn a_url_that_cannot_be_used_is_an_error_that_says_why() {
    for (url, problem) in [
        ("127.0.0.1:5000", "must start with quic://"),
        ("quic://127.0.0.1", "needs a port"),
        ("tcp://127.0.0.1:70000", "up to 65535"),
        ("quic://127.0.0.1:1?cert=12", "64 hex digits"),
        ("ws://::1:80", "brackets"),
    ] {
        for error in [
            NetServer::<Schema>::listen(url).unwrap_err(),
            NetClient::<Schema>::connect(url).unwrap_err(),
        ] {
            assert!(error.to_string().contains(problem), "{error}");
        }
    }
    assert!(
        NetServer::<board_mirror::Schema>::listen("quic://127.0.0.1:0")
            .unwrap_err()
            .to_string()
            .contains("use kcp://")
    );
    let first = NetServer::<Schema>::listen("tcp://127.0.0.1:0").unwrap();
    assert!(matches!(NetServer::<Schema>::listen(first.url()), Err(NetError::Io(_))));
}

#[test]
fn both_ends_can_move_between_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(NetServer<Schema>, NetClient<Schema>)>();
    let mut stage = std::thread::spawn(|| Stage::<Schema>::new("quic")).join().unwrap();
    assert_eq!(stage.join(), ClientId(1));
}
