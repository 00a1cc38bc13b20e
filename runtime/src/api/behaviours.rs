//! A server's objects by their behaviours, whatever their types.

use super::search::KindAndSlot;
use super::{behaviour_iter, search};
use crate::objects::{Call, Outbound, Rpcs};
use crate::{Behaviour, CallError, ClientId, NetId, Payload, Replicated, Server};
use alloc::vec::Vec;

impl<S: Replicated> Server<S> {
    pub(super) fn at(&self, id: NetId) -> Option<KindAndSlot> {
        self.core.world.directory.find(id).map(|place| (place.kind as usize, place.slot))
    }

    /// The object's `B`, or the `B` that one of its behaviours derives from. Of several it is the
    /// first in the schema.
    #[must_use]
    pub fn behaviour<B: Behaviour + 'static>(&self, object: impl Into<NetId>) -> Option<&B> {
        Some(search::find::<S, B>(&self.pools.typed, self.at(object.into())?, u64::MAX)?.1)
    }

    /// [`behaviour`](Self::behaviour), to edit.
    #[must_use]
    pub fn behaviour_mut<B: Behaviour + 'static>(
        &mut self,
        object: impl Into<NetId>,
    ) -> Option<&mut B> {
        let at = self.at(object.into())?;
        search::find_mut::<S, B>(&mut self.pools.typed, at, u64::MAX, true)
    }

    /// Every `B` of every object, and those that behaviours derive from. An object that has two comes
    /// twice.
    pub fn behaviours<B: Behaviour + 'static>(&self) -> impl Iterator<Item = (NetId, &B)> {
        behaviour_iter::all::<S, B>(&self.pools.typed)
    }

    /// [`behaviours`](Self::behaviours), to edit. Only what really changes is sent, but the next
    /// tick looks at all of these objects, even if the loop ends early.
    pub fn behaviours_mut<B: Behaviour + 'static>(
        &mut self,
    ) -> impl Iterator<Item = (NetId, &mut B)> {
        behaviour_iter::all_mut::<S, B>(&mut self.pools.typed)
    }

    /// The objects that have a `B` now. The list borrows nothing, so a loop over it can spawn, despawn
    /// and call.
    #[must_use]
    pub fn ids_with<B: Behaviour + 'static>(&self) -> Vec<NetId> {
        let mut ids: Vec<_> = self.behaviours::<B>().map(|(id, _)| id).collect();
        ids.dedup();
        ids
    }

    /// [`rpc`](Self::rpc) on an object of any type, for the behaviour that
    /// [`behaviour`](Self::behaviour) finds.
    ///
    /// # Errors
    /// As for `rpc`, or if the object has no such behaviour.
    pub fn rpc_by_id<C: Payload<Kind = Rpcs> + Call>(
        &mut self,
        object: impl Into<NetId>,
        rpc: C,
    ) -> Result<(), CallError> {
        self.call_by_id(None, object.into(), rpc)
    }

    /// [`rpc_to`](Self::rpc_to) on an object of any type.
    ///
    /// # Errors
    /// As for `rpc_to`, or if the object has no such behaviour.
    pub fn rpc_by_id_to<C: Payload<Kind = Rpcs> + Call>(
        &mut self,
        client: ClientId,
        object: impl Into<NetId>,
        rpc: C,
    ) -> Result<(), CallError> {
        self.call_by_id(Some(client), object.into(), rpc)
    }

    /// A derived behaviour numbers the calls that it inherits as its base does.
    fn call_by_id<C: Payload + Call>(
        &mut self,
        client: Option<ClientId>,
        id: NetId,
        mut rpc: C,
    ) -> Result<(), CallError> {
        let at = self.at(id).ok_or(CallError::NoSuchObject)?;
        let found = search::find::<S, C::Behaviour>(&self.pools.typed, at, u64::MAX);
        let member = found.ok_or(CallError::NoSuchObject)?.0 as u8;
        self.core.call(client, &Outbound { id, kind: at.0, member, call: &mut rpc })
    }
}
