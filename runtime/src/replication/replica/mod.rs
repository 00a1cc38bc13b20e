//! The objects that a client has been sent, and the events that it has yet to poll. A host has a
//! replica too, which holds only the fields that it has hooks for or writes.

mod despawned;
mod events;
mod inbox;
mod marks;
mod readiness;
mod update;

pub(crate) use events::{EventOrder, EventQueue, ObjectRef, ReplicaEvent};
pub(crate) use inbox::{Inbox, ReplicaObjects, UpdateRun, no_such_object};
pub(crate) use update::MemberUpdate;

use super::calls::{PendingRequests, RequestId};
use super::clock::ClockReceiver;
use super::common::{HashMap, IdMap, ObjectLayout, WireMessage, indexes};
use super::motion::MotionReceiver;
use crate::collections::Keys;
use crate::descriptor::{RequestInfo, ViewSet};
use crate::encoding::Result;
use crate::state::CorrectionMerge;
use crate::{NetId, NoAnswer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::time::Duration;
use marks::MarkedObjects;
use readiness::Readiness;

/// The slot of an object of which no copy is kept.
const NO_SLOT: u32 = u32::MAX;

/// Where an object is.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReplicaEntry {
    pub slot: u32,
    pub kind: u16,
    role: OwnerRole,
    /// Despawned, and kept for the handlers of its last events.
    gone: bool,
}

/// What this client has been to an object since it was shown it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum OwnerRole {
    #[default]
    Observer,
    Owner,
    FormerOwner,
}

impl ReplicaEntry {
    fn of(self, id: NetId) -> ObjectRef {
        ObjectRef { id, slot: self.slot, kind: self.kind }
    }
}

/// What this client has written to one object that it owns, and which of the server's corrections
/// it has seen.
#[derive(Debug, Default)]
pub struct OwnerWriteState {
    /// The server's number for the last time that it overwrote the copy.
    pub version: u64,
    /// For each member, when it may next be sent.
    pub due: Vec<Duration>,
    /// The members whose failure to encode has been reported, and still lasts.
    pub failing: u64,
    /// For the correction that is arriving: a member, a field's bit, and the keys that the server edited.
    edited_keys: Vec<(usize, u64, Keys)>,
}

/// What a correction does to the owner's edits of a dictionary or a set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MergePolicy {
    /// It replaces them, as the server does not merge.
    #[default]
    Never,
    /// It keeps them, but for the keys that the server lists.
    ByEditedKeys,
    /// It keeps those that are unsent, as the wire cannot list keys.
    Unsent,
}

#[derive(Debug, Default)]
pub struct Replica {
    pub events: EventQueue,
    pub readiness: Readiness,
    pub requests: PendingRequests,
    /// What has changed in this frame, if the game wants to know.
    pub changes: Option<MarkedObjects>,
    pub owned: MarkedObjects,
    /// The objects that the game has borrowed mutably, and so may have writes to send.
    pub edited: MarkedObjects,
    pub write_states: HashMap<NetId, OwnerWriteState>,
    pub merging: MergePolicy,
    pub clock: ClockReceiver,
    /// If the schema has motion.
    pub motion: Option<Box<dyn MotionReceiver>>,
    layouts: Vec<ObjectLayout>,
    is_host: bool,
    places: IdMap<ReplicaEntry>,
    /// In the order of their events, of which the game has polled so many.
    despawned: Vec<ObjectRef>,
    polled_despawns: usize,
    /// A scratch buffer of objects to free.
    unused: Vec<ObjectRef>,
}

impl Replica {
    pub fn new(
        layouts: Vec<ObjectLayout>,
        motion: Option<Box<dyn MotionReceiver>>,
        is_host: bool,
    ) -> Self {
        let merging = if is_host { MergePolicy::ByEditedKeys } else { MergePolicy::Never };
        Self { layouts, motion, is_host, merging, ..Self::default() }
    }

    /// Whether it is a host's, and so holds only some fields.
    pub fn is_host(&self) -> bool {
        self.is_host
    }

    /// Whether the game can still read or sample the object.
    pub fn holds(&self, id: NetId) -> bool {
        self.find(id).is_some()
            || self
                .motion
                .as_ref()
                .is_some_and(|motion| motion.lifetimes().ended_of(id).next().is_some())
    }

    /// Lets the game poll a tick's events.
    pub fn release_events(&mut self) {
        self.events.release_at(self.clock.latest.map(|latest| latest.nanos));
    }

    /// The types of object, by kind.
    pub fn layouts(&self) -> &[ObjectLayout] {
        &self.layouts
    }

    /// The object, even if it is despawned and waits for its events to be polled.
    #[inline]
    pub fn find(&self, id: NetId) -> Option<ObjectRef> {
        self.places.get(id).map(|place| place.of(id))
    }

    /// The object, unless it is despawned.
    pub fn find_live(&self, id: NetId) -> Option<ObjectRef> {
        self.places.get(id).filter(|place| !place.gone).map(|place| place.of(id))
    }

    /// The ids of the objects that are not despawned, in no order.
    pub fn live_ids(&self) -> Vec<NetId> {
        self.places.ids().filter(|&id| self.find_live(id).is_some()).collect()
    }

    pub fn owns(&self, id: NetId) -> bool {
        self.places.get(id).is_some_and(|place| place.role == OwnerRole::Owner)
    }

