//! The step of a tick that sends what changed in objects to the clients that already have them.
//!
//! There are three paths, from the fastest. The wire's own loop writes objects that everyone sees straight
//! into the shared part. A direct write does the same for one object with fewer observers. All else is
//! encoded view by view, which handles intervals, failures and the host.

use super::{TickWorld, components};
use crate::descriptor::{View, ViewMasks, ViewSet};
use crate::encoding::Mode;
use crate::replication::common::sort::sort;
use crate::replication::common::{ObjectLayout, recycle};
use crate::replication::owner_writes::relay;
use crate::replication::protocol::Stage;
use crate::replication::server::connections::{Peer, SYNCED};
use crate::replication::server::outbox::{ClientSet, Recipients};
use crate::replication::server::send::{
    EncodeFor, MemberView, ObjectState, UpdateSender, UpdateTargets,
};
use crate::replication::server::world::{NEXT_TICK, ObjectRecord, Place, ServerObjects};
use alloc::vec::Vec;
use core::time::Duration;

/// How many objects are looked up at once.
const BATCH: usize = 32;

/// `observers` and `woken` are only memory to work in.
#[inline]
pub fn send_all(
    sender: &mut UpdateSender<'_>,
    world: &mut TickWorld<'_>,
    observers: &mut ClientSet,
    woken: &mut Vec<Place>,
) {
    world.schedule.collect(sender.times.now, world.directory, woken);
    // These hold changes back, and are about to gain or lose observers.
    let changed = world.directory.changed().iter();
    woken.extend(changed.filter(|&&place| world.directory[place].wake_at.is_some()));
    sort(woken);
    let synced = sender.peers.classes().count(SYNCED);
    let mut rest = woken.as_slice();
    for (layout, kind) in world.layouts.iter().zip(0..) {
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|place| place.kind == kind));
        if own.is_empty() && world.objects.pool(kind).touched().is_empty() {
            continue;
        }
        if layout.has_owner_view() {
            // Private changes may have put objects in this list, so its order must not show.
            sort(world.objects.pool(kind).touched());
        }
        let may_run = synced > 0 && sender.receivers.allows_fast_path(layout);
        let (previous, shared) = sender.receivers.outbox.shared();
        let start = shared.len();
        if may_run {
            world.objects.write_run(kind, previous, shared);
        }
        UpdateStep { sender, observers }.send_the_rest(world, kind, own);
        let len = sender.receivers.outbox.shared().1.len() - start;
        sender.receivers.bytes_by_kind[kind as usize] += (len * synced) as u64;
    }
    recycle(woken);
}

pub struct UpdateStep<'a, 'b> {
    pub sender: &'a mut UpdateSender<'b>,
    observers: &'a mut ClientSet,
}

/// Who can get an object's update just as the wire writes it.
#[derive(Clone, Copy, Debug)]
struct DirectTargets {
    observers: Recipients,
    owner: Option<Peer>,
}

impl DirectTargets {
    const NONE: Self = Self { observers: Recipients::Nobody, owner: None };
}

