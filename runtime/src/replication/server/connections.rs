//! The life of a connection: joining, admission, readiness and leaving.

use super::event::MAX_EVENTS;
use super::peers::{Peer, Phase};
use super::{Hub, Server, ServerEvent};
use crate::replication::events::{ClientEvent, Order};
use crate::replication::protocol::{Notice, Protocol};
use crate::{ClientId, ConnectError, DisconnectReason, NetId, Replicated};

impl<S: Replicated> Server<S> {
    /// Tells the server of a new connection in the transport.
    ///
    /// # Errors
    /// If the id is in use or the server is full.
    pub fn connect(&mut self, client: ClientId) -> Result<(), ConnectError> {
        let peer = self.hub.open(client)?;
        if !S::Wire::HANDSHAKE {
            self.hub.ask_admission(peer, &[]);
        }
        Ok(())
    }

    /// Tells the server that the transport lost a connection. A `Left` event follows, unless the
    /// server had ended it already.
    pub fn disconnect(&mut self, client: ClientId) {
        if let Some(peer) = self.hub.peers.find(client) {
            self.hub.close(peer, DisconnectReason::Closed);
        }
    }

    /// Lets in a client that raised a `JoinRequest`.
    pub fn admit(&mut self, client: ClientId) {
        if let Some(peer) = self.hub.peers.find(client) {
            self.hub.admit(peer);
        }
    }

    /// Refuses or removes a client. The next tick tells it `reason`, and lists it as closed.
    pub fn kick(&mut self, client: ClientId, reason: &str) {
        if let Some(peer) = self.hub.peers.find(client) {
            self.hub.close(peer, DisconnectReason::Kicked(reason.into()));
        }
    }

    /// Takes all objects out of a client's view until it says again that it is ready, as for a
    /// change of level. It keeps what it owns, and raises another `Ready` event.
    pub fn set_not_ready(&mut self, client: ClientId) {
        let hub = &mut self.hub;
        if let Some(peer) = hub.peers.find(client).filter(|&peer| hub.peers[peer].is_ready()) {
            hub.peers.set_phase(peer, Phase::Admitted);
            (hub.peers[peer].asked_for_state, hub.peers[peer].waiting_since) = (false, None);
            #[cfg(feature = "mirror")]
            hub.peers[peer].player.restart();
            hub.notify(peer, Notice::NotReady, Order::Closing, ClientEvent::NotReady);
        }
    }

    /// The clients that are ready.
    pub fn clients(&self) -> impl Iterator<Item = ClientId> {
        let ready = self.hub.peers.iter().filter(|(_, connection)| connection.is_ready());
        ready.map(|(_, connection)| connection.id)
    }

    /// Ends overdue connections, takes ended ones out of every object, and notes whose readiness
    /// changes in this tick.
    pub(super) fn settle_connections(&mut self) {
        let mut departed = false;
        for index in 0..self.hub.peers.unsettled.len() {
            let hub = &mut self.hub;
            let peer = hub.peers.unsettled[index];
            let connection = &mut hub.peers[peer];
            let waited = hub.now.saturating_sub(*connection.waiting_since.get_or_insert(hub.now));
            if waited > hub.config.join_timeout && !connection.is_ready() {
                hub.close(peer, DisconnectReason::JoinTimeout);
            }
            if hub.peers[peer].phase == Phase::Closing {
                departed |= hub.peers[peer].referenced;
                hub.audience_changed |= hub.peers[peer].synced;
                hub.peers.set_synced(peer, false);
            } else if hub.peers[peer].is_ready() != hub.peers[peer].synced {
                hub.in_transit.push(peer);
            }
        }
        if departed {
            self.forget_departed();
        }
    }

