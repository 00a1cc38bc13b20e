//! The state of a tick.
//!
//! Updates go to those who had an object at the last tick, and snapshots are taken afterwards for
//! those who are new to it. So no client gets a change both ways, and no snapshot clears anything.

mod subject;

mod courier;
mod fates;
mod spawn_order;

mod flush;
mod reconcile;

mod relay;

pub(super) use courier::Local;

use super::calls::{Calls, Route};
use super::clocks::Clocks;
use super::events::Events;
use super::interest::distance::Distance;
use super::motion::{Motion, Step};
use super::pacing::{Gate, Pacer};
use super::peers::roll::{JOINING, SYNCED};
use super::peers::{Peer, Peers};
use super::post::audience::{Audience, Crowd};
use super::post::outbox::{Lane, Outbox};
use super::world::directory::Directory;
use super::world::record::Place;
use super::world::schedule::{NEXT_TICK, Schedule};
use crate::replication::common::clock::Clock;

use super::world::objects::Objects;
use crate::encoding::Mode;
use crate::replication::common::buffers::recycle;
use crate::replication::common::layout::{Layout, Sides};
use crate::replication::protocol::{Notice, Rules, ServerProtocol};
use crate::{Channel, NetId};
use alloc::vec::Vec;
use courier::{Courier, Mail};
use fates::Fates;
use flush::{Flush, Shortcut};
use reconcile::Reconcile;
use spawn_order::SpawnOrder;
use subject::{Drafts, Reader, Scribe, Subject};

/// How many objects are looked up at once.
const BATCH: usize = 32;

/// Memory that ticks reuse. Nothing in it outlasts one.
#[derive(Debug)]
pub(super) struct Workspace {
    drafts: Drafts,
    crowd: Crowd,
    fates: Fates,
    woken: Vec<Place>,
}

impl Workspace {
    pub fn new(rules: &Rules) -> Self {
        let (crowd, fates, woken) = Default::default();
        Self { drafts: Drafts::new(rules), crowd, fates, woken }
    }
}

pub(super) struct Tick<'a, 'b> {
    pub wire: &'a dyn ServerProtocol,
    pub rules: &'a Rules,
    pub layouts: &'a [Layout],
    pub peers: &'a Peers,
    pub clock: Clock,
    pub objects: &'a mut dyn Objects,
    pub directory: &'a mut Directory,
    pub schedule: &'a mut Schedule,
    pub calls: &'a mut Calls,
    pub outbox: &'a mut Outbox,
    pub events: &'a mut Events,
    pub local: Option<&'a mut Local<'b>>,
    pub bytes_by_kind: &'a mut [u64],
    pub clocks: &'a mut Clocks,
    pub motion: Option<&'a mut (dyn Motion + 'static)>,
    pub pacer: Option<&'a mut (dyn Pacer + 'static)>,
    pub distance: Option<&'a Distance>,
}

/// What the steps go over.
struct World<'a> {
    layouts: &'a [Layout],
    clock: Clock,
    objects: &'a mut dyn Objects,
    directory: &'a mut Directory,
    schedule: &'a mut Schedule,
}

impl Tick<'_, '_> {
    /// Posts the updates, the changes of view and the calls. Adds what is now despawned to `gone`.
    pub fn run(self, workspace: &mut Workspace, gone: &mut Vec<NetId>) {
        let Self {
            wire, rules, layouts, peers, clock, objects, directory, schedule, calls, ..
        } = self;
        let Workspace { drafts, crowd, fates, woken } = workspace;
        let Self {
            outbox, events, local, bytes_by_kind, clocks, motion, mut pacer, distance, ..
        } = self;
        let mail = Mail { wire, private_apart: rules.private_apart, outbox, bytes_by_kind };
        let courier = &mut Courier {
            scribe: Scribe { wire, rules, drafts },
            mail,
            local,
            peers,
            events,
            clocks,
            motion,
        };
        let mut world = World { layouts, clock, objects, directory, schedule };

        let is_in_transit = |peer: &Peer| {
            peers[*peer].is_open() && peers[*peer].is_ready() != peers[*peer].is_synced()
        };
        let in_transit: Vec<Peer> =
            peers.unsettled().iter().copied().filter(is_in_transit).collect();
        if !in_transit.is_empty() {
            world.directory.queue_views(&in_transit);
        }
        world.stream(courier, pacer.as_deref_mut(), distance);
        let synced = pacer.as_deref_mut().map(|pacer| world.admit(courier, pacer, calls, distance));
        world.flush(&mut Flush { courier, crowd, clock }, woken);
        if !in_transit.is_empty() || !world.directory.changed().is_empty() {
            let mut order = SpawnOrder::default();
            tell_joiners(courier, crowd, Notice::SyncStarted);
            world.reconcile(
                &mut Reconcile {
                    courier,
                    fates,
                    calls,
                    order: &mut order,
                    pacer: pacer.as_deref_mut(),
                    now: clock.now,
                },
                gone,
            );
            order.finish().into_iter().for_each(|order| courier.mail.outbox.reorder_spawns(&order));
            tell_joiners(courier, crowd, Notice::SyncFinished);
        }
        let joined = in_transit.into_iter().filter(|&peer| peers[peer].is_ready());
        for peer in joined.chain(synced.into_iter().flatten()) {
            if pacer.as_ref().is_none_or(|pacer| !pacer.is_syncing(peer)) {
                courier.tell_synced(peer);
            }
        }
        if !calls.queue.is_empty() {
            post_calls(courier, crowd, calls, world.directory);
        }
        if let Some(local) = &mut courier.local {
            for id in core::mem::take(&mut local.leaving) {
                local.with(id, |inbox, at| {
                    inbox.despawn(at);
                    Ok(())
                });
            }
        }
        if let Some(motion) = &mut courier.motion {
            let fault = motion.finish(courier.local.as_mut().map(|local| &mut local.inbox)).err();
            courier
                .local
                .iter_mut()
                .zip(fault)
                .for_each(|(local, fault)| _ = local.fault.get_or_insert(fault));
        }
    }
}

