//! A server's objects, with a small table of functions for each type.

use super::{AnyHandle, any_handle};
use crate::replication::server::world::record::Place;
use crate::replication::server::world::served::{Objects, Served};
use crate::schema::{Registry, Wire};
use crate::state::{View, members::Members};
use crate::{Holds, NetId, Replicated, Writer};
use alloc::vec::Vec;

struct Kind<S: Replicated> {
    pool: fn(&mut S::Pools) -> &mut dyn Served,
    write_run: fn(&mut S::Pools, &mut NetId, &mut Writer),
    write_one: fn(&mut S::Pools, u32, View, &mut Writer) -> bool,
    any_handle: AnyHandle<S>,
}

pub(super) struct Pools<S: Replicated> {
    pub typed: S::Pools,
    kinds: Vec<Kind<S>>,
}

impl<S: Replicated> Registry<S> for Vec<Kind<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(Kind {
            pool: |pools| S::pool_mut(pools),
            write_run: |pools, previous, shared| {
                S::Wire::write_run(S::pool_mut(pools), previous, shared)
            },
            write_one: |pools, slot, view, writer| {
                let slot = &mut S::pool_mut(pools).slots[slot as usize];
                S::Wire::write_one(slot, view, writer);
                !slot.head.is_touched()
            },
            any_handle: any_handle::<S, T>,
        });
    }
}

impl<S: Replicated> Pools<S> {
    pub fn new() -> Self {
        let mut kinds = Vec::<Kind<S>>::new();
        S::register(&mut kinds);
        Self { typed: S::Pools::default(), kinds }
    }

    pub fn any_handle(&self, id: NetId, kind: u32, slot: u32) -> S::Handle {
        (self.kinds[kind as usize].any_handle)(id, slot)
    }
}

impl<S: Replicated> Objects for Pools<S> {
    fn pool(&mut self, kind: u32) -> &mut dyn Served {
        (self.kinds[kind as usize].pool)(&mut self.typed)
    }

    fn write_run(&mut self, kind: u32, previous: &mut NetId, shared: &mut Writer) {
        (self.kinds[kind as usize].write_run)(&mut self.typed, previous, shared);
    }

    fn write_one(&mut self, place: Place, view: View, writer: &mut Writer) -> bool {
        (self.kinds[place.kind as usize].write_one)(&mut self.typed, place.slot, view, writer)
    }
}