    /// The views of an object that this client gets.
    pub fn views_of(&self, id: NetId) -> ViewSet {
        if self.owns(id) { ViewSet::ALL } else { ViewSet::PUBLIC }
    }

    /// All that was there when the client became ready has now come.
    pub fn finish_sync(&mut self) {
        self.clock.is_synced = true;
        self.events.stage(EventOrder::Synced, ReplicaEvent::Synced);
    }

    /// Forgets the objects. The copies must be dropped too.
    pub fn forget_objects(&mut self) {
        (self.places, self.owned, self.edited, self.write_states) = Default::default();
        self.motion = None;
        self.despawned.clear();
    }

    #[inline]
    pub fn note_change(&mut self, id: NetId, members: u64) {
        if let Some(changes) = self.changes.as_mut().filter(|_| members != 0) {
            changes.mark(id, members);
        }
    }

    /// Starts the game's next frame.
    #[inline]
    pub fn forget_changes(&mut self) {
        self.changes.iter_mut().for_each(MarkedObjects::clear);
    }

    /// Takes the number that writes to an object must carry from now on.
    pub fn set_version(&mut self, id: NetId, version: u64) {
        if self.owns(id) {
            self.write_states.entry(id).or_default().version = version;
        }
    }

    /// The next update of this field is a correction that is to be merged.
    pub fn expect_merge(&mut self, id: NetId, member: usize, bit: u64, keys: Keys) {
        if self.owns(id) {
            let edited = &mut self.write_states.entry(id).or_default().edited_keys;
            edited.retain(|earlier| (earlier.0, earlier.1) != (member, bit));
            edited.push((member, bit, keys));
        }
    }

    /// How to merge an update of these fields, if this client's edits of them are merged at all.
    fn take_merge(&mut self, at: ObjectRef, member: usize, fields: u64) -> Option<CorrectionMerge> {
        let merged = self.layouts[usize::from(at.kind)].members[member].merged & fields;
        if merged == 0 || self.merging == MergePolicy::Never || !self.owns(at.id) {
            return None;
        }
        let listed = &mut self.write_states.entry(at.id).or_default().edited_keys;
        let taken = listed.extract_if(.., |(of, bit, _)| *of == member && *bit & merged != 0);
        Some(CorrectionMerge {
            edited: taken.map(|(_, bit, keys)| (bit, keys)).collect(),
            keeps_unsent: self.merging == MergePolicy::Unsent,
        })
    }

    /// Tells the game that some of what it wrote to these members did not count.
    pub fn report_dropped_write(&mut self, id: NetId, members: u64) {
        let Some(at) = self.find_live(id) else { return };
        let layout = &self.layouts[usize::from(at.kind)];
        for member in indexes(members & layout.from_owner) {
            let event = ReplicaEvent::WriteDropped(Box::new((id, layout.members[member].label)));
            self.events.stage(EventOrder::WriteDropped(id, member as u8), event);
        }
    }

    /// What is needed to send an object's writes.
    pub fn writing(
        &mut self,
        at: ObjectRef,
    ) -> (&ObjectLayout, &mut OwnerWriteState, &mut EventQueue) {
        let state = self.write_states.entry(at.id).or_default();
        (&self.layouts[usize::from(at.kind)], state, &mut self.events)
    }

    /// The member of a live object that has this request, and its description.
    pub fn find_request(
        &self,
        id: NetId,
        request: TypeId,
    ) -> Option<(ObjectRef, u8, &'static RequestInfo)> {
        let at = self.find_live(id)?;
        self.layouts[usize::from(at.kind)].members.iter().zip(0..).find_map(|(member, index)| {
            Some((at, index, member.requests.iter().find(|info| (info.type_id)() == request)?))
        })
    }

    /// Ends a request with what the server says.
    pub fn answer(&mut self, id: RequestId, outcome: Result<&[u8], NoAnswer>) -> Result {
        if let Some(answer) = self.requests.close(id, outcome)? {
            self.events.charge(answer.len());
            self.events.stage(EventOrder::Answer, ReplicaEvent::Answered(answer));
        }
        Ok(())
    }

    pub fn end_overdue_requests(&mut self, now: Duration, timeout: Duration) {
        while let Some(answer) = self.requests.close_overdue(now, timeout) {
            self.events.release_one(ReplicaEvent::Answered(answer));
        }
    }

    /// Releases what is staged, ends every request, and says that nothing follows.
    pub fn end(&mut self) {
        self.release_events();
        self.events.is_over = true;
        while let Some(answer) = self.requests.abandon() {
            self.events.release_one(ReplicaEvent::Answered(answer));
        }
        self.events.release_one(ReplicaEvent::Disconnected);
    }

    pub fn admit(&mut self) {
        self.events.stage(EventOrder::Opening, ReplicaEvent::Admitted);
    }

    pub fn take_message(&mut self, order: EventOrder, message: WireMessage) {
        self.events.charge(message.fields.len());
        self.events.stage(order, ReplicaEvent::Message(Box::new(message)));
    }

    pub fn set_not_ready(&mut self) {
        self.readiness.receive();
        self.clock.is_synced = false;
        self.events.stage(EventOrder::Closing, ReplicaEvent::NotReady);
    }
}
