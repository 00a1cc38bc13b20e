//! A UDP socket that sends and receives in batches, where the system can.

use super::{Registry, Token, open_socket};
use mio::Interest;
use mio::net::UdpSocket;
use quinn_udp::{RecvMeta, Transmit, UdpSocketState};
use socket2::{SockRef, Type};
use std::io;
use std::io::IoSliceMut;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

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
        let udp = open_socket(address, Type::DGRAM)?;
        udp.bind(&address.into())?;
        let udp = UdpSocket::from_std(udp.into());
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

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        registry.register(&mut self.udp, token, Interest::READABLE)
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

    /// Passes a bounded number of datagrams to `show`. It returns `WouldBlock` if no more are
    /// waiting.
    pub fn receive(
        &self,
        memory: &mut Vec<u8>,
        show: &mut dyn FnMut(Route, &[u8]),
    ) -> io::Result<()> {
        let size = (MAX_DATAGRAM * self.state.gro_segments()).min(u16::MAX.into());
        memory.resize(BATCH * size, 0);
        let mut parts = memory.chunks_mut(size);
        let mut metas = [RecvMeta::default(); BATCH];
        let mut buffers: [_; BATCH] =
            std::array::from_fn(|_| IoSliceMut::new(parts.next().unwrap_or_default()));
        for _ in 0..TURN {
            let count = self
                .udp
                .try_io(|| self.state.recv((&self.udp).into(), &mut buffers, &mut metas))?;
            for (meta, buffer) in metas.iter().zip(&buffers).take(count) {
                let route = Route { to: meta.addr, from: meta.dst_ip };
                for datagram in buffer[..meta.len.min(size)].chunks(meta.stride.max(1)) {
                    show(route, datagram);
                }
            }
        }
        Ok(())
    }
}
