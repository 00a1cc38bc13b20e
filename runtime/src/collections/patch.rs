//! A received change to a collection: checked first, so that applying it cannot fail.

use super::change::Applied;
use super::hooks::ChangeBacklog;
use super::journal::Journaled;
use super::{Locator, Op, OwnedOp, Skip, Store, batch};
use crate::encoding::{Result, check_len};
use crate::{ErrorKind, Value};
use alloc::vec::Vec;
use core::mem;

/// What to do to a store.
#[derive(Debug)]
pub enum Patch<S: Store> {
    /// New contents, and which later operations they already include.
    Whole(S, Skip),
    /// Operations, and the sender's period.
    Ops(Vec<OwnedOp<S>>, bool),
}

/// Where to note what was done, if a hook wants to know.
type Log<'a, S> = Option<&'a mut Vec<Applied<<S as Store>::Key, <S as Store>::Item>>>;

impl<S: Store> Patch<S> {
    /// Checks that the patch fits `target` and leaves it no longer than `max_len`.
    pub(crate) fn check(&self, target: &Journaled<S>, verbatim: bool, max_len: usize) -> Result {
        let ops = match self {
            Self::Whole(store, _) => return check_len(store.count(), max_len),
            Self::Ops(ops, period) => &ops[skipped(ops, *period, target.skip, verbatim).0..],
        };
        let mut len = target.store.count();
        let mut is_by_key = S::KEYED;
        for op in ops {
            is_by_key &=
                !matches!(op, Op::Set(Locator::Index(_), _) | Op::Remove(Locator::Index(_)));
            len = match op {
                Op::Insert(index, ..) if *index > len => Err(ErrorKind::IndexOutOfRange)?,
                Op::Set(Locator::Index(index), _) | Op::Remove(Locator::Index(index))
                    if *index >= len =>
                {
                    Err(ErrorKind::IndexOutOfRange)?
                }
                Op::Add(..) | Op::Insert(..) => len + 1,
                Op::Remove(Locator::Index(_)) => len - 1,
                // The key may be missing.
                Op::Remove(Locator::Key(_)) | Op::Set(..) => len,
                Op::Clear => 0,
            };
        }
        if is_by_key && target.store.count() + ops.len() > max_len {
            len = exact_len(&target.store, ops);
        }
        check_len(len, max_len)
    }

    /// Returns the changes, if the collection is `hooked`.
    pub(super) fn apply(
        self,
        target: &mut Journaled<S>,
        verbatim: bool,
        hooked: bool,
    ) -> Option<ChangeBacklog<S::Key, S::Item>> {
        if target.is_dirty() {
            // The receiver's own pending operations no longer fit the contents.
            target.send_whole();
        }
        match self {
            Self::Whole(store, skip) => {
                let old = mem::replace(&mut target.store, store);
                target.skip = skip;
                target.for_twin = None;
                hooked.then(|| ChangeBacklog::replacement(old, &target.store))
            }
            Self::Ops(mut ops, period) => {
                let first;
                (first, target.skip.count) = skipped(&ops, period, target.skip, verbatim);
                ops.drain(..first);
                target.note_for_twin(&ops);
                let mut applied = Vec::new();
                if !S::KEYED && batch::is_heavy(target.store.count(), &ops) {
                    batch::apply(&mut target.store, ops, hooked.then_some(&mut applied));
                } else {
                    for op in ops {
                        apply_op(&mut target.store, op, hooked.then_some(&mut applied));
                    }
                }
                hooked.then(|| ChangeBacklog::Ops(applied.into_iter()))
            }
        }
    }
}

/// The length after operations on keys, which may be there already or missing.
#[cold]
fn exact_len<S: Store>(store: &S, ops: &[OwnedOp<S>]) -> usize {
    // Only the entries that the operations name are tried, in a store of their own.
    let mut trial = S::default();
    let mut others = store.count();
    for op in ops {
        match op {
            Op::Add(key, _) | Op::Set(Locator::Key(key), _) | Op::Remove(Locator::Key(key)) => {
                if let (Some(item), None) = (store.item_of(key), trial.position(key)) {
                    trial.add(0, key.clone(), item.clone());
                    others -= 1;
                }
            }
            _ => {}
        }
    }
    for op in ops {
        others = if matches!(op, Op::Clear) { 0 } else { others };
        apply_op(&mut trial, op.clone(), None);
    }
    others + trial.count()
}

/// How many of `ops` the receiver's snapshot included, and what is left to skip.
fn skipped<K, V>(ops: &[Op<K, V>], period: bool, skip: Skip, verbatim: bool) -> (usize, usize) {
    let mut count = 0;
    let mut skip = if period == skip.period { skip.count } else { 0 };
    while skip > 0 && count < ops.len() {
        skip -= usize::from(ops[count].is_counted(verbatim));
        count += 1;
    }
    (count, skip)
}

/// Operations on keys are forgiving, as C#'s are: a missing key is added or left alone.
pub(super) fn apply_op<S: Store>(store: &mut S, op: OwnedOp<S>, log: Log<'_, S>) {
    match op {
        Op::Add(key, new) | Op::Set(Locator::Key(key), new) => match store.position(&key) {
            Some(index) => set(store, index, new, log),
            None => add(store, store.count(), key, new, log),
        },
        Op::Insert(index, key, new) => add(store, index, key, new, log),
        Op::Set(Locator::Index(index), new) => set(store, index, new, log),
        Op::Remove(at) => {
            if let (Some((index, key, old)), Some(log)) = (store.take_entry(&at), log) {
                log.push(Applied::Removed { index, key, old });
            }
        }
        Op::Clear => {
            let old = mem::take(store);
            if let Some(log) = log.filter(|_| old.count() > 0) {
                log.push(Applied::Cleared(old.into_entries()));
            }
        }
    }
}

fn add<S: Store>(store: &mut S, index: usize, key: S::Key, new: S::Item, log: Log<'_, S>) {
    if let Some(log) = log {
        log.push(Applied::Inserted { index, key: key.clone(), new: new.clone() });
    }
    store.add(index, key, new);
}

fn set<S: Store>(store: &mut S, index: usize, new: S::Item, log: Log<'_, S>) {
    let Some(item) = store.item_mut(index) else { return };
    let old = mem::replace(item, new);
    if let (Some(log), Some((key, new))) = (log, store.entry_at(index))
        && !old.same(new)
    {
        log.push(Applied::Set { index, key: key.clone(), old, new: new.clone() });
    }
}
