//! A UDP socket that sends and receives in batches, where the system can.

use mio::net::UdpSocket;
use quinn_udp::{RecvMeta, UdpSocketState};
use socket2::SockRef;
use std::io::{self, IoSliceMut};
use std::net::SocketAddr;

/// What is asked of the system, which may give less.
const BUFFER_BYTES: usize = 4 << 20;
const MAX_DATAGRAM: usize = 1500;
const BATCH: usize = 8;

pub struct Socket {
    pub udp: UdpSocket,
    state: UdpSocketState,
}

impl Socket {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let udp = UdpSocket::bind(address)?;
        _ = SockRef::from(&udp).set_recv_buffer_size(BUFFER_BYTES);
        _ = SockRef::from(&udp).set_send_buffer_size(BUFFER_BYTES);
        Ok(Self { state: UdpSocketState::new((&udp).into())?, udp })
    }

    /// How many datagrams one `send` takes.
    pub fn max_segments(&self) -> usize {
        self.state.max_gso_segments().min(16)
    }

    /// What the system does not take is lost, as it might be further on.
    pub fn send(&self, transmit: &quinn_proto::Transmit, bytes: &[u8]) -> io::Result<()> {
        let quinn_proto::Transmit { destination, size, segment_size, src_ip, .. } = *transmit;
        let transmit = quinn_udp::Transmit {
            destination,
            ecn: None,
            contents: &bytes[..size],
            segment_size,
            src_ip,
        };
        self.udp.try_io(|| self.state.try_send((&self.udp).into(), &transmit))
    }

    /// Shows one batch of datagrams.
    pub fn receive(
        &self,
        memory: &mut Vec<u8>,
        mut show: impl FnMut(&RecvMeta, &[u8]),
    ) -> io::Result<()> {
        let size = (MAX_DATAGRAM * self.state.gro_segments()).min(u16::MAX.into());
        memory.resize(BATCH * size, 0);
        let (mut parts, mut metas) = (memory.chunks_mut(size), [RecvMeta::default(); BATCH]);
        let mut buffers: [_; BATCH] =
            std::array::from_fn(|_| IoSliceMut::new(parts.next().unwrap_or_default()));
        let count =
            self.udp.try_io(|| self.state.recv((&self.udp).into(), &mut buffers, &mut metas))?;
        for (meta, buffer) in metas.iter().zip(&buffers).take(count) {
            buffer[..meta.len.min(size)]
                .chunks(meta.stride.max(1))
                .for_each(|datagram| show(meta, datagram));
        }
        Ok(())
    }
}
