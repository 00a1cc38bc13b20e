//! The step of a tick that makes who has each object, and who owns it, what the game has asked for.

use super::cleanup::DespawnedObjects;
use super::{TickWorld, components, spawns};
use crate::descriptor::{MemberLayout, VIEWS, View, ViewMasks};
use crate::encoding::Mode;
use crate::replication::calls::RpcQueue;
use crate::replication::motion::{LosingClients, VisibilityOutcome};
use crate::replication::owner_writes::relay;
use crate::replication::protocol::{Notice, Ownership, SpawnOrder, Stage};
use crate::replication::server::budget::Budgets;
use crate::replication::server::connections::{Connections, JOINING, Peer};
use crate::replication::server::outbox::ClientSet;
use crate::replication::server::send::{
    EncodeFor, ObjectState, Receivers, UpdateSender, UpdateTargets,
};
use crate::replication::server::visibility::VisibilityDiff;
use crate::replication::server::world::{Directory, NEXT_TICK, ObjectRecord, PendingResync, Place};
use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// Returns the clients that get or lose their state in this tick, and queues all that they may see.
#[inline]
pub fn queue_joiners_and_leavers(peers: &Connections, directory: &mut Directory) -> Vec<Peer> {
    let is_in_transit = |&peer: &Peer| {
        let connection = &peers[peer];
        connection.is_open() && connection.is_ready() != connection.is_synced()
            || connection.only_hears_calls()
    };
    let in_transit: Vec<Peer> = peers.unsettled().iter().copied().filter(is_in_transit).collect();
    if !in_transit.is_empty() {
        directory.queue_views(&in_transit);
    }
    in_transit
}

pub struct VisibilityStep<'a, 'b> {
    pub sender: &'a mut UpdateSender<'b>,
    /// For the present object.
    pub diff: &'a mut VisibilityDiff,
    pub budgets: Option<&'a mut (dyn Budgets + 'static)>,
    /// If the wire's clients need spawns in an order.
    pub spawn_order: Option<Box<dyn SpawnOrder>>,
    rpcs: &'a mut RpcQueue,
    only_hear_calls: Vec<Peer>,
}

impl<'a, 'b> VisibilityStep<'a, 'b> {
    pub fn new(
        sender: &'a mut UpdateSender<'b>,
        diff: &'a mut VisibilityDiff,
        rpcs: &'a mut RpcQueue,
        in_transit: &[Peer],
    ) -> Self {
        let mut only_hear_calls = in_transit.to_vec();
        only_hear_calls.retain(|&peer| sender.peers[peer].only_hears_calls());
        let spawn_order = sender.receivers.wire.spawn_order();
        Self { sender, diff, budgets: None, spawn_order, rpcs, only_hear_calls }
    }

    /// Goes over the queued objects. Returns those whose messages had to follow the tick's removals.
    pub fn run(
        mut self,
        world: &mut TickWorld<'_>,
        clients: &mut ClientSet,
        despawned: &mut DespawnedObjects,
    ) -> BTreeSet<Place> {
        let mut respawned = BTreeSet::new();
        if self.spawn_order.is_some() {
            respawned = spawns::find_respawns(world.directory, self.sender.receivers.wire);
        }
        self.tell_joiners(clients, Notice::SyncStarted);
        let count = world.directory.changed().len();
        for index in 0..count {
            let place = world.directory.changed()[index];
            self.update_record(world, place, respawned.contains(&place), despawned);
        }
        world.directory.forget_changes(count);
        if let Some(order) = self.spawn_order.as_mut().and_then(|order| order.finish()) {
            self.sender.receivers.outbox.reorder_spawns(&order);
        }
        self.tell_joiners(clients, Notice::SyncFinished);
        respawned
    }

    fn tell_joiners(&mut self, clients: &mut ClientSet, notice: Notice<'_>) {
        let Receivers { wire, outbox, .. } = &mut self.sender.receivers;
        let classes = self.sender.peers.classes();
        clients.reset(JOINING, classes);
        let joiners = outbox.recipients_of(clients, classes);
        outbox.post(joiners, Stage::Spawns, |writer| wire.write_notice(notice, writer));
    }

