//! How generated code hands its objects and calls to `Server` and `Client`.
//!
//! This part is there without the `replication` feature too, so that the same generated code
//! compiles either way.

#[cfg(feature = "replication")]
mod wire;

#[cfg(not(feature = "replication"))]
pub use crate::state::format::Format as Wire;
#[cfg(feature = "replication")]
pub use wire::{RunReport, Wire};

use crate::Handle;
use crate::objects::{AnyCall, Pool};
use crate::state::Members;
use core::fmt::Debug;

/// The code of a message, and what tells whether bytes are its fields.
pub type MessageInfo = (u16, fn(&[u8]) -> bool);

/// All the objects of schemas that were compiled together. The generated `Schema` implements it.
pub trait Replicated: Clone + Debug + PartialEq + 'static {
    /// The generated `AnyHandle`: a handle to an object of any type.
    type Handle: Copy + Debug + PartialEq + Send;
    /// The generated `AnyChange`: a hook's change, with its object.
    type Change: Clone + Debug + PartialEq;
    /// The generated `AnyCommand`: a command, with its object.
    type Command: AnyCall;
    /// The generated `AnyRpc`: an rpc, with its object.
    type Rpc: AnyCall;

    #[doc(hidden)]
    type Wire: Wire;
    /// A [`Pool`] for each type of object.
    #[doc(hidden)]
    type Pools: Default;
    /// The name and fingerprint of each type in use, every type after those that it contains.
    #[doc(hidden)]
    const TYPES: &'static [(&'static str, u64)];

    /// The messages that the schemas declare.
    #[doc(hidden)]
    const MESSAGES: &'static [MessageInfo] = &[];

    /// The level of the generated code.
    #[doc(hidden)]
    const LEVEL: u32 = 1;

    /// Hands each pool to `taker`. Code of level 1 hands over none.
    #[doc(hidden)]
    fn offer_pools<'a>(_pools: &'a mut Self::Pools, _taker: &mut impl PoolTaker<'a>) {}

    /// Chains what `W` finds in each pool.
    #[doc(hidden)]
    fn walk<'a, W: Walk<'a>>(_pools: &'a Self::Pools) -> impl Iterator<Item = W::Item> {
        core::iter::empty()
    }

    /// [`walk`](Self::walk), to edit.
    #[doc(hidden)]
    fn walk_mut<'a, W: WalkMut<'a>>(_pools: &'a mut Self::Pools) -> impl Iterator<Item = W::Item> {
        core::iter::empty()
    }

    /// Adds each type of object, in the order of their kinds.
    #[doc(hidden)]
    fn register(registry: &mut impl Registry<Self>);
}

/// Says that `T` is one of a schema's objects.
pub trait Holds<T: Members>: Replicated {
    /// The number of `T` among the schema's objects.
    #[doc(hidden)]
    const KIND: usize;

    #[doc(hidden)]
    fn pool(pools: &Self::Pools) -> &Pool<T>;
    #[doc(hidden)]
    fn pool_mut(pools: &mut Self::Pools) -> &mut Pool<T>;
    #[doc(hidden)]
    fn any_handle(handle: Handle<T>) -> Self::Handle;
    #[doc(hidden)]
    fn any_change(handle: Handle<T>, change: T::Change) -> Self::Change;
}

/// Learns the types of a schema's objects.
pub trait Registry<S: Replicated> {
    /// Learns one.
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>;
}

/// Takes pools, and may keep them.
pub trait PoolTaker<'a> {
    /// Takes that of one kind.
    fn take<T: Members>(&mut self, kind: usize, pool: &'a mut Pool<T>);
}

/// Goes over a pool of any type.
pub trait Walk<'a> {
    /// What it finds.
    type Item;

    /// Goes over one.
    fn over<T: Members>(pool: &'a Pool<T>) -> impl Iterator<Item = Self::Item>;
}

/// [`Walk`], to edit.
pub trait WalkMut<'a> {
    /// What it finds.
    type Item;

    /// Goes over one.
    fn over<T: Members>(pool: &'a mut Pool<T>) -> impl Iterator<Item = Self::Item>;
}

/// One iterator and then another. It keeps asking the first, so unlike `Chain` it needs no state.
#[derive(Debug)]
pub struct Both<A, B>(pub A, pub B);

impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Both<A, B> {
    type Item = A::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<A::Item> {
        match self.0.next() {
            None => self.1.next(),
            some => some,
        }
    }

    #[inline(always)]
    fn fold<S, F: FnMut(S, A::Item) -> S>(self, sum: S, mut add: F) -> S {
        let sum = self.0.fold(sum, &mut add);
        self.1.fold(sum, add)
    }
}
