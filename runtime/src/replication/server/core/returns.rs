//! Players who lose their connection, and come back within the grace time.
//!
//! An absent player keeps its peer slot, so its objects, groups and visibility overrides stay where
//! they are, and every call treats them as a present client's. They move to the new slot on return.

use super::{Core, Feature, feature_mut};
use crate::replication::common::Map;
use crate::replication::server::events::Event;
use crate::replication::server::peers::{Peer, connection::Phase, seats::Seat};
use crate::replication::server::world::objects::Objects;
use crate::{ClientId, DisconnectReason, NetId};
use alloc::{collections::BTreeMap, vec::Vec};
use core::time::Duration;

struct Account {
    peer: Peer,
    /// While its player is absent.
    grace_ends: Option<Duration>,
}

#[derive(Default)]
struct Returns {
    accounts: BTreeMap<Vec<u8>, Account>,
    names: Map<Peer, Vec<u8>>,
    /// No grace time ends before this.
    next_end: Option<Duration>,
    /// The slots of absent players that the next tick frees, with whatever they still own.
    expired: Vec<Peer>,
}

impl Returns {
    fn forget_account_of(&mut self, peer: Peer) -> Option<Vec<u8>> {
        self.names.remove(&peer).inspect(|name| _ = self.accounts.remove(name))
    }
}

impl Feature for Returns {
    fn begin_tick(&mut self, core: &mut Core, objects: &mut dyn Objects) {
        for peer in core::mem::take(&mut self.expired) {
            core.forget_client(peer, objects);
            core.peers.free_absent(peer);
        }
        let now = core.clock.now;
        if self.next_end.take_if(|end| *end <= now).is_none() {
            return;
        }
        let ends = self.accounts.values().filter_map(|it| Some((it.peer, it.grace_ends?)));
        let (over, running): (Vec<_>, Vec<_>) = ends.partition(|&(_, end)| end <= now);
        self.next_end = running.into_iter().map(|(_, end)| end).min();
        for (peer, _) in over {
            self.end_grace(core, peer);
        }
    }

    fn grace_began(&mut self, core: &mut Core, peer: Peer) {
        if let Some(account) = self.names.get(&peer).and_then(|name| self.accounts.get_mut(name)) {
            let end = core.clock.now.saturating_add(core.config.grace);
            account.grace_ends = Some(end);
            self.next_end.get_or_insert(end);
        }
    }

    fn end_grace(&mut self, core: &mut Core, peer: Peer) {
        let Some(account) = self.forget_account_of(peer) else { return };
        let objects = core.directory.owned_by(peer);
        core.events.push(Event::GraceEnded { account, objects }, None);
        core.peers.set_seat(peer, Seat::None);
        self.expired.push(peer);
    }

    fn client_gone(&mut self, _: &mut Core, peer: Peer) {
        self.forget_account_of(peer);
    }
}

impl Core {
    /// Returns whether the client got any object back.
    pub fn identify(&mut self, client: ClientId, name: &[u8]) -> bool {
        let Some(peer) = self.peers.find(client) else { return false };
        let Some(returns) = feature_mut::<Returns>(&mut self.returns) else { return false };
        returns.forget_account_of(peer);
        let old = returns.accounts.insert(name.into(), Account { peer, grace_ends: None });
        returns.names.insert(peer, name.into());
        let old = old.map(|account| account.peer);
        if let Some(old) = old {
            returns.names.remove(&old);
            if self.peers[old].phase() == Phase::Absent {
                returns.expired.push(old);
            }
        }
        // A player who was kicked in this frame has lost its seat.
        match old.filter(|&old| self.peers[old].seat() == Seat::Reserved) {
            Some(old) => self.take_over(old, peer),
            None => {
                if self.lobby().seat_or_refuse(peer) {
                    self.peers.set_seat(peer, Seat::Reserved);
                }
                false
            }
        }
    }

    /// Moves a player from its `old` slot to its `new` one. Returns whether it owned anything.
    fn take_over(&mut self, old: Peer, new: Peer) -> bool {
        // A player often notices a dead link long before the server does.
        let reason = DisconnectReason::Kicked("the account has connected again".into());
        self.lobby().close_peer(old, reason);
        self.peers.pass_seat(old, new);

        let has_objects = !self.directory.owned_by(old).is_empty();
        self.directory.transfer(old, new);
        self.transfer_interest(old, new);
        let player = self.peers[old].player.object;
        if player != NetId::NONE {
            self.set_player(self.peers[new].id, player);
        }
        has_objects
    }

    /// Takes away the grace time of a client that is kicked, be it present or absent.
    pub(super) fn deny_grace(&mut self, client: ClientId) {
        let Some(peer) = self.peers.find_present_or_absent(client) else { return };
        if self.peers[peer].phase() == Phase::Absent {
            self.with_features(|feature, core| feature.end_grace(core, peer));
        } else {
            self.peers.set_seat(peer, Seat::None);
        }
    }
}