    /// Sends what one object needs, and keeps the directory's lists up to date.
    fn update_record(
        &mut self,
        world: &mut TickWorld<'_>,
        place: Place,
        is_respawn: bool,
        despawned: &mut DespawnedObjects,
    ) {
        let layout = &world.layouts[place.kind as usize];
        let pool = world.objects.pool(place.kind);
        let record = &mut world.directory[place];
        if record.is_new && layout.is_timed {
            let now = self.sender.times.now;
            let first_due = |member: &MemberLayout| [now.saturating_add(member.interval); VIEWS];
            record.due = layout.members.iter().map(first_due).collect();
        }
        let was_public = record.current.everyone;
        let object = &mut ObjectState { id: record.id, place, layout, pool };
        let unserved = self.send_object(object, record, is_respawn);
        record.queued = false;
        if record.despawned {
            record.is_removed = true;
            return despawned.push(record.id);
        }
        let is_published = record.current.everyone && !was_public;
        // Changes may now be waiting for nobody. A private edit must not decide when they are dropped.
        if record.wake_at.is_some() || record.failures.is_some() {
            world.schedule.wake(record, NEXT_TICK);
        }
        if record.failures.is_some() {
            let waiting: Vec<_> = record.resyncs().iter().map(|resync| resync.peer).collect();
            for &peer in waiting.iter().chain(&unserved) {
                world.directory.name(peer, place);
            }
        }
        for &peer in &self.diff.withheld {
            world.directory.name(peer, place);
        }
        if is_published {
            world.directory.publish(place);
        }
        if !unserved.is_empty() {
            world.directory.queue(place);
        }
    }

    /// Returns the clients whose spawn could not be encoded.
    fn send_object(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        is_respawn: bool,
    ) -> Vec<Peer> {
        let peers = self.sender.peers;
        self.diff.withheld.clone_from(&self.only_hear_calls);
        if let Some(budgets) = &mut self.budgets {
            budgets.withheld(record, &mut self.diff.withheld);
        }
        self.diff.decide(record, self.sender.receivers.host_peer(), peers, self.rpcs);
        self.send_last_changes(object, record);

        let player = record.wanted.owner.is_some_and(|it| peers[it].player.object == object.id);
        let ownership = Ownership { owned: true, player };
        self.sender.receivers.is_respawning = is_respawn;
        let unserved = self.send_spawns(object, record, ownership);
        if object.layout.components != 0 && !record.despawned {
            let Self { sender, diff, .. } = self;
            components::change_observers(sender, object, record, diff, &unserved, ownership);
        }
        self.send_ownership(object, record, ownership);
        self.sender.report_failures(record);
        self.sender.receivers.is_respawning = false;
        self.send_removals(object, record);
        self.diff.route(record, peers, self.rpcs, self.sender.receivers.outbox);

        self.commit(object, record, &unserved);
        record.is_player = player;
        record.is_new = false;
        object.pool.head(object.place.slot).set_seen_by_all(record.is_seen_by_all());
        unserved
    }

    /// Sends those who lose the object the changes whose interval had not passed. For the others
    /// these go on waiting.
    fn send_last_changes(&mut self, object: &mut ObjectState<'_>, record: &ObjectRecord) {
        let losing = |peer| self.diff.of(peer).filter(|it| it.had && !it.keeps).map(|it| it.peer);
        let owner = losing(record.lasting_owner());
        let host = losing(self.sender.receivers.host_peer());
        let clients = LosingClients { remote: &self.diff.losing, host };
        self.sender
            .with_motion(|motion, outbox| motion.before(object.place, record, clients, outbox));
        // Only an object that waits for something has changes left.
        if record.wake_at.is_some() && (host.is_some() || !self.diff.losing.is_empty()) {
            let to = UpdateTargets { owner, host, may_share: false };
            let encoder = &mut self.sender.encoder;
            encoder.changes(object, EncodeFor::Remote, to.remote_views(&self.diff.losing));
            encoder.changes(object, EncodeFor::Host, to.host_views());
            self.sender.send_deltas(object, record, &mut self.diff.losing, to);
        }
    }

