//! Spawning, editing, owning, hiding and calling a server's objects.

use super::search::{Pair, take_pools};
use crate::objects::AnyCall;
use crate::replication::server::clients::Clients;
use crate::replication::server::world::Place;
use crate::state::assign_instance_ids;
use crate::{CallError, ClientId, Handle, Holds, NetId, Object, Replicated, Server};
use alloc::vec::Vec;
use core::any::Any;

impl<S: Replicated> Server<S> {
    /// Adds an object that everyone sees and nobody owns. Clients get it at the next tick, as it
    /// is by then.
    pub fn spawn<T: Object>(&mut self, mut object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let id = self.core.world.directory.next_id();
        let instance_id = assign_instance_ids(&mut object, true);
        let pool = S::pool_mut(&mut self.pools.typed);
        let slot = pool.insert(id, object);
        pool.touch(slot).head.set_instance_id(instance_id);
        self.core.world.directory.insert(id, Place { kind: S::KIND as u32, slot });
        Handle::new(id, slot)
    }

    /// [`spawn`](Self::spawn), with an owner. If that client has left, the object fares like the
    /// others that it owned.
    pub fn spawn_owned<T: Object>(&mut self, owner: ClientId, object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let handle = self.spawn(object);
        let Clients { peers, config, .. } = &self.core.clients;
        self.core.world.give_new(handle.id(), owner, peers, config, &mut self.pools);
        handle
    }

    /// Removes an object. Its observers get its last changes first. Returns whether it was there.
    pub fn despawn(&mut self, object: impl Into<NetId>) -> bool {
        self.core.world.despawn(object.into(), &mut self.pools)
    }

