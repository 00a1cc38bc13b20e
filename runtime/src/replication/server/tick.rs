//! The steps of a tick.
//!
//! Updates go to those who saw an object at the last tick, and snapshots are taken afterwards for
//! those who are new to it. So no client gets a change both ways, and no snapshot clears anything.

use super::outbox::Lane;
use super::peers::Phase;
use super::{Hub, Outgoing, Server};
use crate::replication::events::MAX_EVENTS;
use crate::replication::protocol::{Notice, Protocol};
use crate::{Channel, DisconnectReason, NetId, Replicated};
use core::{mem, time::Duration};

impl<S: Replicated> Server<S> {
    /// Makes the packets for all that happened since the last tick. `now` counts from any fixed
    /// moment, and drives intervals and timeouts.
    pub fn tick(&mut self, now: Duration) -> Outgoing<'_> {
        self.hub.now = now;
        self.hub.tick += 1;
        self.hub.outbox.sealed.clear();
        self.free_despawned();
        self.settle_connections();
        self.hub.update_audience();
        for kind in &self.kinds {
            (kind.flush)(&mut self.pools, &mut self.hub);
        }
        self.reconcile_objects();
        self.hub.post_rpcs();
        if self.hub.host.is_none() {
            self.free_despawned();
        }
        self.hub.finish_tick();
        self.outgoing()
    }

    /// What the last [`tick`](Self::tick) returned, for a transport that sends in a later step.
    pub fn outgoing(&self) -> Outgoing<'_> {
        Outgoing(&self.hub.outbox.sealed)
    }

    fn free_despawned(&mut self) {
        for place in self.hub.lingering.drain(..) {
            (self.kinds[place.kind as usize].free)(&mut self.pools, place.slot);
            self.hub.directory.remove(place);
        }
    }

    fn reconcile_objects(&mut self) {
        let hub = &mut self.hub;
        if hub.in_transit.is_empty() && hub.directory.changed.is_empty() {
            return;
        }
        // An object that fails to encode queues itself again, for the next tick.
        let mut changed = mem::take(&mut hub.directory.changed);
        let reconcile = |pools: &mut S::Pools, hub: &mut Hub<S>, place: super::Place| {
            if hub.directory[place].id != NetId::NONE {
                (self.kinds[place.kind as usize].reconcile)(pools, hub, place);
            }
        };
        if hub.in_transit.is_empty() {
            changed.iter().for_each(|&place| reconcile(&mut self.pools, hub, place));
        } else {
            hub.tell_joiners(Notice::SyncStarted);
            hub.directory.places().for_each(|place| reconcile(&mut self.pools, hub, place));
            hub.tell_joiners(Notice::SyncFinished);
            while let Some(peer) = hub.in_transit.pop() {
                hub.peers.set_synced(peer, hub.peers[peer].is_ready());
                hub.audience_changed = true;
            }
        }
        changed.clear();
        changed.append(&mut hub.directory.changed);
        hub.directory.changed = changed;
    }
}

impl<S: Replicated> Hub<S> {
    fn update_audience(&mut self) {
        if mem::take(&mut self.audience_changed) {
            let host = self.host.as_ref().map(|host| host.peer);
            self.outbox
                .set_audience(self.peers.synced.iter().copied().filter(|&peer| Some(peer) != host));
        }
    }

    fn tell_joiners(&mut self, notice: Notice<'_>) {
        let (span, ()) = self.outbox.record(|writer| S::Wire::write_notice(notice, writer));
        for &peer in &self.in_transit {
            if self.peers[peer].is_ready() && !self.is_host(peer) {
                self.outbox.post(peer, Lane::Spawns, span);
            }
        }
    }

    fn finish_tick(&mut self) {
        if S::Wire::KEEPS_TIME {
            self.post_beats();
        }
        let unreliable =
            if self.config.unreliable { Channel::Unreliable } else { Channel::Reliable };
        self.outbox.seal::<S::Wire>(self.now, unreliable);
        if !self.peers.unsettled.is_empty() {
            self.outbox.sealed.closed.append(&mut self.closing);
            self.retire_connections();
        }
        if let Some(host) = &mut self.host {
            host.events.release();
            if host.events.len() > MAX_EVENTS && host.is_connected() {
                let peer = host.peer;
                self.close(peer, DisconnectReason::Flood);
            }
        }
    }

    fn post_beats(&mut self) {
        self.scratch.clear();
        self.scratch.extend(self.peers.iter().map(|(peer, _)| peer));
        for &peer in &self.scratch {
            if !self.is_host(peer) {
                let connection = &mut self.peers[peer];
                let (span, ()) = self.outbox.record(|writer| {
                    S::Wire::write_server_beat(
                        &mut connection.link,
                        connection.synced,
                        self.now,
                        writer,
                    );
                });
                self.outbox.post(peer, Lane::Unreliable, span);
            }
        }
    }

    fn retire_connections(&mut self) {
        let mut unsettled = mem::take(&mut self.peers.unsettled);
        unsettled.retain(|&peer| {
            if self.peers[peer].phase == Phase::Closing {
                self.peers.set_phase(peer, Phase::Free);
                self.host.iter_mut().filter(|host| host.peer == peer).for_each(super::Host::vacate);
            }
            !matches!(self.peers[peer].phase, Phase::Ready | Phase::Free)
        });
        self.peers.unsettled = unsettled;
    }
}
