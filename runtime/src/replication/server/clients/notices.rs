//! What one client is told apart from state: notices, answers, changes of level, and a wire's own messages.

use super::Clients;
use crate::replication::common::WireMessage;
use crate::replication::protocol::{Notice, Queue};
use crate::replication::server::connections::{ConnectionKey, EndOfTickMessages, Peer, Phase};
use crate::{CallError, ClientId, Error, NetId, NoAnswer, RequestId, Writer};
use alloc::vec::Vec;

/// The most bytes of those that may wait for one client.
const MAX_WAITING_BYTES: usize = 16 << 20;

impl Clients {
    /// Tells a client something ahead of the next tick's state.
    pub fn notify(&mut self, peer: Peer, notice: Notice<'_>) {
        self.notify_in(Queue::Private, peer, notice);
    }

    fn notify_in(&mut self, queue: Queue, peer: Peer, notice: Notice<'_>) {
        let Some(host) = self.host.as_mut().filter(|host| host.peer() == Some(peer)) else {
            self.outbox.post_one(peer, queue, |writer| self.wire.write_notice(notice, writer));
            return;
        };
        if let Err(error) = host.take_notice(notice) {
            self.close(peer, error.into());
        }
    }

    /// Sends every admitted client to a level, and all that are admitted later.
    pub fn change_level(&mut self, level: WireMessage) -> Result<(), CallError> {
        self.check_size(&level)?;
        let is_admitted = |phase| matches!(phase, Phase::Admitted | Phase::Ready);
        let admitted = self.peers.iter().filter(|(_, connection)| is_admitted(connection.phase()));
        for peer in Vec::from_iter(admitted.map(|(peer, _)| peer)) {
            self.make_not_ready(peer);
            let end_of_tick = &mut self.peers[peer].end_of_tick;
            *end_of_tick = EndOfTickMessages { not_ready: true, ..EndOfTickMessages::default() };
            end_of_tick.push(level.clone());
        }
        self.level = Some(level);
        Ok(())
    }

    /// Sends a wire's own message ahead of the next tick's state. One that `is_about_level` does not
    /// overtake a change of level.
    pub fn send_message(
        &mut self,
        client: ClientId,
        message: WireMessage,
        is_about_level: bool,
    ) -> Result<(), CallError> {
        let peer = self.peers.find(client).ok_or(CallError::NotConnected)?;
        self.check_size(&message)?;
        let end_of_tick = &mut self.peers[peer].end_of_tick;
        if end_of_tick.bytes + self.outbox.private(peer).len() >= MAX_WAITING_BYTES {
            return Err(CallError::QueueFull);
        }
        if is_about_level && end_of_tick.is_due() {
            end_of_tick.push(message);
        } else {
            self.notify(peer, Notice::Message { message: &message, is_about_level });
        }
        Ok(())
    }

    fn check_size(&self, message: &WireMessage) -> Result<(), Error> {
        let mut bytes = Writer::new();
        self.wire.write_notice(Notice::Message { message, is_about_level: false }, &mut bytes);
        self.wire.check_size(bytes.len())
    }

    /// Tells the clients that are no longer ready so, and which level to load.
    pub fn send_level_changes(&mut self) {
        let queue = self.wire.format().level_queue;
        for index in 0..self.peers.unsettled().len() {
            let peer = self.peers.unsettled()[index];
            if !self.peers[peer].end_of_tick.is_due() || !self.peers[peer].is_open() {
                continue;
            }
            let end_of_tick = core::mem::take(&mut self.peers[peer].end_of_tick);
            if end_of_tick.not_ready {
                self.notify_in(queue, peer, Notice::NotReady);
            }
            for message in &end_of_tick.messages {
                self.notify_in(queue, peer, Notice::Message { message, is_about_level: true });
            }
        }
    }

    /// Tells a client that its write to these members did not all count.
    pub fn tell_write_dropped(&mut self, peer: Peer, id: NetId, members: u64) {
        if members != 0 && self.peers[peer].is_open() {
            self.notify(peer, Notice::WriteDropped(id, members));
        }
    }

    /// Answers a request that the game has seen.
    pub fn answer(
        &mut self,
        asker: ConnectionKey,
        id: RequestId,
        answer: &[u8],
    ) -> Result<(), CallError> {
        let connection = self.peers.get_by_key(asker).filter(|connection| connection.is_open());
        let open = &mut connection.ok_or(CallError::NotConnected)?.open_requests;
        let index = open.iter().position(|request| request.0 == id).ok_or(CallError::NotOpen)?;
        if self.outbox.private(asker.peer).len() >= MAX_WAITING_BYTES {
            return Err(CallError::QueueFull);
        }
        open.remove(index);
        self.end_request(asker.peer, id, Ok(answer));
        Ok(())
    }

    /// Tells a client how its request ended.
    pub fn end_request(&mut self, peer: Peer, id: RequestId, outcome: Result<&[u8], NoAnswer>) {
        let connection = &self.peers[peer];
        if !connection.is_open() {
            return;
        }
        if connection.timing.is_wanted && !connection.is_ready() && !connection.is_local {
            let key = self.peers.key(peer);
            self.peers.answered_while_not_ready.push(key);
        }
        self.notify(peer, Notice::Answer(id, outcome));
    }

    /// Times out the requests that the game has not answered in time.
    #[inline]
    pub fn end_overdue_requests(&mut self) {
        let now = self.times.now;
        if self.next_request_timeout.take_if(|deadline| *deadline < now).is_none() {
            return;
        }
        let asking = self.peers.iter().filter(|(_, it)| !it.open_requests.is_empty());
        for peer in Vec::from_iter(asking.map(|(peer, _)| peer)) {
            while let Some(&(id, deadline)) = self.peers[peer].open_requests.first() {
                if deadline >= now {
                    let next = self.next_request_timeout.get_or_insert(deadline);
                    *next = deadline.min(*next);
                    break;
                }
                self.peers[peer].open_requests.remove(0);
                self.end_request(peer, id, Err(NoAnswer::TimedOut));
            }
        }
    }
}