    /// The object, unless it is despawned.
    #[inline]
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        let pool = S::pool(&self.pools.typed);
        let slot = if pool.is_at(handle) {
            handle.slot
        } else {
            self.core.world.slot_of(handle.id(), S::KIND)?
        };
        Some(&pool.slots[slot as usize].object)
    }

    /// The object, to edit. Only what really changes is sent.
    #[inline]
    #[must_use]
    pub fn get_mut<T: Object>(&mut self, handle: Handle<T>) -> Option<&mut T>
    where
        S: Holds<T>,
    {
        let pool = S::pool_mut(&mut self.pools.typed);
        if pool.is_at(handle) {
            return Some(&mut pool.touch(handle.slot).object);
        }
        Some(&mut pool.touch_rarely(self.core.world.slot_of(handle.id(), S::KIND)?).object)
    }

    /// Two objects of any types, to edit at once. `None` if either is despawned, or they are one.
    #[must_use]
    pub fn get_pair_mut<A: Object, B: Object>(
        &mut self,
        a: Handle<A>,
        b: Handle<B>,
    ) -> Option<(&mut A, &mut B)>
    where
        S: Holds<A> + Holds<B>,
    {
        let slots = [
            self.core.world.slot_of(a.id(), <S as Holds<A>>::KIND)?,
            self.core.world.slot_of(b.id(), <S as Holds<B>>::KIND)?,
        ];
        match take_pools::<S, _>(&mut self.pools.typed, Pair::<A, B>(None, None)) {
            Pair(Some(first), Some(second)) => {
                Some((&mut first.touch(slots[0]).object, &mut second.touch(slots[1]).object))
            }
            Pair(both, _) => {
                let both = both?;
                for slot in slots {
                    _ = both.touch(slot);
                }
                let [first, second] =
                    both.slots.get_disjoint_mut(slots.map(|slot| slot as usize)).ok()?;
                Some((&mut first.object, <dyn Any>::downcast_mut(&mut second.object)?))
            }
        }
    }

    /// The objects of one type that there are now. The list borrows nothing, so a loop over it can
    /// spawn, despawn and call.
    #[must_use]
    pub fn handles<T: Object>(&self) -> Vec<Handle<T>>
    where
        S: Holds<T>,
    {
        self.iter().map(|(handle, _)| handle).collect()
    }

    /// The objects that a client owns. One that left still does until the next tick.
    #[must_use]
    pub fn owned_by(&self, client: ClientId) -> Vec<NetId> {
        self.core.world.owned_by(client, &self.core.clients.peers)
    }

    /// The objects of one type.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        S::pool(&self.pools.typed).iter()
    }

    /// The objects of one type, to edit. Only what really changes is sent.
    pub fn iter_mut<T: Object>(&mut self) -> impl Iterator<Item = (Handle<T>, &mut T)>
    where
        S: Holds<T>,
    {
        S::pool_mut(&mut self.pools.typed).iter_mut()
    }

    /// A typed handle for an id, such as one from a command.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        let place = self.core.world.directory.find(id)?;
        Some(self.pools.any_handle(id, place.kind, place.slot))
    }

    /// The client that owns the object. One that left still does until the next tick.
    #[must_use]
    pub fn owner(&self, object: impl Into<NetId>) -> Option<ClientId> {
        self.core.world.owner(object.into(), &self.core.clients.peers)
    }

    /// Gives the object to a client, or to nobody. False if the object is gone, or the client is gone for
    /// good.
    pub fn set_owner(&mut self, object: impl Into<NetId>, owner: Option<ClientId>) -> bool {
        self.core.world.set_owner(object.into(), owner, &self.core.clients.peers)
    }

    /// Shows or hides the object for one client, be it the owner, whatever groups and distance say.
    /// Saying the same again costs nothing. False if the object is gone, or the client is gone for good.
    pub fn set_visible(
        &mut self,
        object: impl Into<NetId>,
        client: ClientId,
        visible: bool,
    ) -> bool {
        self.core.world.set_visible(object.into(), client, Some(visible), &self.core.clients.peers)
    }

    /// Forgets what [`set_visible`](Self::set_visible) said of the object and this client. False if
    /// either is gone.
    pub fn reset_visible(&mut self, object: impl Into<NetId>, client: ClientId) -> bool {
        self.core.world.set_visible(object.into(), client, None, &self.core.clients.peers)
    }

    /// Shows or hides the object for all clients, present and future, and forgets what
    /// [`set_visible`](Self::set_visible) said before. Groups and distance still show a
    /// hidden one. False if the object is gone.
    pub fn set_visible_to_all(&mut self, object: impl Into<NetId>, visible: bool) -> bool {
        self.core.world.set_visible_to_all(object.into(), visible)
    }

    /// Whether the object is there, and not hidden from `client`.
    #[must_use]
    pub fn is_visible(&self, object: impl Into<NetId>, client: ClientId) -> bool {
        self.core.world.is_visible(object.into(), client, &self.core.clients.peers)
    }

    /// Calls an rpc on the clients that see the object, or a `#[target]` one on its owner. It
    /// arrives after the state of the next tick, even if the object is gone by then.
    ///
    /// # Errors
    /// If the object is gone, the arguments are over a limit, or 65,536 calls or 16 MiB are waiting. Or
    /// if a reliable `#[target]` rpc is for an owner that is not ready.
    pub fn rpc<T, C>(&mut self, object: Handle<T>, rpc: C) -> Result<(), CallError>
    where
        S::Rpc: From<(Handle<T>, C)>,
    {
        self.send_rpc(None, (object, rpc).into())
    }

    /// Calls an rpc on one client, if it sees the object.
    ///
    /// # Errors
    /// As for [`rpc`](Self::rpc), or if the client is gone or not ready.
    pub fn rpc_to<T, C>(
        &mut self,
        client: ClientId,
        object: Handle<T>,
        rpc: C,
    ) -> Result<(), CallError>
    where
        S::Rpc: From<(Handle<T>, C)>,
    {
        self.send_rpc(Some(client), (object, rpc).into())
    }

    /// [`rpc`](Self::rpc) or [`rpc_to`](Self::rpc_to), for an object that has the same behaviour
    /// twice.
    ///
    /// # Errors
    /// As for those.
    pub fn send_rpc(&mut self, client: Option<ClientId>, mut rpc: S::Rpc) -> Result<(), CallError> {
        self.core.call(client, &rpc.outbound())
    }
}
