//! `kcp://`: kcp2k, which is the transport that Mirror has by default.

mod connection;
mod cookies;
mod path;
mod receiver;
mod segment;
mod sender;
mod session;

pub use session::Session;

use super::udp::{self, Route, Socket};
use crate::NetError;
use crate::address::Address;
use crate::io::worker::{Context, Step, Transport, Worker, bind_port};
use crate::io::{Terms, pipe::Pipe, table::Table};
use connection::Connection;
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
    socket: Socket,
    /// A client has none.
    cookies: Option<Cookies>,
    keys: HashMap<SocketAddr, usize>,
    /// It only keeps its memory from one use to the next.
    received: Vec<u8>,
}

fn check_packet_size(address: &Address, terms: &Terms) -> Result<(), NetError> {
    if terms.packet_size > MAX_RELIABLE {
        return Err(
            address.problem(&format!("kcp2k takes a `packet_size` of at most {MAX_RELIABLE}"))
        );
    }
    Ok(())
}

pub fn listen(address: Address, terms: Terms) -> Result<(Worker, Address), NetError> {
    check_packet_size(&address, &terms)?;
    let local = address.resolve()?[0];
    let socket = bind_port(local.port(), || Socket::bind(local))?;
    let bound = address.bound(socket.local_address()?, None);
    Ok((Worker::listen(terms, move |context| Kcp::new(socket, context))?, bound))
}

pub fn connect(address: Address, terms: Terms, pipe: Arc<Pipe>) -> Result<Worker, NetError> {
    check_packet_size(&address, &terms)?;
    Ok(Worker::dial(address, terms, pipe, dial)?)
}

fn dial(
    (_, to): (&Address, SocketAddr),
    pipe: Arc<Pipe>,
    table: &mut Table<Connection>,
    context: &Context<'_>,
) -> Result<Kcp, NetError> {
    let (mut kcp, now) = (Kcp::new(Socket::towards(to, context)?, context)?, context.now);
    kcp.keys.insert(
        to,
        table.insert(Connection::new(Route { to, from: None }, Session::client(), now), pipe, now),
    );
    Ok(kcp)
}

impl Kcp {
    fn new(mut socket: Socket, context: &Context<'_>) -> io::Result<Self> {
        socket.register(context)?;
        let cookies = context.terms.is_server.then(|| Cookies::new(context.now));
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
    type Connection = Connection;

    fn take_arrivals(
        &mut self,
        table: &mut Table<Connection>,
        mut room: usize,
        context: &Context<'_>,
    ) -> Option<Instant> {
        let (Self { socket, cookies, keys, received }, now) = (self, context.now);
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
                    let connection = Connection::new(route, Session::server(cookie), now);
                    keys.insert(
                        route.to,
                        table.insert(connection, Pipe::new(context.terms, true).into(), now),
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
        udp::conclude(turn, table, context)
    }

    fn next_due(&self) -> Option<Instant> {
        self.socket.next_due()
    }

    fn service(&mut self, connection: &mut Connection, pipe: &Pipe, context: &Context<'_>) -> Step {
        connection.service(pipe, &self.socket, context)
    }

    fn release(&mut self, key: usize, mut connection: Connection, pipe: &Pipe, _: &Context<'_>) {
        connection.finish(pipe, &self.socket);
        // Another may have come from its address since.
        if self.keys.get(&connection.route.to) == Some(&key) {
            self.keys.remove(&connection.route.to);
        }
    }
}
