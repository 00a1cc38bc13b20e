//! What `quic://` and `kcp://` share: the socket, and on a client the simulated link under it.

use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::table::ConnectionTable;
use crate::io::worker::{IoContext, MAIN_SOCKET};
use crate::{Direction, SimulatedLink, system};
use std::cell::RefCell;
use std::io;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::{Duration, Instant};
use syncgen_runtime::Channel;

pub use system::udp::Route;

pub struct DatagramSocket {
    udp: system::udp::Socket,
    /// It is under the transport, so both ends measure its delay and its loss.
    simulated: Option<Simulated>,
}

struct Simulated {
    link: RefCell<SimulatedLink>,
    server: Route,
    started: Instant,
}

impl Simulated {
    fn now(&self) -> Duration {
        system::now().saturating_duration_since(self.started)
    }

    fn send(&self, direction: Direction, datagram: &[u8]) {
        self.link.borrow_mut().send(direction, self.now(), Channel::Unreliable, datagram);
    }

    fn receive(&self, direction: Direction, by: Duration) -> Option<Vec<u8>> {
        self.link.borrow_mut().receive(direction, by).map(|(_, datagram)| datagram)
    }
}

impl DatagramSocket {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        Ok(Self { udp: system::udp::Socket::bind(address)?, simulated: None })
    }

    /// A client's socket.
    pub fn towards(server: SocketAddr, context: &IoContext<'_>) -> io::Result<Self> {
        let simulated = context.settings.config.simulate.map(|conditions| Simulated {
            link: SimulatedLink::new(conditions).into(),
            server: Route { to: server, from: None },
            started: context.now,
        });
        Ok(Self { udp: system::udp::Socket::towards(server)?, simulated })
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        self.udp.local_address()
    }

    pub fn register(&mut self, context: &IoContext<'_>) -> io::Result<()> {
        self.udp.register(context.registry, MAIN_SOCKET)
    }

    /// How many datagrams one `send` takes.
    pub fn max_segments(&self) -> usize {
        if self.simulated.is_some() { 1 } else { self.udp.max_segments() }
    }

    /// With a `segment_size`, the bytes are several datagrams.
    pub fn send(&self, route: Route, bytes: &[u8], segment_size: Option<usize>) -> io::Result<()> {
        let Some(simulated) = &self.simulated else {
            return self.udp.send(route, bytes, segment_size);
        };
        simulated.send(Direction::ToServer, bytes);
        Ok(())
    }

    /// Passes a bounded number of datagrams to `show`. It returns `WouldBlock` if no more are
    /// waiting.
    pub fn receive(
        &self,
        memory: &mut Vec<u8>,
        show: &mut dyn FnMut(Route, &[u8]),
    ) -> io::Result<()> {
        let Some(simulated) = &self.simulated else { return self.udp.receive(memory, show) };
        self.pass_on(simulated.now());
        let turn = self
            .udp
            .receive(memory, &mut |_, datagram| simulated.send(Direction::ToClient, datagram));
        while let Some(datagram) = simulated.receive(Direction::ToClient, simulated.now()) {
            show(simulated.server, &datagram);
        }
        turn
    }

    /// When the simulated link next has a datagram for [`receive`](Self::receive) to move on.
    pub fn next_due(&self) -> Option<Instant> {
        let simulated = self.simulated.as_ref()?;
        simulated.started.checked_add(simulated.link.borrow().next_arrival()?)
    }

    /// Sends what has come through the simulated link `by` then.
    fn pass_on(&self, by: Duration) {
        let Some(simulated) = &self.simulated else { return };
        while let Some(datagram) = simulated.receive(Direction::ToServer, by) {
            // What the system does not take is lost, as it might be further on.
            _ = self.udp.send(simulated.server, &datagram, None);
        }
    }
}

/// A goodbye must not be lost with the simulated link.
impl Drop for DatagramSocket {
    fn drop(&mut self) {
        self.pass_on(Duration::MAX);
    }
}

/// Takes the result of [`DatagramSocket::receive`]. Returns when to read again even if the socket
/// does not signal.
pub fn finish_receiving<C>(
    turn: io::Result<()>,
    table: &mut ConnectionTable<C>,
    context: &IoContext<'_>,
) -> Option<Instant> {
    match turn {
        Err(error) if error.kind() == ErrorKind::WouldBlock => return None,
        Err(error) if !context.settings.is_server => {
            for (_, slot) in &table.slots {
                note_error(&error, &slot.pipe);
            }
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
