//! The synced `Vec`.

use super::{Journaled, ListChange, Locator, collection};
use crate::Value;
use crate::encoding::{TypeInfo, TypeKind};
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::{Deref, Index, IndexMut, RangeBounds};
use core::slice::SliceIndex;
use core::{fmt, slice};

/// A list that sends its edits. It reads as a slice, and is edited like a `Vec`.
///
/// Lending an element mutably counts as changing it.
pub struct SyncList<T: Value>(Journaled<Vec<T>>);

collection! {
    SyncList<T> where [T: Value]: Vec<T>, TypeKind::List(TypeInfo::of::<T>()),
    ListChange<T>, T, |list, item| list.push(item)
}

impl<T: Value> SyncList<T> {
    /// The elements.
    #[must_use]
    pub fn as_slice(&self) -> &[T] {
        self.0.store()
    }

    /// Appends an element.
    pub fn push(&mut self, item: T) {
        self.0.push((), item);
    }

    /// Inserts an element before `index`.
    ///
    /// # Panics
    /// If `index > len`.
    #[track_caller]
    pub fn insert(&mut self, index: usize, item: T) {
        if index > self.len() {
            out_of_range(index, self.len());
        }
        self.0.add(index, (), item);
    }

    /// Replaces an element and returns the old one. Nothing is sent if they are the same.
    ///
    /// # Panics
    /// If `index >= len`.
    #[track_caller]
    pub fn set(&mut self, index: usize, item: T) -> T {
        let Some(old) = self.0.set(index, item) else { out_of_range(index, self.len()) };
        old
    }

    /// Removes an element, keeping the order of the rest.
    ///
    /// # Panics
    /// If `index >= len`.
    #[track_caller]
    pub fn remove(&mut self, index: usize) -> T {
        let Some(((), old)) = self.0.remove(&Locator::Index(index)) else {
            out_of_range(index, self.len())
        };
        old
    }

    /// Removes the last element.
    pub fn pop(&mut self) -> Option<T> {
        self.len().checked_sub(1).map(|last| self.remove(last))
    }

    /// Removes an element by moving the last one into its place.
    ///
    /// # Panics
    /// If `index >= len`.
    #[track_caller]
    pub fn swap_remove(&mut self, index: usize) -> T {
        if index >= self.len() {
            out_of_range(index, self.len());
        }
        let last = self.remove(self.len() - 1);
        if index == self.len() { last } else { self.set(index, last) }
    }

    /// Exchanges two elements.
    ///
    /// # Panics
    /// If either index is out of range.
    #[track_caller]
    pub fn swap(&mut self, a: usize, b: usize) {
        let old = self.set(a, self[b].clone());
        self.set(b, old);
    }

    /// Removes the elements from `len` on.
    pub fn truncate(&mut self, len: usize) {
        while self.len() > len {
            self.pop();
        }
    }

    /// Truncates the list, or fills it up with copies of `item`.
    pub fn resize(&mut self, len: usize, item: T) {
        self.truncate(len);
        self.extend(core::iter::repeat_n(item, len - self.len()));
    }

