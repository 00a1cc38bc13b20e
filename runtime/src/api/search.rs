//! Finds behaviours and objects in a schema's pools. All of it is compiled only for the types that a
//! game asks for.

use crate::objects::Pool;
use crate::schema::{PoolTaker, Registry};
use crate::state::{Fields, Members, Taker, TakerMut, view_as, view_as_mut};
use crate::{Holds, Replicated};
use core::any::Any;
use core::marker::PhantomData;

/// Stops the build if the generated code does not hand over its members and pools.
#[inline]
pub(super) fn require_level_2<S: Replicated>() {
    const { assert!(S::LEVEL >= 2, "this needs newer generated code: run syncgen again") }
}

/// Calls a function with the index of each member that is or derives from a `B`, and that `B`.
struct EachBehaviour<B, F> {
    index: usize,
    act: F,
    behaviour: PhantomData<B>,
}

impl<'a, B: 'static, F: FnMut(usize, &'a B)> Taker<'a> for EachBehaviour<B, F> {
    #[inline]
    fn take<M: Fields + 'static>(&mut self, member: &'a M) {
        if let Some(found) = view_as(member) {
            (self.act)(self.index, found);
        }
        self.index += 1;
    }
}

impl<'a, B: 'static, F: FnMut(usize, &'a mut B)> TakerMut<'a> for EachBehaviour<B, F> {
    #[inline]
    fn take<M: Fields + 'static>(&mut self, member: &'a mut M) {
        // Lending a base costs something, so only one that is wanted is lent.
        if view_as::<M, B>(member).is_some()
            && let Some(found) = view_as_mut(member)
        {
            (self.act)(self.index, found);
        }
        self.index += 1;
    }
}

#[inline]
pub(super) fn each<'a, T: Members, B: 'static>(object: &'a T, act: impl FnMut(usize, &'a B)) {
    T::offer(object, &mut EachBehaviour { index: 0, act, behaviour: PhantomData });
}

#[inline]
pub(super) fn each_mut<'a, T: Members, B: 'static>(
    object: &'a mut T,
    act: impl FnMut(usize, &'a mut B),
) {
    T::offer_mut(object, &mut EachBehaviour { index: 0, act, behaviour: PhantomData });
}

/// The first `B` among some `members`, with the index of its member.
#[inline]
pub(super) fn first<T: Members, B: 'static>(object: &T, members: u64) -> Option<(usize, &B)> {
    let mut first = None;
    each(object, |index, found| {
        first = first.or((members >> index & 1 == 1).then_some((index, found)))
    });
    first
}

/// Something to do with a pool of any type.
pub(super) trait PoolVisitor<'a> {
    fn at<T: Members>(&mut self, kind: usize, pool: &'a Pool<T>);
}

pub(super) fn visit_pools<'a, S: Replicated, L: PoolVisitor<'a>>(
    pools: &'a S::Pools,
    visitor: L,
) -> L {
    struct PoolSearch<'a, S: Replicated, L>(&'a S::Pools, L);
    impl<'a, S: Replicated, L: PoolVisitor<'a>> Registry<S> for PoolSearch<'a, S, L> {
        #[inline]
        fn add<T: Members>(&mut self)
        where
            S: Holds<T>,
        {
            self.1.at(S::KIND, S::pool(self.0));
        }
    }
    require_level_2::<S>();
    let mut pools = PoolSearch::<S, L>(pools, visitor);
    S::register(&mut pools);
    pools.1
}

pub(super) fn take_pools<'a, S: Replicated, P: PoolTaker<'a>>(
    pools: &'a mut S::Pools,
    mut taker: P,
) -> P {
    require_level_2::<S>();
    S::offer_pools(pools, &mut taker);
    taker
}

/// A kind and a slot.
pub type KindAndSlot = (usize, u32);

struct Find<R> {
    at: KindAndSlot,
    members: u64,
    found: Option<R>,
}

impl<'a, B: 'static> PoolVisitor<'a> for Find<(usize, &'a B)> {
    #[inline]
    fn at<T: Members>(&mut self, kind: usize, pool: &'a Pool<T>) {
        if kind == self.at.0 {
            let slot = pool.slots.get(self.at.1 as usize);
            self.found = slot.and_then(|slot| first(&slot.object, self.members));
        }
    }
}

/// The first `B` among some `members` of the object there, with the index of its member.
#[inline]
pub(super) fn find<S: Replicated, B: 'static>(
    pools: &S::Pools,
    at: KindAndSlot,
    members: u64,
) -> Option<(usize, &B)> {
    visit_pools::<S, _>(pools, Find { at, members, found: None }).found
}

/// The second is whether the pool is a server's, whose next tick must look at the object.
impl<'a, B: 'static> PoolTaker<'a> for (Find<&'a mut B>, bool) {
    #[inline]
    fn take<T: Members>(&mut self, kind: usize, pool: &'a mut Pool<T>) {
        let (Find { at: (wanted, slot), members, .. }, is_on_server) = *self;
        let stored = pool.slots.get(slot as usize).filter(|_| kind == wanted);
        let found = stored.and_then(|slot| first::<T, B>(&slot.object, members));
        if let Some((member, _)) = found {
            let slot = if is_on_server { pool.touch(slot) } else { &mut pool.slots[slot as usize] };
            each_mut(&mut slot.object, |index, found| {
                if index == member {
                    self.0.found = Some(found);
                }
            });
        }
    }
}

#[inline]
pub(super) fn find_mut<S: Replicated, B: 'static>(
    pools: &mut S::Pools,
    at: KindAndSlot,
    members: u64,
    is_on_server: bool,
) -> Option<&mut B> {
    take_pools::<S, _>(pools, (Find { at, members, found: None }, is_on_server)).0.found
}

/// Two pools of different types.
pub(super) struct Pair<'a, A, B>(pub Option<&'a mut Pool<A>>, pub Option<&'a mut Pool<B>>);

impl<'a, A: Members, B: Members> PoolTaker<'a> for Pair<'a, A, B> {
    #[inline]
    fn take<T: Members>(&mut self, _: usize, pool: &'a mut Pool<T>) {
        let pool: &mut dyn Any = pool;
        if pool.is::<Pool<A>>() {
            self.0 = pool.downcast_mut();
        } else if let Some(pool) = pool.downcast_mut() {
            self.1 = Some(pool);
        }
    }
}
