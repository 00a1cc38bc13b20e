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
        let connection = &self.peers[self.peers.find(client)?];
        connection.timing.round_trip.or(connection.is_local.then_some(Duration::ZERO))
    }

    pub fn set_budget(&mut self, client: ClientId, bytes_per_second: Option<u32>) -> bool {
        let Some(peer) = self.peers.find(client) else { return false };
        if self.peers[peer].is_local {
            return true;
        }
        let rate = bytes_per_second.map_or(f64::INFINITY, |rate| rate.max(1).into());
        match &mut paced(&mut self.pacer, peer).account {
            Some(account) => account.rate = rate,
            none => {
                *none = bytes_per_second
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
