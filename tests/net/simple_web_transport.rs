//! `ws://` as Mirror's standalone client needs it, which is less tolerant than a browser.

use crate::foreign::{dial, drain};
use crate::stage::{Board, Stage};
use fixtures::board_mirror::Schema;
use std::io::Write;
use std::net::TcpStream;
use std::time::Duration;
use syncgen_runtime::{DisconnectReason, prelude::*};

/// With the key of RFC 6455's example, and no origin, subprotocol or extension.
const REQUEST: &str = "GET / HTTP/1.1\r\nHost: 127.0.0.1\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
    Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n";

struct Standalone {
    socket: TcpStream,
    bytes: Vec<u8>,
    client: Client<Schema>,
    has_close: bool,
}

impl Standalone {
    fn join(stage: &mut Stage<Schema>) -> Self {
        let (mut socket, mut bytes) = (dial(stage.server.url()), Vec::new());
        socket.write_all(REQUEST.as_bytes()).unwrap();
        stage.until(|_| !drain(&socket, &mut bytes) && bytes.ends_with(b"\r\n\r\n"));
        let head = String::from_utf8(bytes).unwrap().to_lowercase();
        assert!(
            head.len() <= 1000
                && head.contains("sec-websocket-accept: s3pplmbitxaq9kygzzhzrbk+xoo=\r\n")
        );

        let mut this = Self { socket, bytes: Vec::new(), client: Client::new(), has_close: false };
        for (_, packet) in this.client.tick(Duration::ZERO) {
            // A mask of zeros leaves the bytes as they are.
            this.socket
                .write_all(&[&[0x82, 0x80 | packet.len() as u8, 0, 0, 0, 0], packet].concat())
                .unwrap();
        }
        stage.until(|stage| !this.read() && Schema::read(&this.client, stage.note).is_some());
        this
    }

    /// Returns whether the socket is closed. It panics at what the real client would leave over.
    fn read(&mut self) -> bool {
        let is_closed = drain(&self.socket, &mut self.bytes);
        while let [first, short, a, b, ..] = self.bytes[..] {
            assert!(short <= 126, "masked, or too long");
            let (start, len) =
                if short == 126 { (4, u16::from_be_bytes([a, b])) } else { (2, short.into()) };
            let Some(payload) = self.bytes.get(start..start + usize::from(len)) else { break };
            match (first, len) {
                (0x82, 1..=16_384) => self.client.receive(Channel::Reliable, payload),
                (0x88, 2..) => self.has_close = true,
                frame => panic!("{frame:x?}"),
            }
            self.bytes.drain(..start + usize::from(len));
        }
        is_closed
    }
}

#[test]
fn it_gets_only_frames_that_it_takes_and_the_server_closes_the_socket_itself() {
    let mut stage = Stage::<Schema>::new("ws");
    let mut guest = Standalone::join(&mut stage);
    let notes: Vec<_> =
        (16_200..16_280).map(|len| Schema::post(&mut stage.server, &"x".repeat(len))).collect();
    stage.until(|_| {
        !guest.read() && notes.iter().all(|&note| Schema::read(&guest.client, note).is_some())
    });
    stage.server.disconnect(ClientId(1));
    stage.until(|_| guest.read());
    assert!(guest.has_close);
}

#[test]
fn leaving_without_a_close_frame_is_an_ordinary_goodbye() {
    let mut stage = Stage::<Schema>::new("ws");
    drop(Standalone::join(&mut stage));
    stage.until(|stage| !stage.left.is_empty());
    assert_eq!(stage.left, [(ClientId(1), DisconnectReason::Closed)]);
}