impl UpdateStep<'_, '_> {
    /// Sends the objects of one kind that are still touched, or that were `woken`.
    fn send_the_rest(&mut self, world: &mut TickWorld<'_>, kind: u32, woken: &[Place]) {
        let layout = &world.layouts[kind as usize];
        let touched = world.objects.pool(kind).touched();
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
            let mut targets = [DirectTargets::NONE; BATCH];
            for (targets, &slot) in targets.iter_mut().zip(batch) {
                *targets = self.find_direct_targets(layout, &world.directory[Place { kind, slot }]);
            }
            for (targets, &slot) in targets.into_iter().zip(batch) {
                let place = Place { kind, slot };
                if !self.write_directly(targets, place, world.objects) {
                    self.send_object(world, place);
                }
            }
        }
        slots.clear();
        *world.objects.pool(kind).touched() = slots;
    }

    #[inline]
    fn find_direct_targets(
        &mut self,
        layout: &ObjectLayout,
        record: &ObjectRecord,
    ) -> DirectTargets {
        let receivers = &self.sender.receivers;
        let is_plain_type = !layout.is_timed && layout.from_owner == 0;
        if !is_plain_type
            || record.failures.is_some()
            || record.despawned
            || !receivers.format.owner_shares_public()
            || !receivers.allows_fast_path(layout)
        {
            return DirectTargets::NONE;
        }
        let is_remote = |&owner: &Peer| Some(owner) != receivers.host_peer();
        let owner = record.lasting_owner().filter(|_| layout.has_owner_view()).filter(is_remote);
        let mut observers = Recipients::Nobody;
        if !record.current.is_seen_by_all() {
            let classes = self.sender.peers.classes();
            self.find_observers(record);
            if !self.observers.is_all_synced(classes) {
                observers = self.sender.receivers.outbox.recipients_of(self.observers, classes);
            }
        }
        DirectTargets { observers, owner }
    }

    /// Returns whether that sent everything.
    #[inline]
    fn write_directly(
        &mut self,
        to: DirectTargets,
        place: Place,
        objects: &mut dyn ServerObjects,
    ) -> bool {
        let receivers = &mut self.sender.receivers;
        let mut is_done = false;
        if to.observers != Recipients::Nobody {
            is_done = receivers.post(place.kind, to.observers, Stage::States, |_, writer| {
                objects.write_one(place, ViewSet::PUBLIC, writer)
            });
        }
        if let Some(owner) = to.owner.filter(|_| !is_done) {
            receivers.post_to_owner(place.kind, owner, |_, writer| {
                is_done = objects.write_one(place, ViewSet::OWNER, writer);
            });
        }
        is_done
    }

    #[inline]
    fn send_object(&mut self, world: &mut TickWorld<'_>, place: Place) {
        let layout = &world.layouts[place.kind as usize];
        let record = &mut world.directory[place];
        let pool = world.objects.pool(place.kind);
        let object = &mut ObjectState { id: record.id, place, layout, pool };
        if layout.components != 0
            && let Some(at) = components::send_changes(self.sender, object, record, self.observers)
        {
            world.schedule.wake(record, at);
        }
        let wake_at = if let Some(authority) = record.authority.take() {
            relay::send_written_object(self, object, record, authority)
        } else {
            let dirty = object.pool.examine(place.slot);
            self.send_changes(object, record, dirty)
        };
        if let Some(at) = wake_at {
            world.schedule.wake(record, at);
        }
    }

    /// Sends an object's `dirty` members. Returns when it must be looked at again, if it must.
    pub fn send_changes(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        dirty: u64,
    ) -> Option<Duration> {
        if dirty == 0 && record.failures.is_none() {
            return None;
        }
        let to = self.find_observers(record);
        let (waiting, wake_at) = self.encode_due(object, record, dirty, to);
        self.sender.send_deltas(object, record, self.observers, to);
        let unsent = waiting | self.sender.report_failures(record);
        if record.failures.is_none() {
            return wake_at;
        }
        let unsent = unsent | self.send_resyncs(object, record, unsent);
        if let Some(failures) = &mut record.failures {
            failures.failing = failures.failing & unsent;
        }
        record.update_resyncs(|resync| resync.missing);
        let is_seen_by_all = record.is_seen_by_all() && !record.despawned;
        object.pool.head(object.place.slot).set_seen_by_all(is_seen_by_all);
        if record.failures.is_some() { Some(NEXT_TICK) } else { wake_at }
    }

    /// Puts the remote observers in `self.observers`, and returns the other targets.
    #[inline]
    fn find_observers(&mut self, record: &ObjectRecord) -> UpdateTargets {
        let current = &record.current;
        let peers = self.sender.peers;
        self.observers.reset(if current.everyone { SYNCED } else { 0 }, peers.classes());
        for &peer in &current.exceptions {
            self.observers.set(peer, !current.everyone, peers.classes());
        }
        let has_object = |&host: &Peer| peers[host].is_synced() && current.sees(host);
        let host = self.sender.receivers.host_peer().filter(has_object);
        UpdateTargets { owner: record.lasting_owner(), host, may_share: true }
    }

    /// Encodes and clears the views whose interval has passed. Returns the others, and when the first is due.
    fn encode_due(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        dirty: u64,
        to: UpdateTargets,
    ) -> (ViewMasks, Option<Duration>) {
        let UpdateSender { encoder, times, .. } = self.sender;
        let ObjectState { id, layout, .. } = *object;
        let remote_views = to.remote_views(self.observers);
        let host_views = to.host_views();
        let mut waiting = ViewMasks::NONE;
        let mut sent = ViewMasks::NONE;
        let mut wake_at = None::<Duration>;
        let mut wake = |at: Duration| wake_at = Some(wake_at.map_or(at, |set| set.min(at)));
        encoder.encoded(EncodeFor::Remote).clear();
        encoder.encoded(EncodeFor::Host).clear();
        object.pool.visit(object.place.slot, dirty, &mut |member, behaviour| {
            let own = &layout.members[member];
            let pending = behaviour.pending();
            // A snapshot may follow in this tick, and then no interval may hold such collections back.
            let is_urgent = record.queued && own.blocks_snapshot != 0;
            for view in View::ALL {
                let fields = own.fields[view];
                if pending & fields == 0 {
                    continue;
                }
                // What nobody would get is dropped, so it cannot pile up. A later snapshot has it all.
                if (remote_views | host_views)[view] == 0 {
                    behaviour.clear(fields, true);
                    continue;
                }
                // A member with motion is sent when it is sampled, so that it arrives as a whole.
                let mut sampled_at = own.next_sample_at;
                let own_due = record.due.get_mut(member).map(|due| &mut due[view as usize]);
                let due = sampled_at.as_mut().or(own_due).filter(|_| !own.interval.is_zero());
                if let Some(&due) = due.as_deref().filter(|&&due| times.now < due && !is_urgent) {
                    waiting.add(view, member);
                    wake(due);
                    continue;
                }
                let part = MemberView { id, layout, member, view, behaviour };
                let mut fails = |target| encoder.add(target, part, u64::MAX, Mode::Delta).is_none();
                let is_copied = host_views[view] != 0 && pending & fields & own.copied != 0;
                if remote_views[view] != 0 && fails(EncodeFor::Remote)
                    || is_copied && fails(EncodeFor::Host)
                {
                    encoder.encoded(EncodeFor::Remote).withdraw(member, view);
                    continue;
                }
                behaviour.clear(fields, false);
                sent.add(view, member);
                if own.is_custom && behaviour.pending() & fields != 0 {
                    wake(NEXT_TICK);
                } else if let Some(due) = due {
                    *due = times.next_due(*due, own.interval);
                }
            }
        });
        if let Some(host) = to.host {
            let members = sent & host_views & !record.withheld_from(host, layout);
            self.sender.receivers.note_change(id, host, members);
        }
        (waiting, wake_at)
    }

    /// Sends clients the members of which they have only the defaults, unless those have `unsent`
    /// changes. Returns what some client still lacks.
    #[cold]
    fn send_resyncs(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        unsent: ViewMasks,
    ) -> ViewMasks {
        let owner = record.wanted.owner;
        record.update_resyncs(|resync| {
            resync.missing & ViewMasks::seen_by(Some(resync.peer) == owner)
        });
        for target in [EncodeFor::Remote, EncodeFor::Host] {
            let mut wanted = ViewMasks::NONE;
            for resync in record.resyncs() {
                let is_for_target = self.sender.receivers.encoding_for(resync.peer) == target;
                wanted = wanted | resync.missing.when(is_for_target);
            }
            // Only initial state has defaults that could fail.
            _ = self.sender.encoder.whole(object, target, wanted, unsent, Mode::Resend);
        }
        self.sender.report_failures(record);
        let UpdateSender { encoder, receivers, .. } = self.sender;
        let mut still_missing = ViewMasks::NONE;
        record.update_resyncs(|resync| {
            let pieces = encoder.pieces(receivers.encoding_for(resync.peer), resync.missing);
            receivers.send_update(object, resync.peer, pieces);
            let missing = resync.missing & !pieces.views();
            still_missing = still_missing | missing;
            missing
        });
        still_missing
    }
}
