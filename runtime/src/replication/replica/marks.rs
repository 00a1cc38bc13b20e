//! Some objects, each with some of its members.

use crate::NetId;
use crate::replication::common::{HashMap, recycle};
use alloc::vec::Vec;

/// In the order in which they were first marked.
#[derive(Debug, Default)]
pub struct MarkedObjects {
    marks: Vec<(NetId, u64)>,
    places: HashMap<NetId, usize>,
}

impl MarkedObjects {
    pub fn mark(&mut self, id: NetId, members: u64) {
        let place = *self.places.entry(id).or_insert(self.marks.len());
        match self.marks.get_mut(place) {
            Some(mark) => mark.1 |= members,
            None => self.marks.push((id, members)),
        }
    }

    pub fn unmark(&mut self, id: NetId) {
        let Some(place) = self.places.remove(&id) else { return };
        self.marks.swap_remove(place);
        if let Some(&(moved, _)) = self.marks.get(place) {
            self.places.insert(moved, place);
        }
    }

    #[inline]
    pub fn all(&self) -> &[(NetId, u64)] {
        &self.marks
    }

    pub fn clear(&mut self) {
        if self.places.capacity() > 1024 + 16 * self.marks.len() {
            self.places = HashMap::default();
        }
        self.places.clear();
        recycle(&mut self.marks);
    }
}