    /// Tells the old owner and the new one, if they had the object already.
    fn send_ownership(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        ownership: Ownership,
    ) {
        let old = self.diff.of(record.current.owner);
        let new = self.diff.of(record.wanted.owner);
        let changes_hands = record.current.owner != record.wanted.owner;
        let is_written = object.layout.from_owner != 0;
        if let Some(old) = old.filter(|_| changes_hands) {
            if old.stays() {
                self.tell_ownership(object, old.peer, Ownership::default());
            }
            if old.had && is_written {
                relay::resync_former_owner(self.sender, object, record, old);
            }
        }
        if let Some(new) = new.filter(|new| new.stays()) {
            if changes_hands {
                let mode = self.sender.receivers.format.owner_state_mode;
                self.hand_over(object, record, new.peer, mode, ownership);
            } else if ownership.player != record.is_player {
                self.tell_ownership(object, new.peer, ownership);
            }
        }
        if is_written {
            relay::grant_authority(self.sender, object, record, old, new.filter(|new| new.keeps));
        }
    }

    /// Gives a client that has the object its owner-only fields, and tells it that it owns it.
    pub fn hand_over(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        owner: Peer,
        mode: Mode,
        ownership: Ownership,
    ) {
        let UpdateSender { encoder, receivers, .. } = self.sender;
        let private = object.layout.views & ViewMasks::OWNER;
        if !private.is_empty() {
            let target = receivers.encoding_for(owner);
            let missing = encoder.whole(object, target, private, ViewMasks::NONE, mode);
            receivers.note_change(object.id, owner, private);
            if missing.is_ok() {
                receivers.send_owner_state(object, owner, encoder.pieces(target, private), mode);
            }
            record.queue_resync(owner, missing.unwrap_or(private));
        }
        self.tell_ownership(object, owner, ownership);
    }

    fn tell_ownership(&mut self, object: &ObjectState<'_>, peer: Peer, ownership: Ownership) {
        let notice = Notice::Ownership(object.id, ownership);
        self.sender.receivers.send_notice(object.place.kind, peer, View::Owner, notice);
    }

    fn send_removals(&mut self, object: &ObjectState<'_>, record: &ObjectRecord) {
        let receivers = &mut self.sender.receivers;
        let kind = object.place.kind;
        let notice =
            if record.despawned { Notice::Despawn(object.id) } else { Notice::Hide(object.id) };
        if !self.diff.removed.is_empty() {
            let to =
                receivers.outbox.recipients_of(&self.diff.removed, self.sender.peers.classes());
            receivers
                .post(kind, to, Stage::Removals, |wire, writer| wire.write_notice(notice, writer));
        }
        if let Some(host) = self.diff.of(receivers.host_peer()).filter(|host| host.is_removed()) {
            receivers.send_notice(kind, host.peer, View::Public, notice);
        }
    }

    /// Makes the record say what the clients have now been told.
    fn commit(&mut self, object: &ObjectState<'_>, record: &mut ObjectRecord, unserved: &[Peer]) {
        let peers = self.sender.peers;
        let ObjectRecord { wanted, current, despawned, .. } = record;
        let new_owner = self.diff.of(wanted.owner);
        let changes_hands = current.owner != wanted.owner;
        let ready_exceptions = || wanted.exceptions.iter().filter(|&&peer| peers[peer].is_ready());
        current.everyone = wanted.everyone && !*despawned;
        current.owner = new_owner.filter(|new| new.keeps).map(|new| new.peer);
        current.exceptions.clear();
        if !*despawned {
            current.exceptions.extend(ready_exceptions());
        }
        for &peer in unserved.iter().chain(&self.diff.withheld) {
            current.set_visible(peer, false);
        }
        self.sender.with_motion(|motion, outbox| {
            let is_hidden = record.wanted.exceptions.iter().any(|&peer| peers[peer].is_ready());
            let shown_host = self.diff.of(outbox.host).filter(|host| host.is_shown);
            let new_owner = new_owner.filter(|new| new.is_shown || new.stays() && changes_hands);
            let outcome = VisibilityOutcome {
                is_common: record.current.everyone && !is_hidden && unserved.is_empty(),
                shown_host: shown_host.map(|host| host.peer),
                new_owner: new_owner.map(|new| new.peer),
            };
            motion.after(object.place, record, outcome, outbox);
        });
        if let Some(failures) = &mut record.failures {
            failures.unspawned &= !unserved.is_empty();
            let current = core::mem::take(&mut record.current);
            record.update_resyncs(|PendingResync { peer, missing }| {
                let has_object = peers[peer].is_ready() && current.sees(peer);
                missing & ViewMasks::seen_by(current.owner == Some(peer)).when(has_object)
            });
            record.current = current;
        }
    }
}
