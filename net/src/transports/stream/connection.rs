//! One TCP connection.

use super::Framing;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::worker::{IoContext, NextStep};
use crate::system::tcp::Stream;
use std::io;
use std::io::ErrorKind;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// How much is written at once, and how many reads and writes make one turn.
const BATCH: usize = 32 << 10;
const TURN: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum CloseState {
    Open,
    GoodbyeQueued,
    /// It reads on until the peer closes. Closing with bytes unread would reset the connection, and
    /// could destroy what was sent last.
    WriteClosed,
}

pub struct StreamConnection {
    socket: Stream,
    framing: Box<dyn Framing>,
    out: Vec<u8>,
    heard_at: Instant,
    pinged_at: Instant,
    close_state: CloseState,
    /// Nothing more can be written. What the peer said before that is still to be read.
    is_broken: bool,
}

/// A peer that closes with bytes unread resets the connection.
fn is_reset(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset};
    matches!(error.kind(), ConnectionReset | ConnectionAborted | BrokenPipe)
}

impl StreamConnection {
    pub fn new(socket: Stream, framing: Box<dyn Framing>, out: Vec<u8>, now: Instant) -> Self {
        Self {
            socket,
            framing,
            out,
            heard_at: now,
            pinged_at: now,
            close_state: CloseState::Open,
            is_broken: false,
        }
    }

    pub fn service(
        &mut self,
        pipe: &Pipe,
        buffer: &mut [u8],
        context: &IoContext<'_>,
    ) -> Result<NextStep, DisconnectReason> {
        let has_more = self.read(pipe, buffer, context)?;
        if self.framing.is_open() {
            pipe.connected();
        }
        let next_ping = self.ping(context);
        let may_write_more = !self.is_broken
            && self.write(pipe, context.now).unwrap_or_else(|_| {
                self.is_broken = true;
                self.out = Vec::new();
                true
            });
        let silence = self.longest_silence(context).map(|longest| self.heard_at + longest);
        if silence.is_some_and(|deadline| deadline <= context.now) {
            return Err(failure("the peer fell silent"));
        }
        Ok(if has_more || may_write_more {
            NextStep::Again
        } else {
            NextStep::Wait(silence.into_iter().chain(next_ping).min())
        })
    }

    /// Pings if it is time, and returns when it next is. A proxy answers TCP's keepalives by itself, and
    /// closes a connection that carries nothing.
    fn ping(&mut self, context: &IoContext<'_>) -> Option<Instant> {
        if !self.framing.has_ping() || self.close_state != CloseState::Open {
            return None;
        }
        let interval = context.settings.config.idle_timeout / 3;
        if self.pinged_at + interval <= context.now {
            self.pinged_at = context.now;
            if self.out.is_empty() {
                self.framing.ping(&mut self.out);
            } else if context.settings.is_server {
                // A client that takes nothing is for the stall timeout to judge.
                self.heard_at = context.now;
            }
        }
        Some(self.pinged_at + interval)
    }

    fn longest_silence(&self, context: &IoContext<'_>) -> Option<Duration> {
        let config = &context.settings.config;
        if self.close_state != CloseState::Open {
            None
        } else if self.framing.has_ping() {
            // TCP may take as long again as an outage to notice its end.
            Some(2 * config.idle_timeout + config.idle_timeout / 3)
        } else {
            // On Mirror's wire both games ping ten times a second.
            (!context.settings.is_stream).then_some(config.stall_timeout)
        }
    }

    /// Why the connection is over, now that the peer has closed or reset it. A goodbye has come first, if
    /// the peer said one.
    fn reason_for_end(&self, context: &IoContext<'_>) -> DisconnectReason {
        if !self.framing.is_open() {
            failure("the peer closed during the handshake")
        } else if context.settings.is_server
            || self.close_state != CloseState::Open
            || !self.framing.has_goodbye()
        {
            DisconnectReason::Closed
        } else {
            failure("the server closed without a goodbye")
        }
    }

    /// Returns whether there may be more.
    fn read(
        &mut self,
        pipe: &Pipe,
        buffer: &mut [u8],
        context: &IoContext<'_>,
    ) -> Result<bool, DisconnectReason> {
        let now = context.now;
        for _ in 0..TURN {
            // A peer that sends pings and does not read the pongs is not read either.
            if !pipe.has_room() || self.out.len() > 4 * BATCH {
                self.heard_at = now;
                return Ok(false);
            }
            match self.socket.read(buffer) {
                Ok(0) => return Err(self.reason_for_end(context)),
                Ok(len) if self.close_state != CloseState::Open => pipe.discard(len),
                Ok(len) => {
                    self.heard_at = now;
                    self.framing
                        .decode(&buffer[..len], pipe, &mut self.out)
                        .inspect_err(|_| _ = self.socket.write(&self.out))?;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if is_reset(&error) => return Err(self.reason_for_end(context)),
                Err(error) => return Err(failure(error)),
            }
        }
        Ok(true)
    }

    /// Returns whether the socket may take more, and there is more.
    fn write(&mut self, pipe: &Pipe, now: Instant) -> io::Result<bool> {
        let mut taken = 0;
        let mut is_full = false;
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
        if self.out.is_empty() && self.close_state == CloseState::GoodbyeQueued {
            self.close_state = CloseState::WriteClosed;
            self.socket.finish_writing()?;
        }
        Ok(!is_full && !self.out.is_empty())
    }

    fn fill(&mut self, pipe: &Pipe) {
        // The close request is read before the packets, so that none that was queued ahead of it is
        // missed.
        let close_request = pipe.close_request();
        while self.out.len() < BATCH
            && self.framing.is_open()
            && self.close_state == CloseState::Open
        {
            match (pipe.next_reliable(), &close_request) {
                (Some(packet), _) => self.framing.encode(packet, &mut self.out),
                (None, Some(close_request)) => {
                    self.framing.say_goodbye(&close_request.reason, &mut self.out);
                    self.close_state = CloseState::GoodbyeQueued;
                }
                (None, None) => break,
            }
        }
    }
}
