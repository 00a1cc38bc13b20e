//! The clients for which `set_visible` has decided whether they see an object.

use crate::replication::server::connections::Peer;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A bit for each peer. What was decided is in the object's wanted access.
///
/// A game may call `set_visible` for every pair of object and client, so an entry must be small.
#[derive(Debug, Default)]
pub struct Overrides(Box<[u64]>);

impl Overrides {
    #[inline]
    pub fn contains(&self, peer: Peer) -> bool {
        self.0.get(peer.index() / 64).is_some_and(|word| word >> (peer.index() % 64) & 1 == 1)
    }

    /// Returns whether the peer is new.
    #[inline]
    pub fn insert(&mut self, peer: Peer) -> bool {
        if self.contains(peer) {
            return false;
        }
        let word = peer.index() / 64;
        if word >= self.0.len() {
            let mut words = Vec::from(core::mem::take(&mut self.0));
            words.resize(word + 1, 0);
            self.0 = words.into();
        }
        self.0[word] |= 1 << (peer.index() % 64);
        true
    }

    pub fn remove(&mut self, peer: Peer) {
        if let Some(word) = self.0.get_mut(peer.index() / 64) {
            *word &= !(1 << (peer.index() % 64));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Peer> {
        (0..self.0.len() as u32 * 64).map(Peer).filter(|&peer| self.contains(peer))
    }
}
