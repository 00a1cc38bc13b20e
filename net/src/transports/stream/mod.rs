//! What `tcp://` and `ws://` share: the sockets. They differ only in their framing.

mod connection;
#[cfg(feature = "tcp")]
pub mod tcp;
#[cfg(feature = "ws")]
pub mod websocket;

use crate::NetError;
use crate::address::Address;
use crate::io::worker::{Context, MAIN_SOCKET, Step, Transport, Worker};
use crate::io::{Terms, pipe::Pipe, table::Table};
use bytes::Bytes;
use connection::Connection;
use mio::net::{TcpListener, TcpStream};
use mio::{Interest, Token};
use socket2::{SockRef, TcpKeepalive};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// When there is no room for a connection, or no descriptor, it is tried again after this.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);
const LISTEN_QUEUE: i32 = 1024;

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

    fn say_goodbye(&mut self, _reason: &DisconnectReason, _out: &mut Vec<u8>) {}
}

pub type MakeFraming = fn(&Address, &Terms, &mut Vec<u8>) -> io::Result<Box<dyn Framing>>;

struct Streams {
    listener: Option<TcpListener>,
    address: Address,
    make_framing: MakeFraming,
    buffer: Vec<u8>,
}

pub fn listen(
    address: Address,
    terms: Terms,
    make_framing: MakeFraming,
) -> Result<(Worker, Address), NetError> {
    let mut listener = TcpListener::bind(address.resolve()?[0])?;
    SockRef::from(&listener).listen(LISTEN_QUEUE)?;
    let bound = address.clone().bound(listener.local_addr()?, None);
    let worker = Worker::start(terms, move |_, context| {
        context.registry.register(&mut listener, MAIN_SOCKET, Interest::READABLE)?;
        Ok(Some(Streams::new(Some(listener), address, make_framing)))
    })?;
    Ok((worker, bound))
}

pub fn connect(
    address: Address,
    terms: Terms,
    pipe: Arc<Pipe>,
    make_framing: MakeFraming,
) -> Result<Worker, NetError> {
    Ok(Worker::dial(terms, pipe, move |pipe, table, context| {
        let streams = Streams::new(None, address, make_framing);
        let socket = dial(&streams.address, context.terms.config.handshake_timeout)?;
        streams.add(socket, pipe, table, context).map(|()| streams)
    })?)
}

fn dial(address: &Address, timeout: Duration) -> io::Result<TcpStream> {
    let all = address.resolve()?;
    let attempt = |to| std::net::TcpStream::connect_timeout(to, timeout / all.len() as u32);
    let socket =
        all[1..].iter().fold(attempt(&all[0]), |socket, to| socket.or_else(|_| attempt(to)))?;
    socket.set_nonblocking(true)?;
    Ok(TcpStream::from_std(socket))
}

/// None of these is needed for the connection to work.
fn tune(socket: &TcpStream, terms: &Terms) {
    let (options, pause) = (
        SockRef::from(socket),
        (terms.config.idle_timeout / 3).clamp(Duration::from_secs(1), Duration::from_secs(3600)),
    );
    let keepalive = TcpKeepalive::new().with_time(pause);
    #[cfg(any(target_os = "linux", target_os = "android", target_os = "macos", windows))]
    let keepalive = keepalive.with_interval(pause).with_retries(2);
    _ = options.set_tcp_nodelay(true);
    _ = options.set_tcp_keepalive(&keepalive);
    #[cfg(any(target_os = "linux", target_os = "android"))]
    {
        // The system would queue megabytes, and so hide that a client is behind.
        _ = options.set_tcp_notsent_lowat(64 << 10);
        _ = options
            .set_tcp_user_timeout(Some(terms.config.idle_timeout + 2 * terms.config.stall_timeout));
    }
}

impl Streams {
    fn new(listener: Option<TcpListener>, address: Address, make_framing: MakeFraming) -> Self {
        Self { listener, address, make_framing, buffer: vec![0; 16 << 10] }
    }

    fn add(
        &self,
        mut socket: TcpStream,
        pipe: Arc<Pipe>,
        table: &mut Table<Connection>,
        context: &Context<'_>,
    ) -> io::Result<()> {
        tune(&socket, context.terms);
        pipe.note_path(socket.peer_addr()?, None, None);
        let mut out = Vec::new();
        let framing = (self.make_framing)(&self.address, context.terms, &mut out)?;
        context.registry.register(
            &mut socket,
            Token(table.slots.vacant_key()),
            Interest::READABLE | Interest::WRITABLE,
        )?;
        table.insert(Connection::new(socket, framing, out, context.now), pipe, context.now);
        Ok(())
    }
}

impl Transport for Streams {
    type Connection = Connection;

    fn take_arrivals(
        &mut self,
        table: &mut Table<Connection>,
        room: usize,
        context: &Context<'_>,
    ) -> Option<Instant> {
        let listener = self.listener.as_ref()?;
        for _ in 0..room {
            let added = listener.accept().and_then(|(socket, _)| {
                self.add(socket, Pipe::new(context.terms, false).into(), table, context)
            });
            match added {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => return None,
                Err(error) => {
                    tracing::debug!(%error, "a connection could not be taken");
                    break;
                }
            }
        }
        Some(context.now + ACCEPT_PAUSE)
    }

    fn service(&mut self, connection: &mut Connection, pipe: &Pipe, context: &Context<'_>) -> Step {
        connection.service(pipe, &mut self.buffer, context).unwrap_or_else(|reason| {
            pipe.end(reason);
            Step::Done
        })
    }

    fn release(&mut self, _: usize, mut connection: Connection, _: &Pipe, context: &Context<'_>) {
        // Closing the socket does it too.
        _ = context.registry.deregister(&mut connection.socket);
    }
}
