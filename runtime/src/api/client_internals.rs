//! The private methods of `ClientSide`, in which a remote client and the host's own differ.

use super::search::KindAndSlot;
use super::{behaviour_iter, search};
use crate::descriptor::RequestInfo;
use crate::objects::{Outbound, Pool};
use crate::replication::replica::{ObjectRef, Replica};
use crate::state::Members;
use crate::{CallError, Client, LocalClient, NetId, Replicated, RequestId};
use alloc::vec::Vec;

/// Only this crate can make one, so only it can call a method that takes one.
#[derive(Clone, Copy, Debug)]
pub struct Internal(pub(super) ());

/// Nothing else can implement it. The underscores keep its methods out of a user's way.
pub trait ClientInternals<S: Replicated> {
    /// The replica, and the copies that it keeps.
    #[doc(hidden)]
    fn replica_(&self) -> Option<(&Replica, &S::Pools)>;
    #[doc(hidden)]
    fn replica_mut_(&mut self, _: Internal) -> Option<(&mut Replica, &mut S::Pools)>;
    /// The pools that it reads, and where an object that it sees is in them.
    #[doc(hidden)]
    fn pools_(&self) -> &S::Pools;
    #[doc(hidden)]
    fn at_(&self, id: NetId) -> Option<KindAndSlot>;
    /// The same for an object of the replica, which may be kept only for playback.
    #[doc(hidden)]
    fn stored_(&self, at: ObjectRef) -> Option<KindAndSlot>;
    /// The objects in those pools that it sees, and their `B`s.
    #[doc(hidden)]
    fn all_<B: 'static>(&self) -> impl Iterator<Item = (NetId, &B)>;
    #[doc(hidden)]
    fn command_(&mut self, call: &Outbound<'_>) -> Result<(), CallError>;
    #[doc(hidden)]
    fn request_(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
    ) -> Result<RequestId, CallError>;
}

impl<S: Replicated> ClientInternals<S> for Client<S> {
    fn replica_(&self) -> Option<(&Replica, &S::Pools)> {
        Some((self.core.replica(), &self.objects.pools))
    }

    fn replica_mut_(&mut self, _: Internal) -> Option<(&mut Replica, &mut S::Pools)> {
        Some((self.core.replica_mut(), &mut self.objects.pools))
    }

    fn pools_(&self) -> &S::Pools {
        &self.objects.pools
    }

    fn at_(&self, id: NetId) -> Option<KindAndSlot> {
        self.core.replica().find(id).map(|at| (at.kind.into(), at.slot))
    }

    fn stored_(&self, at: ObjectRef) -> Option<KindAndSlot> {
        Some((at.kind.into(), at.slot))
    }

    fn all_<B: 'static>(&self) -> impl Iterator<Item = (NetId, &B)> {
        behaviour_iter::all::<S, B>(&self.objects.pools)
    }

    fn command_(&mut self, call: &Outbound<'_>) -> Result<(), CallError> {
        self.core.command(call, &mut self.objects)
    }

    fn request_(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
    ) -> Result<RequestId, CallError> {
        self.core.request(call, info, &mut self.objects)
    }
}

impl<S: Replicated> ClientInternals<S> for LocalClient<'_, S> {
    fn replica_(&self) -> Option<(&Replica, &S::Pools)> {
        Some((&self.0.core.clients.host.as_ref()?.replica, &self.0.host_objects.as_ref()?.pools))
    }

    fn replica_mut_(&mut self, _: Internal) -> Option<(&mut Replica, &mut S::Pools)> {
        Some((
            &mut self.0.core.clients.host.as_mut()?.replica,
            &mut self.0.host_objects.as_mut()?.pools,
        ))
    }

    fn pools_(&self) -> &S::Pools {
        &self.0.pools.typed
    }

    fn at_(&self, id: NetId) -> Option<KindAndSlot> {
        self.place(id).map(|place| (place.kind as usize, place.slot))
    }

    fn stored_(&self, at: ObjectRef) -> Option<KindAndSlot> {
        self.0.core.world.directory.find_any(at.id).map(|place| (place.kind as usize, place.slot))
    }

    fn all_<B: 'static>(&self) -> impl Iterator<Item = (NetId, &B)> {
        let seen = HostBehaviours { host: self, found: Vec::new() };
        search::visit_pools::<S, _>(self.pools_(), seen).found.into_iter()
    }

    fn command_(&mut self, call: &Outbound<'_>) -> Result<(), CallError> {
        self.send(call)
    }

    fn request_(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
    ) -> Result<RequestId, CallError> {
        self.send_writes();
        self.0.core.inbound().take_host_request(call, info)
    }
}

/// A host also sees the objects that are despawned until it has polled that.
struct HostBehaviours<'a, 'b, S: Replicated, B> {
    host: &'a LocalClient<'b, S>,
    found: Vec<(NetId, &'a B)>,
}

impl<'a, S: Replicated, B: 'static> search::PoolVisitor<'a> for HostBehaviours<'a, '_, S, B> {
    fn at<T: Members>(&mut self, kind: usize, pool: &'a Pool<T>) {
        if behaviour_iter::has::<T, B>(pool) {
            let all = self.host.0.core.world.directory.ids(kind).zip(pool.slots.iter());
            for (id, slot) in all.filter(|(id, _)| self.host.place(*id).is_some()) {
                search::each(&slot.object, |_, found| self.found.push((id, found)));
            }
        }
    }
}
