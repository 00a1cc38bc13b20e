//! A client's objects and the values of its events, with a small table of functions for each type.

use super::motion::FieldKeeper;
use super::{AnyHandle, any_handle, motion};
use crate::encoding::Result;
use crate::objects::{AnyCall, Target};
use crate::replication::common::{DynPool, DynSlots, Slab};
use crate::replication::motion::ReceiverLane;
use crate::replication::replica::{
    EventQueue, MemberUpdate, ObjectRef, ReplicaEvent, ReplicaObjects, UpdateRun,
};
use crate::schema::{Registry, Wire};
use crate::state::Members;
use crate::{ClientEvent, DisconnectReason, Handle, Holds, NetId, Reader, Replicated, Writer};
use alloc::vec::Vec;

type ApplyUpdate<S> =
    fn(&mut TypedReplica<S>, ObjectRef, &mut MemberUpdate<'_, '_>, &mut EventQueue) -> Result;
type ReadRun<S> =
    fn(&mut TypedReplica<S>, ObjectRef, UpdateRun<'_, '_>) -> Option<Result<Option<NetId>>>;

struct ReplicaVtable<S: Replicated> {
    pool: fn(&mut S::Pools) -> &mut dyn DynSlots,
    written_pool: fn(&mut S::Pools) -> Option<&mut dyn DynPool>,
    apply_update: ApplyUpdate<S>,
    read_run: ReadRun<S>,
    apply_motion: fn(&mut TypedReplica<S>, &ReceiverLane, u64, &mut EventQueue),
    write_fields: fn(&S::Pools, u32, &mut FieldKeeper<'_>) -> Result,
    any_handle: AnyHandle<S>,
}

enum TypedPayload<S: Replicated> {
    Change(S::Change),
    Rpc(S::Rpc),
}

pub struct TypedReplica<S: Replicated> {
    pub(super) pools: S::Pools,
    values: Slab<TypedPayload<S>>,
    kinds: Vec<ReplicaVtable<S>>,
}

impl<S: Replicated> Registry<S> for Vec<ReplicaVtable<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(ReplicaVtable {
            pool: |pools| S::pool_mut(pools),
            written_pool: if const { T::FROM_OWNER | T::COMPONENTS != 0 } {
                |pools| Some(S::pool_mut(pools))
            } else {
                |_| None
            },
            apply_update: |TypedReplica { pools, values, .. }, at, update, events| {
                let member = update.member;
                let wanted = update.deferral.allowed;
                let object = &mut S::pool_mut(pools).slots[at.slot as usize].object;
                update.apply_to(object, &mut |bit, change| {
                    if bit & wanted != 0 {
                        stage::<S, T>(values, at, (member, bit), change, events);
                    }
                })
            },
            read_run: |TypedReplica { pools, values, .. }, first, run| {
                S::Wire::read_run(
                    S::pool_mut(pools),
                    first,
                    run,
                    &mut |at, field, change, events| {
                        stage::<S, T>(values, at, field, change, events);
                    },
                )
            },
            apply_motion: if const { T::MOVING != 0 } {
                apply_motion::<S, T>
            } else {
                |_, _, _, _| {}
            },
            write_fields: if const { T::MOVING != 0 } {
                |pools, slot, keeper| S::pool(pools).slots[slot as usize].object.visit(keeper)
            } else {
                |_, _, _| Ok(())
            },
            any_handle: any_handle::<S, T>,
        });
    }
}

fn apply_motion<S: Holds<T>, T: Members>(
    objects: &mut TypedReplica<S>,
    lane: &ReceiverLane,
    wanted: u64,
    events: &mut EventQueue,
) {
    motion::apply(S::pool_mut(&mut objects.pools), lane, |at, bit, change| {
        if bit & wanted != 0 {
            stage::<S, T>(&mut objects.values, at, (lane.layout.member, bit), change, events);
        }
    });
}

fn stage<S: Holds<T>, T: Members>(
    values: &mut Slab<TypedPayload<S>>,
    at: ObjectRef,
    field: (usize, u64),
    change: T::Change,
    events: &mut EventQueue,
) {
    let number =
        values.put(TypedPayload::Change(S::any_change(Handle::new(at.id, at.slot), change)));
    events.stage_change(at.id, field, number, size_of::<TypedPayload<S>>());
}

