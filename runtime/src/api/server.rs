//! A server's connections and ticks. Its objects are in `objects.rs`.

use super::pools::ServerPools;
use super::typed_replica::TypedReplica;
use super::{layouts, motion, packet_size};
use crate::encoding::error;
use crate::objects::{AnyCall, Target};
use crate::replication::replica::ReplicaObjects;
use crate::replication::server::clients::Clients;
use crate::replication::server::world::World;
use crate::replication::server::{ServerCore, tick};
use crate::schema::{Registry, Wire};
use crate::state::Members;
use crate::{
    CallError, Channel, ClientId, ConnectError, ConnectionConfig, DisconnectReason, Outgoing,
    Reader, Replicated, Reply, Request, ServerConfig, ServerEvent, Writer,
};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt;
use core::time::Duration;

/// Owns the objects, and keeps each client's view of them up to date.
///
/// Each frame, pass it the packets that arrived, poll its events, run the game, and send what
/// [`tick`](Self::tick) returns. `S` is the generated `Schema`.
pub struct Server<S: Replicated> {
    pub(super) core: ServerCore,
    pub(super) pools: ServerPools<S>,
    /// The commands among the waiting events.
    pub(super) commands: VecDeque<S::Command>,
    /// The typed half of the host's replica.
    pub(super) host_objects: Option<TypedReplica<S>>,
}

pub(super) fn read_command<C: AnyCall>(
    commands: &mut VecDeque<C>,
    target: Target,
    arguments: &mut Reader<'_>,
) -> error::Result<Option<bool>> {
    let Some(mut command) = C::read(target, arguments)? else { return Ok(None) };
    let anyone = command.outbound().call.info().anyone;
    commands.push_back(command);
    Ok(Some(anyone))
}

/// Gives a server its wire's components if any object has one, so that only then are they linked.
struct ComponentsOf<'a>(&'a mut ServerCore);

impl<S: Replicated> Registry<S> for ComponentsOf<'_> {
    #[inline]
    fn add<T: Members>(&mut self) {
        if const { T::COMPONENTS != 0 } {
            self.0.decoder.expect_components();
            self.0.features.components = S::Wire::components();
        }
    }
}

impl<S: Replicated> Server<S> {
    /// For a transport: whether the reliable channel is a plain stream of bytes, as on the native wire.
    /// Otherwise each packet must arrive by itself.
    pub const IS_STREAM: bool = S::Wire::FORMAT.is_stream;

