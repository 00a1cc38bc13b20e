//! The steps of a tick, in order.

use super::{Core, Feature};
use crate::replication::common::buffers::release;
use crate::replication::common::clock::Clock;
use crate::replication::protocol::Beat;
use crate::replication::replica::inbox::{Copies, Inbox};
use crate::replication::server::peers::{Peer, seats::Seat};
use crate::replication::server::post::{audience::Audience, outbox::Lane};
use crate::replication::server::tick::{Local, Tick};
use crate::replication::server::world::objects::Objects;

use crate::{Channel, DisconnectReason, Error};
use alloc::vec::Vec;
use core::time::Duration;

impl Core {
    /// `copies` is the typed half of the host's replica, if there is a host.
    pub fn tick(
        &mut self,
        now: Duration,
        objects: &mut dyn Objects,
        copies: Option<&mut dyn Copies>,
    ) {
        self.clock = Clock { now, before: self.clock.now };
        self.clocks.advance(now);
        self.wire.begin_tick(now);
        let has_unsettled = !self.peers.unsettled().is_empty();
        self.despawned_with_owners.clear();
        if has_unsettled {
            self.lobby().end_overdue(now);
            self.forget_departed(objects);
        }
        if self.next_timeout.is_some_and(|deadline| deadline < now) {
            self.next_timeout = self.lobby().end_overdue_requests(now);
        }
        if self.calls.has_held() {
            self.calls.release_held(&mut self.peers, &mut self.directory);
        }
        self.with_features(|feature, core| feature.begin_tick(core, objects));
        if let Some(host) = &mut self.host {
            host.replica.forget_changes();
            host.replica.clock.reach_locally(self.clocks.now);
        }
        self.motion.iter_mut().for_each(|motion| motion.keep_time(self.clock, &mut self.layouts));
        let roll_changed = self.peers.call_roll();
        self.outbox.begin(roll_changed.then(|| self.peers.roll()));
        self.clocks.begin(roll_changed, &mut self.peers, &*self.wire, &mut self.outbox);

        let fault = self.post_state(objects, copies);
        if has_unsettled {
            self.lobby().post_closings();
            self.peers.settle();
        }
        self.clocks.finish(self.peers.roll(), &*self.wire, &mut self.outbox);
        if self.rules.keeps_time {
            self.post_beats();
        }
        let unreliable =
            if self.config.unreliable { Channel::Unreliable } else { Channel::Reliable };
        self.outbox.seal(&*self.wire, self.rules, self.peers.roll(), unreliable);
        self.outbox.protect(self.clock);

        self.end_hosts_tick(fault);
        if !self.gone.is_empty() {
            self.free_despawned(objects);
        }
    }

    fn forget_departed(&mut self, objects: &mut dyn Objects) {
        for index in 0..self.peers.unsettled().len() {
            let peer = self.peers.unsettled()[index];
            if self.peers[peer].is_open() {
                continue;
            }
            self.links.reset(peer.index());
            self.motion.iter_mut().for_each(|motion| motion.forget_peer(peer));
            self.pacer.iter_mut().for_each(|pacer| pacer.forget_peer(peer));
            self.directory.forget_sent(peer);
            if self.peers[peer].seat() == Seat::Reserved {
                self.peers[peer].is_awaited = true;
                self.with_features(|feature, core| feature.grace_began(core, peer));
            } else {
                self.forget_client(peer, objects);
            }
        }
    }

    /// Forgets all that the game said of a client that is gone for good, and despawns what it owned.
    pub(super) fn forget_client(&mut self, peer: Peer, objects: &mut dyn Objects) {
        self.with_features(|feature, core| feature.client_gone(core, peer));
        for id in self.directory.forget_wanted(peer) {
            if self.config.despawn_on_leave && !self.wire.outlives_owner(id) {
                self.despawn(id, objects);
                self.despawned_with_owners.push(id);
            }
        }
    }

