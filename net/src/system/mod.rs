//! All that this crate takes from the operating system: the clock, threads and sockets.

#[cfg(any(feature = "tcp", feature = "ws"))]
pub mod tcp;
#[cfg(any(feature = "kcp", feature = "quic"))]
pub mod udp;

use mio::{Events, Poll};
use socket2::{Domain, Socket, Type};
use std::io;
use std::io::ErrorKind;
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Instant;

pub use mio::{Registry, Token, Waker};
pub use std::thread::sleep;

pub fn now() -> Instant {
    Instant::now()
}

/// Blocks if the host is a name.
pub fn resolve(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    Ok((host, port).to_socket_addrs()?.collect())
}

/// The work of an I/O thread.
pub trait Task {
    /// When it must run though no socket is ready.
    fn next_due(&self) -> Option<Instant>;

    /// Does what is due, and serves the sockets that are `ready`. Returns whether it goes on.
    fn turn(&mut self, ready: &[Token], registry: &Registry) -> bool;
}

/// What a thread waits on.
pub struct Poller(Poll);

impl Poller {
    /// The waker makes `token` ready.
    pub fn new(token: Token) -> io::Result<(Self, Waker)> {
        let poll = Poll::new()?;
        let waker = Waker::new(poll.registry(), token)?;
        Ok((Self(poll), waker))
    }

    /// Runs a task on a new thread. `open` runs there too, so it may wait.
    pub fn spawn(
        self,
        open: impl FnOnce(&Registry) -> io::Result<Box<dyn Task>> + Send + 'static,
        on_end: impl FnOnce(io::Result<()>) + Send + 'static,
    ) -> io::Result<()> {
        let span = tracing::Span::current();
        let run = move || {
            let _entered = span.enter();
            on_end(open(self.0.registry()).and_then(|task| self.run(task)));
        };
        std::thread::Builder::new().name("syncgen-net".into()).spawn(run).map(drop)
    }

    fn run(mut self, mut task: Box<dyn Task>) -> io::Result<()> {
        let mut events = Events::with_capacity(256);
        let mut ready = Vec::new();
        loop {
            let timeout = task.next_due().map(|time| time.saturating_duration_since(now()));
            match self.0.poll(&mut events, timeout) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
            ready.clear();
            ready.extend(events.iter().map(mio::event::Event::token));
            if !task.turn(&ready, self.0.registry()) {
                return Ok(());
            }
        }
    }
}

/// A socket that does not block. One for `[::]` takes IPv4 too, which not every system does by default.
fn open_socket(address: SocketAddr, kind: Type) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(address), kind, None)?;
    socket.set_nonblocking(true)?;
    if address.is_ipv6() && address.ip().is_unspecified() {
        // A system without dual stack still takes IPv6.
        _ = socket.set_only_v6(false);
    }
    Ok(socket)
}
