//! A UDP socket that sends and receives in batches, where the system can.

use crate::io::goodbye::failure;
use crate::io::worker::{Context, MAIN_SOCKET};
use crate::io::{pipe::Pipe, table::Table};
use mio::{Interest, net::UdpSocket};
use quinn_udp::{RecvMeta, Transmit, UdpSocketState};
use socket2::SockRef;
use std::io::{self, ErrorKind, IoSliceMut};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Instant;

/// What is asked of the system, which may give less.
const BUFFER_BYTES: usize = 4 << 20;
const MAX_DATAGRAM: usize = 1500;
/// How many datagrams are read at once, and how many such batches in one turn.
const BATCH: usize = 8;
const TURN: usize = 32;

/// A peer, and which of this machine's addresses it knows.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub to: SocketAddr,
    pub from: Option<IpAddr>,
}

pub struct Socket {
    udp: UdpSocket,
    state: UdpSocketState,
}

impl Socket {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let udp = UdpSocket::bind(address)?;
        _ = SockRef::from(&udp).set_recv_buffer_size(BUFFER_BYTES);
        _ = SockRef::from(&udp).set_send_buffer_size(BUFFER_BYTES);
        Ok(Self { state: UdpSocketState::new((&udp).into())?, udp })
    }

    /// A client's socket.
    pub fn towards(server: SocketAddr) -> io::Result<Self> {
        let local = match server.ip() {
            ip if ip.is_loopback() => ip,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = Self::bind((local, 0).into())?;
        // Then it hears at once if nothing listens there. Other systems would refuse to send.
        if cfg!(target_os = "linux") {
            socket.udp.connect(server)?;
        }
        Ok(socket)
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        self.udp.local_addr()
    }

    pub fn register(&mut self, context: &Context<'_>) -> io::Result<()> {
        context.registry.register(&mut self.udp, MAIN_SOCKET, Interest::READABLE)
    }

    /// How many datagrams one `send` takes.
    pub fn max_segments(&self) -> usize {
        self.state.max_gso_segments().min(16)
    }

    /// With a `segment_size`, the bytes are several datagrams.
    pub fn send(
        &self,
        route: Route,
        contents: &[u8],
        segment_size: Option<usize>,
    ) -> io::Result<()> {
        let transmit = Transmit {
            destination: route.to,
            ecn: None,
            contents,
            segment_size,
            src_ip: route.from,
        };
        self.udp.try_io(|| self.state.try_send((&self.udp).into(), &transmit))
    }

    /// Shows one turn's datagrams. It is `WouldBlock` if those were all.
    pub fn receive(
        &self,
        memory: &mut Vec<u8>,
        show: &mut dyn FnMut(Route, &[u8]),
    ) -> io::Result<()> {
        let size = (MAX_DATAGRAM * self.state.gro_segments()).min(u16::MAX.into());
        memory.resize(BATCH * size, 0);
        let (mut parts, mut metas) = (memory.chunks_mut(size), [RecvMeta::default(); BATCH]);
        let mut buffers: [_; BATCH] =
            std::array::from_fn(|_| IoSliceMut::new(parts.next().unwrap_or_default()));
        for _ in 0..TURN {
            let count = self
                .udp
                .try_io(|| self.state.recv((&self.udp).into(), &mut buffers, &mut metas))?;
            for (meta, buffer) in metas.iter().zip(&buffers).take(count) {
                let route = Route { to: meta.addr, from: meta.dst_ip };
                buffer[..meta.len.min(size)]
                    .chunks(meta.stride.max(1))
                    .for_each(|datagram| show(route, datagram));
            }
        }
        Ok(())
    }
}

/// Takes the result of a turn of receiving, and returns when to come back without being told.
pub fn conclude<C>(
    turn: io::Result<()>,
    table: &mut Table<C>,
    context: &Context<'_>,
) -> Option<Instant> {
    match turn {
        Err(error) if error.kind() == ErrorKind::WouldBlock => return None,
        Err(error) if !context.terms.is_server => {
            table.slots.iter().for_each(|(_, slot)| note_error(&error, &slot.pipe));
            table.touch_all();
        }
        _ => {}
    }
    Some(context.now)
}

/// Anybody can forge such an error, so it counts only until the server has answered.
pub fn note_error(error: &io::Error, pipe: &Pipe) {
    if error.kind() == ErrorKind::ConnectionRefused && !pipe.is_established() {
        pipe.end(failure(error));
    }
}
