//! TCP sockets.

use super::{Registry, Token, open_socket};
use crate::NetConfig;
use mio::Interest;
use socket2::{SockRef, TcpKeepalive, Type};
use std::io;
use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr};
use std::time::Duration;

/// Room for a full server's players. The system may allow less.
const LISTEN_QUEUE: i32 = 4096;

pub struct Listener(mio::net::TcpListener);

impl Listener {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let socket = open_socket(address, Type::STREAM)?;
        // On Windows this would let another program take the port.
        socket.set_reuse_address(!cfg!(windows))?;
        socket.bind(&address.into())?;
        socket.listen(LISTEN_QUEUE)?;
        Ok(Self(mio::net::TcpListener::from_std(socket.into())))
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        registry.register(&mut self.0, token, Interest::READABLE)
    }

    pub fn accept(&self) -> io::Result<(Stream, SocketAddr)> {
        self.0.accept().map(|(socket, address)| (Stream(socket), address))
    }
}

pub struct Stream(mio::net::TcpStream);

impl Stream {
    /// Blocks until it has connected.
    pub fn connect(address: SocketAddr, timeout: Duration) -> io::Result<Self> {
        let socket = std::net::TcpStream::connect_timeout(&address, timeout)?;
        socket.set_nonblocking(true)?;
        Ok(Self(mio::net::TcpStream::from_std(socket)))
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        registry.register(&mut self.0, token, Interest::READABLE | Interest::WRITABLE)
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    pub fn finish_writing(&self) -> io::Result<()> {
        self.0.shutdown(Shutdown::Write)
    }

    /// None of these options is needed for the connection to work.
    pub fn tune(&self, config: &NetConfig) {
        let options = SockRef::from(&self.0);
        let pause =
            (config.idle_timeout / 3).clamp(Duration::from_secs(1), Duration::from_secs(3600));
        let keepalive = TcpKeepalive::new().with_time(pause);
        #[cfg(any(target_os = "linux", target_os = "android", target_os = "macos", windows))]
        let keepalive = keepalive.with_interval(pause).with_retries(2);
        _ = options.set_tcp_nodelay(true);
        _ = options.set_tcp_keepalive(&keepalive);
        #[cfg(any(target_os = "linux", target_os = "android"))]
        {
            // The system would queue megabytes, and so hide that a client is behind.
            _ = options.set_tcp_notsent_lowat(64 << 10);
            _ = options.set_tcp_user_timeout(Some(config.idle_timeout + 2 * config.stall_timeout));
            // With few packets in flight, the first repeats in an outage do not back off.
            _ = options.set_tcp_thin_linear_timeouts(true);
        }
    }

    /// Whether the process had few file descriptors left when it opened this. The system gives out the
    /// lowest that is free, so the number tells how many are in use.
    #[cfg(unix)]
    pub fn is_short_of_descriptors(&self) -> bool {
        use rustix::process::{Resource, getrlimit};
        /// How many are left to the game.
        const RESERVE: u64 = 64;
        let number = std::os::fd::AsRawFd::as_raw_fd(&self.0) as u64;
        let limit = getrlimit(Resource::Nofile).current;
        limit.is_some_and(|limit| number + RESERVE.min(limit / 4) >= limit)
    }

    #[cfg(not(unix))]
    pub fn is_short_of_descriptors(&self) -> bool {
        false
    }
}