impl<S: Replicated> TypedReplica<S> {
    pub fn new() -> Self {
        let mut kinds = Vec::<ReplicaVtable<S>>::new();
        S::register(&mut kinds);
        Self { pools: S::Pools::default(), values: Slab::default(), kinds }
    }

    pub fn any_handle(&self, at: ObjectRef) -> S::Handle {
        (self.kinds[usize::from(at.kind)].any_handle)(at.id, at.slot)
    }

    /// The event as the game sees it. `ended` is why the connection ended, if it has.
    pub fn typed(
        &mut self,
        event: ReplicaEvent,
        ended: Option<&DisconnectReason>,
    ) -> Option<ClientEvent<S>> {
        Some(match event {
            ReplicaEvent::Admitted => ClientEvent::Admitted,
            ReplicaEvent::Spawned(at) => ClientEvent::Spawned(self.any_handle(at)),
            ReplicaEvent::Typed(number) => match self.values.take(number)? {
                TypedPayload::Change(change) => ClientEvent::Changed(change),
                TypedPayload::Rpc(rpc) => ClientEvent::Rpc(rpc),
            },
            ReplicaEvent::Ownership { at, owned: true } => {
                ClientEvent::OwnershipGained(self.any_handle(at))
            }
            ReplicaEvent::Ownership { at, .. } => ClientEvent::OwnershipLost(self.any_handle(at)),
            ReplicaEvent::Despawned(at) => ClientEvent::Despawned(self.any_handle(at)),
            ReplicaEvent::WriteDropped(write) => {
                ClientEvent::WriteDropped { object: write.0, behaviour: write.1 }
            }
            ReplicaEvent::Answered(answer) => ClientEvent::Answered(*answer),
            ReplicaEvent::EncodeFailed(failure) => {
                ClientEvent::EncodeFailed { object: failure.0, error: failure.1 }
            }
            ReplicaEvent::Synced => ClientEvent::Synced,
            ReplicaEvent::NotReady => ClientEvent::NotReady,
            ReplicaEvent::Disconnected => ClientEvent::Disconnected(ended?.clone()),
            ReplicaEvent::Message(message) => return ClientEvent::of_wire_message(*message),
            ReplicaEvent::Backlog { .. } | ReplicaEvent::Tick { .. } => return None,
        })
    }
}

impl<S: Replicated> ReplicaObjects for TypedReplica<S> {
    fn pool(&mut self, kind: u16) -> &mut dyn DynSlots {
        (self.kinds[usize::from(kind)].pool)(&mut self.pools)
    }

    fn written_pool(&mut self, kind: u16) -> Option<&mut dyn DynPool> {
        (self.kinds[usize::from(kind)].written_pool)(&mut self.pools)
    }

    fn apply_update(
        &mut self,
        at: ObjectRef,
        update: &mut MemberUpdate<'_, '_>,
        events: &mut EventQueue,
    ) -> Result {
        (self.kinds[usize::from(at.kind)].apply_update)(self, at, update, events)
    }

    fn read_rpc(
        &mut self,
        target: Target,
        arguments: &mut Reader<'_>,
    ) -> Result<Option<(usize, usize)>> {
        let rpc = S::Rpc::read(target, arguments)?;
        Ok(rpc.map(|rpc| (self.values.put(TypedPayload::Rpc(rpc)), size_of::<TypedPayload<S>>())))
    }

    fn apply_motion(&mut self, lane: &ReceiverLane, wanted: u64, events: &mut EventQueue) {
        (self.kinds[lane.layout.kind as usize].apply_motion)(self, lane, wanted, events);
    }

    fn write_fields(
        &self,
        at: ObjectRef,
        member: usize,
        fields: u64,
        writer: &mut Writer,
    ) -> Result {
        let keeper = &mut FieldKeeper { member, fields, writer };
        (self.kinds[usize::from(at.kind)].write_fields)(&self.pools, at.slot, keeper)
    }

    fn read_run(
        &mut self,
        first: ObjectRef,
        run: UpdateRun<'_, '_>,
    ) -> Option<Result<Option<NetId>>> {
        (self.kinds[usize::from(first.kind)].read_run)(self, first, run)
    }
}
