//! Why each client sees an object that groups or distance decide on.

use super::access::Access;
use crate::replication::server::peers::Peer;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reasons {
    /// How many of the client's groups the object is shown to.
    pub groups: u32,
    pub is_near: bool,
    /// What `set_visible` said, which outweighs all else.
    pub forced: Option<bool>,
}

impl Reasons {
    pub fn shows(self, to_everyone: bool) -> bool {
        self.forced.unwrap_or(to_everyone || self.is_near || self.groups > 0)
    }
}

#[derive(Debug, Default)]
pub struct Grounds {
    /// By peer. A client with no reasons is left out.
    reasons: Vec<(Peer, Reasons)>,
}

impl Grounds {
    /// Keeps what `set_visible` has said so far.
    pub fn new(access: &Access) -> Self {
        let forced = Reasons { forced: Some(!access.everyone), ..Reasons::default() };
        Self { reasons: access.exceptions.iter().map(|&peer| (peer, forced)).collect() }
    }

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

    pub fn forget_forced(&mut self) {
        self.reasons.retain_mut(|(_, reasons)| {
            reasons.forced = None;
            *reasons != Reasons::default()
        });
    }

    /// Makes `access` what these reasons and its default add up to.
    pub fn apply_to(&self, access: &mut Access) {
        let differing = self
            .reasons
            .iter()
            .filter(|(_, reasons)| reasons.shows(access.everyone) != access.everyone);
        access.exceptions.clear();
        access.exceptions.extend(differing.map(|&(peer, _)| peer));
    }

    fn find(&self, peer: Peer) -> Result<usize, usize> {
        self.reasons.binary_search_by_key(&peer, |&(peer, _)| peer)
    }
}
