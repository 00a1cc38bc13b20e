//! The objects that a client has been sent, and the events that it has yet to poll. A host has a
//! replica too, which holds only the hooked fields.

pub(crate) mod events;
pub(crate) mod inbox;
pub(crate) mod intake;
mod readiness;

use super::common::{Extra, id_map::IdMap, layout::Layout};
use crate::NetId;
use alloc::{boxed::Box, vec::Vec};
use events::{Event, EventQueue, Order, Spot};
use readiness::Readiness;

/// The slot of an object of which no copy is kept.
const NO_SLOT: u32 = u32::MAX;

/// Where an object is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub slot: u32,
    pub kind: u16,
    owned: bool,
    /// Despawned, and kept for the handlers of its last events.
    gone: bool,
}

impl Place {
    fn of(self, id: NetId) -> Spot {
        Spot { id, slot: self.slot, kind: self.kind }
    }
}

#[derive(Debug)]
pub struct Replica {
    pub events: EventQueue,
    pub readiness: Readiness,
    layouts: Vec<Layout>,
    hooks_only: bool,
    places: IdMap<Place>,
    despawned: Vec<Spot>,
}

impl Replica {
    pub fn new(layouts: Vec<Layout>, hooks_only: bool) -> Self {
        let (events, readiness, places, despawned) = Default::default();
        Self { events, readiness, layouts, hooks_only, places, despawned }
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
        self.places.get(id).is_some_and(|place| place.owned)
    }

    /// Whether the game has polled everything, so that no despawned object can be read.
    pub fn is_drained(&self) -> bool {
        self.events.is_empty() && self.despawned.is_empty()
    }

    /// Forgets the objects. The copies must be dropped too.
    pub fn forget_objects(&mut self) {
        self.places = IdMap::default();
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
        self.events.stage(Order::Closing, Event::NotReady);
    }
}
