//! A map from object ids that rarely needs to hash.

use super::HashMap;
use crate::NetId;
use alloc::vec::Vec;
use core::mem;

/// Ids count up, so nearly all that are alive at once differ in their low bits, and those bits index
/// a table. The few that clash, or all that a hostile server makes clash, go to a hash map.
#[derive(Debug)]
pub struct IdMap<V> {
    /// Its length is a power of two. A free entry has [`NetId::NONE`].
    table: Vec<(NetId, V)>,
    clashes: HashMap<NetId, V>,
    len: usize,
}

/// The entries that have not clashed. A loop can keep this in registers.
#[derive(Clone, Copy, Debug)]
pub struct Direct<'a, V>(&'a [(NetId, V)]);

impl<'a, V> Direct<'a, V> {
    #[inline]
    pub fn get(self, id: NetId) -> Option<&'a V> {
        let (found, value) = self.0.get(id.0 as usize & self.0.len().wrapping_sub(1))?;
        (*found == id && id != NetId::NONE).then_some(value)
    }
}

impl<V: Copy + Default> Default for IdMap<V> {
    fn default() -> Self {
        Self::with_entries(16)
    }
}

impl<V: Copy + Default> IdMap<V> {
    fn with_entries(count: usize) -> Self {
        Self { table: alloc::vec![Default::default(); count], clashes: HashMap::default(), len: 0 }
    }

    #[inline]
    fn index(&self, id: NetId) -> usize {
        id.0 as usize & (self.table.len() - 1)
    }

    #[inline]
    pub fn get(&self, id: NetId) -> Option<V> {
        self.direct().get(id).copied().or_else(|| self.get_clash(id))
    }

    #[inline]
    pub fn direct(&self) -> Direct<'_, V> {
        Direct(&self.table)
    }

    #[inline(never)]
    fn get_clash(&self, id: NetId) -> Option<V> {
        self.clashes.get(&id).copied()
    }

    /// `id` must not be [`NetId::NONE`].
    pub fn insert(&mut self, id: NetId, value: V) {
        if let Some(old) = self.get_mut(id) {
            *old = value;
            return;
        }
        if self.len == self.table.len() {
            self.rebuild(self.len * 2);
        }
        let index = self.index(id);
        if self.table[index].0 == NetId::NONE {
            self.table[index] = (id, value);
        } else {
            self.clashes.insert(id, value);
        }
        self.len += 1;
    }

    #[cfg(feature = "save")]
    pub fn reserve(&mut self, more: usize) {
        if self.len + more > self.table.len() {
            self.rebuild((self.len + more).next_power_of_two());
        }
    }

    pub fn remove(&mut self, id: NetId) -> Option<V> {
        let index = self.index(id);
        let value = self.get(id)?;
        if self.table[index].0 == id {
            self.table[index].0 = NetId::NONE;
        } else {
            self.clashes.remove(&id);
        }
        self.len -= 1;
        if self.table.len() > 1024 && self.len < self.table.len() / 16 {
            self.rebuild(self.table.len() / 8);
        }
        Some(value)
    }

    pub fn get_mut(&mut self, id: NetId) -> Option<&mut V> {
        let index = self.index(id);
        match &mut self.table[index] {
            (found, value) if *found == id && id != NetId::NONE => Some(value),
            _ => self.clashes.get_mut(&id),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The ids, in no order.
    pub fn ids(&self) -> impl Iterator<Item = NetId> {
        let direct = self.table.iter().map(|entry| entry.0).filter(|&id| id != NetId::NONE);
        direct.chain(self.clashes.keys().copied())
    }

    #[cold]
    fn rebuild(&mut self, entries: usize) {
        let old = mem::replace(self, Self::with_entries(entries));
        let direct = old.table.into_iter().filter(|entry| entry.0 != NetId::NONE);
        for (id, value) in direct.chain(old.clashes) {
            self.insert(id, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::collections::BTreeMap;

    #[test]
    fn it_agrees_with_a_plain_map_when_ids_clash() {
        let mut ours = IdMap::default();
        let mut plain = BTreeMap::new();
        for step in 0..20_000_u32 {
            let pick = step.wrapping_mul(2_654_435_761) >> 23;
            let id = NetId(1 + pick % 16 + pick / 16 * 4096);
            if step % 3 == 0 {
                assert_eq!(ours.remove(id), plain.remove(&id));
            } else {
                ours.insert(id, step);
                plain.insert(id, step);
            }
            assert_eq!(
                (ours.get(id), ours.get(NetId::NONE), ours.len),
                (plain.get(&id).copied(), None, plain.len())
            );
        }
        assert!(
            plain.iter().all(|(&id, &value)| ours.get(id) == Some(value))
                && ours.clashes.len() > 100
        );
    }
}
