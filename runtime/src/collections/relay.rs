//! Applies an owner's patch on the server as the game's own edits would be, so that it is passed on.
//! Observers get only operations that did something, whatever the owner sent.

use super::change::Applied;
use super::hooks::ChangeBacklog;
use super::journal::Journaled;
use super::{Locator, Op, OwnedOp, Patch, Store, batch};
use crate::Value;
use alloc::vec::Vec;

/// Returns the changes, if the collection is `hooked`.
pub(crate) fn relay<S: Store>(
    patch: Patch<S>,
    target: &mut Journaled<S>,
    hooked: bool,
) -> Option<ChangeBacklog<S::Key, S::Item>> {
    let changes = match patch {
        Patch::Ops(ops, _) if S::KEYED || !batch::is_heavy(target.store.count(), &ops) => {
            target.note_for_twin(&ops);
            let mut applied = Vec::new();
            for op in ops {
                applied.extend(relay_op(target, op, hooked));
            }
            hooked.then(|| ChangeBacklog::Ops(applied.into_iter()))
        }
        patch => {
            target.send_whole();
            patch.apply(target, false, hooked)
        }
    };
    target.is_relayed = true;
    changes
}

fn relay_op<S: Store>(
    target: &mut Journaled<S>,
    op: OwnedOp<S>,
    hooked: bool,
) -> Option<Applied<S::Key, S::Item>> {
    let count = target.store.count();
    let inserted = |index, key: &S::Key, new: &S::Item| {
        hooked.then(|| Applied::Inserted { index, key: key.clone(), new: new.clone() })
    };
    let (index, new) = match op {
        Op::Set(Locator::Index(index), new) => (index, new),
        Op::Add(key, new) | Op::Set(Locator::Key(key), new) => match target.store.position(&key) {
            Some(_) if S::is_set() => return None,
            Some(index) => (index, new),
            None => {
                let change = inserted(count, &key, &new);
                target.push(key, new);
                return change;
            }
        },
        Op::Insert(index, key, new) => {
            let change = inserted(index.min(count), &key, &new);
            target.add(index.min(count), key, new);
            return change;
        }
        Op::Remove(at) => {
            let index = target.store.find(&at)?;
            let (key, old) = target.remove(&at)?;
            return hooked.then_some(Applied::Removed { index, key, old });
        }
        Op::Clear => {
            let old = (hooked && count > 0).then(|| target.store.clone().into_entries());
            target.clear();
            return old.map(Applied::Cleared);
        }
    };
    let old = target.set(index, new)?;
    let (key, new) = target.store.entry_at(index)?;
    let is_reported = hooked && !old.same(new);
    is_reported.then(|| Applied::Set { index, key: key.clone(), old, new: new.clone() })
}
