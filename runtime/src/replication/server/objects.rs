//! Spawning, editing, owning and hiding objects.

use super::access::Access;
use super::directory::Place;
use super::peers::Peer;
use super::{Hub, Server};
use crate::schema::pool::Pool;
use crate::state::members::seal;
use crate::{ClientId, Handle, Holds, NetId, Object, Replicated};

impl<S: Replicated> Server<S> {
    /// Adds an object that everyone sees and nobody owns. Clients get it at the next tick, as it
    /// is by then.
    pub fn spawn<T: Object>(&mut self, mut object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let id = self.hub.directory.next_id();
        let stamp = seal(&mut object, true);
        let pool = S::pool_mut(&mut self.pools);
        let slot = pool.insert(id, object);
        pool.touch(slot).set_stamp(stamp);
        let wanted = Access { everyone: true, ..Access::default() };
        self.hub.directory.insert(id, Place { kind: S::KIND as u32, slot }, wanted);
        Handle::new(id, slot)
    }

    /// [`spawn`](Self::spawn), with an owner. If that client has left, the object fares like the
    /// others that it owned.
    pub fn spawn_owned<T: Object>(&mut self, owner: ClientId, object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let handle = self.spawn(object);
        if !self.set_owner(handle, Some(owner)) && self.hub.config.despawn_on_leave {
            self.despawn(handle);
        }
        handle
    }

    /// Removes an object. Its observers get its last changes first. Returns whether it was there.
    pub fn despawn(&mut self, object: impl Into<NetId>) -> bool {
        let place = self.hub.directory.find(object.into());
        place.inspect(|&place| self.despawn_at(place)).is_some()
    }

    pub(super) fn despawn_at(&mut self, place: Place) {
        (self.kinds[place.kind as usize].retire)(&mut self.pools, place.slot);
        self.hub.directory[place].despawned = true;
        self.hub.directory.queue(place);
    }

    /// The object, unless it is despawned.
    #[inline]
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        Some(&S::pool(&self.pools).slots[self.slot_of(handle)? as usize].object)
    }

    /// The object, to edit. Only what really changes is sent.
    #[inline]
    #[must_use]
    pub fn get_mut<T: Object>(&mut self, handle: Handle<T>) -> Option<&mut T>
    where
        S: Holds<T>,
    {
        let pool = S::pool_mut(&mut self.pools);
        if pool.is_at(handle) {
            return Some(&mut pool.touch(handle.slot).object);
        }
        self.hub.touch_by_id(pool, handle.id())
    }

    /// The objects of one type.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        S::pool(&self.pools).iter()
    }

    /// The objects of one type, to edit. Only what really changes is sent.
    pub fn iter_mut<T: Object>(&mut self) -> impl Iterator<Item = (Handle<T>, &mut T)>
    where
        S: Holds<T>,
    {
        S::pool_mut(&mut self.pools).iter_mut()
    }

    /// A typed handle for an id, such as one from a command.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        let place = self.hub.directory.find(id)?;
        Some((self.kinds[place.kind as usize].any_handle)(id, place.slot))
    }

    /// The client that owns the object. One that left still does until the next tick.
    #[must_use]
    pub fn owner(&self, object: impl Into<NetId>) -> Option<ClientId> {
        let place = self.hub.directory.find(object.into())?;
        self.hub.directory[place].wanted.owner.map(|peer| self.hub.peers[peer].id)
    }

    /// Gives the object to a client, or to nobody. False if the object or the client is gone.
    pub fn set_owner(&mut self, object: impl Into<NetId>, owner: Option<ClientId>) -> bool {
        let peer = owner.and_then(|client| self.hub.refer_to(client));
        peer.is_some() == owner.is_some()
            && self.hub.edit_access(object.into(), |access| {
                core::mem::replace(&mut access.owner, peer) != peer
            })
    }

    /// Shows or hides the object for one client, be it the owner. Saying the same again costs
    /// nothing. False if the object or the client is gone.
    pub fn set_visible(
        &mut self,
        object: impl Into<NetId>,
        client: ClientId,
        visible: bool,
    ) -> bool {
        self.hub.refer_to(client).is_some_and(|peer| {
            self.hub.edit_access(object.into(), |access| access.set_visible(peer, visible))
        })
    }

    /// Shows or hides the object for all clients, present and future, and forgets what
    /// [`set_visible`](Self::set_visible) said before. False if the object is gone.
    pub fn set_visible_to_all(&mut self, object: impl Into<NetId>, visible: bool) -> bool {
        self.hub.edit_access(object.into(), |access| {
            let changed = access.everyone != visible || !access.exceptions.is_empty();
            access.everyone = visible;
            access.exceptions.clear();
            changed
        })
    }

    /// Whether the object is there, and not hidden from `client`.
    #[must_use]
    pub fn is_visible(&self, object: impl Into<NetId>, client: ClientId) -> bool {
        let found = self.hub.directory.find(object.into()).zip(self.hub.peers.find(client));
        found.is_some_and(|(place, peer)| self.hub.directory[place].wanted.sees(peer))
    }

    #[inline]
    fn slot_of<T: Object>(&self, handle: Handle<T>) -> Option<u32>
    where
        S: Holds<T>,
    {
        if S::pool(&self.pools).is_at(handle) {
            Some(handle.slot)
        } else {
            self.hub.look_up(handle.id(), S::KIND)
        }
    }
}

impl<S: Replicated> Hub<S> {
    #[cold]
    fn look_up(&self, id: NetId, kind: usize) -> Option<u32> {
        self.directory.find(id).filter(|place| place.kind as usize == kind).map(|place| place.slot)
    }

    #[cold]
    fn touch_by_id<'a, T: Object>(&self, pool: &'a mut Pool<T>, id: NetId) -> Option<&'a mut T>
    where
        S: Holds<T>,
    {
        Some(&mut pool.touch(self.look_up(id, S::KIND)?).object)
    }

    fn refer_to(&mut self, client: ClientId) -> Option<Peer> {
        let peer = self.peers.find(client)?;
        self.peers[peer].referenced = true;
        Some(peer)
    }

    /// `edit` returns whether it changed anything. This returns whether the object is there.
    fn edit_access(&mut self, id: NetId, edit: impl FnOnce(&mut Access) -> bool) -> bool {
        let Some(place) = self.directory.find(id) else { return false };
        if edit(&mut self.directory[place].wanted) {
            self.directory.queue(place);
        }
        true
    }
}
