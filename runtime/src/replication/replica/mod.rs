//! The objects that a client has been sent, and the events that it has yet to poll. A host has a
//! replica too, which holds only the fields that it has hooks for or writes.

pub(crate) mod clock;
pub(crate) mod events;
pub(crate) mod inbox;
pub(crate) mod intake;
pub(crate) mod marks;
pub(crate) mod motion;
mod readiness;
pub(crate) mod requests;

use super::common::{
    Extra, Map,
    id_map::IdMap,
    layout::{Layout, indexes},
};
use crate::collections::merge::Keys;
use crate::state::info::RequestInfo;
use crate::state::merge::CorrectionMerge;
use crate::{NetId, NoAnswer, encoding::error::Result};
use alloc::{boxed::Box, vec::Vec};
use clock::ServerClock;
use core::{any::TypeId, time::Duration};
use events::{Event, EventQueue, Order, Spot};
use marks::Marks;
use motion::Follower;
use readiness::Readiness;
use requests::{RequestId, Requests};

/// The slot of an object of which no copy is kept.
const NO_SLOT: u32 = u32::MAX;

/// Where an object is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub slot: u32,
    pub kind: u16,
    tenure: Tenure,
    /// Despawned, and kept for the handlers of its last events.
    gone: bool,
}

/// What this client has been to an object since it was shown it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tenure {
    #[default]
    Observer,
    Owner,
    FormerOwner,
}

impl Place {
    fn of(self, id: NetId) -> Spot {
        Spot { id, slot: self.slot, kind: self.kind }
    }
}

/// How it stands with the writes to one object.
#[derive(Debug, Default)]
pub struct Pen {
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merging {
    /// It replaces them, as the server does not merge.
    Never,
    /// It keeps them, but for the keys that the server lists.
    ByEditedKeys,
    /// It keeps those that are unsent, as the wire cannot list keys.
    Unsent,
}

#[derive(Debug)]
pub struct Replica {
    pub events: EventQueue,
    pub readiness: Readiness,
    pub requests: Requests,
    /// What has changed in this frame, if the game wants to know.
    pub changes: Option<Marks>,
    pub owned: Marks,
    /// The objects that may have writes to send, and for each that it may write, how it stands.
    pub lent: Marks,
    pub pens: Map<NetId, Pen>,
    pub merging: Merging,
    pub clock: ServerClock,
    /// If the schema has motion.
    pub motion: Option<Box<dyn Follower>>,
    layouts: Vec<Layout>,
    hooks_only: bool,
    places: IdMap<Place>,
    despawned: Vec<Spot>,
}

impl Replica {
    pub fn new(layouts: Vec<Layout>, motion: Option<Box<dyn Follower>>, hooks_only: bool) -> Self {
        let (events, readiness, requests, changes, owned, lent, pens, places, despawned) =
            Default::default();
        Self {
            events,
            readiness,
            requests,
            changes,
            owned,
            lent,
            pens,
            merging: if hooks_only { Merging::ByEditedKeys } else { Merging::Never },
            clock: ServerClock::default(),
            motion,
            layouts,
            hooks_only,
            places,
            despawned,
        }
    }

    /// The types of object, by kind.
    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// The object, even if it is despawned and waits for its events to be polled.
    #[inline]
    pub fn find(&self, id: NetId) -> Option<Spot> {
        self.places.get(id).map(|place| place.of(id))
    }

    /// The object, unless it is despawned.
    pub fn find_live(&self, id: NetId) -> Option<Spot> {
        self.places.get(id).filter(|place| !place.gone).map(|place| place.of(id))
    }

    /// The ids of the objects that are not despawned, in no order.
    pub fn live_ids(&self) -> Vec<NetId> {
        self.places.ids().filter(|&id| self.find_live(id).is_some()).collect()
    }

    pub fn owns(&self, id: NetId) -> bool {
        self.places.get(id).is_some_and(|place| place.tenure == Tenure::Owner)
    }

    /// All that was there when the client became ready has now come.
    pub fn finish_sync(&mut self) {
        self.clock.is_synced = true;
        self.events.stage(Order::Synced, Event::Synced);
    }