impl World<'_> {
    /// Starts the shared part with the tick's stamp, and posts all motion.
    #[inline]
    fn stream(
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

    fn admit(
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

    fn flush(&mut self, flush: &mut Flush<'_, '_, '_>, woken: &mut Vec<Place>) {
        self.schedule.collect(self.clock.now, self.directory, woken);
        // Who gets what waits in these is about to change.
        let changed = self.directory.changed().iter();
        woken.extend(changed.filter(|&&place| self.directory[place].wake_at.is_some()));
        woken.sort_unstable();
        let (mut rest, audience) = (woken.as_slice(), flush.courier.peers.roll().count(SYNCED));
        for (layout, kind) in self.layouts.iter().zip(0..) {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|place| place.kind == kind));
            if own.is_empty() && self.objects.pool(kind).touched().is_empty() {
                continue;
            }
            if layout.has_private() {
                // Private changes may have put objects in this list, so its order must not show.
                self.objects.pool(kind).touched().sort_unstable();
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
            slots.sort_unstable();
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

    fn reconcile(&mut self, reconcile: &mut Reconcile<'_, '_, '_>, gone: &mut Vec<NetId>) {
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
                gone.push(record.id);
                continue;
            }
            let is_published = record.current.everyone && !was_public;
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

fn tell_joiners(courier: &mut Courier<'_, '_>, crowd: &mut Crowd, notice: Notice<'_>) {
    let (mail, roll) = (&mut courier.mail, courier.peers.roll());
    crowd.reset(JOINING, roll);
    let joiners = mail.outbox.audience(crowd, roll);
    mail.outbox.post(joiners, Lane::Spawns, |writer| mail.wire.write_notice(notice, writer));
}

fn post_calls(
    courier: &mut Courier<'_, '_>,
    crowd: &mut Crowd,
    calls: &mut Calls,
    directory: &mut Directory,
) {
    let peers = courier.peers;
    for call in &calls.queue {
        directory[call.place].last_call = None;
        // Without a route, those who have the object are those who had it all along.
        let route = call.route.unwrap_or_else(|| {
            let address = &call.address;
            crowd.reset(if address.everyone { SYNCED } else { 0 }, peers.roll());
            for &peer in calls.exceptions(address) {
                crowd.set(peer, !address.everyone && peers[peer].is_synced(), peers.roll());
            }
            let mut to = [courier.mail.outbox.audience(crowd, peers.roll()), Audience::Nobody];
            to.rotate_left(usize::from(call.channel == Channel::Unreliable));
            let host = courier.host().filter(|&host| {
                peers[host].is_synced() && calls.is_addressed(address, host, peers)
            });
            Route { reliable: to[0], unreliable: to[1], host: host.map(|_| call.channel) }
        });
        let (head, outbox) = (calls.head(call), &mut *courier.mail.outbox);
        let [unreliable, diverted] = if peers.are_mixed {
            outbox
                .divide(route.unreliable, crowd, peers.roll(), &|peer| peers[peer].is_reliable_only)
        } else {
            [route.unreliable, Audience::Nobody]
        };
        for (to, lane, channel) in [
            (route.reliable, Lane::Calls, Channel::Reliable),
            (diverted, Lane::Calls, Channel::Reliable),
            (unreliable, Lane::Unreliable, Channel::Unreliable),
        ] {
            if to != Audience::Nobody {
                courier.mail.post(call.place.kind, (to, lane), |wire, writer| {
                    wire.write_rpc(head, channel, writer)
                });
            }
        }
        if let Some((local, channel)) = courier.local.as_mut().zip(route.host) {
            local.inbox.replica.events.charge_packet(head.arguments.len());
            local.with(head.id, |inbox, _| inbox.read_rpc(head, channel).map(drop));
        }
    }
    calls.clear();
}
