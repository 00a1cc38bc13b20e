//! One QUIC connection.

use super::goodbye::Goodbye;
use super::probe::Prober;
use crate::io::goodbye;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::transports::QUIC_DATAGRAM;
use crate::transports::udp::{DatagramSocket, Route, note_error};
use bytes::{Buf, Bytes};
use quinn_proto::{
    ConnectionError, ConnectionHandle, ConnectionStats, Dir, Event, StreamEvent, StreamId,
};
use std::time::Instant;
use syncgen_runtime::{Channel, DisconnectReason};

/// How many batches of datagrams are sent in one turn.
const TURN: usize = 32;
/// The most of the stream that QUIC holds, and how much more that is than twice what may be in flight.
const MAX_SEND_WINDOW: u64 = 4 << 20;
const SEND_SLACK: u64 = 16 << 10;
const MAX_REASON: usize = 1024;
/// The loss is counted over between one and two of these packets.
const LOSS_SPAN: u64 = 256;

pub struct QuicConnection {
    pub handle: ConnectionHandle,
    pub quinn: quinn_proto::Connection,
    stream: Option<StreamId>,
    /// What QUIC has not yet taken of a reliable packet.
    unwritten: Bytes,
    /// The room for datagrams when none is queued, and the length of the last one.
    idle_room: usize,
    last_datagram: usize,
    is_finishing: bool,
    pub prober: Prober,
    pub goodbye: Option<Goodbye>,
    /// The packets sent and lost, at two earlier times.
    counts: [(u64, u64); 2],
}

impl QuicConnection {
    pub fn new(handle: ConnectionHandle, mut quinn: quinn_proto::Connection) -> Self {
        Self {
            handle,
            idle_room: quinn.datagrams().send_buffer_space(),
            last_datagram: 0,
            prober: Prober::new(&quinn),
            quinn,
            stream: None,
            unwritten: Bytes::new(),
            is_finishing: false,
            goodbye: None,
            counts: Default::default(),
        }
    }

    pub fn close(&mut self, pipe: &Pipe, now: Instant) {
        let reason = match (pipe.close_request(), pipe.ended()) {
            (Some(close_request), _) if close_request.reason != DisconnectReason::Closed => {
                close_request.reason
            }
            // The backlog is lost, so the peer must not take this for a clean close.
            (_, Some(failure @ DisconnectReason::Network(_))) => failure,
            _ => DisconnectReason::Closed,
        };
        let (code, text) = goodbye::encode(&reason, MAX_REASON);
        self.quinn.close(now, code.into(), text.to_owned().into());
    }

    pub fn read(&mut self, pipe: &Pipe, now: Instant) {
        let mut lost = None;
        let mut must_close =
            pipe.close_request().is_some_and(|close_request| close_request.skips_backlog);
        while let Some(event) = self.quinn.poll() {
            match event {
                Event::Connected if self.quinn.side().is_client() => {
                    self.stream = self.quinn.streams().open(Dir::Bi);
                    pipe.connected();
                }
                Event::Stream(StreamEvent::Opened { dir }) => {
                    self.stream = self.stream.or(self.quinn.streams().accept(dir))
                }
                Event::Stream(StreamEvent::Finished { .. } | StreamEvent::Stopped { .. }) => {
                    must_close = true
                }
                Event::ConnectionLost { reason } => lost = Some(reason),
                _ => {}
            }
        }
        // A lost connection is not read again, so all of its stream is read now. QUIC's window
        // bounds that.
        let is_over = self.read_stream(pipe, lost.is_some());
        while let Some(datagram) = self.quinn.datagrams().recv() {
            // A copy does not keep the rest of the QUIC packet alive.
            if pipe.is_established() && pipe.has_room() {
                pipe.deliver(Channel::Unreliable, Bytes::copy_from_slice(&datagram));
            }
        }
        match lost {
            Some(ConnectionError::ApplicationClosed(close)) => {
                pipe.end_by_peer(goodbye::decode(close.error_code.into(), &close.reason))
            }
            Some(ConnectionError::TimedOut) => pipe.end(failure("it timed out")),
            Some(error) => pipe.end(failure(error)),
            None if is_over || must_close => {
                pipe.end(DisconnectReason::Closed);
                self.close(pipe, now);
            }
            None => {}
        }
    }

    /// Returns whether the peer has ended the stream.
    fn read_stream(&mut self, pipe: &Pipe, reads_all: bool) -> bool {
        let Some(id) = self.stream else { return false };
        let mut stream = self.quinn.recv_stream(id);
        let Ok(mut chunks) = stream.read(true) else { return false };
        let mut is_over = false;
        while (reads_all || pipe.has_room()) && !is_over {
            match chunks.next(usize::MAX) {
                Ok(Some(chunk)) => {
                    pipe.deliver(Channel::Reliable, Bytes::copy_from_slice(&chunk.bytes))
                }
                Err(quinn_proto::ReadError::Blocked) => break,
                _ => is_over = true,
            }
        }
        // `write` follows in any case.
        _ = chunks.finalize();
        is_over
    }

