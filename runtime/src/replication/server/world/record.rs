//! What the server knows about one object.

use super::Access;
use super::overrides::Overrides;
use super::sources::VisibilitySources;
use crate::NetId;
use crate::descriptor::{VIEWS, ViewMasks};
use crate::replication::common::ObjectLayout;
use crate::replication::owner_writes::Authority;
use crate::replication::server::connections::Peer;
use alloc::boxed::Box;
use alloc::vec::Vec;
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
pub struct ObjectRecord {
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
    /// For each member, when each view may next be sent. Empty if none has an interval.
    pub due: Box<[[Duration; VIEWS]]>,
    /// When a tick must look at it although it is not touched.
    pub wake_at: Option<Duration>,
    pub failures: Option<Box<EncodeFailures>>,
    pub sources: Option<Box<VisibilitySources>>,
    /// If the owner writes any of it, from its first tick on.
    pub authority: Option<Box<Authority>>,
}

/// The failures to encode that still affect an object.
#[derive(Debug, Default)]
pub struct EncodeFailures {
    /// The members whose failure has been reported, and still lasts.
    pub failing: ViewMasks,
    /// The same for its spawn as a whole.
    pub unspawned: bool,
    /// By peer.
    pub resyncs: Vec<PendingResync>,
}

/// Members of which a client has only the defaults. It gets none of their deltas, and then their
/// whole state once that encodes. The other observers notice nothing.
#[derive(Clone, Copy, Debug)]
pub struct PendingResync {
    pub peer: Peer,
    pub missing: ViewMasks,
}

impl ObjectRecord {
    #[inline]
    pub fn resyncs(&self) -> &[PendingResync] {
        self.failures.as_ref().map_or(&[], |failures| &failures.resyncs)
    }

    #[inline]
    pub fn pending_resync(&self, peer: Peer) -> ViewMasks {
        let resyncs = self.resyncs();
        resyncs
            .binary_search_by_key(&peer, |resync| resync.peer)
            .map_or(ViewMasks::NONE, |at| resyncs[at].missing)
    }

    /// The members of which a client gets no deltas: those that it waits to get whole, and those
    /// that it writes.
    #[inline]
    pub fn withheld_from(&self, peer: Peer, layout: &ObjectLayout) -> ViewMasks {
        self.pending_resync(peer) | layout.written_views().when(self.current.owner == Some(peer))
    }

    pub fn queue_resync(&mut self, peer: Peer, missing: ViewMasks) {
        if !missing.is_empty() {
            let resyncs = &mut self.failures.get_or_insert_default().resyncs;
            match resyncs.binary_search_by_key(&peer, |resync| resync.peer) {
                Ok(at) => resyncs[at].missing = resyncs[at].missing | missing,
                Err(at) => resyncs.insert(at, PendingResync { peer, missing }),
            }
        }
    }

    /// Narrows each pending resync to what `left` returns, and drops the failures if nothing
    /// remains of them.
    pub fn update_resyncs(&mut self, mut left: impl FnMut(PendingResync) -> ViewMasks) {
        let Some(failures) = &mut self.failures else { return };
        failures.resyncs.retain_mut(|resync| {
            resync.missing = left(*resync);
            !resync.missing.is_empty()
        });
        if failures.resyncs.is_empty() && failures.failing.is_empty() && !failures.unspawned {
            self.failures = None;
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
            && self.resyncs().iter().all(|resync| (resync.missing & ViewMasks::PUBLIC).is_empty())
    }

    /// Whether a client sees it if there is no override.
    pub fn is_shown_by_rules(&self, peer: Peer) -> bool {
        self.wanted.everyone
            || self.sources.as_ref().is_some_and(|sources| sources.of(peer).is_some())
    }

    /// Changes the default, and keeps what the overrides, the groups and distance say.
    pub fn set_default(&mut self, everyone: bool) {
        let overridden: Vec<_> =
            self.overrides.iter().map(|peer| (peer, self.wanted.sees(peer))).collect();
        self.wanted.everyone = everyone;
        self.wanted.exceptions.clear();
        if let Some(sources) = self.sources.as_ref().filter(|_| !everyone) {
            self.wanted.exceptions.extend(sources.peers());
        }
        for (peer, is_visible) in overridden {
            self.wanted.set_visible(peer, is_visible);
        }
    }

    pub fn names(&self, peer: Peer) -> bool {
        self.wanted.names(peer)
            || self.current.names(peer)
            || self.overrides.contains(peer)
            || !self.pending_resync(peer).is_empty()
            || self.sources.as_ref().is_some_and(|sources| sources.of(peer).is_some())
    }
}
