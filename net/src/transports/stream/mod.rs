//! What `tcp://` and `ws://` share: the sockets. They differ only in their framing.

mod connection;
#[cfg(feature = "tcp")]
pub mod tcp;
#[cfg(feature = "ws")]
pub mod websocket;

use crate::NetError;
use crate::address::Address;
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use crate::io::table::ConnectionTable;
use crate::io::worker::{IoContext, MAIN_SOCKET, NextStep, Transport, Worker, bind_port};
use crate::system::Token;
use crate::system::tcp::{Listener, Stream};
use bytes::Bytes;
use connection::StreamConnection;
use std::io;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// When there is no room for a connection, or no descriptor, it is tried again after this.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);

/// How packets go in a stream of bytes. It does no I/O: what it has to say, it appends to `out`.
pub trait Framing {
    /// Delivers the packets that these bytes complete. An error ends the connection.
    fn decode(
        &mut self,
        bytes: &[u8],
        pipe: &Pipe,
        out: &mut Vec<u8>,
    ) -> Result<(), DisconnectReason>;

    /// Whether its own handshake is over.
    fn is_open(&self) -> bool {
        true
    }

    fn encode(&mut self, packet: Bytes, out: &mut Vec<u8>);

    /// Whether a server that closes says so first. If it does not, a killed one looks the same.
    fn has_goodbye(&self) -> bool {
        true
    }

    fn say_goodbye(&mut self, _reason: &DisconnectReason, _out: &mut Vec<u8>) {}

    /// Whether it has a ping that the peer's I/O thread answers.
    fn has_ping(&self) -> bool {
        false
    }

    fn ping(&mut self, _out: &mut Vec<u8>) {}
}

pub type MakeFraming =
    fn(&Address, &TransportSettings, &mut Vec<u8>) -> io::Result<Box<dyn Framing>>;

struct Streams {
    listener: Option<Listener>,
    address: Address,
    make_framing: MakeFraming,
    buffer: Vec<u8>,
}

pub fn listen(
    address: Address,
    settings: TransportSettings,
    make_framing: MakeFraming,
) -> Result<(Worker, Address), NetError> {
    let local = address.resolve()?[0];
    let mut listener = bind_port(local.port(), || Listener::bind(local))?;
    let bound = address.clone().bound(listener.local_address()?, None);
    let worker = Worker::listen(settings, move |context| {
        listener.register(context.registry, MAIN_SOCKET)?;
        Ok(Streams::new(Some(listener), address, make_framing))
    })?;
    Ok((worker, bound))
}

pub fn connect(
    address: Address,
    settings: TransportSettings,
    pipe: Arc<Pipe>,
    make_framing: MakeFraming,
) -> Result<Worker, NetError> {
    Ok(Worker::dial(address, settings, pipe, move |(address, to), pipe, table, context| {
        let streams = Streams::new(None, address.clone(), make_framing);
        let socket = Stream::connect(to, context.settings.config.handshake_timeout)?;
        let context = IoContext { now: crate::system::now(), ..*context };
        streams.add((socket, to), pipe, table, &context)?;
        Ok(streams)
    })?)
}

impl Streams {
    fn new(listener: Option<Listener>, address: Address, make_framing: MakeFraming) -> Self {
        Self { listener, address, make_framing, buffer: vec![0; 16 << 10] }
    }

    fn add(
        &self,
        (mut socket, peer): (Stream, SocketAddr),
        pipe: Arc<Pipe>,
        table: &mut ConnectionTable<StreamConnection>,
        context: &IoContext<'_>,
    ) -> io::Result<()> {
        socket.tune(&context.settings.config);
        pipe.note_path(peer, None, None);
        let mut out = Vec::new();
        let framing = (self.make_framing)(&self.address, context.settings, &mut out)?;
        socket.register(context.registry, Token(table.slots.vacant_key()))?;
        table.insert(StreamConnection::new(socket, framing, out, context.now), pipe, context.now);
        Ok(())
    }
}

/// Whether an error of `accept` is about one connection, and not about the process.
fn is_about_one(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        ConnectionAborted | ConnectionReset | Interrupted | HostUnreachable | NetworkUnreachable
    )
}

impl Transport for Streams {
    type Connection = StreamConnection;

    fn take_arrivals(
        &mut self,
        table: &mut ConnectionTable<StreamConnection>,
        room: usize,
        context: &IoContext<'_>,
    ) -> Option<Instant> {
        let listener = self.listener.as_ref()?;
        for _ in 0..room {
            if table.is_short_of_sockets() {
                break;
            }
            match listener.accept() {
                Ok((socket, peer)) => {
                    if socket.is_short_of_descriptors() {
                        table.max_sockets = Some(table.slots.len());
                    }
                    let pipe = Pipe::new(context.settings, false).into();
                    if let Err(error) = self.add((socket, peer), pipe, table, context) {
                        tracing::debug!(%error, "a connection could not be taken");
                    }
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => return None,
                Err(error) if is_about_one(&error) => {}
                Err(error) => {
                    tracing::debug!(%error, "no connection can be taken");
                    table.max_sockets = Some(table.slots.len().saturating_sub(1));
                    return Some(context.now + ACCEPT_PAUSE);
                }
            }
        }
        let must_wait = room == 0 || table.is_short_of_sockets();
        Some(context.now + if must_wait { ACCEPT_PAUSE } else { Duration::ZERO })
    }

    fn stop_listening(&mut self) {
        self.listener = None;
    }

    fn service(
        &mut self,
        connection: &mut StreamConnection,
        pipe: &Pipe,
        context: &IoContext<'_>,
    ) -> NextStep {
        connection.service(pipe, &mut self.buffer, context).unwrap_or_else(|reason| {
            pipe.end(reason);
            NextStep::Done
        })
    }

    /// Closing the socket takes it out of the registry.
    fn release(&mut self, _: usize, _: StreamConnection, _: &Pipe, _: &IoContext<'_>) {}
}
