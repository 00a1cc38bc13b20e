//! A received change to a collection: checked first, so that applying it cannot fail.

use super::change::Applied;
use super::journal::{Journaled, Op, OwnedOp, Skip};
use super::store::{At, Store};
use crate::encoding::error::{Result, check_len};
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

type Report<'a, S> = Option<&'a mut dyn FnMut(Applied<<S as Store>::Key, <S as Store>::Item>)>;

impl<S: Store> Patch<S> {
    /// Checks that the patch fits `target` and leaves it no longer than `max_len`.
    pub(crate) fn check(&self, target: &Journaled<S>, verbatim: bool, max_len: usize) -> Result {
        let ops = match self {
            Self::Whole(store, _) => return check_len(store.count(), max_len),
            Self::Ops(ops, period) => &ops[skipped(ops, *period, target.skip, verbatim).0..],
        };
        let mut len = target.store.count();
        for op in ops {
            len = match op {
                Op::Insert(index, ..) if *index > len => Err(ErrorKind::IndexOutOfRange)?,
                Op::Set(At::Index(index), _) | Op::Remove(At::Index(index)) if *index >= len => {
                    Err(ErrorKind::IndexOutOfRange)?
                }
                Op::Add(..) | Op::Insert(..) => len + 1,
                Op::Remove(_) => len.saturating_sub(1),
                Op::Set(..) => len,
                Op::Clear => 0,
            };
        }
        let may_add = ops.iter().filter(|op| matches!(op, Op::Add(..) | Op::Set(At::Key(_), _)));
        if S::KEYED && target.store.count() + may_add.count() > max_len {
            // Whether a key is new or missing shows only by trying.
            let mut trial = target.store.clone();
            ops.iter().for_each(|op| apply_op(&mut trial, op.clone(), &mut None));
            len = trial.count();
        }
        check_len(len, max_len)
    }

    pub(super) fn apply(
        self,
        target: &mut Journaled<S>,
        verbatim: bool,
        mut report: Report<'_, S>,
    ) {
        if target.is_dirty() {
            // The receiver's own pending operations no longer fit the contents.
            target.send_whole();
        }
        match self {
            Self::Whole(store, skip) => {
                let old = mem::replace(&mut target.store, store);
                target.skip = skip;
                if let Some(report) = report {
                    report_replacement(old, &target.store, report);
                }
            }
            Self::Ops(ops, period) => {
                let first;
                (first, target.skip.count) = skipped(&ops, period, target.skip, verbatim);
                for op in ops.into_iter().skip(first) {
                    apply_op(&mut target.store, op, &mut report);
                }
            }
        }
    }
}

/// How many of `ops` the receiver's snapshot included, and what is left to skip.
fn skipped<K, V>(ops: &[Op<K, V>], period: bool, skip: Skip, verbatim: bool) -> (usize, usize) {
    let (mut count, mut skip) = (0, if period == skip.period { skip.count } else { 0 });
    while skip > 0 && count < ops.len() {
        skip -= usize::from(ops[count].is_counted(verbatim));
        count += 1;
    }
    (count, skip)
}

/// Operations on keys are forgiving, as C#'s are: a missing key is added or left alone.
fn apply_op<S: Store>(store: &mut S, op: OwnedOp<S>, report: &mut Report<'_, S>) {
    match op {
        Op::Add(key, new) | Op::Set(At::Key(key), new) => match store.position(&key) {
            Some(index) => set(store, index, new, report),
            None => add(store, store.count(), key, new, report),
        },
        Op::Insert(index, key, new) => add(store, index, key, new, report),
        Op::Set(At::Index(index), new) => set(store, index, new, report),
        Op::Remove(at) => {
            if let (Some((index, key, old)), Some(report)) = (store.take_entry(&at), report) {
                report(Applied::Removed { index, key, old });
            }
        }
        Op::Clear => {
            let old = mem::take(store);
            if let Some(report) = report {
                report_replacement(old, store, *report);
            }
        }
    }
}

fn add<S: Store>(
    store: &mut S,
    index: usize,
    key: S::Key,
    new: S::Item,
    report: &mut Report<'_, S>,
) {
    if let Some(report) = report {
        report(Applied::Inserted { index, key: key.clone(), new: new.clone() });
    }
    store.add(index, key, new);
}

fn set<S: Store>(store: &mut S, index: usize, new: S::Item, report: &mut Report<'_, S>) {
    let Some(old) = store.item_mut(index).map(|item| mem::replace(item, new)) else { return };
    if let (Some(report), Some((key, new))) = (report, store.entry_at(index))
        && !old.same(new)
    {
        report(Applied::Set { index, key: key.clone(), old, new: new.clone() });
    }
}

/// Reports a store that came whole as the fewest simple changes: edits and additions if the old
/// entries are all still in their places, else a clear and additions.
fn report_replacement<S: Store>(old: S, new: &S, report: &mut dyn FnMut(Applied<S::Key, S::Item>)) {
    let grew = old.count() <= new.count()
        && old.entries().zip(new.entries()).all(|((a, _), (b, _))| a.same(b));
    let mut old = old.into_entries();
    if !grew {
        report(Applied::Cleared(old.by_ref().collect()));
    }
    for (index, (key, new)) in new.entries().enumerate() {
        match old.next() {
            Some((_, old)) if old.same(new) => {}
            Some((key, old)) => report(Applied::Set { index, key, old, new: new.clone() }),
            None => report(Applied::Inserted { index, key: key.clone(), new: new.clone() }),
        }
    }
}
