//! Encodes an object's state once, and sends it to all who should get it.

use super::{EncodeFor, ObjectState, Receivers, StateEncoder};
use crate::descriptor::{View, ViewMasks};
use crate::replication::clock::{ClockSender, TickTimes};
use crate::replication::motion::{MotionOutbox, MotionSender};
use crate::replication::protocol::Stage;
use crate::replication::server::connections::{Connections, Peer};
use crate::replication::server::events::ServerEvents;
use crate::replication::server::outbox::ClientSet;
use crate::replication::server::world::ObjectRecord;

/// Who gets an update, beside a set of remote observers.
#[derive(Clone, Copy, Debug)]
pub struct UpdateTargets {
    /// It is among those observers, or is the host.
    pub owner: Option<Peer>,
    pub host: Option<Peer>,
    /// Whether the update may go in the part of the tick that all clients share.
    pub may_share: bool,
}

impl UpdateTargets {
    /// The views that some remote client gets.
    #[inline]
    pub fn remote_views(self, observers: &ClientSet) -> ViewMasks {
        let has_owner = self.owner.is_some() && self.owner != self.host;
        ViewMasks::PUBLIC.when(!observers.is_empty()) | ViewMasks::OWNER.when(has_owner)
    }

    /// The views that the host gets.
    #[inline]
    pub fn host_views(self) -> ViewMasks {
        ViewMasks::seen_by(self.owner == self.host).when(self.host.is_some())
    }
}

/// What the steps of a tick send with.
pub struct UpdateSender<'a> {
    pub encoder: StateEncoder<'a>,
    pub receivers: Receivers<'a>,
    pub peers: &'a Connections,
    pub events: &'a mut ServerEvents,
    pub clock: &'a mut ClockSender,
    pub times: TickTimes,
    pub motion: Option<&'a mut (dyn MotionSender + 'static)>,
}

impl UpdateSender<'_> {
    /// Runs `act` if the schema has motion.
    #[inline]
    pub fn with_motion(&mut self, act: impl FnOnce(&mut dyn MotionSender, &mut MotionOutbox<'_>)) {
        let Some(motion) = &mut self.motion else { return };
        let outbox = &mut MotionOutbox {
            host: self.receivers.host_peer(),
            wire: self.receivers.wire,
            outbox: self.receivers.outbox,
            clock: self.clock,
            peers: self.peers,
            bytes_by_kind: self.receivers.bytes_by_kind,
        };
        act(*motion, outbox);
    }

    /// Sends the deltas that the encoder holds. A client is left out of the members that it writes, or
    /// that it is to get whole. This uses up `observers`.
    #[inline]
    pub fn send_deltas(
        &mut self,
        object: &ObjectState<'_>,
        record: &ObjectRecord,
        observers: &mut ClientSet,
        to: UpdateTargets,
    ) {
        let ObjectState { id, place, layout, .. } = *object;
        let receivers = &mut self.receivers;
        let classes = self.peers.classes();
        if let Some(host) = to.host {
            let views = to.host_views() & !record.withheld_from(host, layout);
            receivers.send_update(object, host, self.encoder.pieces(EncodeFor::Host, views));
        }
        let pieces = self.encoder.pieces(EncodeFor::Remote, ViewMasks::ALL);
        if let Some(owner) = to.owner.filter(|_| to.owner != to.host && layout.has_owner_view()) {
            // If the owner's own message has the public view too, it gets that message even when only
            // public fields changed. Otherwise the others could tell from their packets when private ones did.
            observers.set(owner, receivers.format.owner_shares_public(), classes);
            let views = receivers.format.owner_views & !record.withheld_from(owner, layout);
            receivers.send_update(object, owner, pieces.only(views));
        }
        let public = pieces.only(ViewMasks::PUBLIC);
        if public.is_empty() {
            return;
        }
        let has_written_members = public.views().union() & layout.from_owner != 0;
        let writer = record.current.owner.filter(|_| has_written_members);
        for peer in writer.into_iter().chain(record.resyncs().iter().map(|resync| resync.peer)) {
            let withheld = record.withheld_from(peer, layout);
            if withheld[View::Public] != 0 && observers.contains(peer, classes) {
                observers.set(peer, false, classes);
                receivers.send_update(object, peer, public.only(!withheld));
            }
        }
        if observers.is_empty() {
            return;
        }
        if to.may_share && observers.is_all_synced(classes) {
            let (previous, shared) = receivers.outbox.shared();
            receivers.wire.write_update(id, Some(core::mem::replace(previous, id)), public, shared);
        } else {
            let to = receivers.outbox.recipients_of(observers, classes);
            receivers.post(place.kind, to, Stage::States, |wire, writer| {
                wire.write_update(id, None, public, writer);
            });
        }
    }

    /// Raises `EncodeFailed` for the encoder's failures that are new. Returns all that there were.
    #[inline]
    pub fn report_failures(&mut self, record: &mut ObjectRecord) -> ViewMasks {
        let mut failed = ViewMasks::NONE;
        for (member, view, error) in self.encoder.buffers.failures.drain(..) {
            let failing = &mut record.failures.get_or_insert_default().failing;
            if !failing.has(view, member) {
                self.events.report_failure(record.id, error);
            }
            failing.add(view, member);
            failed.add(view, member);
        }
        failed
    }
}
