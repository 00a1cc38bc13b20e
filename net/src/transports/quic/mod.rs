//! `quic://`: one stream for the reliable channel, and datagrams for the other.

mod congestion;
mod connection;
mod goodbye;
mod probe;
mod settings;

use super::udp;
use super::udp::{DatagramSocket, Route};
use crate::address::Address;
use crate::certificate::read_certificates;
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use crate::io::table::{ConnectionStage, ConnectionTable};
use crate::io::worker::{IoContext, NextStep, Transport, Worker, bind_port};
use crate::{NetError, system};
use connection::QuicConnection;
use quinn_proto::{
    ConnectionHandle, DatagramEvent, Endpoint, EndpointEvent, Incoming, ServerConfig, Transmit,
};
use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

struct Quic {
    socket: DatagramSocket,
    endpoint: Endpoint,
    keys: HashMap<ConnectionHandle, usize>,
    /// Scratch buffers.
    received: Vec<u8>,
    sending: Vec<u8>,
}

pub fn listen(
    address: Address,
    settings: TransportSettings,
) -> Result<(Worker, Address), NetError> {
    if address.pin.is_some() {
        return Err(address.problem(
            "a server takes its certificate from `NetConfig`, and adds ?cert= by itself",
        ));
    }
    let (config, pin) = settings::for_server(&settings.config)?;
    let local = address.resolve()?[0];
    let socket = bind_port(local.port(), || DatagramSocket::bind(local))?;
    let bound = address.bound(socket.local_address()?, Some(pin));
    let worker = Worker::listen(settings, move |context| Quic::new(socket, Some(config), context))?;
    Ok((worker, bound))
}

pub fn connect(
    address: Address,
    settings: TransportSettings,
    pipe: Arc<Pipe>,
) -> Result<Worker, NetError> {
    settings.config.authorities.as_deref().map(read_certificates).transpose()?;
    Ok(Worker::dial(address, settings, pipe, dial)?)
}

fn dial(
    (address, remote): (&Address, SocketAddr),
    pipe: Arc<Pipe>,
    table: &mut ConnectionTable<QuicConnection>,
    context: &IoContext<'_>,
) -> Result<Quic, NetError> {
    let config = settings::for_client(address, &context.settings.config)?;
    let mut quic = Quic::new(DatagramSocket::towards(remote, context)?, None, context)?;
    let now = system::now();
    let connected = quic.endpoint.connect(now, config, remote, &address.host);
    let (handle, quinn) = connected.map_err(|error| address.problem(&error.to_string()))?;
    quic.keys.insert(handle, table.insert(QuicConnection::new(handle, quinn), pipe, now));
    Ok(quic)
}

impl Quic {
    fn new(
        mut socket: DatagramSocket,
        config: Option<ServerConfig>,
        context: &IoContext<'_>,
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
fn send(socket: &DatagramSocket, transmit: &Transmit, bytes: &[u8]) -> std::io::Result<()> {
    let route = Route { to: transmit.destination, from: transmit.src_ip };
    socket.send(route, &bytes[..transmit.size], transmit.segment_size)
}

/// Routes incoming datagrams to their connections, and accepts new ones.
struct Acceptor<'a> {
    endpoint: &'a mut Endpoint,
    keys: &'a mut HashMap<ConnectionHandle, usize>,
    table: &'a mut ConnectionTable<QuicConnection>,
    room: usize,
    context: &'a IoContext<'a>,
}

impl Acceptor<'_> {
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
        let IoContext { settings, now, .. } = *self.context;
        // With many handshakes open, a client must first prove its address, so that forged ones
        // evict nobody.
        if self.table.count(ConnectionStage::Opening) >= settings.config.max_handshakes / 4
            && !incoming.remote_address_validated()
        {
            return match self.endpoint.retry(incoming, out) {
                Ok(transmit) => Some(transmit),
                Err(error) => {
                    self.endpoint.ignore(error.into_incoming());
                    None
                }
            };
        }
        let Some(room) = self.room.checked_sub(1) else {
            self.endpoint.ignore(incoming);
            return None;
        };
        self.room = room;
        match self.endpoint.accept(incoming, now, out, None) {
            Ok((handle, quinn)) => {
                let pipe = Arc::new(Pipe::new(settings, true));
                let key = self.table.insert(QuicConnection::new(handle, quinn), pipe, now);
                self.keys.insert(handle, key);
                None
            }
            Err(error) => error.response,
        }
    }
}

impl Transport for Quic {
    type Connection = QuicConnection;

    fn take_arrivals(
        &mut self,
        table: &mut ConnectionTable<QuicConnection>,
        room: usize,
        context: &IoContext<'_>,
    ) -> Option<Instant> {
        let Self { socket, endpoint, keys, received, sending } = self;
        let mut acceptor = Acceptor { endpoint, keys, table, room, context };
        let turn = socket.receive(received, &mut |route, datagram| {
            sending.clear();
            let event = acceptor.endpoint.handle(
                system::now(),
                route.to,
                route.from,
                None,
                datagram.into(),
                sending,
            );
            if let Some(answer) = event.and_then(|event| acceptor.take(event, sending)) {
                _ = send(socket, &answer, sending);
            }
        });
        udp::finish_receiving(turn, table, context)
    }

    fn next_due(&self) -> Option<Instant> {
        self.socket.next_due()
    }

    fn service(
        &mut self,
        connection: &mut QuicConnection,
        pipe: &Pipe,
        context: &IoContext<'_>,
    ) -> NextStep {
        connection.quinn.handle_timeout(context.now);
        connection.read(pipe, context.now);
        let has_more = connection.write(pipe, &self.socket, &mut self.sending, context.now);
        let mut has_work = false;
        while let Some(event) = connection.quinn.poll_endpoint_events() {
            // `release` tells the endpoint that a connection is drained.
            if !event.is_drained()
                && let Some(answer) = self.endpoint.handle_event(connection.handle, event)
            {
                connection.quinn.handle_event(answer);
                has_work = true;
            }
        }
        let repeat =
            connection.goodbye.as_mut().and_then(|it| it.repeat(&self.socket, context.now));
        match connection.quinn.poll_timeout() {
            _ if repeat.is_some() => NextStep::Wait(repeat),
            _ if connection.quinn.is_drained() => NextStep::Done,
            _ if has_more || has_work => NextStep::Again,
            time if connection.quinn.is_closed() => time.map_or(NextStep::Done, NextStep::Linger),
            time => NextStep::Wait(time.into_iter().chain(connection.prober.due()).min()),
        }
    }

    fn release(
        &mut self,
        _: usize,
        mut connection: QuicConnection,
        pipe: &Pipe,
        context: &IoContext<'_>,
    ) {
        if !connection.quinn.is_closed() {
            connection.close(pipe, context.now);
            connection.write(pipe, &self.socket, &mut self.sending, context.now);
        }
        self.endpoint.handle_event(connection.handle, EndpointEvent::drained());
        self.keys.remove(&connection.handle);
    }
}