    /// Appends copies of `items`.
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.extend(items.iter().cloned());
    }

    /// Moves all of `items` to the end.
    pub fn append(&mut self, items: &mut Vec<T>) {
        self.extend(items.drain(..));
    }

    /// Removes the elements from `at` on, and returns them.
    ///
    /// # Panics
    /// If `at > len`.
    #[track_caller]
    pub fn split_off(&mut self, at: usize) -> Vec<T> {
        let tail = self[at..].to_vec();
        self.truncate(at);
        tail
    }

    /// Removes a range, and returns its elements.
    ///
    /// # Panics
    /// If the range is out of bounds.
    #[track_caller]
    pub fn drain(&mut self, range: impl RangeBounds<usize>) -> alloc::vec::IntoIter<T> {
        let drained = self[(range.start_bound().cloned(), range.end_bound().cloned())].to_vec();
        let mut indexes = 0..;
        self.retain(|_| !indexes.next().is_some_and(|index| range.contains(&index)));
        drained.into_iter()
    }

    /// Removes the elements for which `keep` is false.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|(), item| keep(item), |items, next| items.retain(|_| next()));
    }

    /// Edits every element, and removes those for which `keep` is false.
    /// Unlike [`iter_mut`](Self::iter_mut), it sends only the elements that really changed.
    pub fn retain_mut(&mut self, mut keep: impl FnMut(&mut T) -> bool) {
        let mut edited = self.to_vec();
        let verdicts: Vec<bool> = edited.iter_mut().map(&mut keep).collect();
        let mut next = verdicts.iter().copied();
        self.retain(|_| next.next() == Some(true));
        self.overwrite(
            edited.into_iter().zip(verdicts).filter_map(|(item, kept)| kept.then_some(item)),
        );
    }

    /// Removes consecutive repeats.
    pub fn dedup(&mut self) {
        let mut previous = None;
        self.retain(|item| previous.replace(item.clone()).as_ref() != Some(item));
    }

    /// Lends one element.
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        self.0.edit(index)
    }

    /// Lends the first element.
    pub fn first_mut(&mut self) -> Option<&mut T> {
        self.get_mut(0)
    }

    /// Lends the last element.
    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.get_mut(self.len().checked_sub(1)?)
    }

    /// Lends every element, so every one is sent.
    pub fn iter_mut(&mut self) -> slice::IterMut<'_, T> {
        self.as_mut_slice().iter_mut()
    }

    /// Lends every element, so every one is sent.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self.0.edit_all()
    }

    /// Sorts, stably, and sends the elements that moved.
    pub fn sort_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering) {
        self.rearrange(|items| items.sort_by(compare));
    }

    /// Sorts by a key, stably, and sends the elements that moved.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        self.rearrange(|items| items.sort_by_key(key));
    }

    /// Sorts, stably, and sends the elements that moved.
    pub fn sort(&mut self)
    where
        T: Ord,
    {
        self.rearrange(<[T]>::sort);
    }

    /// Reverses the order.
    pub fn reverse(&mut self) {
        self.rearrange(<[T]>::reverse);
    }

    // Works on a copy, so that a panic in the user's closure leaves nothing unrecorded.
    fn rearrange(&mut self, edit: impl FnOnce(&mut [T])) {
        let mut items = self.to_vec();
        edit(&mut items);
        self.overwrite(items.into_iter());
    }

    fn overwrite(&mut self, items: impl Iterator<Item = T>) {
        for (index, item) in items.enumerate() {
            self.0.set(index, item);
        }
    }
}

#[cold]
#[track_caller]
fn out_of_range(index: usize, len: usize) -> ! {
    panic!("index {index} is out of range for a SyncList of length {len}")
}

impl<T: Value> Deref for SyncList<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T: Value, I: SliceIndex<[T]>> Index<I> for SyncList<T> {
    type Output = I::Output;

    #[track_caller]
    fn index(&self, index: I) -> &I::Output {
        &self.as_slice()[index]
    }
}

impl<T: Value> IndexMut<usize> for SyncList<T> {
    #[track_caller]
    fn index_mut(&mut self, index: usize) -> &mut T {
        let len = self.len();
        let Some(item) = self.get_mut(index) else { out_of_range(index, len) };
        item
    }
}

impl<T: Value> From<Vec<T>> for SyncList<T> {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<'a, T: Value> IntoIterator for &'a SyncList<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T: Value> IntoIterator for &'a mut SyncList<T> {
    type Item = &'a mut T;
    type IntoIter = slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

impl<T: Value, const N: usize> PartialEq<[T; N]> for SyncList<T> {
    fn eq(&self, other: &[T; N]) -> bool {
        self.as_slice() == other
    }
}

impl<T: Value> PartialEq<Vec<T>> for SyncList<T> {
    fn eq(&self, other: &Vec<T>) -> bool {
        self.as_slice() == other
    }
}

impl<T: Value> fmt::Debug for SyncList<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_slice().fmt(f)
    }
}
