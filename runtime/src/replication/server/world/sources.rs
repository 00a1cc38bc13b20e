//! Why each client sees an object that groups or distance decide on.

use crate::replication::server::connections::Peer;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClientSources {
    /// How many of the client's groups the object is shown to.
    pub groups: u32,
    pub is_near: bool,
}

#[derive(Debug, Default)]
pub struct VisibilitySources {
    /// By peer. A client with no source is left out.
    reasons: Vec<(Peer, ClientSources)>,
}

impl VisibilitySources {
    pub fn of(&self, peer: Peer) -> Option<ClientSources> {
        self.find(peer).ok().map(|index| self.reasons[index].1)
    }

    pub fn set(&mut self, peer: Peer, reasons: ClientSources) {
        match (self.find(peer), reasons == ClientSources::default()) {
            (Ok(index), true) => drop(self.reasons.remove(index)),
            (Ok(index), false) => self.reasons[index].1 = reasons,
            (Err(index), false) => self.reasons.insert(index, (peer, reasons)),
            (Err(_), true) => {}
        }
    }

    /// The clients that have a source, in order.
    pub fn peers(&self) -> impl Iterator<Item = Peer> {
        self.reasons.iter().map(|&(peer, _)| peer)
    }

    fn find(&self, peer: Peer) -> Result<usize, usize> {
        self.reasons.binary_search_by_key(&peer, |&(peer, _)| peer)
    }
}
