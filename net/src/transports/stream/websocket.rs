//! `ws://`: each binary message is a packet, or on the native wire any part of the stream.
//!
//! Mirror's own client disconnects on a ping and on a close without a code, so it is sent neither.

use super::Framing;
use crate::address::Address;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::{TransportSettings, goodbye};
use bytes::Bytes;
use std::collections::VecDeque;
use std::io;
use std::io::{ErrorKind, Read, Write};
use syncgen_runtime::{Channel, DisconnectReason};
use tungstenite::error::ProtocolError;
use tungstenite::handshake::client::ClientHandshake;
use tungstenite::handshake::server::{NoCallback, ServerHandshake};
use tungstenite::handshake::{HandshakeError, HandshakeRole, MidHandshake};
use tungstenite::protocol::{CloseFrame, WebSocketConfig};
use tungstenite::{Error, Message, WebSocket};

/// The greatest message on the native wire.
const MAX_NATIVE_MESSAGE: usize = 128 << 10;
/// A reason's code is added to the first close code that is free for applications.
const FIRST_CODE: u16 = 4000;
const NORMAL_CLOSE: u16 = 1000;
const MAX_REASON: usize = 123;

/// In-memory buffers that stand in for tungstenite's socket.
#[derive(Debug, Default)]
struct Buffers {
    input: VecDeque<u8>,
    output: Vec<u8>,
}

impl Read for Buffers {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if self.input.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { self.input.read(to) }
    }
}

impl Write for Buffers {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum WebSocketState {
    Accepting(MidHandshake<ServerHandshake<Buffers, NoCallback>>),
    Connecting(MidHandshake<ClientHandshake<Buffers>>),
    Open(WebSocket<Buffers>),
    Failed,
}

struct WebSocketFraming {
    state: WebSocketState,
    max_message: usize,
    is_native: bool,
    /// On a server: the first bytes of the HTTP request, to tell a health check from noise.
    request_start: Vec<u8>,
}

pub fn framing(
    address: &Address,
    settings: &TransportSettings,
    out: &mut Vec<u8>,
) -> io::Result<Box<dyn Framing>> {
    let max_message = if settings.is_stream { MAX_NATIVE_MESSAGE } else { settings.packet_size };
    let config = WebSocketConfig::default()
        .read_buffer_size(4096)
        .write_buffer_size(0)
        .max_message_size(Some(max_message))
        .max_frame_size(Some(max_message));
    let state = if settings.is_server {
        WebSocketState::Accepting(ServerHandshake::start(
            Buffers::default(),
            NoCallback,
            Some(config),
        ))
    } else {
        let connecting = tungstenite::client::client_with_config(
            address.request_url(),
            Buffers::default(),
            Some(config),
        );
        advance(connecting, |(socket, _)| socket, WebSocketState::Connecting)
            .map_err(io::Error::other)?
    };
    let mut framing = WebSocketFraming {
        state,
        max_message,
        is_native: settings.is_stream,
        request_start: Vec::new(),
    };
    framing.flush(out);
    Ok(Box::new(framing))
}

fn advance<R: HandshakeRole>(
    result: Result<R::FinalResult, HandshakeError<R>>,
    finished: fn(R::FinalResult) -> WebSocket<Buffers>,
    waiting: fn(MidHandshake<R>) -> WebSocketState,
) -> Result<WebSocketState, Error> {
    match result {
        Ok(result) => Ok(WebSocketState::Open(finished(result))),
        Err(HandshakeError::Interrupted(handshake)) => Ok(waiting(handshake)),
        Err(HandshakeError::Failure(error)) => Err(error),
    }
}

impl WebSocketFraming {
    fn buffers(&mut self) -> Option<&mut Buffers> {
        match &mut self.state {
            WebSocketState::Accepting(handshake) => Some(handshake.get_mut().get_mut()),
            WebSocketState::Connecting(handshake) => Some(handshake.get_mut().get_mut()),
            WebSocketState::Open(socket) => Some(socket.get_mut()),
            WebSocketState::Failed => None,
        }
    }

    fn flush(&mut self, out: &mut Vec<u8>) {
        if let Some(buffers) = self.buffers() {
            out.append(&mut buffers.output);
        }
    }

