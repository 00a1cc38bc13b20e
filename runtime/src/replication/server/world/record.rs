//! What the server knows about one object.

use super::{access::Access, authority::Authority, grounds::Grounds, overrides::Overrides};
use crate::NetId;
use crate::replication::common::layout::{Layout, Sides};
use crate::replication::server::peers::Peer;
use alloc::{boxed::Box, vec::Vec};
use core::time::Duration;

/// Where an object is: in which pool, and in which slot of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub kind: u32,
    pub slot: u32,
}

/// What has decided whether clients see an object by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum DefaultSource {
    /// Nothing, so it is public.
    #[default]
    Unset,
    /// It has a position.
    Distance,
    /// `set_visible_to_all`, or `show_to_group`.
    Game,
}

#[derive(Debug, Default)]
pub struct Record {
    /// [`NetId::NONE`] once the slot is free.
    pub id: NetId,
    /// What the game has asked for.
    pub wanted: Access,
    /// What the clients have been told. It names synced clients only.
    pub current: Access,
    /// Its owner has been told that this is its player.
    pub is_player: bool,
    /// No tick has passed since it was spawned.
    pub is_new: bool,
    pub despawned: bool,
    /// The clients have been told of its despawn. It only waits for the host to poll that, and no tick
    /// may look at it again.
    pub is_removed: bool,
    pub default_source: DefaultSource,
    pub overrides: Overrides,
    /// It is in the directory's list of changed objects.
    pub queued: bool,
    /// The latest of the rpcs that were called on it since the last tick.
    pub last_call: Option<u32>,
    /// For each member, when each side may next be sent. Empty if none has an interval.
    pub due: Box<[[Duration; 2]]>,
    /// When a tick must look at it although it is not touched.
    pub wake_at: Option<Duration>,
    pub trouble: Option<Box<Trouble>>,
    pub grounds: Option<Box<Grounds>>,
    /// If the owner writes any of it, from its first tick on.
    pub authority: Option<Box<Authority>>,
}

/// What is left of failures to encode.
#[derive(Debug, Default)]
pub struct Trouble {
    /// The members whose failure has been reported, and still lasts.
    pub failing: Sides,
    /// The same for its spawn as a whole.
    pub unspawned: bool,
    /// By peer.
    pub debts: Vec<Debt>,
}

/// Members of which a client has only the defaults. It gets none of their deltas, and then their
/// whole state once that encodes. The other observers notice nothing.
#[derive(Clone, Copy, Debug)]
pub struct Debt {
    pub peer: Peer,
    pub owed: Sides,
}

impl Record {
    #[inline]
    pub fn debts(&self) -> &[Debt] {
        self.trouble.as_ref().map_or(&[], |trouble| &trouble.debts)
    }

    #[inline]
    pub fn owed_to(&self, peer: Peer) -> Sides {
        let debts = self.debts();
        debts.binary_search_by_key(&peer, |debt| debt.peer).map_or(Sides::NONE, |at| debts[at].owed)
    }

    /// The members of which a client gets no deltas: those that it is owed, and those that it writes.
    #[inline]
    pub fn withheld_from(&self, peer: Peer, layout: &Layout) -> Sides {
        self.owed_to(peer)
            | if self.current.owner == Some(peer) { layout.written_sides() } else { Sides::NONE }
    }

    pub fn owe(&mut self, peer: Peer, owed: Sides) {
        if !owed.is_empty() {
            let debts = &mut self.trouble.get_or_insert_default().debts;
            match debts.binary_search_by_key(&peer, |debt| debt.peer) {
                Ok(at) => debts[at].owed = debts[at].owed | owed,
                Err(at) => debts.insert(at, Debt { peer, owed }),
            }
        }
    }

    /// Leaves of each debt what `left` says, and drops the trouble if nothing remains of it.
    pub fn settle_debts(&mut self, mut left: impl FnMut(Debt) -> Sides) {
        let Some(trouble) = &mut self.trouble else { return };
        trouble.debts.retain_mut(|debt| {
            debt.owed = left(*debt);
            !debt.owed.is_empty()
        });
        if trouble.debts.is_empty() && trouble.failing.is_empty() && !trouble.unspawned {
            self.trouble = None;
        }
    }

    /// Who gets private updates. One that is losing the object must not see what was written for the
    /// next.
    #[inline]
    pub fn lasting_owner(&self) -> Option<Peer> {
        self.current.owner.filter(|&owner| self.wanted.owner == Some(owner))
    }

    /// Whether all synced clients get the same public updates.
    pub fn is_seen_by_all(&self) -> bool {
        self.current.is_seen_by_all()
            && self.debts().iter().all(|debt| (debt.owed & Sides::PUBLIC).is_empty())
    }

    /// Whether a client sees it if there is no override.
    pub fn is_shown_by_rules(&self, peer: Peer) -> bool {
        self.wanted.everyone
            || self.grounds.as_ref().is_some_and(|grounds| grounds.of(peer).is_some())
    }

    /// Changes the default, and keeps what the overrides, the groups and distance say.
    pub fn set_default(&mut self, everyone: bool) {
        let overridden: Vec<_> =
            self.overrides.iter().map(|peer| (peer, self.wanted.sees(peer))).collect();
        self.wanted.everyone = everyone;
        self.wanted.exceptions.clear();
        if let Some(grounds) = self.grounds.as_ref().filter(|_| !everyone) {
            self.wanted.exceptions.extend(grounds.peers());
        }
        for (peer, is_visible) in overridden {
            self.wanted.set_visible(peer, is_visible);
        }
    }

    pub fn names(&self, peer: Peer) -> bool {
        self.wanted.names(peer)
            || self.current.names(peer)
            || self.overrides.contains(peer)
            || !self.owed_to(peer).is_empty()
            || self.grounds.as_ref().is_some_and(|grounds| grounds.of(peer).is_some())
    }
}
