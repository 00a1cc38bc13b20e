//! Tells a wire's components what happens to their object, and addresses the messages that they send.

use crate::descriptor::ViewMasks;
use crate::replication::common::{ObjectLayout, indexes};
use crate::replication::protocol::{
    ComponentOutbox, EncodedObject, NewOwner, ObjectStatus, ObserverChange, Ownership, Recipient,
    ServerProtocol, SpawnHead, Stage,
};
use crate::replication::server::connections::{Classes, ClientsByClass, Peer, READY, SYNCED};
use crate::replication::server::outbox::{ClientSet, Recipients};
use crate::replication::server::send::{ObjectState, Receivers, UpdateSender};
use crate::replication::server::visibility::VisibilityDiff;
use crate::replication::server::world::{Access, ObjectRecord};
use crate::state::Pose;
use crate::{Channel, NetId, Writer};
use core::time::Duration;

/// Returns when the object must be looked at again, if it must.
pub fn send_changes(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &ObjectRecord,
    clients: &mut ClientSet,
) -> Option<Duration> {
    let ObjectRecord { current, wanted, .. } = record;
    let host = sender.receivers.host_peer();
    let is_remote = |peer: &Peer| Some(*peer) != host && current.sees(*peer);
    let changes_hands = current.owner != wanted.owner;
    let needs_correction =
        |&member: &usize| record.authority.as_ref().is_some_and(|it| it.members[member].due != 0);
    let dropped = indexes(object.layout.components).filter(needs_correction);
    let status = ObjectStatus {
        times: sender.times,
        tick: sender.clock.now.tick,
        is_new: record.is_new,
        is_last: record.despawned,
        changes_hands,
        has_remote_owner: record.lasting_owner().filter(is_remote).is_some(),
        dropped: dropped.map(|member| 1 << member).sum(),
    };
    let next_owner = wanted.owner.filter(|&it| changes_hands && sender.peers[it].is_synced());
    let router = &mut ComponentRouter {
        receivers: &mut sender.receivers,
        classes: sender.peers.classes(),
        clients,
        object: (object.id, object.place.kind, object.layout),
        observers: Observers { access: current, classes: SYNCED, without_object: [&[], &[]] },
        owner: current.owner.filter(is_remote),
        ownership: Ownership { owned: true, player: record.is_player },
        next_owner: next_owner.filter(is_remote),
        former_owner: None,
        newcomers: Recipients::Nobody,
    };
    sender.encoder.components.as_mut()?.send_changes(&mut object.dyn_object(), status, router)
}

/// Follows the tick's spawns, which the `unserved` did not get. `ownership` is what the owner will be told.
pub fn change_observers(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &ObjectRecord,
    diff: &mut VisibilityDiff,
    unserved: &[Peer],
    ownership: Ownership,
) {
    let host = sender.receivers.host_peer();
    let classes = sender.peers.classes();
    let changes_hands = record.current.owner != record.wanted.owner;
    let remote = |peer| diff.of(peer).filter(|it| it.keeps && Some(it.peer) != host);
    let owner = remote(record.wanted.owner);
    let former_owner = remote(record.current.owner).filter(|former| former.had && changes_hands);
    let new_owner = owner.filter(|owner| changes_hands || !owner.had);
    let change = ObserverChange {
        now: sender.times.now,
        tick: sender.clock.now.tick,
        is_new: record.is_new,
        is_built_in: sender.receivers.wire.outlives_owner(object.id),
        has_newcomers: !diff.shown.is_empty(),
        has_former_owner: former_owner.is_some(),
        new_owner: new_owner
            .map(|new| NewOwner { connection: new.peer.index(), is_newcomer: !new.had }),
    };
    // An observer that becomes the owner has not heard of that yet.
    let is_still_observer = new_owner.is_some_and(|new| new.had);
    let without_object = [unserved, &diff.withheld];
    let router = &mut ComponentRouter {
        newcomers: sender.receivers.outbox.recipients_of(&diff.shown, classes),
        receivers: &mut sender.receivers,
        classes,
        clients: &mut diff.shown,
        object: (object.id, object.place.kind, object.layout),
        observers: Observers { access: &record.wanted, classes: READY, without_object },
        owner: owner.map(|owner| owner.peer),
        ownership: if is_still_observer { Ownership::default() } else { ownership },
        next_owner: None,
        former_owner: former_owner.map(|former| former.peer),
    };
    if let Some(components) = &mut sender.encoder.components {
        components.change_observers(&mut object.dyn_object(), change, router);
    }
}

