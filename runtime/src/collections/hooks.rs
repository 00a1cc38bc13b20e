//! A collection's changes, kept in little memory until its hook takes them.

use super::change::Applied;
use super::store::Store;
use crate::Value;
use alloc::vec::{IntoIter, Vec};

/// The changes that one patch made, in order.
pub(super) enum Changes<K, V> {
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

impl<K: Value, V: Value> Changes<K, V> {
    pub fn replacement<S: Store<Key = K, Item = V>>(old: S, new: &S) -> Self {
        let (old, new) = (old.into_entries(), new.clone().into_entries());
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
            let (index, (key, new)) = (*next, news.next()?);
            *next += 1;
            match olds.next() {
                Some((_, old)) if old.same(&new) => {}
                Some((_, old)) => return Some(Applied::Set { index, key, old, new }),
                None => return Some(Applied::Inserted { index, key, new }),
            }
        }
    }
}
