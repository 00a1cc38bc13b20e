//! What the server knows about each object, whatever its type.

use super::access::Access;
use crate::NetId;
use crate::replication::id_map::IdMap;
use crate::replication::protocol::Protocol;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};
use core::time::Duration;

/// Where an object is: in which pool, and in which slot of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub kind: u32,
    pub slot: u32,
}

pub(super) struct Record<W: Protocol> {
    /// [`NetId::NONE`] once the slot is free.
    pub id: NetId,
    /// What the game has asked for.
    pub(super) wanted: Access,
    /// What the clients have been told. It names synced clients only.
    pub(super) current: Access,
    pub(super) despawned: bool,
    /// It is in the directory's list of changed objects.
    pub(super) queued: bool,
    /// The last tick at which it failed to encode.
    pub(super) failed_at: Option<u64>,
    /// When each member was last sent. Empty if none has an interval.
    pub(super) sent_at: Vec<Duration>,
    pub placement: W::Placement,
}

impl<W: Protocol> Record<W> {
    fn new(id: NetId, wanted: Access) -> Self {
        let (current, sent_at, placement) = Default::default();
        Self {
            id,
            wanted,
            current,
            despawned: false,
            queued: false,
            failed_at: None,
            sent_at,
            placement,
        }
    }
}

pub(super) struct Directory<W: Protocol> {
    /// By kind and slot, as in the pools.
    records: Vec<Vec<Record<W>>>,
    places: IdMap<Place>,
    last_id: u32,
    /// The objects whose wanted access may differ from their current one.
    pub(super) changed: Vec<Place>,
}

impl<W: Protocol> Directory<W> {
    pub(super) fn new(kinds: usize) -> Self {
        let records = (0..kinds).map(|_| Vec::new()).collect();
        Self { records, places: IdMap::default(), last_id: 0, changed: Vec::new() }
    }

    /// Ids count up. One comes again only after all four billion have been used.
    pub(super) fn next_id(&mut self) -> NetId {
        loop {
            self.last_id = self.last_id.wrapping_add(1);
            if self.last_id != 0 && self.places.get(NetId(self.last_id)).is_none() {
                return NetId(self.last_id);
            }
        }
    }

    pub(super) fn insert(&mut self, id: NetId, place: Place, wanted: Access) {
        let records = &mut self.records[place.kind as usize];
        match records.get_mut(place.slot as usize) {
            Some(record) => *record = Record::new(id, wanted),
            None => records.push(Record::new(id, wanted)),
        }
        self.places.insert(id, place);
        self.queue(place);
    }

    pub(super) fn remove(&mut self, place: Place) {
        let record =
            core::mem::replace(&mut self[place], Record::new(NetId::NONE, Access::default()));
        self.places.remove(record.id);
    }

    /// Where the object is, unless it is despawned.
    #[inline]
    pub fn find(&self, id: NetId) -> Option<Place> {
        self.find_any(id).filter(|&place| !self[place].despawned)
    }

    /// Where the object is, until its slot is freed.
    #[inline]
    pub(super) fn find_any(&self, id: NetId) -> Option<Place> {
        self.places.get(id)
    }

    /// Has the next tick compare the object's wanted access with its current one.
    pub(super) fn queue(&mut self, place: Place) {
        if !core::mem::replace(&mut self[place].queued, true) {
            self.changed.push(place);
        }
    }

    pub(super) fn slot_count(&self, kind: usize) -> u32 {
        self.records[kind].len() as u32
    }

    /// Every place, free or not. The iterator does not borrow the directory.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> + use<W> {
        let counts: Vec<u32> = (0..self.records.len()).map(|kind| self.slot_count(kind)).collect();
        (0..).zip(counts).flat_map(|(kind, count)| (0..count).map(move |slot| Place { kind, slot }))
    }
}

impl<W: Protocol> Index<Place> for Directory<W> {
    type Output = Record<W>;

    #[inline]
    fn index(&self, place: Place) -> &Record<W> {
        &self.records[place.kind as usize][place.slot as usize]
    }
}

impl<W: Protocol> IndexMut<Place> for Directory<W> {
    #[inline]
    fn index_mut(&mut self, place: Place) -> &mut Record<W> {
        &mut self.records[place.kind as usize][place.slot as usize]
    }
}
