//! Who sees an object, and who owns it.

use super::peers::Peer;
use alloc::vec::Vec;

/// A default for all clients with a sorted list of exceptions, so that neither many clients nor
/// many objects cost memory by themselves. The default value is seen by nobody.
#[derive(Debug, Default)]
pub(super) struct Access {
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

    pub fn is_seen_by_all(&self) -> bool {
        self.everyone && self.exceptions.is_empty()
    }

    /// The observers, given all clients that get state. The exceptions must be among those.
    #[inline]
    pub fn observers<'a>(&'a self, synced: &'a [Peer]) -> impl Iterator<Item = Peer> + 'a {
        let (all, hidden) = if self.everyone {
            (synced, &self.exceptions[..])
        } else {
            (&self.exceptions[..], &[][..])
        };
        all.iter().copied().filter(move |peer| hidden.binary_search(peer).is_err())
    }
}
