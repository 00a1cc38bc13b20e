//! A collection's changes, kept in little memory until its hook takes them.

use super::change::Applied;
use super::journal::Journaled;
use super::{OwnedOp, Patch, Store};
use crate::Value;
use alloc::vec::{IntoIter, Vec};

/// A patch with more entries than this may have its changes kept for later.
const MOST_AT_ONCE: usize = 8;
/// How many kept changes one [`Staged::Resume`] reports. Fewer mean that they were a patch's last.
pub(crate) const RESUMED_AT_ONCE: usize = 256;

/// Applies a patch to a collection, and returns its changes if the flag asks for them.
type Relay<S> = fn(
    Patch<S>,
    &mut Journaled<S>,
    bool,
) -> Option<ChangeBacklog<<S as Store>::Key, <S as Store>::Item>>;

/// What a behaviour is about to do to a collection.
#[derive(Debug)]
pub enum Staged<S: Store> {
    Apply(Patch<S>),
    /// Apply the patch, and keep its changes. An event takes a hundred times the memory of a byte.
    Defer(Patch<S>),
    /// Apply the patch with this function. Owners' writes and engine twins use it, and other games
    /// do not link their code.
    Relay(Patch<S>, Relay<S>),
    /// Report the oldest of the kept changes.
    Resume,
}

/// Settings and results of reading one behaviour's collections. The masks are of its fields.
#[derive(Debug, Default)]
pub struct Deferral {
    /// The collections that may keep their changes until the game polls them, and those that did.
    pub(crate) allowed: u64,
    pub(crate) taken: u64,
    /// The memory of what was kept, apart from the entries' own heap.
    pub(crate) bytes: usize,
    /// The collections whose patches will be thrown away, and so need not fit.
    pub(crate) ignored: u64,
    /// This client writes the behaviour, or once did. Its pending operations are then its own
    /// edits, and no snapshot included them, so nothing in a patch is skipped.
    pub(crate) never_skips: bool,
}

impl Deferral {
    pub(crate) fn stage<S: Store>(&mut self, bit: u64, patch: Patch<S>) -> Staged<S> {
        let (count, size) = match &patch {
            Patch::Whole(store, _) => (store.count(), size_of::<(S::Key, S::Item)>()),
            Patch::Ops(ops, _) => (ops.len(), size_of::<OwnedOp<S>>()),
        };
        if self.allowed & bit == 0 || count <= MOST_AT_ONCE {
            return Staged::Apply(patch);
        }
        self.taken |= bit;
        // The old entries are kept beside the new.
        self.bytes += 2 * count * size;
        Staged::Defer(patch)
    }
}

/// The changes that one patch made, in order.
pub enum ChangeBacklog<K, V> {
    Ops(IntoIter<Applied<K, V>>),
    /// Contents that came whole, as the fewest simple changes: edits and additions if the old
    /// entries are all still in their places, else a clear and additions.
    Replacement {
        old: IntoIter<(K, V)>,
        new: IntoIter<(K, V)>,
        next: usize,
        clears: bool,
    },
}

impl<K: Value, V: Value> ChangeBacklog<K, V> {
    pub fn replacement<S: Store<Key = K, Item = V>>(old: S, new: &S) -> Self {
        let old = old.into_entries();
        let new = new.clone().into_entries();
        let grew = old.len() <= new.len() && (0..old.len()).all(|at| old[at].0.same(&new[at].0));
        Self::Replacement { old: old.into_iter(), new: new.into_iter(), next: 0, clears: !grew }
    }

    pub fn next(&mut self) -> Option<Applied<K, V>> {
        let (olds, news, next) = match self {
            Self::Ops(applied) => return applied.next(),
            Self::Replacement { old, clears: clears @ true, .. } => {
                *clears = false;
                return Some(Applied::Cleared(Vec::from_iter(core::mem::take(old))));
            }
            Self::Replacement { old, new, next, .. } => (old, new, next),
        };
        loop {
            let index = *next;
            let (key, new) = news.next()?;
            *next += 1;
            match olds.next() {
                Some((_, old)) if old.same(&new) => {}
                Some((_, old)) => return Some(Applied::Set { index, key, old, new }),
                None => return Some(Applied::Inserted { index, key, new }),
            }
        }
    }
}