    /// What a request that opens no WebSocket is told. A load balancer's health check wants a 200.
    fn http_answer(&self, error: &Error) -> String {
        use ProtocolError::*;
        let is_plain = matches!(
            error,
            Error::Protocol(
                MissingConnectionUpgradeHeader
                    | MissingUpgradeWebSocketHeader
                    | WrongHttpMethod
                    | WrongHttpVersion
            )
        );
        let is_read_only = ["GET ", "HEAD ", "OPTIONS "]
            .iter()
            .any(|method| self.request_start.starts_with(method.as_bytes()));
        let status = if is_plain && is_read_only { "200 OK" } else { "400 Bad Request" };
        format!("HTTP/1.1 {status}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
    }

    fn read(&mut self, pipe: &Pipe, out: &mut Vec<u8>) -> Result<(), DisconnectReason> {
        self.state = match std::mem::replace(&mut self.state, WebSocketState::Failed) {
            WebSocketState::Accepting(handshake) => {
                advance(handshake.handshake(), |socket| socket, WebSocketState::Accepting)
                    .inspect_err(|error| out.extend(self.http_answer(error).bytes()))
            }
            WebSocketState::Connecting(handshake) => {
                advance(handshake.handshake(), |(socket, _)| socket, WebSocketState::Connecting)
            }
            state => Ok(state),
        }
        .map_err(|error| failure(format!("the WebSocket handshake failed: {error}")))?;
        let WebSocketState::Open(socket) = &mut self.state else { return Ok(()) };
        loop {
            match socket.read() {
                // A copy does not keep tungstenite's whole buffer alive.
                Ok(Message::Binary(bytes)) => {
                    pipe.deliver(Channel::Reliable, Bytes::copy_from_slice(&bytes))
                }
                Ok(Message::Text(_)) => {
                    return Err(DisconnectReason::BadBytes("a text message".into()));
                }
                Ok(Message::Close(frame)) => {
                    let reason = frame.map(|CloseFrame { code, reason }| {
                        goodbye::decode(
                            u16::from(code).saturating_sub(FIRST_CODE).into(),
                            reason.as_bytes(),
                        )
                    });
                    pipe.end_by_peer(reason.unwrap_or(DisconnectReason::Closed));
                    // This writes the answer, and then says that the connection is closed.
                    _ = socket.flush();
                    return Err(DisconnectReason::Closed);
                }
                Ok(_) => {}
                Err(Error::Io(error)) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
                Err(Error::Capacity(_)) => return Err(DisconnectReason::Flood),
                Err(error) => return Err(DisconnectReason::BadBytes(error.to_string())),
            }
        }
    }

    /// Writing to memory fails only once the connection is closed, when nothing need be said.
    fn send(&mut self, message: Message, out: &mut Vec<u8>) {
        if let WebSocketState::Open(socket) = &mut self.state {
            _ = socket.send(message);
        }
        self.flush(out);
    }
}

impl Framing for WebSocketFraming {
    fn decode(
        &mut self,
        bytes: &[u8],
        pipe: &Pipe,
        out: &mut Vec<u8>,
    ) -> Result<(), DisconnectReason> {
        if let Some(buffers) = self.buffers() {
            buffers.input.extend(bytes);
        }
        let is_accepting = matches!(self.state, WebSocketState::Accepting(_));
        if is_accepting {
            self.request_start.extend(bytes.iter().take(8 - self.request_start.len()));
        }
        let result = self.read(pipe, out);
        self.flush(out);
        result
    }

    fn is_open(&self) -> bool {
        matches!(self.state, WebSocketState::Open(_))
    }

    fn has_ping(&self) -> bool {
        self.is_native && self.is_open()
    }

    fn ping(&mut self, out: &mut Vec<u8>) {
        self.send(Message::Ping(Bytes::new()), out);
    }

    fn encode(&mut self, mut packet: Bytes, out: &mut Vec<u8>) {
        while !packet.is_empty() {
            let message = packet.split_to(packet.len().min(self.max_message));
            self.send(Message::Binary(message), out);
        }
    }

    fn say_goodbye(&mut self, reason: &DisconnectReason, out: &mut Vec<u8>) {
        let (code, text) = goodbye::encode(reason, MAX_REASON);
        let code = if code == 0 { NORMAL_CLOSE } else { FIRST_CODE + code };
        self.send(Message::Close(Some(CloseFrame { code: code.into(), reason: text.into() })), out);
    }
}
