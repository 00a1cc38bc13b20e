//! Which objects matter most to a client.

use crate::NetId;
use crate::replication::common::IdMap;
use crate::replication::server::connections::Peer;
use crate::replication::server::visibility::Distance;
use crate::replication::server::world::ObjectRecord;

/// How much an object matters to a client that is over its [budget](crate::Server::set_budget).
///
/// Each class gets its motion twice as often as the one below, and comes before it in a first sync.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Priority {
    /// A sixteenth as often as `Highest`. Within a sight, its outermost quarter has this.
    Lowest,
    /// Within a sight: up to three quarters of its radius.
    Low,
    /// The default. Within a sight: up to half of its radius.
    #[default]
    Normal,
    /// Within a sight: up to a quarter of its radius.
    High,
    /// What the client owns has this. Within a sight: up to an eighth of its radius.
    Highest,
}

impl Priority {
    fn at(squared_radii: f32) -> Self {
        let classes =
            [(0.125, Self::Highest), (0.25, Self::High), (0.5, Self::Normal), (0.75, Self::Low)];
        let within =
            classes.into_iter().find(|(radii, _): &(f32, _)| squared_radii <= radii * radii);
        within.map_or(Self::Lowest, |(_, class)| class)
    }
}

/// All that decides the priorities of one client.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    pub peer: Peer,
    pub priorities: &'a IdMap<Priority>,
    pub distance: Option<&'a Distance>,
}

impl Ranking<'_> {
    /// The squared distance, in radii of the client's sight.
    #[inline]
    pub fn remoteness(self, id: NetId) -> Option<f32> {
        self.distance?.remoteness(self.peer, id)
    }

    /// The record is read only if the game has set no priority, which saves a cache miss.
    #[inline]
    pub fn of(self, id: NetId, record: &ObjectRecord) -> Priority {
        match self.priorities.get(id) {
            Some(priority) => priority,
            None if record.wanted.owner == Some(self.peer) => Priority::Highest,
            None => self.remoteness(id).map_or(Priority::Normal, Priority::at),
        }
    }
}
