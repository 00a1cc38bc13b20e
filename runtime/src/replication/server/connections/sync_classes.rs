//! Who gets packets of state in a tick, in three classes. Most messages are for whole classes, so
//! addressing one costs nothing for each client.

use super::Peer;
use alloc::vec::Vec;

/// A set of classes.
pub type Classes = u8;

/// It had state before this tick, and has after it.
pub const STAYING: Classes = 1;
/// It gets its first state.
pub const JOINING: Classes = 2;
/// It loses its state.
pub const LEAVING: Classes = 4;
pub const SYNCED: Classes = STAYING | LEAVING;
pub const READY: Classes = STAYING | JOINING;

/// A local client is in no class.
#[derive(Debug, Default)]
pub struct ClientsByClass {
    /// By peer.
    classes: Vec<Classes>,
    /// By the class's bit.
    members: [Vec<Peer>; 3],
    /// The classes that have anyone.
    present: Classes,
}

impl ClientsByClass {
    /// Takes the class of each slot.
    pub(crate) fn assign(&mut self, classes: impl Iterator<Item = Classes>) {
        self.classes.clear();
        self.classes.extend(classes);
        for (bit, members) in self.members.iter_mut().enumerate() {
            let all = (0..).map(Peer).zip(&self.classes);
            members.clear();
            members.extend(all.filter(|&(_, &class)| class == 1 << bit).map(|(peer, _)| peer));
        }
        self.present = self.classes.iter().fold(0, |present, class| present | class);
    }

    #[inline]
    pub fn class(&self, peer: Peer) -> Classes {
        self.classes.get(peer.index()).copied().unwrap_or(0)
    }

    /// Those of `classes` that have anyone.
    #[inline]
    pub fn present(&self, classes: Classes) -> Classes {
        self.present & classes
    }

    #[inline]
    fn lists(&self, classes: Classes) -> impl Iterator<Item = &Vec<Peer>> + Clone {
        self.members
            .iter()
            .zip(0..)
            .filter(move |(_, bit)| classes >> bit & 1 == 1)
            .map(|(list, _)| list)
    }

    #[inline]
    pub fn count(&self, classes: Classes) -> usize {
        self.lists(classes).map(Vec::len).sum()
    }

    /// Everyone in `classes` who is not `flipped`, and everyone else who is.
    pub fn members<'a>(
        &'a self,
        classes: Classes,
        flipped: &'a [Peer],
    ) -> impl Iterator<Item = Peer> + Clone + 'a {
        let kept =
            self.lists(classes).flatten().filter(|peer| flipped.binary_search(peer).is_err());
        kept.chain(flipped.iter().filter(move |&&peer| self.class(peer) & classes == 0)).copied()
    }
}
