//! Why each client sees an object that groups or distance decide on.

use crate::replication::server::peers::Peer;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reasons {
    /// How many of the client's groups the object is shown to.
    pub groups: u32,
    pub is_near: bool,
}

#[derive(Debug, Default)]
pub struct Grounds {
    /// By peer. A client with no reasons is left out.
    reasons: Vec<(Peer, Reasons)>,
}

impl Grounds {
    pub fn of(&self, peer: Peer) -> Option<Reasons> {
        self.find(peer).ok().map(|index| self.reasons[index].1)
    }

    pub fn set(&mut self, peer: Peer, reasons: Reasons) {
        match (self.find(peer), reasons == Reasons::default()) {
            (Ok(index), true) => drop(self.reasons.remove(index)),
            (Ok(index), false) => self.reasons[index].1 = reasons,
            (Err(index), false) => self.reasons.insert(index, (peer, reasons)),
            (Err(_), true) => {}
        }
    }

    /// The clients that have a reason, in order.
    pub fn peers(&self) -> impl Iterator<Item = Peer> {
        self.reasons.iter().map(|&(peer, _)| peer)
    }

    fn find(&self, peer: Peer) -> Result<usize, usize> {
        self.reasons.binary_search_by_key(&peer, |&(peer, _)| peer)
    }
}
