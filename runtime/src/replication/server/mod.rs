//! The server. `Server`'s methods are grouped by topic in `objects`, `connections`, `inbound`,
//! `rpcs` and `host`. A `tick` is `flush`, then `reconcile`, then the `outbox`.

mod access;
mod config;
mod connections;
mod directory;
mod event;
mod flush;
mod host;
mod inbound;
#[cfg(feature = "mirror")]
mod mirror;
mod objects;
mod outbox;
mod outgoing;
mod peers;
mod reconcile;
mod rpcs;
mod tick;

pub use config::ServerConfig;
pub use event::ServerEvent;
pub use host::LocalClient;
pub use outgoing::{Multicast, Outgoing, Packet, Packets};

use super::MIN_PACKET_SIZE;
use super::protocol::Protocol;
use crate::schema::Registry;
use crate::state::members::Members;
use crate::{ClientId, Error, Handle, Holds, NetId, Replicated};
use alloc::vec::Vec;
use core::{fmt, time::Duration};
use directory::{Directory, Place};
use event::{Events, MAX_EVENTS};
use host::Host;
use outbox::Outbox;
use peers::{Peer, Peers};

/// Owns the objects, and keeps each client's view of them up to date.
///
/// Each frame, pass it the packets that arrived, poll its events, run the game, and send what
/// [`tick`](Self::tick) returns. `S` is the generated `Schema`.
pub struct Server<S: Replicated> {
    pools: S::Pools,
    kinds: Vec<Kind<S>>,
    hub: Hub<S>,
}

/// All but the objects themselves, so that the two can be borrowed apart.
struct Hub<S: Replicated> {
    config: ServerConfig,
    peers: Peers<S::Wire>,
    directory: Directory<S::Wire>,
    outbox: Outbox,
    events: Events<S>,
    rpcs: rpcs::Queue<S>,
    host: Option<Host<S>>,
    /// Despawned objects that a local client may still read.
    lingering: Vec<Place>,
    /// The synced clients changed since the outbox was last told.
    audience_changed: bool,
    /// Those whose readiness changes in this tick.
    in_transit: Vec<Peer>,
    /// Connections that the server ended since the last tick.
    closing: Vec<ClientId>,
    /// These two only keep their memory from one use to the next.
    scratch: Vec<Peer>,
    left_over: Vec<u32>,
    bytes_by_kind: Vec<u64>,
    now: Duration,
    tick: u64,
}

/// The operations on one type of object, for code that knows only its kind.
struct Kind<S: Replicated> {
    name: &'static str,
    flush: fn(&mut S::Pools, &mut Hub<S>),
    reconcile: fn(&mut S::Pools, &mut Hub<S>, Place),
    /// Makes the object's handles stale.
    retire: fn(&mut S::Pools, u32),
    free: fn(&mut S::Pools, u32),
    any_handle: fn(NetId, u32) -> S::Handle,
}

impl<S: Replicated> Registry<S> for Vec<Kind<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(Kind {
            name: T::LAYOUT.name,
            flush: |pools, hub| hub.flush(S::pool_mut(pools)),
            reconcile: |pools, hub, place| {
                hub.reconcile(place, &mut S::pool_mut(pools).slots[place.slot as usize]);
            },
            retire: |pools, slot| {
                let slot = &mut S::pool_mut(pools).slots[slot as usize];
                slot.id = NetId::NONE;
                slot.set_seen_by_all(false);
            },
            free: |pools, slot| S::pool_mut(pools).remove(slot),
            any_handle: |id, slot| S::any_handle(Handle::new(id, slot)),
        });
    }
}

impl<S: Replicated> Server<S> {
    /// A server with the default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::with_config(ServerConfig::default())
    }

    /// A server with no objects and no clients.
    #[must_use]
    pub fn with_config(config: ServerConfig) -> Self {
        let mut kinds = Vec::<Kind<S>>::new();
        S::register(&mut kinds);
        let mut outbox = Outbox::default();
        outbox.sealed.packet_size =
            config.packet_size.unwrap_or(S::Wire::PACKET_SIZE).max(MIN_PACKET_SIZE);
        let hub = Hub {
            config,
            peers: Peers::new(),
            directory: Directory::new(kinds.len()),
            outbox,
            events: Events::new(),
            rpcs: rpcs::Queue::default(),
            host: None,
            lingering: Vec::new(),
            audience_changed: false,
            in_transit: Vec::new(),
            closing: Vec::new(),
            scratch: Vec::new(),
            left_over: Vec::new(),
            bytes_by_kind: alloc::vec![0; kinds.len()],
            now: Duration::ZERO,
            tick: 0,
        };
        Self { pools: S::Pools::default(), kinds, hub }
    }

    /// How many bytes of packets a connected client has been sent.
    #[must_use]
    pub fn bytes_sent(&self, client: ClientId) -> Option<u64> {
        self.hub.peers.find(client).map(|peer| self.hub.outbox.bytes_sent(peer))
    }

    /// For each type of object, its name and the bytes of its spawns, updates, rpcs and despawns,
    /// counted once for each client that got them.
    pub fn bytes_by_type(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.kinds.iter().map(|kind| kind.name).zip(self.hub.bytes_by_kind.iter().copied())
    }
}

impl<S: Replicated> Hub<S> {
    #[inline]
    fn is_host(&self, peer: Peer) -> bool {
        self.host.as_ref().is_some_and(|host| host.peer == peer)
    }

    /// Whether the client has been sent the object, and not been told to drop it.
    #[inline]
    fn has(&self, peer: Peer, place: Place) -> bool {
        self.peers[peer].synced && self.directory[place].current.sees(peer)
    }

    #[inline]
    fn packet_size(&self) -> usize {
        self.outbox.sealed.packet_size
    }

    /// Reports a failed encode, unless the object also failed at the last tick.
    #[cold]
    fn report_failure(&mut self, place: Place, error: Error) {
        let record = &mut self.directory[place];
        let is_new = record.failed_at.replace(self.tick).is_none_or(|tick| tick + 1 < self.tick);
        if is_new && self.events.len() < MAX_EVENTS {
            self.events.push_back((ServerEvent::EncodeFailed { object: record.id, error }, None));
        }
    }
}

impl<S: Replicated> Default for Server<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Replicated> fmt::Debug for Server<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("clients", &self.hub.peers.len()).finish_non_exhaustive()
    }
}
