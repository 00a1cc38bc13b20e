//! Moves packets between a KCP session, its pipe and the socket.

use super::cookies;
use super::segment::MAX_UNRELIABLE;
use super::session::Session;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::worker::{IoContext, NextStep};
use crate::transports::udp::{DatagramSocket, Route};
use bytes::Bytes;
use std::time::{Duration, Instant};
use syncgen_runtime::{Channel, DisconnectReason};

pub struct KcpConnection {
    pub route: Route,
    session: Session,
    started: Instant,
    /// When the peer's game last said anything.
    game_heard_at: Instant,
    /// It is kept only so that its late datagrams are not taken for a new client's.
    pub is_over: bool,
}

impl KcpConnection {
    pub fn new(route: Route, session: Session, now: Instant) -> Self {
        Self { route, session, started: now, game_heard_at: now, is_over: false }
    }

    fn millis(&self, now: Instant) -> u64 {
        now.saturating_duration_since(self.started).as_millis() as u64
    }

    fn instant(&self, millis: u64) -> Instant {
        self.started + Duration::from_millis(millis)
    }

    pub fn receive(&mut self, datagram: &[u8], pipe: &Pipe, now: Instant) {
        if let Some(packet) = self.session.receive(datagram, self.millis(now)) {
            self.game_heard_at = now;
            if pipe.has_room() {
                pipe.deliver(Channel::Unreliable, Bytes::copy_from_slice(packet));
            }
        }
    }

    pub fn service(
        &mut self,
        pipe: &Pipe,
        socket: &DatagramSocket,
        context: &IoContext<'_>,
    ) -> NextStep {
        if !self.is_over {
            match self.exchange(pipe, socket, context) {
                Ok(next) => return NextStep::Wait(Some(next)),
                Err(reason) => pipe.end(reason),
            }
            self.finish(pipe, socket);
        }
        let until = self.started + cookies::LIFETIME;
        if context.settings.is_server && context.now < until {
            NextStep::Linger(until)
        } else {
            NextStep::Done
        }
    }

    /// Returns when there is more to do, or why it is over.
    fn exchange(
        &mut self,
        pipe: &Pipe,
        socket: &DatagramSocket,
        context: &IoContext<'_>,
    ) -> Result<Instant, DisconnectReason> {
        let now = context.now;
        let config = &context.settings.config;
        self.read(pipe, now);
        match self.session.ended().cloned() {
            Some(reason) if self.session.is_at_fault() => return Err(reason),
            Some(reason) => {
                pipe.end_by_peer(reason.clone());
                return Err(reason);
            }
            None => {}
        }
        // The close request is read before the packets, so that none that was queued ahead of it is
        // missed.
        let close_request = pipe.close_request();
        let next = self.write(pipe, socket, now);
        // kcp2k forgets a connection at its goodbye, so that waits until all has arrived.
        if let Some(close_request) = close_request.as_ref().filter(|_| self.session.is_idle()) {
            return Err(close_request.reason.clone());
        }
        let idle_deadline = self.instant(self.session.heard_at()) + config.longest_silence();
        let stall_deadline = self.game_heard_at + config.stall_timeout;
        if !self.session.is_open() {
            Ok(next)
        } else if idle_deadline <= now {
            Err(failure("it timed out"))
        } else if close_request.is_some() {
            Ok(next.min(idle_deadline))
        } else if stall_deadline <= now {
            Err(failure("the peer fell silent"))
        } else {
            Ok(next.min(idle_deadline).min(stall_deadline))
        }
    }

    fn read(&mut self, pipe: &Pipe, now: Instant) {
        loop {
            if self.session.ended().is_none() && !pipe.has_room() {
                self.game_heard_at = now;
                break;
            }
            let Some(packet) = self.session.read() else { break };
            self.game_heard_at = now;
            pipe.deliver(Channel::Reliable, packet.into());
        }
        if self.session.is_open() {
            pipe.establish();
        }
    }

    fn write(&mut self, pipe: &Pipe, socket: &DatagramSocket, now: Instant) -> Instant {
        let route = self.route;
        let millis = self.millis(now);
        // What the system does not take is lost, as it might be further on.
        let out = &mut |datagram: &[u8]| _ = socket.send(route, datagram, None);
        let session = &mut self.session;
        let mut taken = 0;
        let next = loop {
            let mut has_more = session.is_open();
            while has_more && session.sender().wants_more() {
                match pipe.next_reliable() {
                    Some(packet) => _ = session.send(Channel::Reliable, &packet, out),
                    None => has_more = false,
                }
            }
            let next = session.flush(millis, out);
            if !has_more || !session.sender().wants_more() {
                break next;
            }
        };
        // These come second, as they may be about objects that the reliable ones spawn.
        while session.is_open()
            && let Some(packet) = pipe.next_unreliable(0..=MAX_UNRELIABLE, now)
        {
            session.send(Channel::Unreliable, &packet, out);
            taken += packet.len();
        }
        let confirmed = std::mem::take(&mut session.sender().confirmed);
        let is_behind = session.sender().has_queue();
        // Datagrams leave whether or not the peer reads, so they do not end a stall.
        pipe.note_sending(
            if is_behind && confirmed == 0 { 0 } else { confirmed + taken },
            is_behind,
            now,
        );
        let path = session.path();
        pipe.note_path(route.to, path.round_trip.map(Duration::from_millis), Some(path.loss));
        self.instant(next)
    }

    /// Says goodbye, unless that has been said by either side.
    pub fn finish(&mut self, pipe: &Pipe, socket: &DatagramSocket) {
        let has_left = self.session.ended().is_some() && !self.session.is_at_fault();
        if !std::mem::replace(&mut self.is_over, true) && !has_left {
            let reason = pipe
                .close_request()
                .map_or(DisconnectReason::Closed, |close_request| close_request.reason);
            self.session
                .say_goodbye(&reason, &mut |datagram| _ = socket.send(self.route, datagram, None));
        }
    }
}
