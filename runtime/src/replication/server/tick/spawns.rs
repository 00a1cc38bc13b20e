//! Sends an object's snapshot to the clients that are new to it.

use super::TickWorld;
use super::visibility::VisibilityStep;
use crate::ErrorKind;
use crate::descriptor::ViewMasks;
use crate::encoding::{Mode, Result};
use crate::replication::calls::RpcQueue;
use crate::replication::common::sort::sort;
use crate::replication::protocol::{Ownership, ServerProtocol, SpawnHead, Stage};
use crate::replication::server::budget::{Budgets, SyncInput};
use crate::replication::server::connections::Peer;
use crate::replication::server::outbox::Recipients;
use crate::replication::server::send::{EncodeFor, ObjectState, Receivers, UpdateSender};
use crate::replication::server::visibility::Distance;
use crate::replication::server::world::{Directory, ObjectRecord, Place};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

impl VisibilityStep<'_, '_> {
    /// Returns the clients whose spawn could not be encoded. `ownership` is what the owner is told.
    pub fn send_spawns(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        ownership: Ownership,
    ) -> Vec<Peer> {
        let classes = self.sender.peers.classes();
        let receivers = &mut self.sender.receivers;
        let shown = |peer| self.diff.of(peer).filter(|it| it.is_shown).map(|it| it.peer);
        let owner = shown(record.wanted.owner);
        let host = shown(receivers.host_peer());
        let first_spawn = receivers.outbox.spawn_count();
        // The owner that needs a spawn of its own, with all views in it.
        let apart = owner.filter(|_| owner != host && !receivers.format.owner_shares_public());
        if let Some(owner) = apart {
            self.diff.shown.set(owner, false, classes);
        }

        let mut unserved = Vec::new();
        if !self.diff.shown.is_empty() {
            let to = receivers.outbox.recipients_of(&self.diff.shown, classes);
            match self.post_spawn(object, record, to, Ownership::default()) {
                Some(ViewMasks::NONE) => {}
                Some(missing) => {
                    for peer in self.diff.shown.members(classes) {
                        record.queue_resync(peer, missing);
                    }
                }
                None => unserved.extend(self.diff.shown.members(classes)),
            }
        }
        if let Some(owner) = apart {
            match self.post_spawn(object, record, Recipients::One(owner), ownership) {
                Some(missing) => record.queue_resync(owner, missing),
                None => unserved.push(owner),
            }
        }
        if let Some(order) = &mut self.spawn_order {
            order.note(object.id, first_spawn..self.sender.receivers.outbox.spawn_count());
        }
        if host.is_some() {
            spawn_on_host(self.sender, object, record);
        }
        if let Some(owner) = owner.filter(|owner| apart.is_none() && !unserved.contains(owner)) {
            self.hand_over(object, record, owner, Mode::Initial, ownership);
        }
        for &peer in &unserved {
            self.diff.withhold(peer, self.sender.peers);
        }
        unserved
    }

    /// Returns the members that the spawn has only the defaults of, or `None` if it failed.
    fn post_spawn(
        &mut self,
        object: &mut ObjectState<'_>,
        record: &mut ObjectRecord,
        to: Recipients,
        ownership: Ownership,
    ) -> Option<ViewMasks> {
        let posted = try_spawn(self.sender, object, to, ownership);
        if let Some(order) = &mut self.spawn_order {
            order.refer(self.sender.encoder.encoded(EncodeFor::Remote).references());
        }
        let error = match posted {
            Ok(missing) => return Some(missing),
            Err(error) => error.at(object.layout.name, None),
        };
        if !core::mem::replace(&mut record.failures.get_or_insert_default().unspawned, true) {
            self.sender.events.report_failure(object.id, error);
        }
        None
    }
}

