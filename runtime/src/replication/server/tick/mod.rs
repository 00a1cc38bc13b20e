//! A server's tick, as a list of steps. A feature that the game does not use has no step.
//!
//! Updates go to the clients that had an object before the tick. Snapshots are taken afterwards, for
//! those that are new to it. So no client gets a change both ways, and no snapshot clears a dirty bit.

mod cleanup;
mod components;
mod rpcs;
mod spawns;
mod updates;
mod visibility;

pub(crate) use updates::UpdateStep;

use super::ServerCore;
use super::budget::Budgets;
use super::clients::Clients;
use super::host::HostReceiver;
use super::outbox::{ClientSet, Recipients};
use super::send::{EncodeBuffers, EncodeFor, Receivers, StateEncoder, UpdateSender};
use super::visibility::{Distance, VisibilityDiff};
use super::world::{Directory, Place, Schedule, ServerObjects, World};
use crate::replication::clock::{ClockSender, TickTimes};
use crate::replication::common::ObjectLayout;
use crate::replication::motion::MotionInput;
use crate::replication::owner_writes::motion::date_changes;
use crate::replication::protocol::{
    ClientDecoder, EncodedObject, Heartbeat, ServerProtocol, Stage,
};
use crate::replication::replica::ReplicaObjects;
use crate::{Channel, DisconnectReason, Error};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use cleanup::DespawnedObjects;
use core::time::Duration;
use visibility::VisibilityStep;

/// What ticks keep for each other. But for `despawned`, it is only memory to reuse.
#[derive(Debug, Default)]
pub struct TickBuffers {
    encode: EncodeBuffers,
    clients: ClientSet,
    diff: VisibilityDiff,
    woken: Vec<Place>,
    pub despawned: DespawnedObjects,
}

impl TickBuffers {
    pub fn new(wire: &dyn ServerProtocol) -> Self {
        let mut buffers = Self::default();
        if wire.spawn_order().is_some() {
            buffers.encode.encoded[EncodeFor::Remote as usize] = EncodedObject::with_references();
        }
        buffers
    }
}

