//! The records of all objects, and the lists that find those that have changed, or that name a
//! client.

use super::id_list::IdList;
use super::overrides::Overrides;
use super::sources::ClientSources;
use super::{Access, DefaultSource, ObjectRecord, Place};
use crate::NetId;
use crate::replication::common::sort::sort;
use crate::replication::common::{IdMap, release};
use crate::replication::server::connections::Peer;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

#[derive(Debug, Default)]
struct Records {
    /// By kind and slot, as in the pools.
    by_place: Vec<Vec<ObjectRecord>>,
    places: IdMap<Place>,
}

impl Records {
    fn passes(&self, id: NetId, test: impl Fn(&ObjectRecord) -> bool) -> bool {
        let place = self.places.get(id);
        place.is_some_and(|at| test(&self.by_place[at.kind as usize][at.slot as usize]))
    }

    fn is_public(&self, id: NetId) -> bool {
        self.passes(id, |record| record.current.everyone)
    }

    fn names(&self, id: NetId, peer: Peer) -> bool {
        self.passes(id, |record| record.names(peer))
    }
}

#[derive(Debug, Default)]
pub struct Directory {
    records: Records,
    last_id: u32,
    /// Some record has, or had, a `default_source`.
    #[cfg_attr(not(feature = "save"), allow(dead_code))]
    has_defaults: bool,
    /// The objects whose wanted access may differ from their current one.
    changed: Vec<Place>,
    /// The objects that everyone sees by default, and for each peer those that name it. So joining
    /// and leaving cost what that client sees.
    public: IdList,
    named: Vec<IdList>,
}

impl Directory {
    pub fn new(kinds: usize) -> Self {
        let by_place = (0..kinds).map(|_| Vec::new()).collect();
        Self { records: Records { by_place, places: IdMap::default() }, ..Self::default() }
    }

    /// Ids count up. One comes again only after all four billion have been used.
    pub fn next_id(&mut self) -> NetId {
        loop {
            self.last_id = self.last_id.wrapping_add(1);
            if self.last_id != 0 && self.find_any(NetId(self.last_id)).is_none() {
                return NetId(self.last_id);
            }
        }
    }

    pub fn last_id(&self) -> u32 {
        self.last_id
    }

    pub fn kinds(&self) -> usize {
        self.records.by_place.len()
    }

    /// Adds an object that everyone sees.
    pub fn insert(&mut self, id: NetId, place: Place) {
        let wanted = Access { everyone: true, ..Access::default() };
        let record = ObjectRecord { id, wanted, is_new: true, ..ObjectRecord::default() };
        let records = &mut self.records.by_place[place.kind as usize];
        match records.get_mut(place.slot as usize) {
            Some(reused) => *reused = record,
            None => records.push(record),
        }
        self.records.places.insert(id, place);
        self.queue(place);
    }

    pub fn remove(&mut self, place: Place) {
        let id = core::mem::take(&mut self[place]).id;
        self.records.places.remove(id);
    }

    /// Follows a pool that has dropped its free slots.
    #[cold]
    pub fn compact(&mut self, kind: u32) {
        let Records { by_place, places } = &mut self.records;
        let records = &mut by_place[kind as usize];
        let before = records.len();
        let id_at = |at: &Place| (at.kind == kind).then(|| records[at.slot as usize].id);
        let ids: Vec<_> = self.changed.iter().map(id_at).collect();
        records.retain(|record| record.id != NetId::NONE);
        records.shrink_to_fit();
        for (record, slot) in records.iter().zip(0..) {
            places.insert(record.id, Place { kind, slot });
        }
        for (place, id) in self.changed.iter_mut().zip(ids) {
            *place = id.and_then(|id| places.get(id)).unwrap_or(*place);
        }
        // This goes over all objects, so it is done only when about as many have gone.
        if before > places.len() {
            self.public.pruned(|id| self.records.is_public(id));
        }
    }

    pub fn len(&self) -> usize {
        self.records.places.len()
    }

    /// Where the object is, unless it is despawned.
    #[inline]
    pub fn find(&self, id: NetId) -> Option<Place> {
        self.find_any(id).filter(|&place| !self[place].despawned)
    }