/// A spawn that is too large for the wire leaves its largest members for later messages.
fn try_spawn(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    to: Recipients,
    ownership: Ownership,
) -> Result<ViewMasks> {
    let UpdateSender { encoder, receivers, motion, .. } = sender;
    let ObjectState { id, place, layout, .. } = *object;
    let chosen = ViewMasks::seen_by(ownership.owned);
    let mut left_out = ViewMasks::NONE;
    loop {
        let missing = encoder.whole(object, EncodeFor::Remote, chosen, left_out, Mode::Initial)?;
        let pose = encoder.buffers.pose;
        let head = SpawnHead { id, kind: place.kind as usize, layout, ownership, pose };
        let pieces = encoder.pieces(EncodeFor::Remote, chosen);
        let written = receivers.post(place.kind, to, Stage::Spawns, |wire, writer| {
            wire.write_spawn(&head, pieces, writer)?;
            if let Some(motion) = motion {
                motion.write_spawn(place, writer);
            }
            Result::<()>::Ok(())
        });
        let Err(error) = written else { return Ok(missing) };
        let removable = pieces.only(!missing & !layout.component_views());
        match removable.iter().max_by_key(|(.., bytes)| bytes.len()) {
            Some((member, view, _)) if matches!(error.kind(), ErrorKind::TooLong { .. }) => {
                left_out.add(view, member);
            }
            _ => return Err(error),
        }
    }
}

fn spawn_on_host(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &mut ObjectRecord,
) {
    let UpdateSender { encoder, receivers: Receivers { host: Some(host), .. }, .. } = sender else {
        return;
    };
    let public = ViewMasks::PUBLIC;
    host.spawn(object.id, object.place.kind);
    let missing = encoder.whole(object, EncodeFor::Host, public, ViewMasks::NONE, Mode::Initial);
    record.queue_resync(host.peer, missing.unwrap_or(public));
    host.take_state(object.id, encoder.pieces(EncodeFor::Host, public), Mode::Initial);
}

/// The queued objects that stand for the same built-in object as another queued one. A client must lose
/// the one before it gets the other.
pub fn find_respawns(directory: &Directory, wire: &dyn ServerProtocol) -> BTreeSet<Place> {
    let with_id = |&place: &Place| Some((wire.built_in_id(directory[place].id)?, place));
    let mut built_in: Vec<_> = directory.changed().iter().filter_map(with_id).collect();
    sort(&mut built_in);
    let shared = built_in.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1);
    let places = shared.flatten().map(|&(_, place)| place);
    places.filter(|&place| !directory[place].despawned).collect()
}

/// Lets as many objects into each first sync as its budget allows. Returns the clients whose sync ends now.
pub fn admit_first_syncs(
    sender: &mut UpdateSender<'_>,
    world: &mut TickWorld<'_>,
    budgets: &mut dyn Budgets,
    rpcs: &RpcQueue,
    distance: Option<&Distance>,
) -> Vec<Peer> {
    /// About how many bytes a spawn has beside the object's state.
    const HEADER: usize = 5;
    let UpdateSender { encoder, motion, peers, .. } = sender;
    let weigh = &mut |place: Place, id| {
        let layout = &world.layouts[place.kind as usize];
        let object = &mut ObjectState { id, place, layout, pool: world.objects.pool(place.kind) };
        // What fails now fails again in the spawn itself, which reports it.
        let public = ViewMasks::PUBLIC;
        _ = encoder.whole(object, EncodeFor::Remote, public, ViewMasks::NONE, Mode::Initial);
        encoder.buffers.failures.clear();
        let pieces = encoder.pieces(EncodeFor::Remote, ViewMasks::ALL);
        let state: usize = pieces.iter().map(|(.., bytes)| bytes.len()).sum();
        HEADER + state + motion.as_ref().map_or(0, |motion| motion.spawn_len(place.kind))
    };
    budgets.admit(SyncInput { peers, directory: world.directory, calls: rpcs, distance, weigh })
}

/// Tells the clients that asked for the clock when their first sync is complete. That is in the tick in
/// which they join, unless a budget spreads it out.
#[inline]
pub fn tell_synced(
    sender: &mut UpdateSender<'_>,
    in_transit: &[Peer],
    finished: Vec<Peer>,
    budgets: Option<&dyn Budgets>,
) {
    let peers = sender.peers;
    let joined = in_transit.iter().copied().filter(|&peer| peers[peer].is_ready());
    for peer in joined.chain(finished) {
        if peers[peer].timing.is_wanted && budgets.is_none_or(|budgets| !budgets.is_syncing(peer)) {
            sender.receivers.send_synced(peer);
        }
    }
}
