//! `kcp://`: kcp2k, which is the transport that Mirror has by default.

mod connection;
mod cookies;
mod path;
mod receiver;
mod segment;
mod sender;
mod session;

pub use session::Session;

use super::udp;
use super::udp::{DatagramSocket, Route};
use crate::NetError;
use crate::address::Address;
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use crate::io::table::ConnectionTable;
use crate::io::worker::{IoContext, NextStep, Transport, Worker, bind_port};
use connection::KcpConnection;
use cookies::Cookies;
use segment::{Datagram, MAX_RELIABLE, kind};
use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;
use syncgen_runtime::Channel;

pub use segment::MAX_UNRELIABLE;

struct Kcp {
    socket: DatagramSocket,
    /// A client has none.
    cookies: Option<Cookies>,
    keys: HashMap<SocketAddr, usize>,
    /// A scratch buffer.
    received: Vec<u8>,
}

fn check_packet_size(address: &Address, settings: &TransportSettings) -> Result<(), NetError> {
    if settings.packet_size > MAX_RELIABLE {
        return Err(
            address.problem(&format!("kcp2k takes a `packet_size` of at most {MAX_RELIABLE}"))
        );
    }
    Ok(())
}

pub fn listen(
    address: Address,
    settings: TransportSettings,
) -> Result<(Worker, Address), NetError> {
    check_packet_size(&address, &settings)?;
    let local = address.resolve()?[0];
    let socket = bind_port(local.port(), || DatagramSocket::bind(local))?;
    let bound = address.bound(socket.local_address()?, None);
    Ok((Worker::listen(settings, move |context| Kcp::new(socket, context))?, bound))
}

pub fn connect(
    address: Address,
    settings: TransportSettings,
    pipe: Arc<Pipe>,
) -> Result<Worker, NetError> {
    check_packet_size(&address, &settings)?;
    Ok(Worker::dial(address, settings, pipe, dial)?)
}

fn dial(
    (_, to): (&Address, SocketAddr),
    pipe: Arc<Pipe>,
    table: &mut ConnectionTable<KcpConnection>,
    context: &IoContext<'_>,
) -> Result<Kcp, NetError> {
    let mut kcp = Kcp::new(DatagramSocket::towards(to, context)?, context)?;
    let now = context.now;
    kcp.keys.insert(
        to,
        table.insert(
            KcpConnection::new(Route { to, from: None }, Session::client(), now),
            pipe,
            now,
        ),
    );
    Ok(kcp)
}

impl Kcp {
    fn new(mut socket: DatagramSocket, context: &IoContext<'_>) -> io::Result<Self> {
        socket.register(context)?;
        let cookies = context.settings.is_server.then(|| Cookies::new(context.now));
        Ok(Self { socket, cookies, keys: HashMap::new(), received: Vec::new() })
    }
}

/// The cookie of a datagram with which a client shows that it got the server's hello.
fn returned_cookie(bytes: &[u8], from: SocketAddr, cookies: &Cookies, now: Instant) -> Option<u32> {
    let datagram = Datagram::read(bytes)?;
    let is_goodbye = datagram.channel == Channel::Unreliable && datagram.body[0] == kind::GOODBYE;
    Some(datagram.cookie).filter(|&cookie| !is_goodbye && cookies.is_good(cookie, from, now))
}

impl Transport for Kcp {
    type Connection = KcpConnection;

    fn take_arrivals(
        &mut self,
        table: &mut ConnectionTable<KcpConnection>,
        mut room: usize,
        context: &IoContext<'_>,
    ) -> Option<Instant> {
        let Self { socket, cookies, keys, received } = self;
        let now = context.now;
        let mut take = |route: Route, datagram: &[u8]| {
            let is_over = |&key: &usize| table.slots[key].connection.is_over;
            if let Some(cookies) =
                cookies.as_ref().filter(|_| keys.get(&route.to).is_none_or(is_over))
            {
                let out = &mut |answer: &[u8]| _ = socket.send(route, answer, None);
                if Session::answer_hello(datagram, cookies.issue(route.to, now), out) {
                    keys.remove(&route.to);
                } else if let Some(cookie) = returned_cookie(datagram, route.to, cookies, now)
                    && !keys.contains_key(&route.to)
                    && room > 0
                {
                    room -= 1;
                    let connection = KcpConnection::new(route, Session::server(cookie), now);
                    keys.insert(
                        route.to,
                        table.insert(connection, Pipe::new(context.settings, true).into(), now),
                    );
                }
            }
            if let Some(&key) = keys.get(&route.to) {
                let slot = &mut table.slots[key];
                slot.connection.receive(datagram, &slot.pipe, now);
                table.touch(key);
            }
        };
        let turn = socket.receive(received, &mut take);
        udp::finish_receiving(turn, table, context)
    }

    fn next_due(&self) -> Option<Instant> {
        self.socket.next_due()
    }

    fn service(
        &mut self,
        connection: &mut KcpConnection,
        pipe: &Pipe,
        context: &IoContext<'_>,
    ) -> NextStep {
        connection.service(pipe, &self.socket, context)
    }

    fn release(
        &mut self,
        key: usize,
        mut connection: KcpConnection,
        pipe: &Pipe,
        _: &IoContext<'_>,
    ) {
        connection.finish(pipe, &self.socket);
        // Another may have come from its address since.
        if self.keys.get(&connection.route.to) == Some(&key) {
            self.keys.remove(&connection.route.to);
        }
    }
}
