//! Many insertions and removals in the middle of a long list, without moving its tail for each.

use super::change::Applied;
use super::order::Rope;
use super::{Locator, Op, OwnedOp, Store};
use crate::Value;
use alloc::vec::Vec;

/// How many times over the operations may move the list before a rope is faster.
const MOVES: usize = 64;

/// Whether applying the operations one by one would take more than linear time.
pub(super) fn is_heavy<K, V>(len: usize, ops: &[Op<K, V>]) -> bool {
    let longest = len + ops.len();
    let moved = ops.iter().fold(0_usize, |moved, op| match op {
        Op::Insert(index, ..) | Op::Remove(Locator::Index(index)) => {
            moved.saturating_add(longest.saturating_sub(*index))
        }
        _ => moved,
    });
    moved / MOVES > longest
}

/// Applies operations that were checked to a list. The elements stay where they are, and a rope
/// holds their order.
#[cold]
pub(super) fn apply<S: Store>(
    list: &mut S,
    ops: Vec<OwnedOp<S>>,
    mut applied: Option<&mut Vec<Applied<S::Key, S::Item>>>,
) {
    let mut order = Rope::counting(list.count());
    let mut entries = Vec::with_capacity(list.count());
    for entry in core::mem::take(list).into_entries() {
        entries.push(Some(entry));
    }
    for op in ops {
        let change = match op {
            Op::Add(..) | Op::Insert(..) => {
                let index = if let Op::Insert(index, ..) = op { index } else { order.len() };
                let (Op::Add(key, new) | Op::Insert(_, key, new)) = op else { continue };
                order.insert(index, entries.len());
                entries.push(Some((key.clone(), new.clone())));
                Applied::Inserted { index, key, new }
            }
            Op::Set(Locator::Index(index), new) => {
                let Some((key, item)) = &mut entries[order.get(index)] else { continue };
                let old = core::mem::replace(item, new.clone());
                if old.same(&new) {
                    continue;
                }
                Applied::Set { index, key: key.clone(), old, new }
            }
            Op::Remove(Locator::Index(index)) => {
                let Some((key, old)) = entries[order.remove(index)].take() else { continue };
                Applied::Removed { index, key, old }
            }
            Op::Clear if order.len() > 0 => Applied::Cleared(in_order(
                core::mem::replace(&mut order, Rope::counting(0)),
                &mut entries,
            )),
            // A list has no keys.
            Op::Clear | Op::Set(Locator::Key(_), _) | Op::Remove(Locator::Key(_)) => continue,
        };
        if let Some(applied) = &mut applied {
            applied.push(change);
        }
    }
    for (key, item) in in_order(order, &mut entries) {
        list.add(list.count(), key, item);
    }
}

fn in_order<E>(order: Rope, entries: &mut [Option<E>]) -> Vec<E> {
    let mut ordered = Vec::with_capacity(order.len());
    for number in order.into_vec() {
        if let Some(entry) = entries[number].take() {
            ordered.push(entry);
        }
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collections::{journal::Journaled, patch::Patch};

    /// A list that counts the elements which its edits move.
    #[derive(Clone, Debug, Default)]
    struct Counting {
        items: Vec<u32>,
        moved: usize,
    }

    impl Store for Counting {
        type Key = ();
        type Item = u32;
        const KEYED: bool = false;

        fn count(&self) -> usize {
            self.items.len()
        }

        fn entries(&self) -> impl Iterator<Item = (&(), &u32)> {
            self.items.entries()
        }

        fn into_entries(self) -> Vec<((), u32)> {
            self.items.into_entries()
        }

        fn entry_at(&self, index: usize) -> Option<(&(), &u32)> {
            self.items.entry_at(index)
        }

        fn item_mut(&mut self, index: usize) -> Option<&mut u32> {
            self.items.get_mut(index)
        }

        fn position(&self, (): &()) -> Option<usize> {
            None
        }

        fn add(&mut self, index: usize, (): (), item: u32) {
            self.moved += self.count() - index;
            self.items.insert(index, item);
        }

        fn take_entry(&mut self, at: &Locator<()>) -> Option<(usize, (), u32)> {
            self.moved += self.count() - self.find(at)?;
            self.items.take_entry(at)
        }
    }

    #[test]
    fn a_batch_moves_each_element_a_few_times_at_most() {
        for count in [10, 60, 70, 5000] {
            let mut model: Vec<u32> = (0..10_000).collect();
            let mut list = Journaled::<Counting>::default();
            list.store.items.clone_from(&model);
            let ops = (0..count).map(|step: u32| {
                let index = step as usize * 7 % 3000;
                if step.is_multiple_of(3) {
                    model.insert(index, step);
                    Op::Insert(index, (), step)
                } else {
                    model.remove(index);
                    Op::Remove(Locator::Index(index))
                }
            });
            Patch::Ops(ops.collect(), false).apply(&mut list, false, false);
            assert_eq!(list.store.items, model);
            assert!(
                list.store.moved < 100 * 10_000,
                "{count} operations moved {}",
                list.store.moved
            );
        }
    }
}
