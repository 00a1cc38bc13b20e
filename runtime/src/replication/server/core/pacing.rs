//! What a server is asked about time, budgets and motion.

use super::Core;
use crate::replication::motion::block::Moment;
use crate::replication::server::pacing::{account::Account, paced};
use crate::{ClientId, NetId, Priority};
use core::time::Duration;

impl Core {
    /// The last tick.
    pub fn moment(&self) -> Moment {
        self.clocks.now
    }

    pub fn round_trip(&self, client: ClientId) -> Option<Duration> {
        let peer = self.peers.find(client)?;
        if self.peers[peer].is_local {
            return Some(Duration::ZERO);
        }
        self.peers[peer].timing.round_trip.or(self.links.round_trip(peer.index()))
    }

    /// Sets the game's limit, or else the transport's. The lower one counts.
    pub fn set_limit(
        &mut self,
        client: ClientId,
        is_games: bool,
        bytes_per_second: Option<u32>,
    ) -> bool {
        let Some(peer) = self.peers.find(client) else { return false };
        if self.peers[peer].is_local {
            return true;
        }
        let paced = paced(&mut self.pacer, peer);
        paced.limits[usize::from(is_games)] = bytes_per_second;
        let limit = paced.limits.into_iter().flatten().min();
        let rate = limit.map_or(f64::INFINITY, |rate| rate.max(1).into());
        match &mut paced.account {
            Some(account) => account.rate = rate,
            none => {
                *none = limit
                    .map(|_| Account::new(rate, self.packet_size, self.outbox.bytes_sent(peer)))
            }
        }
        true
    }

    pub fn set_priority(
        &mut self,
        id: NetId,
        client: ClientId,
        priority: Option<Priority>,
    ) -> bool {
        let Some((peer, _)) = self.peers.find(client).zip(self.directory.find(id)) else {
            return false;
        };
        let said = &mut paced(&mut self.pacer, peer).priorities;
        match priority {
            Some(priority) => said.insert(id, priority),
            None => _ = said.remove(id),
        }
        true
    }

    pub fn teleport(&mut self, id: NetId) -> bool {
        let teleport =
            |&place: &_| self.motion.iter_mut().for_each(|motion| motion.teleport(place, id));
        self.directory.find(id).inspect(teleport).is_some()
    }
}