    /// Hands QUIC what it has room for, and returns how many bytes that was.
    fn fill(&mut self, pipe: &Pipe, now: Instant) -> usize {
        let mut taken = 0;
        let close_request = pipe.close_request();
        loop {
            let room = self.quinn.datagrams().send_buffer_space();
            // Two datagrams that fit one QUIC packet would be lost together, and a parity packet
            // must not be lost with its source packets.
            let least = if room < self.idle_room {
                QUIC_DATAGRAM.saturating_sub(self.last_datagram)
            } else {
                0
            };
            let Some(datagram) = pipe.next_unreliable(least..=room, now) else { break };
            self.last_datagram = datagram.len();
            taken +=
                self.quinn.datagrams().send(datagram, false).map_or(0, |()| self.last_datagram);
        }
        let Some(id) = self.stream.filter(|_| !self.is_finishing && !self.quinn.is_closed()) else {
            return taken;
        };
        // What cannot leave soon stays in the pipe, where it shows as a backlog.
        let window = self.quinn.congestion_state().window();
        self.quinn.set_send_window(MAX_SEND_WINDOW.min(window.saturating_mul(2) + SEND_SLACK));
        let mut stream = self.quinn.send_stream(id);
        loop {
            if self.unwritten.is_empty() {
                let Some(packet) = pipe.next_reliable() else { break };
                self.unwritten = packet;
            }
            let Ok(len) = stream.write(&self.unwritten) else { return taken };
            self.unwritten.advance(len);
            taken += len;
        }
        self.is_finishing = close_request.is_some() && stream.finish().is_ok();
        taken
    }

    /// Returns whether it could send more at once.
    pub fn write(
        &mut self,
        pipe: &Pipe,
        socket: &DatagramSocket,
        buffer: &mut Vec<u8>,
        now: Instant,
    ) -> bool {
        let mut taken = 0;
        let mut turns = 0..TURN;
        if self.prober.due().is_some_and(|due| due <= now) {
            // An acknowledgement may have come just now.
            self.prober.watch(&self.quinn, &self.quinn.stats(), now);
        }
        let mut is_probing = self.prober.take_due(now);
        if is_probing {
            self.quinn.ping();
        }
        for _ in &mut turns {
            taken += self.fill(pipe, now);
            buffer.clear();
            let transmit = if std::mem::take(&mut is_probing) || self.quinn.is_closed() {
                self.prober.past_the_window(|| self.quinn.poll_transmit(now, 1, buffer))
            } else {
                self.quinn.poll_transmit(now, socket.max_segments(), buffer)
            };
            let Some(transmit) = transmit else { break };
            if self.quinn.is_closed() && pipe.is_established() && self.goodbye.is_none() {
                let route = Route { to: transmit.destination, from: transmit.src_ip };
                let skips_backlog =
                    pipe.close_request().is_some_and(|close_request| close_request.skips_backlog);
                let packet = &buffer[..transmit.size];
                self.goodbye = Some(Goodbye::say(route, packet, skips_backlog, socket, now));
            } else if let Err(error) = super::send(socket, &transmit, buffer) {
                note_error(&error, pipe);
            }
        }
        let has_datagrams = self.quinn.datagrams().send_buffer_space() < self.idle_room;
        let is_behind = !self.unwritten.is_empty() || has_datagrams;
        if self.prober.is_probing() {
            // Nothing that is sent into a silent path ends a stall.
            pipe.note_sending(0, is_behind || pipe.progress().behind_since.is_some(), now);
        } else {
            pipe.note_sending(taken, is_behind, now);
        }
        let stats = self.quinn.stats();
        self.prober.watch(&self.quinn, &stats, now);
        self.note_path(&stats, pipe);
        turns.is_empty()
    }

    fn note_path(&mut self, stats: &ConnectionStats, pipe: &Pipe) {
        let path = stats.path;
        if path.sent_packets >= self.counts[1].0 + LOSS_SPAN {
            self.counts = [self.counts[1], (path.sent_packets, path.lost_packets)];
        }
        let sent = path.sent_packets - self.counts[0].0;
        let lost = path.lost_packets - self.counts[0].1;
        let is_measured = !self.quinn.is_handshaking();
        let loss = (lost as f32 / sent.max(1) as f32).min(1.0);
        pipe.note_path(
            self.quinn.remote_address(),
            is_measured.then_some(path.rtt),
            is_measured.then_some(loss),
        );
    }
}
