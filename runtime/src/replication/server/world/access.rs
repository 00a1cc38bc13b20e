//! Who sees an object, and who owns it.

use crate::replication::server::connections::Peer;
use alloc::vec::Vec;

/// A default for all clients with a sorted list of exceptions, so that neither many clients nor
/// many objects cost memory by themselves. The default value is seen by nobody.
#[derive(Debug, Default)]
pub struct Access {
    pub everyone: bool,
    pub exceptions: Vec<Peer>,
    pub owner: Option<Peer>,
}

impl Access {
    #[inline]
    pub fn sees(&self, peer: Peer) -> bool {
        self.everyone != self.exceptions.binary_search(&peer).is_ok()
    }

    /// Returns whether that changed anything.
    pub fn set_visible(&mut self, peer: Peer, visible: bool) -> bool {
        match (self.exceptions.binary_search(&peer), visible == self.everyone) {
            (Ok(index), true) => drop(self.exceptions.remove(index)),
            (Err(index), false) => self.exceptions.insert(index, peer),
            _ => return false,
        }
        true
    }

    #[inline]
    pub fn is_seen_by_all(&self) -> bool {
        self.everyone && self.exceptions.is_empty()
    }

    pub fn names(&self, peer: Peer) -> bool {
        self.owner == Some(peer) || self.exceptions.binary_search(&peer).is_ok()
    }

    /// Takes out a connection that has ended.
    pub fn forget(&mut self, peer: Peer) {
        self.owner.take_if(|owner| *owner == peer);
        self.set_visible(peer, self.everyone);
    }
}
