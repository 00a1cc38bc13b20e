//! The steps of a tick that go over objects.

use super::courier::{Courier, Mail};
use super::flush::{Flush, Shortcut};
use super::reconcile::Reconcile;
use super::subject::{Reader, Subject};
use crate::NetId;
use crate::encoding::Mode;
use crate::replication::common::buffers::recycle;
use crate::replication::common::clock::Clock;
use crate::replication::common::layout::{Layout, Sides};
use crate::replication::common::sort::sort;
use crate::replication::protocol::ServerProtocol;
use crate::replication::server::calls::Calls;
use crate::replication::server::interest::distance::Distance;
use crate::replication::server::motion::Step;
use crate::replication::server::pacing::{Gate, Pacer};
use crate::replication::server::peers::Peer;
use crate::replication::server::peers::roll::SYNCED;
use crate::replication::server::world::directory::Directory;
use crate::replication::server::world::objects::Objects;
use crate::replication::server::world::record::Place;
use crate::replication::server::world::schedule::{NEXT_TICK, Schedule};
use alloc::{collections::BTreeSet, vec::Vec};

/// How many objects are looked up at once.
const BATCH: usize = 32;

/// What the steps go over.
pub struct World<'a> {
    pub layouts: &'a [Layout],
    pub clock: Clock,
    pub objects: &'a mut dyn Objects,
    pub directory: &'a mut Directory,
    pub schedule: &'a mut Schedule,
}

