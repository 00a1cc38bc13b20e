//! A server's time, its clients' budgets, and its objects' motion.

use crate::replication::server::ServerCore;
use crate::replication::server::budget::{Limit, client_budget, set_limit};
use crate::{ClientId, NetId, Priority, Replicated, Server};
use core::time::Duration;

impl<S: Replicated> Server<S> {
    /// Tells the server that the game has run one fixed step of this length. Call it after each.
    ///
    /// Ticks then carry the time of the last step in place of their `now`. So motion is even, although one frame
    /// may have two steps and the next none. If the steps fall over four behind, their time skips to `now`.
    pub fn count_step(&mut self, length: Duration) {
        self.core.clock.steps.count(length);
    }

    /// The number of the last [`tick`](Self::tick). The first is 1.
    #[must_use]
    pub fn tick_number(&self) -> u64 {
        self.core.clock.now.tick
    }

    /// How long a message to the client and its answer take, with the waits for both sides' ticks. It
    /// is measured once a second, if the client has [asked for the clock](crate::ClientConfig::clock).
    /// On Mirror's wire it is always measured.
    #[must_use]
    pub fn round_trip(&self, client: ClientId) -> Option<Duration> {
        self.core.round_trip(client)
    }

    /// Limits how many bytes a second a client is sent, or lifts the limit with `None`. False if the
    /// client is gone.
    ///
    /// Only motion and the first sync give way. They get what everything else leaves, and never less
    /// than an eighth. To pace the first sync, call this no later than on the client's `Ready` event.
    pub fn set_budget(
        &mut self,
        client: ClientId,
        bytes_per_second: impl Into<Option<u32>>,
    ) -> bool {
        let ServerCore { features, clients, .. } = &mut self.core;
        set_limit(&mut features.budgets, clients, client, Limit::Budget, bytes_per_second.into())
    }

    /// For a transport: says how many bytes a second a client's link takes. It works as a
    /// [budget](Self::set_budget) does, and the lower of the two counts.
    pub fn set_capacity(
        &mut self,
        client: ClientId,
        bytes_per_second: impl Into<Option<u32>>,
    ) -> bool {
        let ServerCore { features, clients, .. } = &mut self.core;
        set_limit(&mut features.budgets, clients, client, Limit::Capacity, bytes_per_second.into())
    }

    /// Says how much an object matters to a client that is over its budget. With `None`, ownership
    /// and distance decide again. False if the object or the client is gone.
    pub fn set_priority(
        &mut self,
        object: impl Into<NetId>,
        client: ClientId,
        class: impl Into<Option<Priority>>,
    ) -> bool {
        let ServerCore { clients, world, features, .. } = &mut self.core;
        let id = object.into();
        let Some((peer, _)) = clients.peers.find(client).zip(world.directory.find(id)) else {
            return false;
        };
        let priorities = &mut client_budget(&mut features.budgets, peer).priorities;
        match class.into() {
            Some(priority) => priorities.insert(id, priority),
            None => _ = priorities.remove(id),
        }
        true
    }

    /// Says that the next change to the object's `#[motion]` fields is a jump, which clients do not
    /// interpolate. Call it in the frame in which you move the object. False if that is gone.
    pub fn teleport(&mut self, object: impl Into<NetId>) -> bool {
        let id = object.into();
        let Some(place) = self.core.world.directory.find(id) else { return false };
        if let Some(motion) = &mut self.core.features.motion {
            motion.teleport(place, id);
        }
        true
    }
}