    /// Where the object is, until its slot is freed.
    #[inline]
    pub fn find_any(&self, id: NetId) -> Option<Place> {
        self.records.places.get(id)
    }

    /// The ids in one pool's slots. A free one has [`NetId::NONE`].
    pub fn ids(&self, kind: usize) -> impl Iterator<Item = NetId> {
        self.records.by_place[kind].iter().map(|record| record.id)
    }

    pub fn set_owner(&mut self, place: Place, owner: Option<Peer>) {
        if core::mem::replace(&mut self[place].wanted.owner, owner) != owner {
            self.queue(place);
            if let Some(owner) = owner {
                self.name(owner, place);
            }
        }
    }

    /// With `None`, the object's default, its groups and its position decide again.
    pub fn set_visible(&mut self, place: Place, peer: Peer, visible: Option<bool>) {
        let record = &mut self[place];
        let was_named = record.overrides.contains(peer);
        match visible {
            Some(_) => _ = record.overrides.insert(peer),
            None => record.overrides.remove(peer),
        }
        let is_visible = visible.unwrap_or_else(|| record.is_shown_by_rules(peer));
        if record.wanted.set_visible(peer, is_visible) {
            self.queue(place);
        }
        if visible.is_some() && !was_named {
            self.name(peer, place);
        }
    }

    pub fn set_visible_to_all(&mut self, place: Place, visible: bool) {
        self.has_defaults = true;
        let record = &mut self[place];
        record.default_source = DefaultSource::Game;
        record.overrides = Overrides::default();
        let wanted = &record.wanted;
        if wanted.everyone != visible || !wanted.exceptions.is_empty() || record.sources.is_some() {
            record.set_default(visible);
            self.queue(place);
        }
    }

    /// Lets groups and distance decide who sees the object, unless the game has said that all do.
    pub fn use_sources(&mut self, place: Place, source: DefaultSource) {
        self.has_defaults = true;
        let record = &mut self[place];
        record.sources.get_or_insert_default();
        let was_unset = record.default_source == DefaultSource::Unset;
        record.default_source = record.default_source.max(source);
        if was_unset {
            record.set_default(false);
            self.queue(place);
        }
    }

    /// Changes why a client sees an object that [has sources](Self::use_sources). Returns whether
    /// that changed anything.
    pub fn update_sources(
        &mut self,
        place: Place,
        peer: Peer,
        change: impl FnOnce(&mut ClientSources),
    ) -> bool {
        let ObjectRecord { wanted, overrides, sources: Some(sources), .. } = &mut self[place]
        else {
            return false;
        };
        let old = sources.of(peer);
        let mut new = old.unwrap_or_default();
        change(&mut new);
        if new == old.unwrap_or_default() {
            return false;
        }
        sources.set(peer, new);
        let is_shown = wanted.everyone || new != ClientSources::default();
        let is_changed = !overrides.contains(peer) && wanted.set_visible(peer, is_shown);
        if old.is_none() {
            self.name(peer, place);
        }
        if is_changed {
            self.queue(place);
        }
        true
    }

    /// The objects whose records name `peer`, by id. Some may be despawned.
    pub fn naming(&self, peer: Peer) -> Vec<Place> {
        let mut list = self.named.get(peer.index()).cloned().unwrap_or_default();
        let ids = list.pruned(|id| self.records.names(id, peer));
        ids.iter().filter_map(|&id| self.find_any(id)).collect()
    }

    /// Notes that the object's record names `peer`.
    pub fn name(&mut self, peer: Peer, place: Place) {
        let id = self[place].id;
        self.named.resize_with(self.named.len().max(peer.index() + 1), IdList::default);
        self.named[peer.index()].add(id, |id| self.records.names(id, peer));
    }

    /// Notes that the object's current access has become public.
    pub fn publish(&mut self, place: Place) {
        self.public.add(self[place].id, |id| self.records.is_public(id));
    }

    /// Has the next tick compare the object's wanted access with its current one.
    pub fn queue(&mut self, place: Place) {
        let record = &mut self[place];
        if !record.is_removed && !core::mem::replace(&mut record.queued, true) {
            self.changed.push(place);
        }
    }