    fn forget_departed(&mut self) {
        for place in self.hub.directory.places() {
            let Hub { peers, directory, config, .. } = &mut self.hub;
            let departed = |peer: &Peer| peers[*peer].phase == Phase::Closing;
            let record = &mut directory[place];
            let orphaned = record.wanted.owner.take_if(|peer| departed(peer)).is_some();
            record.current.owner.take_if(|peer| departed(peer));
            record.wanted.exceptions.retain(|peer| !departed(peer));
            let before = record.current.exceptions.len();
            record.current.exceptions.retain(|peer| !departed(peer));
            if record.id == NetId::NONE || record.despawned {
                continue;
            }
            if orphaned && config.despawn_on_leave {
                self.despawn_at(place);
            } else if record.current.exceptions.len() != before {
                directory.queue(place);
            }
        }
    }
}

impl<S: Replicated> Hub<S> {
    pub(super) fn open(&mut self, client: ClientId) -> Result<Peer, ConnectError> {
        if self.peers.find(client).is_some() {
            return Err(ConnectError::AlreadyConnected);
        }
        if self.peers.len() >= self.config.max_clients || self.events.len() >= MAX_EVENTS {
            return Err(ConnectError::Full);
        }
        // The farewell to an earlier connection with this id must not reach the new one.
        for &earlier in &self.peers.unsettled {
            if self.peers[earlier].id == client {
                self.outbox.private(earlier).clear();
            }
        }
        self.closing.retain(|&closing| closing != client);
        let peer = self.peers.add(client);
        self.outbox.open(peer, client);
        Ok(peer)
    }

    pub(super) fn ask_admission(&mut self, peer: Peer, credentials: &[u8]) {
        self.peers.set_phase(peer, Phase::AwaitingAdmission);
        if self.config.auto_admit {
            self.admit(peer);
        } else {
            let (client, credentials) = (self.peers[peer].id, credentials.to_vec());
            self.events.push_back((ServerEvent::JoinRequest { client, credentials }, None));
        }
    }

    fn admit(&mut self, peer: Peer) {
        if self.peers[peer].phase == Phase::AwaitingAdmission {
            self.peers.set_phase(peer, Phase::Admitted);
            if S::Wire::HANDSHAKE {
                self.notify(peer, Notice::Admitted, Order::Opening, ClientEvent::Admitted);
            }
            self.make_ready_if_due(peer);
        }
    }

    pub(super) fn ask_for_state(&mut self, peer: Peer) {
        // While it is still synced, it cannot yet have heard that it is not ready.
        self.peers[peer].asked_for_state |= !self.peers[peer].synced;
        self.make_ready_if_due(peer);
    }

    fn make_ready_if_due(&mut self, peer: Peer) {
        if self.peers[peer].phase == Phase::Admitted && self.peers[peer].asked_for_state {
            self.peers.set_phase(peer, Phase::Ready);
            self.events.push_back((ServerEvent::Ready(self.peers[peer].id), None));
            #[cfg(feature = "mirror")]
            self.offer_player(peer);
        }
    }

    pub(super) fn close(&mut self, peer: Peer, reason: DisconnectReason) {
        if self.peers[peer].phase == Phase::Closing {
            return;
        }
        let client = self.peers[peer].id;
        self.peers.set_phase(peer, Phase::Closing);
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            host.end(reason.clone());
        } else if reason == DisconnectReason::Closed {
            self.outbox.private(peer).clear();
        } else {
            S::Wire::write_notice(Notice::Close(&reason), self.outbox.private(peer));
            self.closing.push(client);
        }
        self.events.push_back((ServerEvent::Left { client, reason }, None));
    }

    /// Sends a notice, or gives a local client the event that it stands for.
    pub(super) fn notify(
        &mut self,
        peer: Peer,
        notice: Notice<'_>,
        order: Order,
        event: ClientEvent<S>,
    ) {
        match self.host.as_mut().filter(|host| host.peer == peer) {
            Some(host) => host.events.stage(order, event),
            None => S::Wire::write_notice(notice, self.outbox.private(peer)),
        }
    }
}