    /// Forgets the objects. The copies must be dropped too.
    pub fn forget_objects(&mut self) {
        (self.places, self.owned, self.lent, self.pens) = Default::default();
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
        self.changes.iter_mut().for_each(Marks::clear);
    }

    /// Takes the number that writes to an object must carry from now on.
    pub fn set_version(&mut self, id: NetId, version: u64) {
        if self.owns(id) {
            self.pens.entry(id).or_default().version = version;
        }
    }

    /// The next update of this field is a correction that is to be merged.
    pub fn expect_merge(&mut self, id: NetId, member: usize, bit: u64, keys: Keys) {
        if self.owns(id) {
            let edited = &mut self.pens.entry(id).or_default().edited_keys;
            edited.retain(|earlier| (earlier.0, earlier.1) != (member, bit));
            edited.push((member, bit, keys));
        }
    }

    /// How to merge an update of these fields, if this client's edits of them are merged at all.
    fn take_merge(&mut self, at: Spot, member: usize, fields: u64) -> Option<CorrectionMerge> {
        let merged = self.layouts[usize::from(at.kind)].members[member].merged & fields;
        if merged == 0 || self.merging == Merging::Never || !self.owns(at.id) {
            return None;
        }
        let listed = &mut self.pens.entry(at.id).or_default().edited_keys;
        let taken = listed.extract_if(.., |(of, bit, _)| *of == member && *bit & merged != 0);
        Some(CorrectionMerge {
            edited: taken.map(|(_, bit, keys)| (bit, keys)).collect(),
            keeps_unsent: self.merging == Merging::Unsent,
        })
    }

    /// Tells the game that some of what it wrote to these members did not count.
    pub fn report_dropped_write(&mut self, id: NetId, members: u64) {
        let Some(at) = self.find_live(id) else { return };
        let layout = &self.layouts[usize::from(at.kind)];
        for member in indexes(members & layout.from_owner) {
            let event = Event::WriteDropped(Box::new((id, layout.members[member].label)));
            self.events.stage(Order::WriteDropped(id, member as u8), event);
        }
    }

    /// What is needed to send an object's writes.
    pub fn writing(&mut self, at: Spot) -> (&Layout, &mut Pen, &mut EventQueue) {
        (&self.layouts[usize::from(at.kind)], self.pens.entry(at.id).or_default(), &mut self.events)
    }

    /// The member of a live object that has this request, and its description.
    pub fn find_request(
        &self,
        id: NetId,
        request: TypeId,
    ) -> Option<(Spot, u8, &'static RequestInfo)> {
        let at = self.find_live(id)?;
        self.layouts[usize::from(at.kind)].members.iter().zip(0..).find_map(|(member, index)| {
            Some((at, index, member.requests.iter().find(|info| (info.type_id)() == request)?))
        })
    }

    /// Ends a request with what the server says.
    pub fn answer(
        &mut self,
        id: RequestId,
        outcome: core::result::Result<&[u8], NoAnswer>,
    ) -> Result {
        if let Some(answer) = self.requests.close(id, outcome)? {
            self.events.charge(answer.len());
            self.events.stage(Order::Answer, Event::Answered(answer));
        }
        Ok(())
    }

    pub fn end_overdue_requests(&mut self, now: Duration, timeout: Duration) {
        while let Some(answer) = self.requests.close_overdue(now, timeout) {
            self.events.release_one(Event::Answered(answer));
        }
    }

    /// Releases what is staged, ends every request, and says that nothing follows.
    pub fn end(&mut self) {
        self.events.release();
        while let Some(answer) = self.requests.abandon() {
            self.events.release_one(Event::Answered(answer));
        }
        self.events.release_one(Event::Disconnected);
    }

    pub fn admit(&mut self) {
        self.events.stage(Order::Opening, Event::Admitted);
    }

    pub fn take_extra(&mut self, order: Order, extra: Extra) {
        self.events.charge(extra.fields.len());
        self.events.stage(order, Event::Extra(Box::new(extra)));
    }

    pub fn set_not_ready(&mut self) {
        self.readiness.receive();
        self.clock.is_synced = false;
        self.events.stage(Order::Closing, Event::NotReady);
    }
}