    /// Queues all that these clients may see, and puts the queue in order.
    pub fn queue_views(&mut self, peers: &[Peer]) {
        let records = &self.records;
        let mut ids = self.public.pruned(|id| records.is_public(id)).to_vec();
        for &peer in peers {
            let Some(named) = self.named.get_mut(peer.index()) else { continue };
            ids.extend(named.pruned(|id| records.names(id, peer)));
        }
        for id in ids {
            if let Some(place) = self.find_any(id) {
                self.queue(place);
            }
        }
        sort(&mut self.changed);
    }

    #[inline]
    pub fn changed(&self) -> &[Place] {
        &self.changed
    }

    /// Drops the first `count` of the changed objects.
    pub fn forget_changes(&mut self, count: usize) {
        if count == self.changed.len() {
            release(&mut self.changed);
        } else {
            self.changed.drain(..count);
        }
    }

    /// Forgets what a connection that has ended was sent. What the game said of it stays.
    pub fn forget_sent(&mut self, peer: Peer) {
        for place in self.naming(peer) {
            let record = &mut self[place];
            record.current.forget(peer);
            record.update_resyncs(|resync| {
                if resync.peer == peer { Default::default() } else { resync.missing }
            });
            if !record.despawned {
                self.queue(place);
            }
        }
    }

    /// Forgets what the game said of a client, after [`forget_sent`](Self::forget_sent). Returns what
    /// it owned.
    pub fn forget_wanted(&mut self, peer: Peer) -> Vec<NetId> {
        let mut orphans = Vec::new();
        for place in self.naming(peer) {
            let record = &mut self[place];
            if record.wanted.owner == Some(peer) && !record.despawned {
                orphans.push(record.id);
            }
            record.wanted.forget(peer);
            record.overrides.remove(peer);
            if let Some(sources) = &mut record.sources {
                sources.set(peer, ClientSources::default());
            }
            if !record.despawned {
                self.queue(place);
            }
        }
        if let Some(named) = self.named.get_mut(peer.index()) {
            *named = IdList::default();
        }
        orphans
    }

    /// The objects that a client owns, by id.
    pub fn owned_by(&self, peer: Peer) -> Vec<NetId> {
        let records = self.naming(peer).into_iter().map(|place| &self[place]);
        let owned = records.filter(|record| record.wanted.owner == Some(peer) && !record.despawned);
        owned.map(|record| record.id).collect()
    }

    /// Gives `new` the objects and the overrides of `old`. An override that `new` has already stays.
    pub fn transfer(&mut self, old: Peer, new: Peer) {
        for place in self.naming(old) {
            let record = &self[place];
            if record.despawned {
                continue;
            }
            if record.overrides.contains(old) && !record.overrides.contains(new) {
                self.set_visible(place, new, Some(record.wanted.sees(old)));
            }
            if self[place].wanted.owner == Some(old) {
                self.set_owner(place, Some(new));
            }
        }
    }
}

impl Index<Place> for Directory {
    type Output = ObjectRecord;

    #[inline]
    fn index(&self, place: Place) -> &ObjectRecord {
        &self.records.by_place[place.kind as usize][place.slot as usize]
    }
}

impl IndexMut<Place> for Directory {
    #[inline]
    fn index_mut(&mut self, place: Place) -> &mut ObjectRecord {
        &mut self.records.by_place[place.kind as usize][place.slot as usize]
    }
}

#[cfg(feature = "save")]
impl Directory {
    pub fn has_defaults(&self) -> bool {
        self.has_defaults
    }

    pub fn skip_ids_to(&mut self, last_id: u32) {
        self.last_id = self.last_id.max(last_id);
    }

    /// The records of one pool's slots, free ones too.
    pub fn records(&self, kind: usize) -> impl Iterator<Item = &ObjectRecord> {
        self.records.by_place[kind].iter()
    }

    /// Makes room for `count` more objects of one kind.
    pub fn reserve(&mut self, kind: usize, count: usize) {
        self.records.by_place[kind].reserve(count);
        self.records.places.reserve(count);
        self.changed.reserve(count);
    }
}
