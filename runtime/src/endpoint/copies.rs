//! A client's objects and the values of its events, with a small table of functions for each type.

use super::{AnyHandle, any_handle, motion};
use crate::encoding::error::Result;
use crate::objects::call::{AnyCall, Target};
use crate::replication::common::{buffers::Shelf, served::Served, slots::Slots};
use crate::replication::replica::events::{Event, EventQueue, Spot};
use crate::replication::replica::inbox::{Copies, Run};
use crate::replication::replica::intake::Intake;
use crate::replication::replica::motion::Lane;
use crate::schema::{Registry, Wire};
use crate::state::members::Members;
use crate::{ClientEvent, DisconnectReason, Handle, Holds, NetId, Reader, Replicated};
use alloc::vec::Vec;

type TakeIn<S> = fn(&mut TypedCopies<S>, Spot, &mut Intake<'_, '_>, &mut EventQueue) -> Result;
type ReadRun<S> = fn(&mut TypedCopies<S>, Spot, Run<'_, '_>) -> Option<Result<Option<NetId>>>;

struct Kind<S: Replicated> {
    pool: fn(&mut S::Pools) -> &mut dyn Slots,
    written_pool: fn(&mut S::Pools) -> Option<&mut dyn Served>,
    take_in: TakeIn<S>,
    read_run: ReadRun<S>,
    apply_motion: fn(&mut TypedCopies<S>, &Lane, u64, &mut EventQueue),
    any_handle: AnyHandle<S>,
}

enum Typed<S: Replicated> {
    Change(S::Change),
    Rpc(S::Rpc),
}

pub struct TypedCopies<S: Replicated> {
    pub(super) pools: S::Pools,
    values: Shelf<Typed<S>>,
    kinds: Vec<Kind<S>>,
}

impl<S: Replicated> Registry<S> for Vec<Kind<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(Kind {
            pool: |pools| S::pool_mut(pools),
            written_pool: if const { T::FROM_OWNER | T::COMPONENTS != 0 } {
                |pools| Some(S::pool_mut(pools))
            } else {
                |_| None
            },
            take_in: |TypedCopies { pools, values, .. }, at, intake, events| {
                let (member, wanted) = (intake.member, intake.deferral.allowed);
                intake.apply_to(
                    &mut S::pool_mut(pools).slots[at.slot as usize].object,
                    &mut |bit, change| {
                        if bit & wanted != 0 {
                            stage::<S, T>(values, at, (member, bit), change, events);
                        }
                    },
                )
            },
            read_run: |TypedCopies { pools, values, .. }, first, run| {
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
            any_handle: any_handle::<S, T>,
        });
    }
}

fn apply_motion<S: Holds<T>, T: Members>(
    copies: &mut TypedCopies<S>,
    lane: &Lane,
    wanted: u64,
    events: &mut EventQueue,
) {
    motion::apply(S::pool_mut(&mut copies.pools), lane, |at, bit, change| {
        if bit & wanted != 0 {
            stage::<S, T>(&mut copies.values, at, (lane.course.member, bit), change, events);
        }
    });
}

fn stage<S: Holds<T>, T: Members>(
    values: &mut Shelf<Typed<S>>,
    at: Spot,
    field: (usize, u64),
    change: T::Change,
    events: &mut EventQueue,
) {
    let number = values.put(Typed::Change(S::any_change(Handle::new(at.id, at.slot), change)));
    events.stage_change(at.id, field, number, size_of::<Typed<S>>());
}

impl<S: Replicated> TypedCopies<S> {
    pub fn new() -> Self {
        let mut kinds = Vec::<Kind<S>>::new();
        S::register(&mut kinds);
        Self { pools: S::Pools::default(), values: Shelf::default(), kinds }
    }

    pub fn any_handle(&self, at: Spot) -> S::Handle {
        (self.kinds[usize::from(at.kind)].any_handle)(at.id, at.slot)
    }

    /// The event as the game sees it. `ended` is why the connection ended, if it has.
    pub fn typed(
        &mut self,
        event: Event,
        ended: Option<&DisconnectReason>,
    ) -> Option<ClientEvent<S>> {
        Some(match event {
            Event::Admitted => ClientEvent::Admitted,
            Event::Spawned(at) => ClientEvent::Spawned(self.any_handle(at)),
            Event::Typed(number) => match self.values.take(number)? {
                Typed::Change(change) => ClientEvent::Changed(change),
                Typed::Rpc(rpc) => ClientEvent::Rpc(rpc),
            },
            Event::Ownership { at, owned: true } => {
                ClientEvent::OwnershipGained(self.any_handle(at))
            }
            Event::Ownership { at, .. } => ClientEvent::OwnershipLost(self.any_handle(at)),
            Event::Despawned(at) => ClientEvent::Despawned(self.any_handle(at)),
            Event::WriteDropped(write) => {
                ClientEvent::WriteDropped { object: write.0, behaviour: write.1 }
            }
            Event::Answered(answer) => ClientEvent::Answered(*answer),
            Event::EncodeFailed(failure) => {
                ClientEvent::EncodeFailed { object: failure.0, error: failure.1 }
            }
            Event::Synced => ClientEvent::Synced,
            Event::NotReady => ClientEvent::NotReady,
            Event::Disconnected => ClientEvent::Disconnected(ended?.clone()),
            Event::Extra(extra) => return ClientEvent::of_extra(*extra),
            Event::Backlog { .. } => return None,
        })
    }
}

impl<S: Replicated> Copies for TypedCopies<S> {
    fn pool(&mut self, kind: u16) -> &mut dyn Slots {
        (self.kinds[usize::from(kind)].pool)(&mut self.pools)
    }

    fn written_pool(&mut self, kind: u16) -> Option<&mut dyn Served> {
        (self.kinds[usize::from(kind)].written_pool)(&mut self.pools)
    }

    fn take_in(
        &mut self,
        at: Spot,
        intake: &mut Intake<'_, '_>,
        events: &mut EventQueue,
    ) -> Result {
        (self.kinds[usize::from(at.kind)].take_in)(self, at, intake, events)
    }

    fn read_rpc(
        &mut self,
        target: Target,
        arguments: &mut Reader<'_>,
    ) -> Result<Option<(usize, usize)>> {
        let rpc = S::Rpc::read(target, arguments)?;
        Ok(rpc.map(|rpc| (self.values.put(Typed::Rpc(rpc)), size_of::<Typed<S>>())))
    }

    fn apply_motion(&mut self, lane: &Lane, wanted: u64, events: &mut EventQueue) {
        (self.kinds[lane.course.kind as usize].apply_motion)(self, lane, wanted, events);
    }

    fn read_run(&mut self, first: Spot, run: Run<'_, '_>) -> Option<Result<Option<NetId>>> {
        (self.kinds[usize::from(first.kind)].read_run)(self, first, run)
    }
}
