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
    by_peer: Vec<(Peer, ClientSources)>,
}

impl VisibilitySources {
    pub fn of(&self, peer: Peer) -> Option<ClientSources> {
        self.find(peer).ok().map(|index| self.by_peer[index].1)
    }

    pub fn set(&mut self, peer: Peer, sources: ClientSources) {
        match (self.find(peer), sources == ClientSources::default()) {
            (Ok(index), true) => drop(self.by_peer.remove(index)),
            (Ok(index), false) => self.by_peer[index].1 = sources,
            (Err(index), false) => self.by_peer.insert(index, (peer, sources)),
            (Err(_), true) => {}
        }
    }

    /// The clients that have a source, in order.
    pub fn peers(&self) -> impl Iterator<Item = Peer> {
        self.by_peer.iter().map(|&(peer, _)| peer)
    }

    fn find(&self, peer: Peer) -> Result<usize, usize> {
        self.by_peer.binary_search_by_key(&peer, |&(peer, _)| peer)
    }
}