/// `host_objects` is the typed half of the host's replica, if there is a host.
pub fn run(
    server: &mut ServerCore,
    now: Duration,
    objects: &mut dyn ServerObjects,
    mut host_objects: Option<&mut (dyn ReplicaObjects + 'static)>,
) {
    advance_time(server, now);
    let has_unsettled = !server.clients.peers.unsettled().is_empty();
    if has_unsettled {
        server.clients.end_overdue_joins();
        cleanup::forget_closed_connections(server, objects);
    }
    server.clients.end_overdue_requests();
    if server.rpcs.has_held() {
        server.rpcs.release_held(&mut server.clients.peers, &mut server.world.directory);
    }
    if server.features.reconnects.is_some() {
        cleanup::end_grace_times(server, objects);
    }
    if let Some(interest) = &mut server.features.interest {
        interest.update(objects, &mut server.world.directory);
    }
    open_outbox(&mut server.clients, &mut server.clock);
    let host_error = send_objects(server, objects, host_objects.as_deref_mut());
    if has_unsettled {
        server.clients.send_level_changes();
        server.clients.peers.settle();
    }
    make_packets(&mut server.clients, &mut server.clock, &mut *server.decoder);
    if let Some(host_objects) = host_objects {
        end_host_tick(&mut server.clients, host_objects, host_error);
    }
    if !server.buffers.despawned.is_empty() {
        cleanup::free_despawned(server, objects);
    }
}

fn advance_time(server: &mut ServerCore, now: Duration) {
    let ServerCore { clients, world, features, clock, .. } = server;
    clients.times = TickTimes { now, before: clients.times.now };
    clients.wire.begin_tick(now);
    clock.advance(now);
    world.despawned_with_owners.clear();
    if let Some(host) = &mut clients.host {
        host.replica.forget_changes();
        host.replica.clock.reach_locally(clock.now);
    }
    if let Some(motion) = &mut features.motion {
        motion.schedule_samples(clients.times, &mut world.layouts);
    }
}

fn open_outbox(clients: &mut Clients, clock: &mut ClockSender) {
    let classes_changed = clients.peers.update_classes();
    clients.outbox.begin(classes_changed.then(|| clients.peers.classes()));
    clock.begin(classes_changed, &mut clients.peers, &*clients.wire, &mut clients.outbox);
}

/// Sends motion, updates, spawns and removals, and rpcs. Returns what the host could not read.
fn send_objects(
    server: &mut ServerCore,
    objects: &mut dyn ServerObjects,
    host_objects: Option<&mut (dyn ReplicaObjects + 'static)>,
) -> Option<Error> {
    let ServerCore { clients, world, features, rpcs, clock, buffers, .. } = server;
    let World { layouts, directory, schedule, bytes_by_kind, .. } = world;
    let world = &mut TickWorld { layouts, directory, schedule, objects };
    let wire = &*clients.wire;
    let host = HostReceiver::of(&mut clients.host, host_objects);
    let components = features.components.as_deref_mut();
    let mut sender = UpdateSender {
        encoder: StateEncoder { wire, buffers: &mut buffers.encode, components },
        receivers: Receivers::new(wire, &mut clients.outbox, host, bytes_by_kind),
        peers: &clients.peers,
        events: &mut clients.events,
        clock,
        times: clients.times,
        motion: features.motion.as_deref_mut(),
    };
    let mut budgets = features.budgets.as_deref_mut();
    let distance = features.interest.as_ref().map(|interest| &interest.get().distance);

    let in_transit = visibility::queue_joiners_and_leavers(sender.peers, world.directory);
    send_motion(&mut sender, world, budgets.as_deref_mut(), distance);
    let mut synced = Vec::new();
    if let Some(budgets) = &mut budgets {
        synced = spawns::admit_first_syncs(&mut sender, world, *budgets, rpcs, distance);
    }
    updates::send_all(&mut sender, world, &mut buffers.clients, &mut buffers.woken);
    let mut respawned = BTreeSet::new();
    if !in_transit.is_empty() || !world.directory.changed().is_empty() {
        let mut step = VisibilityStep::new(&mut sender, &mut buffers.diff, rpcs, &in_transit);
        step.budgets = budgets.as_deref_mut();
        respawned = step.run(world, &mut buffers.clients, &mut buffers.despawned);
    }
    spawns::tell_synced(&mut sender, &in_transit, synced, budgets.as_deref());
    if !rpcs.queue.is_empty() {
        rpcs::send_all(&mut sender, rpcs, world.directory, &mut buffers.clients, &respawned);
    }
    finish_objects(sender)
}

/// The objects, as the steps that send them go over them.
pub struct TickWorld<'a> {
    pub layouts: &'a [ObjectLayout],
    pub directory: &'a mut Directory,
    pub schedule: &'a mut Schedule,
    pub objects: &'a mut dyn ServerObjects,
}

/// Starts the shared part with the tick's stamp, and sends all motion.
#[inline]
fn send_motion(
    sender: &mut UpdateSender<'_>,
    world: &mut TickWorld<'_>,
    budgets: Option<&mut (dyn Budgets + 'static)>,
    distance: Option<&Distance>,
) {
    let Receivers { wire, outbox, .. } = &mut sender.receivers;
    let budgets = budgets.map_or(&mut [][..], |budgets| {
        budgets.refill(sender.times, outbox);
        budgets.clients()
    });
    if sender.motion.is_none() {
        sender.clock.post_common((None, None), sender.peers.classes(), *wire, outbox);
    }
    if let Some(motion) = &mut sender.motion {
        date_changes(world, *motion, sender.clock.now.micros());
    }
    let input =
        MotionInput { objects: world.objects, directory: world.directory, budgets, distance };
    sender.with_motion(|motion, outbox| motion.step(input, outbox));
}

#[inline]
fn finish_objects(sender: UpdateSender<'_>) -> Option<Error> {
    let mut host = sender.receivers.host;
    if let Some(host) = &mut host {
        host.apply_removals();
    }
    if let Some(motion) = sender.motion {
        let result = motion.finish(host.as_mut().map(|host| &mut host.inbox));
        host.as_mut()?.note_result(result);
    }
    host?.into_error()
}

fn make_packets(clients: &mut Clients, clock: &mut ClockSender, decoder: &mut dyn ClientDecoder) {
    let Clients { config, wire, peers, outbox, times, .. } = clients;
    clock.finish(peers.classes(), &**wire, outbox);
    if let Some(heartbeats) = decoder.heartbeats() {
        for (peer, connection) in peers.iter().filter(|(_, connection)| !connection.is_local) {
            let heartbeat = Heartbeat {
                now: times.now,
                is_synced: connection.is_synced(),
                is_backed_up: connection.rate_limit.is_backed_up(config),
            };
            outbox.post(Recipients::One(peer), Stage::Unreliable, |writer| {
                heartbeats.write_heartbeat(peer.index(), heartbeat, writer);
            });
        }
    }
    let unreliable = if config.unreliable { Channel::Unreliable } else { Channel::Reliable };
    outbox.build_packets(&**wire, peers.classes(), unreliable);
    outbox.apply_fec(*times);
}

/// Lets the host poll the tick's events.
fn end_host_tick(clients: &mut Clients, objects: &mut dyn ReplicaObjects, error: Option<Error>) {
    let Some(host) = &mut clients.host else { return };
    let Some(peer) = host.peer() else { return };
    host.end_tick(clients.times.now, objects);
    let flood = host.replica.events.is_flooded().then_some(DisconnectReason::Flood);
    if let Some(reason) = error.map(DisconnectReason::from).or(flood) {
        clients.close(peer, reason);
    }
}
