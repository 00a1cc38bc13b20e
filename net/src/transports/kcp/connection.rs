//! A session between its pipe and the socket.

use super::cookies;
use super::segment::MAX_UNRELIABLE;
use super::session::Session;
use crate::io::goodbye::failure;
use crate::io::pipe::Pipe;
use crate::io::worker::{Context, Step};
use crate::transports::udp::{Route, Socket};
use bytes::Bytes;
use std::time::{Duration, Instant};
use syncgen_runtime::{Channel, DisconnectReason};

pub struct Connection {
    pub route: Route,
    session: Session,
    started: Instant,
    /// When the peer's game last said anything.
    game_heard_at: Instant,
    /// It is kept only so that its late datagrams are not taken for a new client's.
    pub is_over: bool,
}

impl Connection {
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

    pub fn service(&mut self, pipe: &Pipe, socket: &Socket, context: &Context<'_>) -> Step {
        if !self.is_over {
            match self.exchange(pipe, socket, context) {
                Ok(next) => return Step::Wait(Some(next)),
                Err(reason) => pipe.end(reason),
            }
            self.finish(pipe, socket);
        }
        let until = self.started + cookies::LIFETIME;
        if context.terms.is_server && context.now < until {
            Step::Linger(until)
        } else {
            Step::Done
        }
    }

    /// Returns when there is more to do, or why it is over.
    fn exchange(
        &mut self,
        pipe: &Pipe,
        socket: &Socket,
        context: &Context<'_>,
    ) -> Result<Instant, DisconnectReason> {
        let (now, config) = (context.now, &context.terms.config);
        self.read(pipe, now);
        match self.session.ended().cloned() {
            Some(reason) if self.session.is_at_fault() => return Err(reason),
            Some(reason) => {
                pipe.end_by_peer(reason.clone());
                return Err(reason);
            }
            None => {}
        }
        // It is read first, as all packets are queued before it.
        let farewell = pipe.farewell();
        let next = self.write(pipe, socket, now);
        // kcp2k forgets a connection at its goodbye, so that waits until all has arrived.
        if let Some(farewell) = farewell.as_ref().filter(|_| self.session.is_idle()) {
            return Err(farewell.reason.clone());
        }
        let machine = self.instant(self.session.heard_at()) + config.longest_silence();
        let game = self.game_heard_at + config.stall_timeout;
        match () {
            () if !self.session.is_open() => Ok(next),
            () if machine <= now => Err(failure("it timed out")),
            () if farewell.is_some() => Ok(next.min(machine)),
            () if game <= now => Err(failure("the peer fell silent")),
            () => Ok(next.min(machine).min(game)),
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

    fn write(&mut self, pipe: &Pipe, socket: &Socket, now: Instant) -> Instant {
        let (route, millis) = (self.route, self.millis(now));
        // What the system does not take is lost, as it might be further on.
        let out = &mut |datagram: &[u8]| _ = socket.send(route, datagram, None);
        let (session, mut taken) = (&mut self.session, 0);
        let next = loop {
            let mut has_more = session.is_open();
            while has_more && session.sender().wants_more() {
                has_more = pipe
                    .next_reliable()
                    .map(|packet| session.send(Channel::Reliable, &packet, out))
                    .is_some();
            }
            let next = session.flush(millis, out);
            if !has_more || !session.sender().wants_more() {
                break next;
            }
        };
        // These come second, as they may be about objects that the reliable ones spawn.
        while let Some(packet) =
            session.is_open().then(|| pipe.next_unreliable(0..=MAX_UNRELIABLE, now)).flatten()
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
    pub fn finish(&mut self, pipe: &Pipe, socket: &Socket) {
        let has_left = self.session.ended().is_some() && !self.session.is_at_fault();
        if !std::mem::replace(&mut self.is_over, true) && !has_left {
            let reason =
                pipe.farewell().map_or(DisconnectReason::Closed, |farewell| farewell.reason);
            self.session
                .say_goodbye(&reason, &mut |datagram| _ = socket.send(self.route, datagram, None));
        }
    }
}