impl World<'_> {
    /// Starts the shared part with the tick's stamp, and posts all motion.
    #[inline]
    pub fn stream(
        &mut self,
        courier: &mut Courier<'_, '_>,
        pacer: Option<&mut (dyn Pacer + 'static)>,
        distance: Option<&Distance>,
    ) {
        let paced = pacer.map_or(&mut [][..], |pacer| {
            pacer.refill(self.clock, courier.mail.outbox);
            pacer.clients()
        });
        if courier.motion.is_none() {
            let Mail { wire, outbox, .. } = &mut courier.mail;
            courier.clocks.post_common((None, None), courier.peers.roll(), *wire, outbox);
        }
        let step = Step { objects: self.objects, directory: self.directory, paced, distance };
        courier.with_motion(|motion, post| motion.step(step, post));
    }

    pub fn admit(
        &mut self,
        courier: &mut Courier<'_, '_>,
        pacer: &mut dyn Pacer,
        calls: &Calls,
        distance: Option<&Distance>,
    ) -> Vec<Peer> {
        /// About what a spawn says beside the object's state.
        const HEAD: usize = 5;
        let Courier { scribe, motion, peers, .. } = courier;
        let weigh = &mut |place: Place, id| {
            let (layout, pool) =
                (&self.layouts[place.kind as usize], self.objects.pool(place.kind));
            let chosen = (Sides::PUBLIC, Sides::NONE);
            // What fails now fails again in the spawn itself, which reports it.
            let _ = scribe.whole(
                &mut Subject { id, place, layout, pool },
                Reader::Remote,
                chosen,
                Mode::Initial,
            );
            scribe.drafts.failures.clear();
            let state: usize =
                scribe.drafts.remote.pieces(Sides::ALL).iter().map(|(.., bytes)| bytes.len()).sum();
            HEAD + state + motion.as_ref().map_or(0, |motion| motion.spawn_len(place.kind))
        };
        pacer.admit(Gate { peers, directory: self.directory, calls, distance, weigh })
    }

    pub fn flush(&mut self, flush: &mut Flush<'_, '_, '_>, woken: &mut Vec<Place>) {
        self.schedule.collect(self.clock.now, self.directory, woken);
        // Who gets what waits in these is about to change.
        let changed = self.directory.changed().iter();
        woken.extend(changed.filter(|&&place| self.directory[place].wake_at.is_some()));
        sort(woken);
        let (mut rest, audience) = (woken.as_slice(), flush.courier.peers.roll().count(SYNCED));
        for (layout, kind) in self.layouts.iter().zip(0..) {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|place| place.kind == kind));
            if own.is_empty() && self.objects.pool(kind).touched().is_empty() {
                continue;
            }
            if layout.has_private() {
                // Private changes may have put objects in this list, so its order must not show.
                sort(self.objects.pool(kind).touched());
            }
            let is_heard_locally = flush.courier.host_follows(layout);
            let (previous, shared) = flush.courier.mail.outbox.shared();
            let start = shared.len();
            if audience > 0 && !is_heard_locally {
                self.objects.write_run(kind, previous, shared);
            }
            self.flush_the_rest(flush, kind, own);
            let len = flush.courier.mail.outbox.shared().1.len() - start;
            flush.courier.mail.bytes_by_kind[kind as usize] += (len * audience) as u64;
        }
        recycle(woken);
    }

    fn flush_the_rest(&mut self, flush: &mut Flush<'_, '_, '_>, kind: u32, woken: &[Place]) {
        let layout = &self.layouts[kind as usize];
        let touched = self.objects.pool(kind).touched();
        if touched.is_empty() && woken.is_empty() {
            return;
        }
        let mut slots = core::mem::take(touched);
        if !woken.is_empty() {
            slots.extend(woken.iter().map(|place| place.slot));
            sort(&mut slots);
            slots.dedup();
        }
        for batch in slots.chunks(BATCH) {
            // In a loop of their own, the cache misses on the records overlap.
            let mut shortcuts = [Shortcut::NONE; BATCH];
            for (shortcut, &slot) in shortcuts.iter_mut().zip(batch) {
                *shortcut = flush.find_shortcut(layout, &self.directory[Place { kind, slot }]);
            }
            for (shortcut, &slot) in shortcuts.into_iter().zip(batch) {
                let place = Place { kind, slot };
                if flush.take_shortcut(shortcut, place, self.objects) {
                    continue;
                }
                let (record, pool) = (&mut self.directory[place], self.objects.pool(kind));
                let subject = &mut Subject { id: record.id, place, layout, pool };
                if layout.components != 0
                    && let Some(at) =
                        flush.courier.send_components(subject, record, flush.crowd, flush.clock)
                {
                    self.schedule.wake(record, at);
                }
                let wake_at = if layout.from_owner == 0 {
                    flush.object(subject, record)
                } else {
                    flush.relay(subject, record)
                };
                if let Some(at) = wake_at {
                    self.schedule.wake(record, at);
                }
            }
        }
        slots.clear();
        *self.objects.pool(kind).touched() = slots;
    }

    /// The changed objects that stand for the same built-in object as another changed one. A client must
    /// lose the one before it gets the other.
    pub fn find_respawns(&self, wire: &dyn ServerProtocol) -> BTreeSet<Place> {
        let with_id = |&place: &Place| Some((wire.built_in_id(self.directory[place].id)?, place));
        let mut built_in: Vec<_> = self.directory.changed().iter().filter_map(with_id).collect();
        sort(&mut built_in);
        let shared = built_in.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1);
        let places = shared.flatten().map(|&(_, place)| place);
        places.filter(|&place| !self.directory[place].despawned).collect()
    }

    pub fn reconcile(&mut self, reconcile: &mut Reconcile<'_, '_, '_>, gone: &mut Vec<NetId>) {
        let count = self.directory.changed().len();
        for index in 0..count {
            let place = self.directory.changed()[index];
            let (pool, layout) =
                (self.objects.pool(place.kind), &self.layouts[place.kind as usize]);
            let record = &mut self.directory[place];
            if record.is_new && layout.is_timed {
                let due = layout
                    .members
                    .iter()
                    .map(|member| [self.clock.now.saturating_add(member.interval); 2]);
                record.due = due.collect();
            }
            let was_public = record.current.everyone;
            let unserved =
                reconcile.object(&mut Subject { id: record.id, place, layout, pool }, record);
            record.queued = false;
            if record.despawned {
                record.is_removed = true;
                gone.push(record.id);
                continue;
            }
            let is_published = record.current.everyone && !was_public;
            // Changes may now be waiting for nobody. A private edit must not decide when they are dropped.
            if record.wake_at.is_some() {
                self.schedule.wake(record, NEXT_TICK);
            }
            if record.trouble.is_some() {
                self.schedule.wake(record, NEXT_TICK);
                let debtors: Vec<_> = record.debts().iter().map(|debt| debt.peer).collect();
                debtors.iter().chain(&unserved).for_each(|&peer| self.directory.name(peer, place));
            }
            reconcile.fates.withheld.iter().for_each(|&peer| self.directory.name(peer, place));
            if is_published {
                self.directory.publish(place);
            }
            if !unserved.is_empty() {
                self.directory.queue(place);
            }
        }
        self.directory.forget_changes(count);
    }
}
