//! All of a `Server` but its typed objects: the parts, and which of them each step may touch.

mod clients;
mod interest;
mod local;
mod objects;
mod pacing;
mod returns;
#[cfg(feature = "save")]
mod saves;
mod tick;

use super::calls::Calls;
use super::clocks::Clocks;
use super::config::ServerConfig;
use super::events::Events;
use super::host::Host;
use super::inbound::Inbound;
use super::interest::distance::Distance;
use super::lobby::Lobby;
use super::motion::Motion;
use super::pacing::Pacer;
use super::peers::{Peer, Peers};
use super::post::{outbox::Outbox, outgoing::Outgoing};
use super::tick::Workspace;
use super::world::directory::Directory;
use super::world::objects::Objects;
use super::world::schedule::Schedule;
use crate::replication::common::clock::Clock;

use crate::NetId;
use crate::replication::common::{Extra, layout::Layout};
use crate::replication::protocol::{Links, Rules, ServerProtocol, components::Components};
use alloc::{boxed::Box, vec, vec::Vec};
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::{any::Any, time::Duration};

/// A part that is made when the game first calls for it, and so is not linked into other games.
trait Feature: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Runs at each tick, before any state is sent.
    fn begin_tick(&mut self, core: &mut Core, objects: &mut dyn Objects);

    /// A connection has ended, and its player's grace time begins.
    fn grace_began(&mut self, core: &mut Core, peer: Peer);

    /// The game has kicked a player in its grace time.
    fn end_grace(&mut self, _core: &mut Core, _peer: Peer) {}

    /// A client is gone for good, and its slot is about to be freed.
    fn client_gone(&mut self, core: &mut Core, peer: Peer);

    fn object_gone(&mut self, _id: NetId) {}

    fn distance(&self) -> Option<&Distance> {
        None
    }
}

fn feature<F: Feature>(slot: &Option<Box<dyn Feature>>) -> Option<&F> {
    <dyn Any>::downcast_ref(slot.as_deref()?)
}

/// Makes the feature if this is its first use.
fn feature_mut<F: Feature + Default>(slot: &mut Option<Box<dyn Feature>>) -> Option<&mut F> {
    <dyn Any>::downcast_mut(&mut **slot.get_or_insert_with(|| Box::new(F::default())))
}

pub struct Core {
    config: ServerConfig,
    packet_size: usize,
    rules: &'static Rules,
    layouts: Vec<Layout>,
    wire: Box<dyn ServerProtocol>,

    peers: Peers,
    links: Box<dyn Links>,
    level: Option<Extra>,
    events: Events,
    directory: Directory,
    schedule: Schedule,
    calls: Calls,
    outbox: Outbox,
    host: Option<Host>,
    interest: Option<Box<dyn Feature>>,
    returns: Option<Box<dyn Feature>>,
    next_timeout: Option<Duration>,
    clocks: Clocks,
    /// If the schema has any.
    motion: Option<Box<dyn Motion>>,
    components: Option<Box<dyn Components>>,
    pacer: Option<Box<dyn Pacer>>,

    workspace: Workspace,
    /// Despawned objects that are not yet freed, as the host may still read them.
    gone: Vec<NetId>,
    /// How many of those it is known to hold.
    lingering: usize,
    /// How many of them were there before this tick.
    seen_gone: usize,
    /// The objects that the last tick despawned because their owner had left.
    pub despawned_with_owners: Vec<NetId>,
    bytes_by_kind: Vec<u64>,
    clock: Clock,
}

impl Core {
    pub fn new(
        config: ServerConfig,
        packet_size: usize,
        (rules, wire, links): (&'static Rules, Box<dyn ServerProtocol>, Box<dyn Links>),
        (layouts, motion): (Vec<Layout>, Option<Box<dyn Motion>>),
    ) -> Self {
        Self {
            config,
            packet_size,
            rules,
            wire,
            links,
            peers: Peers::default(),
            level: None,
            events: Events::default(),
            directory: Directory::new(layouts.len()),
            schedule: Schedule::default(),
            calls: Calls::default(),
            outbox: Outbox::new(packet_size),
            host: None,
            interest: None,
            returns: None,
            next_timeout: None,
            clocks: Clocks::default(),
            motion,
            components: None,
            pacer: None,
            workspace: Workspace::new(rules),
            gone: Vec::new(),
            lingering: 0,
            seen_gone: 0,
            despawned_with_owners: Vec::new(),
            bytes_by_kind: vec![0; layouts.len()],
            clock: Clock::default(),
            layouts,
        }
    }

    /// Only a schema that has components calls this.
    pub fn add_components(&mut self, components: Option<Box<dyn Components>>) {
        self.links.expect_components();
        self.components = components;
    }

    pub fn lobby(&mut self) -> Lobby<'_> {
        self.inbound().0.lobby
    }

    fn inbound(&mut self) -> (Inbound<'_>, &mut dyn Links) {
        let Self { config, rules, wire, directory, level, peers, events, outbox, host, .. } = self;
        let lobby =
            Lobby { config, rules, wire: &**wire, directory, level, peers, events, outbox, host };
        let (layouts, next_timeout) = (&self.layouts, &mut self.next_timeout);
        (
            Inbound {
                lobby,
                layouts,
                tick: self.clocks.now.tick,
                now: self.clock.now,
                next_timeout,
            },
            &mut *self.links,
        )
    }

    #[inline]
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    pub fn wire_mut<W: ServerProtocol>(&mut self) -> Option<&mut W> {
        <dyn Any>::downcast_mut(&mut *self.wire)
    }

    pub fn outgoing(&self) -> Outgoing<'_> {
        self.outbox.outgoing()
    }

    pub fn bytes_by_type(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.layouts.iter().map(|layout| layout.name).zip(self.bytes_by_kind.iter().copied())
    }
}
