//! A server's objects, with a small table of functions for each type.

use super::{AnyHandle, any_handle};
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::replication::common::DynPool;
use crate::replication::motion::{SenderLane, gather};
use crate::replication::owner_writes::WriteDecoder;
use crate::replication::server::world::{Location, Place, ServerObjects};
use crate::schema::{Registry, Wire};
use crate::state::Members;
use crate::{Handle, Holds, NetId, Replicated, Writer};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// Adds the locations of one pool's touched objects.
pub(super) type LocateFn<S> = Box<
    dyn Fn(&<S as Replicated>::Pools, &mut Vec<Location>)
        + Send
        + Sync
        + UnwindSafe
        + RefUnwindSafe,
>;

type TakeWrite<S> = fn(&mut ServerPools<S>, u32, &mut WriteDecoder<'_>) -> Result;

struct PoolVtable<S: Replicated> {
    pool: fn(&mut S::Pools) -> &mut dyn DynPool,
    write_run: fn(&mut S::Pools, &mut NetId, &mut Writer),
    write_one: fn(&mut S::Pools, u32, ViewSet, &mut Writer) -> bool,
    take_write: TakeWrite<S>,
    gather: fn(&mut S::Pools, &mut [SenderLane]),
    any_handle: AnyHandle<S>,
}

pub(super) struct ServerPools<S: Replicated> {
    pub typed: S::Pools,
    /// What the hooks reported of the last write, until it is polled.
    pub changes: VecDeque<S::Change>,
    kinds: Vec<PoolVtable<S>>,
    locators: Vec<(usize, LocateFn<S>)>,
}

impl<S: Replicated> Registry<S> for Vec<PoolVtable<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(PoolVtable {
            pool: |pools| S::pool_mut(pools),
            write_run: |pools, previous, shared| {
                S::Wire::write_run(S::pool_mut(pools), previous, shared)
            },
            write_one: |pools, slot, view, writer| {
                let slot = &mut S::pool_mut(pools).slots[slot as usize];
                S::Wire::write_one(slot, view, writer);
                !slot.head.is_touched()
            },
            take_write: if const { T::FROM_OWNER != 0 } {
                take_write::<S, T>
            } else {
                |_, _, _| Ok(())
            },
            gather: if const { T::MOVING != 0 } {
                |pools, lanes| gather(S::pool_mut(pools), lanes)
            } else {
                |_, _| {}
            },
            any_handle: any_handle::<S, T>,
        });
    }
}

fn take_write<S: Holds<T>, T: Members>(
    pools: &mut ServerPools<S>,
    index: u32,
    write: &mut WriteDecoder<'_>,
) -> Result {
    let slot = S::pool_mut(&mut pools.typed).touch(index);
    let handle = Handle::new(slot.head.id, index);
    write
        .apply_to(&mut slot.object, |change| pools.changes.push_back(S::any_change(handle, change)))
}

impl<S: Replicated> ServerPools<S> {
    pub fn new() -> Self {
        let mut kinds = Vec::<PoolVtable<S>>::new();
        S::register(&mut kinds);
        Self { typed: S::Pools::default(), changes: VecDeque::new(), kinds, locators: Vec::new() }
    }

    pub fn set_locator(&mut self, kind: usize, locator: LocateFn<S>) {
        self.locators.retain(|(located, _)| *located != kind);
        self.locators.push((kind, locator));
    }

    pub fn any_handle(&self, id: NetId, kind: u32, slot: u32) -> S::Handle {
        (self.kinds[kind as usize].any_handle)(id, slot)
    }
}

impl<S: Replicated> ServerObjects for ServerPools<S> {
    fn pool(&mut self, kind: u32) -> &mut dyn DynPool {
        (self.kinds[kind as usize].pool)(&mut self.typed)
    }

    fn write_run(&mut self, kind: u32, previous: &mut NetId, shared: &mut Writer) {
        (self.kinds[kind as usize].write_run)(&mut self.typed, previous, shared);
    }

    fn write_one(&mut self, place: Place, view: ViewSet, writer: &mut Writer) -> bool {
        (self.kinds[place.kind as usize].write_one)(&mut self.typed, place.slot, view, writer)
    }

    fn take_write(&mut self, place: Place, write: &mut WriteDecoder<'_>) -> Result<usize> {
        (self.kinds[place.kind as usize].take_write)(self, place.slot, write)
            .map(|()| self.changes.len())
    }

    fn gather(&mut self, kind: u32, lanes: &mut [SenderLane]) {
        (self.kinds[kind as usize].gather)(&mut self.typed, lanes);
    }

    fn locate(&self, locations: &mut Vec<Location>) {
        for (_, locate) in &self.locators {
            locate(&self.typed, locations);
        }
    }
}