    #[inline]
    pub(super) fn with_features(&mut self, mut act: impl FnMut(&mut dyn Feature, &mut Self)) {
        // Players whose grace time is over lose their objects before distance is worked out.
        if let Some(mut returns) = self.returns.take() {
            act(&mut *returns, self);
            self.returns = Some(returns);
        }
        if let Some(mut interest) = self.interest.take() {
            act(&mut *interest, self);
            self.interest = Some(interest);
        }
    }

    /// Returns what the host could not read.
    fn post_state(
        &mut self,
        objects: &mut dyn Objects,
        copies: Option<&mut dyn Copies>,
    ) -> Option<Error> {
        let mut local = self.host.as_mut().zip(copies).and_then(|(host, copies)| {
            let (peer, inbox) = (host.peer()?, Inbox { replica: &mut host.replica, copies });
            Some(Local { peer, inbox, leaving: Vec::new(), fault: None })
        });
        let tick = Tick {
            wire: &*self.wire,
            rules: self.rules,
            layouts: &self.layouts,
            peers: &self.peers,
            clock: self.clock,
            objects,
            directory: &mut self.directory,
            schedule: &mut self.schedule,
            calls: &mut self.calls,
            outbox: &mut self.outbox,
            events: &mut self.events,
            local: local.as_mut(),
            bytes_by_kind: &mut self.bytes_by_kind,
            clocks: &mut self.clocks,
            motion: self.motion.as_deref_mut(),
            components: self.components.as_deref_mut(),
            pacer: self.pacer.as_deref_mut(),
            distance: self.interest.as_ref().and_then(|interest| interest.distance()),
        };
        tick.run(&mut self.workspace, &mut self.gone);
        local?.fault
    }

    fn post_beats(&mut self) {
        for (peer, connection) in self.peers.iter().filter(|(_, connection)| !connection.is_local) {
            let is_backed_up = connection.allowance.is_backed_up(&self.config);
            let beat =
                Beat { now: self.clock.now, is_synced: connection.is_synced(), is_backed_up };
            self.outbox.post(Audience::One(peer), Lane::Unreliable, |writer| {
                self.links.write_beat(peer.index(), beat, writer)
            });
        }
    }

    fn end_hosts_tick(&mut self, fault: Option<Error>) {
        let Some((peer, host)) = self.host.as_mut().and_then(|host| Some((host.peer()?, host)))
        else {
            return;
        };
        host.replica.events.release();
        let flood = host.replica.events.is_flooded().then_some(DisconnectReason::Flood);
        if let Some(reason) = fault.map(DisconnectReason::from).or(flood) {
            self.lobby().close_peer(peer, reason);
        }
    }

    /// Frees the despawned objects, but for those whose events the host has yet to poll.
    fn free_despawned(&mut self, objects: &mut dyn Objects) {
        if let Some(interest) = &mut self.interest {
            for &id in &self.gone[self.seen_gone..] {
                interest.object_gone(id);
            }
        }
        let replica = self.host.as_ref().map(|host| &host.replica);
        let is_held = |id| replica.is_some_and(|replica| replica.find(id).is_some());
        // The host lets go of all at once, so the oldest speaks for the others.
        let known_held =
            if self.gone.first().is_some_and(|&id| is_held(id)) { self.lingering } else { 0 };
        let mut kept = known_held;
        for index in known_held..self.gone.len() {
            let id = self.gone[index];
            if is_held(id) {
                self.gone[kept] = id;
                kept += 1;
            } else if let Some(place) = self.directory.find_any(id) {
                self.wire.forget(id);
                self.components.iter_mut().for_each(|components| components.forget(id));
                self.pacer.iter_mut().for_each(|pacer| pacer.forget_object(id));
                self.directory.remove(place);
                objects.pool(place.kind).free(place.slot);
            }
        }
        self.gone.truncate(kept);
        (self.lingering, self.seen_gone) = (kept, kept);
        if kept == 0 {
            release(&mut self.gone);
        }
        for kind in 0..self.layouts.len() as u32 {
            if objects.pool(kind).compact().is_some() {
                self.directory.compact(kind);
                self.motion.iter_mut().for_each(|motion| motion.compact(kind, &self.directory));
            }
        }
    }
}
