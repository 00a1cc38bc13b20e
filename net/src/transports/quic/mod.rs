//! `quic://`: one stream for the reliable channel, and datagrams for the other.

mod congestion;
mod connection;
mod goodbye;
mod probe;
mod settings;

use super::udp::{self, Route, Socket};
use crate::NetError;
use crate::address::Address;
use crate::certificate::read_certificates;
use crate::io::worker::{Context, Step, Transport, Worker, bind_port};
use crate::io::{Terms, pipe::Pipe, table::Stage, table::Table};
use crate::system;
use connection::Connection;
use quinn_proto::{
    ConnectionHandle, DatagramEvent, Endpoint, EndpointEvent, Incoming, ServerConfig, Transmit,
};
use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

struct Quic {
    socket: Socket,
    endpoint: Endpoint,
    keys: HashMap<ConnectionHandle, usize>,
    /// These two only keep their memory from one use to the next.
    received: Vec<u8>,
    sending: Vec<u8>,
}

pub fn listen(address: Address, terms: Terms) -> Result<(Worker, Address), NetError> {
    if address.pin.is_some() {
        return Err(address.problem(
            "a server takes its certificate from `NetConfig`, and adds ?cert= by itself",
        ));
    }
    let (config, pin) = settings::for_server(&terms.config)?;
    let local = address.resolve()?[0];
    let socket = bind_port(local.port(), || Socket::bind(local))?;
    let bound = address.bound(socket.local_address()?, Some(pin));
    let worker = Worker::listen(terms, move |context| Quic::new(socket, Some(config), context))?;
    Ok((worker, bound))
}

pub fn connect(address: Address, terms: Terms, pipe: Arc<Pipe>) -> Result<Worker, NetError> {
    terms.config.authorities.as_deref().map(read_certificates).transpose()?;
    Ok(Worker::dial(address, terms, pipe, dial)?)
}

fn dial(
    (address, remote): (&Address, SocketAddr),
    pipe: Arc<Pipe>,
    table: &mut Table<Connection>,
    context: &Context<'_>,
) -> Result<Quic, NetError> {
    let config = settings::for_client(address, &context.terms.config)?;
    let mut quic = Quic::new(Socket::towards(remote, context)?, None, context)?;
    let now = system::now();
    let connected = quic.endpoint.connect(now, config, remote, &address.host);
    let (handle, quinn) = connected.map_err(|error| address.problem(&error.to_string()))?;
    quic.keys.insert(handle, table.insert(Connection::new(handle, quinn), pipe, now));
    Ok(quic)
}

impl Quic {
    fn new(
        mut socket: Socket,
        config: Option<ServerConfig>,
        context: &Context<'_>,
    ) -> std::io::Result<Self> {
        socket.register(context)?;
        let endpoint = Endpoint::new(settings::for_endpoint(), config.map(Arc::new), false, None);
        Ok(Self {
            socket,
            endpoint,
            keys: HashMap::new(),
            received: Vec::new(),
            sending: Vec::new(),
        })
    }
}

/// What the system does not take is lost, as it might be further on.
fn send(socket: &Socket, transmit: &Transmit, bytes: &[u8]) -> std::io::Result<()> {
    let route = Route { to: transmit.destination, from: transmit.src_ip };
    socket.send(route, &bytes[..transmit.size], transmit.segment_size)
}

/// What taking a datagram needs.
struct Door<'a> {
    endpoint: &'a mut Endpoint,
    keys: &'a mut HashMap<ConnectionHandle, usize>,
    table: &'a mut Table<Connection>,
    room: usize,
    context: &'a Context<'a>,
}

impl Door<'_> {
    /// Returns what to answer with, which is in `out`.
    fn take(&mut self, event: DatagramEvent, out: &mut Vec<u8>) -> Option<Transmit> {
        match event {
            DatagramEvent::ConnectionEvent(handle, event) => {
                let key = *self.keys.get(&handle)?;
                self.table.slots[key].connection.quinn.handle_event(event);
                self.table.touch(key);
                None
            }
            DatagramEvent::NewConnection(incoming) => self.admit(incoming, out),
            DatagramEvent::Response(transmit) => Some(transmit),
        }
    }

    fn admit(&mut self, incoming: Incoming, out: &mut Vec<u8>) -> Option<Transmit> {
        let Context { terms, now, .. } = *self.context;
        // In a crowd, a stranger first proves its address, so forged ones cannot push anybody out.
        if self.table.count(Stage::Opening) >= terms.config.max_handshakes / 4
            && !incoming.remote_address_validated()
        {
            return self
                .endpoint
                .retry(incoming, out)
                .map_err(|error| self.endpoint.ignore(error.into_incoming()))
                .ok();
        }
        let Some(room) = self.room.checked_sub(1) else {
            self.endpoint.ignore(incoming);
            return None;
        };
        self.room = room;
        match self.endpoint.accept(incoming, now, out, None) {
            Ok((handle, quinn)) => {
                self.keys.insert(
                    handle,
                    self.table.insert(
                        Connection::new(handle, quinn),
                        Pipe::new(terms, true).into(),
                        now,
                    ),
                );
                None
            }
            Err(error) => error.response,
        }
    }
}

impl Transport for Quic {
    type Connection = Connection;

    fn take_arrivals(
        &mut self,
        table: &mut Table<Connection>,
        room: usize,
        context: &Context<'_>,
    ) -> Option<Instant> {
        let Self { socket, endpoint, keys, received, sending } = self;
        let mut door = Door { endpoint, keys, table, room, context };
        let turn = socket.receive(received, &mut |route, datagram| {
            sending.clear();
            let event = door.endpoint.handle(
                system::now(),
                route.to,
                route.from,
                None,
                datagram.into(),
                sending,
            );
            if let Some(answer) = event.and_then(|event| door.take(event, sending)) {
                _ = send(socket, &answer, sending);
            }
        });
        udp::conclude(turn, table, context)
    }

    fn next_due(&self) -> Option<Instant> {
        self.socket.next_due()
    }

    fn service(&mut self, connection: &mut Connection, pipe: &Pipe, context: &Context<'_>) -> Step {
        connection.quinn.handle_timeout(context.now);
        connection.read(pipe, context.now);
        let has_more = connection.write(pipe, &self.socket, &mut self.sending, context.now);
        let mut has_news = false;
        while let Some(event) = connection.quinn.poll_endpoint_events() {
            // `release` says that.
            let answer = (!event.is_drained())
                .then(|| self.endpoint.handle_event(connection.handle, event))
                .flatten();
            has_news |= answer.map(|answer| connection.quinn.handle_event(answer)).is_some();
        }
        let repeat =
            connection.goodbye.as_mut().and_then(|it| it.repeat(&self.socket, context.now));
        match connection.quinn.poll_timeout() {
            _ if repeat.is_some() => Step::Wait(repeat),
            _ if connection.quinn.is_drained() => Step::Done,
            _ if has_more || has_news => Step::Again,
            time if connection.quinn.is_closed() => time.map_or(Step::Done, Step::Linger),
            time => Step::Wait(time.into_iter().chain(connection.prober.due()).min()),
        }
    }

    fn release(
        &mut self,
        _: usize,
        mut connection: Connection,
        pipe: &Pipe,
        context: &Context<'_>,
    ) {
        if !connection.quinn.is_closed() {
            connection.close(pipe, context.now);
            connection.write(pipe, &self.socket, &mut self.sending, context.now);
        }
        self.endpoint.handle_event(connection.handle, EndpointEvent::drained());
        self.keys.remove(&connection.handle);
    }
}
