//! A list of objects that is cheap to add to.

use crate::NetId;
use crate::replication::common::small_sort;
use alloc::vec::Vec;

/// It holds all objects that pass some test, and perhaps some that no longer do, or some twice.
/// Those are dropped whenever it has doubled.
#[derive(Clone, Debug, Default)]
pub(crate) struct IdList {
    ids: Vec<NetId>,
    pruned_len: usize,
}

impl IdList {
    pub fn add(&mut self, id: NetId, belongs: impl Fn(NetId) -> bool) {
        if self.ids.len() >= 2 * self.pruned_len + 64 {
            self.pruned(belongs);
        }
        self.ids.push(id);
    }

    pub fn pruned(&mut self, belongs: impl Fn(NetId) -> bool) -> &[NetId] {
        self.ids.retain(|&id| belongs(id));
        small_sort(&mut self.ids, NetId::lt);
        self.ids.dedup();
        self.pruned_len = self.ids.len();
        self.ids.shrink_to(2 * self.pruned_len + 64);
        &self.ids
    }
}
