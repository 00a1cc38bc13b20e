//! The state of a tick.
//!
//! Updates go to those who had an object at the last tick, and snapshots are taken afterwards for
//! those who are new to it. So no client gets a change both ways, and no snapshot clears anything.

mod subject;

mod courier;
mod fates;
mod spawn_order;

mod components;

mod flush;
mod reconcile;

mod relay;

mod steps;

pub(super) use courier::Local;

use super::calls::{Calls, Route};
use super::clocks::Clocks;
use super::events::Events;
use super::interest::distance::Distance;
use super::motion::Motion;
use super::pacing::Pacer;
use super::peers::roll::{JOINING, SYNCED};
use super::peers::{Peer, Peers};
use super::post::audience::{Audience, Crowd};
use super::post::outbox::{Lane, Outbox};
use super::world::directory::Directory;
use super::world::objects::Objects;
use super::world::record::Place;
use super::world::schedule::Schedule;
use crate::replication::common::clock::Clock;
use crate::replication::common::layout::Layout;
use crate::replication::protocol::{Notice, Rules, ServerProtocol, components::Components};
use crate::{Channel, NetId};
use alloc::{collections::BTreeSet, vec::Vec};
use courier::{Courier, Mail};
use fates::Fates;
use flush::Flush;
use reconcile::Reconcile;
use spawn_order::SpawnOrder;
use steps::World;
use subject::{Drafts, Scribe};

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
    pub components: Option<&'a mut (dyn Components + 'static)>,
    pub pacer: Option<&'a mut (dyn Pacer + 'static)>,
    pub distance: Option<&'a Distance>,
}

impl Tick<'_, '_> {
    /// Posts the updates, the changes of view and the calls. Adds what is now despawned to `gone`.
    pub fn run(self, workspace: &mut Workspace, gone: &mut Vec<NetId>) {
        let Self {
            wire, rules, layouts, peers, clock, objects, directory, schedule, calls, ..
        } = self;
        let Workspace { drafts, crowd, fates, woken } = workspace;
        let Self {
            outbox,
            events,
            local,
            bytes_by_kind,
            clocks,
            motion,
            components,
            mut pacer,
            distance,
            ..
        } = self;
        let mail = Mail {
            wire,
            private_apart: rules.private_apart,
            outbox,
            bytes_by_kind,
            is_respawning: false,
        };
        let courier = &mut Courier {
            scribe: Scribe { wire, rules, drafts, components },
            mail,
            local,
            peers,
            events,
            clocks,
            motion,
        };
        let mut world = World { layouts, clock, objects, directory, schedule };

        let is_in_transit = |peer: &Peer| {
            let connection = &peers[*peer];
            connection.is_open() && connection.is_ready() != connection.is_synced()
                || connection.only_hears_calls()
        };
        let in_transit: Vec<Peer> =
            peers.unsettled().iter().copied().filter(is_in_transit).collect();
        if !in_transit.is_empty() {
            world.directory.queue_views(&in_transit);
        }
        world.stream(courier, pacer.as_deref_mut(), distance);
        let synced = pacer.as_deref_mut().map(|pacer| world.admit(courier, pacer, calls, distance));
        world.flush(&mut Flush { courier, crowd, clock }, woken);
        let mut respawned = BTreeSet::new();
        if !in_transit.is_empty() || !world.directory.changed().is_empty() {
            let mut order = SpawnOrder::default();
            if !rules.whole_ticks {
                respawned = world.find_respawns(wire);
            }
            let only_hear_calls: Vec<Peer> =
                in_transit.iter().copied().filter(|&peer| peers[peer].only_hears_calls()).collect();
            tell_joiners(courier, crowd, Notice::SyncStarted);
            world.reconcile(
                &mut Reconcile {
                    courier,
                    fates,
                    calls,
                    order: &mut order,
                    pacer: pacer.as_deref_mut(),
                    only_hear_calls: &only_hear_calls,
                    respawned: &respawned,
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
            post_calls(courier, crowd, calls, world.directory, &respawned);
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
    respawned: &BTreeSet<Place>,
) {
    let peers = courier.peers;
    for call in &calls.queue {
        directory[call.place].last_call = None;
        courier.mail.is_respawning = respawned.contains(&call.place);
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
    courier.mail.is_respawning = false;
    calls.clear();
}