/// The clients of some classes that may see an object, less those that do not have it.
#[derive(Clone, Copy)]
struct Observers<'a> {
    access: &'a Access,
    classes: Classes,
    without_object: [&'a [Peer]; 2],
}

struct ComponentRouter<'a, 'b> {
    receivers: &'a mut Receivers<'b>,
    classes: &'a ClientsByClass,
    /// Only memory to work in.
    clients: &'a mut ClientSet,
    /// Its id, its kind and its layout.
    object: (NetId, u32, &'a ObjectLayout),
    observers: Observers<'a>,
    owner: Option<Peer>,
    /// What the owner has been told so far.
    ownership: Ownership,
    /// The observer that is about to become the owner. It gets its messages before it hears of that.
    next_owner: Option<Peer>,
    former_owner: Option<Peer>,
    newcomers: Recipients,
}

impl ComponentRouter<'_, '_> {
    fn observers_but(&mut self, left_out: [Option<Peer>; 2]) -> Recipients {
        let Observers { access, classes: wanted, without_object } = self.observers;
        self.clients.reset(if access.everyone { wanted } else { 0 }, self.classes);
        for &peer in &access.exceptions {
            let is_included = !access.everyone && self.classes.class(peer) & wanted != 0;
            self.clients.set(peer, is_included, self.classes);
        }
        for &peer in without_object.into_iter().flatten().chain(left_out.iter().flatten()) {
            self.clients.set(peer, false, self.classes);
        }
        self.receivers.outbox.recipients_of(self.clients, self.classes)
    }

    fn post(
        &mut self,
        to: Recipient,
        channel: Channel,
        write: &dyn Fn(&dyn ServerProtocol, &mut Writer),
    ) {
        let one = |peer: Option<Peer>| peer.map_or(Recipients::Nobody, Recipients::One);
        let is_reliable = channel == Channel::Reliable;
        // The first of these gets it ahead of any notice of ownership.
        let (early, rest) = match to {
            Recipient::All => (self.next_owner, self.observers_but([self.next_owner, None])),
            Recipient::Others => {
                (self.next_owner, self.observers_but([self.next_owner, self.owner]))
            }
            Recipient::Owner if is_reliable => (self.owner, Recipients::Nobody),
            Recipient::Owner => (None, one(self.owner)),
            Recipient::FormerOwner => (None, one(self.former_owner)),
            Recipient::Newcomers => (None, self.newcomers),
        };
        let stage = if is_reliable { Stage::Motion } else { Stage::Unreliable };
        for (to, stage) in [(one(early.filter(|_| is_reliable)), Stage::States), (rest, stage)] {
            if to != Recipients::Nobody {
                self.receivers.post(self.object.1, to, stage, write);
            }
        }
    }
}

impl ComponentOutbox for ComponentRouter<'_, '_> {
    fn send(&mut self, to: Recipient, channel: Channel, message: &[u8]) {
        self.post(to, channel, &|_, writer| writer.write_bytes(message));
    }

    fn place(&mut self, to: Recipient, pose: Pose) {
        if to == Recipient::All {
            self.place(Recipient::Owner, pose);
            return self.place(Recipient::Others, pose);
        }
        let (id, kind, layout) = self.object;
        let ownership = if to == Recipient::Owner { self.ownership } else { Ownership::default() };
        let head = SpawnHead { id, kind: kind as usize, layout, ownership, pose: Some(pose) };
        let nothing = EncodedObject::default();
        // It fails only if the first spawn did, and then nobody has the object.
        self.post(to, Channel::Reliable, &|wire, writer| {
            _ = wire.write_spawn(&head, nothing.pieces(ViewMasks::NONE), writer);
        });
    }
}