    /// A server with the default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::without_fec(ServerConfig::default())
    }

    /// A server with no objects and no clients.
    #[must_use]
    pub fn with_config(config: ServerConfig) -> Self {
        let wants_fec = config.repair;
        let mut server = Self::without_fec(config);
        server.core.clients.prepare_fec(wants_fec);
        server
    }

    fn without_fec(config: ServerConfig) -> Self {
        let packet_size = packet_size::<S>(config.packet_size);
        let clients = Clients::new(config, packet_size, S::Wire::server(packet_size));
        let world = World::new(layouts::<S>());
        let mut core = ServerCore::new(clients, S::Wire::decoder(S::TYPES), world);
        core.features.motion = motion::for_server::<S>();
        S::register(&mut ComponentsOf(&mut core));
        Self { core, pools: ServerPools::new(), commands: VecDeque::new(), host_objects: None }
    }

    /// Tells the server of a new connection in the transport. It may have the id of one that has
    /// just ended: no packet and no event of that one passes for this one's.
    ///
    /// # Errors
    /// If the id is in use or the server is full. A full server with [identified](Self::identify)
    /// players takes the connection, as it may be one of them, and refuses it later if it is not.
    pub fn connect(&mut self, client: ClientId) -> Result<(), ConnectError> {
        self.core.connect(client).map(drop)
    }

    /// [`connect`](Self::connect), for a server whose transports differ in what they can carry.
    ///
    /// # Errors
    /// As for `connect`.
    pub fn connect_with(
        &mut self,
        client: ClientId,
        config: ConnectionConfig,
    ) -> Result<(), ConnectError> {
        let peer = self.core.connect(client)?;
        self.core.clients.configure(peer, config);
        Ok(())
    }

    /// The reliable packet that says why a connection was not taken, as when `connect` fails. It is
    /// empty on Mirror's wire, which has no such message.
    #[must_use]
    pub fn refusal(&self, reason: &DisconnectReason) -> Vec<u8> {
        self.core.clients.refusal(reason)
    }

    /// The greatest packet that this server sends.
    #[must_use]
    pub fn packet_size(&self) -> usize {
        self.core.clients.packet_size
    }

    /// [`disconnect`](Self::disconnect), with the transport's own reason. Unless that is `Closed` or
    /// `Network`, the next tick tells the client, and lists it as closed.
    pub fn disconnect_with(&mut self, client: ClientId, reason: DisconnectReason) {
        let objects = self.host_objects.as_mut().map(|objects| objects as &mut dyn ReplicaObjects);
        self.core.close(client, reason, objects);
    }

    /// Tells the server that the transport lost a connection. A `Left` event follows, unless the
    /// server had ended it already.
    pub fn disconnect(&mut self, client: ClientId) {
        self.disconnect_with(client, DisconnectReason::Closed);
    }

    /// Lets in a client that raised a `JoinRequest`.
    pub fn admit(&mut self, client: ClientId) {
        self.core.clients.admit(client, &self.core.world.directory);
    }

    /// Says which player a client is, once you have checked that: `account` is a name or a key that is
    /// the same each time they connect. Returns whether it got any object back.
    ///
    /// If the connection is then lost, the player keeps its seat and its objects for the `grace` time. A
    /// client that is identified as the same account gets them back, with its groups, its sight and what
    /// `set_visible` had said. If the old connection is still open, it is kicked.
    ///
    /// Meanwhile the old id still names the player in the calls that give, show or hide something, and
    /// in [`kick`](Self::kick). In a full server, a client whose account has no seat is refused here.
    pub fn identify(&mut self, client: ClientId, account: impl AsRef<[u8]>) -> bool {
        self.core.identify(client, account.as_ref())
    }

    /// Refuses or removes a client. The next tick tells it `reason`, and lists it as closed. It gets no
    /// grace time, and a player who has left already loses the rest of it.
    pub fn kick(&mut self, client: ClientId, reason: &str) {
        self.disconnect_with(client, DisconnectReason::Kicked(reason.into()));
    }

    /// Takes all objects out of a client's view until it says again that it is ready, as for a
    /// change of level. It keeps what it owns, and raises another `Ready` event. A client that is
    /// still loading is told again, and what it said before that does not count.
    pub fn set_not_ready(&mut self, client: ClientId) {
        if let Some(peer) = self.core.clients.peers.find(client) {
            self.core.clients.make_not_ready(peer);
        }
    }

    /// The clients that are ready.
    pub fn clients(&self) -> impl Iterator<Item = ClientId> {
        let connections = self.core.clients.peers.iter().map(|(_, connection)| connection);
        connections.filter(|connection| connection.is_ready()).map(|connection| connection.id)
    }

    /// Takes a packet from a client. Bad bytes or a flood end that connection with a `Left` event.
    /// Packets from a client that is not connected are ignored.
    pub fn receive(&mut self, client: ClientId, channel: Channel, bytes: &[u8]) {
        let read = &mut |target, arguments: &mut Reader<'_>| {
            read_command(&mut self.commands, target, arguments)
        };
        self.core.receive(client, channel, bytes, read);
    }

    /// The next event. Call it until it returns `None`. Events borrow nothing, so a handler may do
    /// anything with the server.
    pub fn poll_event(&mut self) -> Option<ServerEvent<S>> {
        let objects = self.host_objects.as_mut().map(|objects| objects as &mut dyn ReplicaObjects);
        let event = self.core.poll(&mut self.pools, objects)?;
        ServerEvent::of(event, &mut self.commands, &mut self.pools.changes)
    }

    /// Answers a request, now or in a later frame. The answer arrives after the state of the next tick.
    ///
    /// # Errors
    /// If the request has ended already or its client has left, or the answer is over a limit. In the
    /// last case the request stays open.
    pub fn answer<R: Request>(
        &mut self,
        reply: Reply<R>,
        answer: R::Answer,
    ) -> Result<(), CallError> {
        let mut writer = Writer::new();
        writer.write(&answer).map_err(|error| error.at(R::CALL.behaviour, Some(R::CALL.name)))?;
        self.core.clients.answer(reply.asker, reply.id, writer.as_bytes())
    }

    /// Makes the packets for all that happened since the last tick. `now` counts from any fixed
    /// moment, and drives intervals and timeouts.
    pub fn tick(&mut self, now: Duration) -> Outgoing<'_> {
        let objects = self.host_objects.as_mut().map(|objects| objects as &mut dyn ReplicaObjects);
        tick::run(&mut self.core, now, &mut self.pools, objects);
        self.outgoing()
    }

    /// What the last [`tick`](Self::tick) returned, for a transport that sends in a later step.
    pub fn outgoing(&self) -> Outgoing<'_> {
        self.core.clients.outbox.outgoing()
    }

    /// How many bytes of packets a connected client has been sent.
    #[must_use]
    pub fn bytes_sent(&self, client: ClientId) -> Option<u64> {
        let Clients { peers, outbox, .. } = &self.core.clients;
        peers.find(client).map(|peer| outbox.bytes_sent(peer))
    }

    /// For each type of object, its name and the bytes of its spawns, updates, rpcs and despawns,
    /// counted once for each client that got them.
    pub fn bytes_by_type(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let World { layouts, bytes_by_kind, .. } = &self.core.world;
        layouts.iter().map(|layout| layout.name).zip(bytes_by_kind.iter().copied())
    }
}

impl<S: Replicated> Default for Server<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Replicated> fmt::Debug for Server<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("clients", &self.core.clients.peers.len())
            .finish_non_exhaustive()
    }
}
