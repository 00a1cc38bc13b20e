//! Goes over one behaviour in pools of many types. Generated code chains the pools' iterators, and the
//! optimizer drops those of the types that lack the behaviour.

use super::search::{each, each_mut, first, require_level_2};
use crate::objects::Pool;
use crate::schema::{Walk, WalkMut};
use crate::state::Members;
use crate::{NetId, Replicated};
use alloc::vec::Vec;
use core::marker::PhantomData;

struct All<B>(PhantomData<B>);

#[inline]
pub(super) fn all<S: Replicated, B: 'static>(
    pools: &S::Pools,
) -> impl Iterator<Item = (NetId, &B)> {
    require_level_2::<S>();
    flatten(S::walk::<All<B>>(pools))
}

#[inline]
pub(super) fn all_mut<S: Replicated, B: 'static>(
    pools: &mut S::Pools,
) -> impl Iterator<Item = (NetId, &mut B)> {
    require_level_2::<S>();
    flatten(S::walk_mut::<All<B>>(pools))
}

/// Whether a pool has objects with a `B`. For most types it folds to false.
#[inline(always)]
pub(super) fn has<T: Members, B: 'static>(pool: &Pool<T>) -> bool {
    pool.slots.first().is_some_and(|slot| first::<T, B>(&slot.object, u64::MAX).is_some())
}

/// One object's behaviours. `R` is a reference to one.
struct Found<R> {
    id: NetId,
    first: Option<R>,
    /// The last comes first.
    others: Vec<R>,
}

impl<R> Found<R> {
    #[inline(always)]
    fn new(id: NetId) -> Self {
        Self { id, first: None, others: Vec::new() }
    }

    #[inline(always)]
    fn fold<A>(mut self, mut sum: A, add: &mut impl FnMut(A, (NetId, R)) -> A) -> A {
        while let Some(found) = self.first.take().or_else(|| self.others.pop()) {
            sum = add(sum, (self.id, found));
        }
        sum
    }

    #[inline(always)]
    fn add(&mut self, found: R) {
        match self.first {
            None => self.first = Some(found),
            Some(_) => self.others.insert(0, found),
        }
    }
}

/// Each behaviour of each of the `objects`.
struct Flat<I, R> {
    objects: I,
    last: Found<R>,
}

#[inline(always)]
fn flatten<R>(objects: impl Iterator<Item = Found<R>>) -> impl Iterator<Item = (NetId, R)> {
    Flat { objects, last: Found::new(NetId::NONE) }
}

impl<I: Iterator<Item = Found<R>>, R> Iterator for Flat<I, R> {
    type Item = (NetId, R);

    #[inline(always)]
    fn next(&mut self) -> Option<(NetId, R)> {
        if let Some(other) = self.last.others.pop() {
            return Some((self.last.id, other));
        }
        let Found { id, first, others } = self.objects.next()?;
        if !others.is_empty() {
            self.last.id = id;
            self.last.others = others;
        }
        Some((id, first?))
    }

    #[inline]
    fn fold<A, F: FnMut(A, (NetId, R)) -> A>(self, sum: A, mut add: F) -> A {
        let sum = self.last.fold(sum, &mut add);
        self.objects.fold(
            sum,
            #[inline(always)]
            |sum, object| object.fold(sum, &mut add),
        )
    }
}

impl<'a, B: 'static> Walk<'a> for All<B> {
    type Item = Found<&'a B>;

    #[inline(always)]
    fn over<T: Members>(pool: &'a Pool<T>) -> impl Iterator<Item = Self::Item> {
        let slots = if has::<T, B>(pool) { &pool.slots[..] } else { &[] };
        slots.iter().filter(|slot| slot.head.id != NetId::NONE).map(
            #[inline(always)]
            |slot| {
                let mut all = Found::new(slot.head.id);
                each(&slot.object, |_, found| all.add(found));
                all
            },
        )
    }
}

impl<'a, B: 'static> WalkMut<'a> for All<B> {
    type Item = Found<&'a mut B>;

    #[inline(always)]
    fn over<T: Members>(pool: &'a mut Pool<T>) -> impl Iterator<Item = Self::Item> {
        let slots = if has::<T, B>(pool) { pool.touch_all() } else { &mut [] };
        slots.iter_mut().filter(|slot| slot.head.id != NetId::NONE).map(
            #[inline(always)]
            |slot| {
                let mut all = Found::new(slot.head.id);
                each_mut(&mut slot.object, |_, found| all.add(found));
                all
            },
        )
    }
}
