//! One Telepathy connection, on a socket that never blocks.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};
use syncgen_runtime::mirror::telepathy::{Deframer, write_frame};

/// A peer that lets this much pile up is not reading.
const MAX_UNSENT: usize = 4 << 20;
/// Both sides ping ten times a second, so silence means that the peer is gone.
const TIMEOUT: Duration = Duration::from_secs(30);

/// Either end of a connection.
pub struct Link {
    socket: TcpStream,
    deframer: Deframer,
    unsent: Vec<u8>,
    last_heard: Instant,
}

impl Link {
    /// Takes over a connected socket.
    pub fn new(socket: TcpStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        socket.set_nodelay(true)?;
        Ok(Self {
            socket,
            deframer: Deframer::default(),
            unsent: Vec::new(),
            last_heard: Instant::now(),
        })
    }

    /// Queues a packet.
    pub fn send(&mut self, packet: &[u8]) {
        write_frame(packet, &mut self.unsent);
    }

    /// Hands over the packets that have arrived. After an error the connection is over.
    pub fn receive(&mut self, on_packet: impl FnMut(&[u8])) -> io::Result<()> {
        // One read for each call, so that no peer can keep the server here.
        let mut buffer = [0; 1 << 16];
        match self.socket.read(&mut buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Ok(len) => {
                self.last_heard = Instant::now();
                self.deframer.feed(&buffer[..len], on_packet).map_err(io::Error::other)
            }
            Err(error) if !is_transient(&error) => Err(error),
            Err(_) if self.last_heard.elapsed() > TIMEOUT => Err(ErrorKind::TimedOut.into()),
            Err(_) => Ok(()),
        }
    }

    /// Writes as much as the socket takes. After an error the connection is over.
    pub fn flush(&mut self) -> io::Result<()> {
        match self.socket.write(&self.unsent) {
            Ok(len) => drop(self.unsent.drain(..len)),
            Err(error) if is_transient(&error) => {}
            Err(error) => return Err(error),
        }
        if self.unsent.len() > MAX_UNSENT {
            Err(io::Error::other("the peer is not reading"))
        } else {
            Ok(())
        }
    }
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
