//! The parts of a server, and the few operations that need several of them.

use super::CoreEvent;
use super::budget::Budgets;
use super::clients::{Clients, Inbound, ReadCommand, Reconnects, reconnects};
use super::connections::Peer;
use super::host::HostReceiver;
use super::send::Receivers;
use super::tick::TickBuffers;
use super::visibility::InterestHooks;
use super::world::{ServerObjects, World};
use crate::objects::Outbound;
use crate::replication::calls::{RpcLimits, RpcQueue};
use crate::replication::clock::ClockSender;
use crate::replication::motion::MotionSender;
use crate::replication::owner_writes::apply_write;
use crate::replication::protocol::{ClientDecoder, ServerComponents, WriteFlush};
use crate::replication::replica::ReplicaObjects;
use crate::{CallError, Channel, ClientId, ConnectError, DisconnectReason};
use alloc::boxed::Box;
use core::time::Duration;

/// All of a `Server` that is compiled once for every schema.
pub struct ServerCore {
    pub clients: Clients,
    pub world: World,
    pub features: Features,
    pub rpcs: RpcQueue,
    pub clock: ClockSender,
    pub decoder: Box<dyn ClientDecoder>,
    pub buffers: TickBuffers,
}

/// The parts that exist only if a game uses them. Each is a trait object, so other games do not link it.
#[derive(Default)]
pub struct Features {
    pub motion: Option<Box<dyn MotionSender>>,
    pub components: Option<Box<dyn ServerComponents>>,
    pub budgets: Option<Box<dyn Budgets>>,
    pub interest: Option<Box<dyn InterestHooks>>,
    pub reconnects: Option<Box<dyn Reconnects>>,
}

impl ServerCore {
    pub fn new(clients: Clients, decoder: Box<dyn ClientDecoder>, world: World) -> Self {
        Self {
            buffers: TickBuffers::new(&*clients.wire),
            clients,
            world,
            features: Features::default(),
            rpcs: RpcQueue::default(),
            clock: ClockSender::default(),
            decoder,
        }
    }

    /// Takes a new remote connection.
    pub fn connect(&mut self, client: ClientId) -> Result<Peer, ConnectError> {
        let peer = self.clients.open(client, false)?;
        self.decoder.reset(peer.index());
        if let Some(capabilities) = self.decoder.implicit_join() {
            self.clients.peers[peer].merges_keys = capabilities.merge_keys;
            self.clients.ask_admission(peer, &[], &self.world.directory);
        }
        Ok(peer)
    }

    /// Ends a connection. `host_objects` is the typed half of the host's replica, if there is a host.
    pub fn close(
        &mut self,
        client: ClientId,
        reason: DisconnectReason,
        host_objects: Option<&mut dyn ReplicaObjects>,
    ) {
        let clients = &mut self.clients;
        if let (DisconnectReason::Kicked(_), Some(reconnects)) =
            (&reason, &mut self.features.reconnects)
        {
            reconnects.deny_grace(client, clients, &self.world.directory);
        }
        let Some(peer) = clients.peers.find(client) else { return };
        if !reason.is_loss() {
            let host = HostReceiver::of(&mut clients.host, host_objects);
            let bytes_by_kind = &mut self.world.bytes_by_kind;
            let mut receivers =
                Receivers::new(&*clients.wire, &mut clients.outbox, host, bytes_by_kind);
            // The connection ends anyway if the host cannot read one of them.
            for rpc in self.rpcs.last_for(peer, &clients.peers, &self.world.directory) {
                receivers.send_last_rpc(peer, rpc);
            }
        }
        clients.close(peer, reason);
    }

    /// Says which account a client is. Returns whether it got any object back.
    pub fn identify(&mut self, client: ClientId, account: &[u8]) -> bool {
        let Some(new) = self.clients.peers.find(client) else { return false };
        let reconnects = self.features.reconnects.get_or_insert_with(reconnects::start);
        let Some(old) = reconnects.identify(new, account, &mut self.clients) else { return false };
        if let Some(interest) = &mut self.features.interest {
            interest.get_mut().transfer(old, new, &mut self.world.directory);
        }
        self.world.transfer(old, new, &mut self.clients.peers)
    }

    pub fn inbound(&mut self) -> Inbound<'_> {
        Inbound { clients: &mut self.clients, world: &self.world, tick: self.clock.now.tick }
    }

    /// Takes a packet from a remote client.
    pub fn receive(
        &mut self,
        client: ClientId,
        channel: Channel,
        bytes: &[u8],
        read: ReadCommand<'_>,
    ) {
        let tick = self.clock.now.tick;
        let mut inbound = Inbound { clients: &mut self.clients, world: &self.world, tick };
        inbound.receive(client, channel, bytes, &mut *self.decoder, read);
    }

    /// The next event for the game. An owner's write is applied on the way, and raises events of its own.
    pub fn poll(
        &mut self,
        objects: &mut dyn ServerObjects,
        host_objects: Option<&mut dyn ReplicaObjects>,
    ) -> Option<CoreEvent> {
        if let Some(host_objects) = host_objects {
            self.inbound().take_host_writes(WriteFlush::Due, host_objects);
        }
        while !self.clients.events.is_empty() {
            match self.inbound().poll()? {
                CoreEvent::Write(write) => {
                    let components = self.features.components.as_deref_mut();
                    apply_write(&write, &mut self.clients, &mut self.world, objects, components);
                }
                event => return Some(event),
            }
        }
        None
    }

    /// Queues an rpc for one client, or else for those that its kind says.
    pub fn call(&mut self, client: Option<ClientId>, call: &Outbound<'_>) -> Result<(), CallError> {
        let Clients { peers, wire, outbox, config, .. } = &mut self.clients;
        let directory = &mut self.world.directory;
        let target = match client {
            Some(client) => Some(peers.find(client).ok_or(CallError::NotConnected)?),
            None => None,
        };
        let place = directory.find(call.id).filter(|place| place.kind as usize == call.kind);
        let place = place.ok_or(CallError::NoSuchObject)?;
        if self.rpcs.may_release(peers) {
            self.rpcs.release_held(peers, directory);
        }
        let room = outbox.unreliable_size() - wire.format().packet_overhead;
        let unreliable_bytes = if config.unreliable { room } else { 0 };
        let limits = RpcLimits { wire: &**wire, unreliable_bytes };
        self.rpcs.push(call, (place, &mut directory[place]), target, peers, limits)
    }

    pub fn round_trip(&self, client: ClientId) -> Option<Duration> {
        let peer = self.clients.peers.find(client)?;
        let connection = &self.clients.peers[peer];
        if connection.is_local {
            return Some(Duration::ZERO);
        }
        connection.timing.round_trip.or(self.decoder.round_trip(peer.index()))
    }
}
