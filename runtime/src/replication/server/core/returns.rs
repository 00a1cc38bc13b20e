//! Players who lose their connection, and come back within the grace time.

use super::{Core, Feature, feature_mut};
use crate::replication::server::events::Event;
use crate::replication::server::peers::Peer;
use crate::replication::server::world::{objects::Objects, record::Record};
use crate::{ClientId, DisconnectReason, Group, NetId, Sight};
use alloc::{collections::BTreeMap, vec::Vec};
use core::time::Duration;

/// All that a connection had.
struct Belongings {
    objects: Vec<NetId>,
    player: NetId,
    /// What `set_visible` had said.
    visibility: Vec<(NetId, bool)>,
    groups: Vec<Group>,
    sight: Option<Sight>,
}

enum Presence {
    Here(Peer),
    /// Until this time.
    Away(Duration, Belongings),
}

#[derive(Default)]
struct Returns {
    accounts: BTreeMap<Vec<u8>, Presence>,
    /// By peer.
    names: Vec<Option<Vec<u8>>>,
    /// No grace time ends before this.
    next_end: Option<Duration>,
    /// The objects whose grace time ended at the last tick.
    abandoned: Vec<NetId>,
}

impl Feature for Returns {
    fn begin_tick(&mut self, core: &mut Core, objects: &mut dyn Objects) {
        for id in core::mem::take(&mut self.abandoned) {
            if core.unowned(id).is_some() {
                core.abandon(id, objects);
            }
        }
        let now = core.clock.now;
        if self.next_end.take_if(|end| *end <= now).is_none() {
            return;
        }
        self.accounts.retain(|account, presence| match presence {
            Presence::Here(_) => true,
            Presence::Away(end, _) if *end > now => {
                self.next_end = Some(self.next_end.map_or(*end, |next| next.min(*end)));
                true
            }
            Presence::Away(_, belongings) => {
                let objects: Vec<_> =
                    belongings.objects.iter().filter_map(|&id| core.unowned(id)).collect();
                self.abandoned.extend(&objects);
                core.events.push(Event::GraceEnded { account: account.clone(), objects }, None);
                false
            }
        });
    }

    fn client_left(&mut self, core: &mut Core, peer: Peer) -> bool {
        let Some(account) = self.names.get_mut(peer.index()).and_then(Option::take) else {
            return false;
        };
        if core.peers[peer].is_kicked() {
            self.accounts.remove(&account);
            return false;
        }
        let end = core.clock.now.saturating_add(core.config.grace);
        self.accounts.insert(account, Presence::Away(end, core.belongings(peer)));
        self.next_end.get_or_insert(end);
        true
    }
}

/// What `set_visible` has said of an object and a client, if that still matters.
fn forced(record: &Record, peer: Peer) -> Option<bool> {
    match &record.grounds {
        Some(grounds) => grounds.of(peer)?.forced,
        None => Some(record.wanted.sees(peer)).filter(|&sees| sees != record.wanted.everyone),
    }
}

impl Core {
    /// Returns whether the account was here, or awaited.
    pub fn identify(&mut self, client: ClientId, account: &[u8]) -> bool {
        let Some((peer, returns)) =
            self.peers.find(client).zip(feature_mut::<Returns>(&mut self.returns))
        else {
            return false;
        };
        returns.names.resize(returns.names.len().max(peer.index() + 1), None);
        if let Some(earlier) = returns.names[peer.index()].replace(account.into()) {
            returns.accounts.remove(&earlier);
        }
        let (old, belongings) = match returns.accounts.insert(account.into(), Presence::Here(peer))
        {
            None => return false,
            Some(Presence::Away(_, belongings)) => (None, belongings),
            Some(Presence::Here(old)) => {
                returns.names[old.index()] = None;
                if self.peers[old].is_kicked() {
                    return false;
                }
                // A player often notices a dead link long before the server does.
                self.lobby().close_peer(
                    old,
                    DisconnectReason::Kicked("the account has connected again".into()),
                );
                (Some(old), self.belongings(old))
            }
        };
        self.restore(belongings, old, peer);
        true
    }

    fn belongings(&self, peer: Peer) -> Belongings {
        let named = self.directory.naming(peer);
        let records =
            named.iter().map(|&place| &self.directory[place]).filter(|record| !record.despawned);
        let (groups, sight) = self.interest_of(peer);
        Belongings {
            objects: records
                .clone()
                .filter(|record| record.wanted.owner == Some(peer))
                .map(|record| record.id)
                .collect(),
            visibility: records
                .filter_map(|record| Some((record.id, forced(record, peer)?)))
                .collect(),
            player: self.peers[peer].player.object,
            groups,
            sight,
        }
    }

    /// An object that the game has given to another stays with them.
    fn restore(&mut self, belongings: Belongings, old: Option<Peer>, peer: Peer) {
        let client = self.peers[peer].id;
        for place in
            belongings.objects.iter().filter_map(|&id| self.directory.find(id)).collect::<Vec<_>>()
        {
            if self.directory[place].wanted.owner == old {
                self.directory.set_owner(place, Some(peer));
            }
        }
        belongings
            .visibility
            .into_iter()
            .for_each(|(id, visible)| _ = self.set_visible(id, client, Some(visible)));
        belongings.groups.into_iter().for_each(|group| _ = self.set_member(client, group, true));
        if belongings.sight.is_some() {
            self.set_sight(client, belongings.sight);
        }
        if belongings.player != NetId::NONE {
            self.set_player(client, belongings.player);
        }
    }

    fn unowned(&self, id: NetId) -> Option<NetId> {
        self.directory
            .find(id)
            .filter(|&place| self.directory[place].wanted.owner.is_none())
            .map(|_| id)
    }
}
