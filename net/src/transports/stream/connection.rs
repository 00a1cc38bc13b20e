//! One TCP connection.

use super::Framing;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::worker::{Context, Step};
use mio::net::TcpStream;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::time::Instant;
use syncgen_runtime::DisconnectReason;

/// How much is written at once, and how many reads and writes make one turn.
const BATCH: usize = 32 << 10;
const TURN: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Parting {
    No,
    Said,
    /// It reads on until the peer closes, as closing with bytes unread could destroy the last words.
    Shut,
}

pub struct Connection {
    pub socket: TcpStream,
    framing: Box<dyn Framing>,
    out: Vec<u8>,
    heard_at: Instant,
    parting: Parting,
    /// Nothing more can be written. What the peer said before that is still to be read.
    is_broken: bool,
}

fn reason_of(error: &io::Error) -> DisconnectReason {
    // A peer that closes with bytes unread resets the connection.
    match error.kind() {
        ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted | ErrorKind::BrokenPipe => {
            DisconnectReason::Closed
        }
        _ => failure(error),
    }
}

impl Connection {
    pub fn new(socket: TcpStream, framing: Box<dyn Framing>, out: Vec<u8>, now: Instant) -> Self {
        Self { socket, framing, out, heard_at: now, parting: Parting::No, is_broken: false }
    }

    pub fn service(
        &mut self,
        pipe: &Pipe,
        buffer: &mut [u8],
        context: &Context<'_>,
    ) -> Result<Step, DisconnectReason> {
        let has_more = self.read(pipe, buffer, context.now)?;
        if self.framing.is_open() {
            pipe.connected();
        }
        let may_write_more = !self.is_broken
            && self.write(pipe, context.now).unwrap_or_else(|_| {
                (self.is_broken, self.out) = (true, Vec::new());
                true
            });
        // On Mirror's wire both sides ping ten times a second.
        let silence = (!context.terms.is_stream && self.parting == Parting::No)
            .then(|| self.heard_at + context.terms.config.stall_timeout);
        if silence.is_some_and(|deadline| deadline <= context.now) {
            return Err(failure("the peer fell silent"));
        }
        Ok(if has_more || may_write_more { Step::Again } else { Step::Wait(silence) })
    }

    /// Returns whether there may be more.
    fn read(
        &mut self,
        pipe: &Pipe,
        buffer: &mut [u8],
        now: Instant,
    ) -> Result<bool, DisconnectReason> {
        for _ in 0..TURN {
            // A peer that asks for pongs and does not read them is not heard either.
            if !pipe.has_room() || self.out.len() > 4 * BATCH {
                self.heard_at = now;
                return Ok(false);
            }
            match self.socket.read(buffer) {
                Ok(0) if self.framing.is_open() => return Err(DisconnectReason::Closed),
                Ok(0) => return Err(failure("the peer closed during the handshake")),
                Ok(_) if self.parting != Parting::No => {}
                Ok(len) => {
                    self.heard_at = now;
                    self.framing
                        .decode(&buffer[..len], pipe, &mut self.out)
                        .inspect_err(|_| _ = self.socket.write(&self.out))?;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(reason_of(&error)),
            }
        }
        Ok(true)
    }

    /// Returns whether the socket may take more, and there is more.
    fn write(&mut self, pipe: &Pipe, now: Instant) -> io::Result<bool> {
        let (mut taken, mut is_full) = (0, false);
        for _ in 0..TURN {
            self.fill(pipe);
            if self.out.is_empty() || is_full {
                break;
            }
            match self.socket.write(&self.out) {
                Ok(len) => taken += self.out.drain(..len).len(),
                Err(error) if error.kind() == ErrorKind::WouldBlock => is_full = true,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.fill(pipe);
        pipe.note_sending(taken, !self.out.is_empty(), now);
        if self.out.is_empty() && self.parting == Parting::Said {
            self.parting = Parting::Shut;
            self.socket.shutdown(Shutdown::Write)?;
        }
        Ok(!is_full && !self.out.is_empty())
    }

    fn fill(&mut self, pipe: &Pipe) {
        // It is read first, as all packets are queued before it.
        let farewell = pipe.farewell();
        while self.out.len() < BATCH && self.framing.is_open() && self.parting == Parting::No {
            match (pipe.next_reliable(), &farewell) {
                (Some(packet), _) => self.framing.encode(packet, &mut self.out),
                (None, Some(farewell)) => {
                    self.framing.say_goodbye(&farewell.reason, &mut self.out);
                    self.parting = Parting::Said;
                }
                (None, None) => break,
            }
        }
    }
}
