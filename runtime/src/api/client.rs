//! The client.

use super::typed_replica::TypedReplica;
use super::{layouts, motion, packet_size};
use crate::objects::AnyCall;
use crate::replication::client::ClientCore;
use crate::schema::Wire;
use crate::{
    CallError, Channel, ClientConfig, ClientEvent, DisconnectReason, Handle, Holds, NetId, Object,
    Replicated,
};
use core::fmt;
use core::time::Duration;

/// A copy of the objects that a server lets this client see. One `Client` is one
/// connection: make a new one to reconnect.
///
/// Each frame, pass it the packets that arrived, poll its events, and send what
/// [`tick`](Self::tick) returns. [`ClientSide`](crate::ClientSide) has more methods.
pub struct Client<S: Replicated> {
    pub(super) core: ClientCore,
    pub(super) objects: TypedReplica<S>,
}

impl<S: Replicated> Client<S> {
    /// A client with the default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::without_fec(&ClientConfig::default())
    }

    /// A client whose first tick asks to join.
    #[must_use]
    pub fn with_config(config: ClientConfig) -> Self {
        let mut client = Self::without_fec(&config);
        client.core.prepare_fec(&config);
        client
    }

    fn without_fec(config: &ClientConfig) -> Self {
        let packet_size = packet_size::<S>(config.packet_size);
        let wire = S::Wire::client(S::TYPES, packet_size, config.max_tick_bytes);
        let motion = motion::for_client::<S>();
        let core = ClientCore::new(config, packet_size, wire, layouts::<S>(), motion);
        Self { core, objects: TypedReplica::new() }
    }

    /// Asks for state: after loading, if `auto_ready` is off, or after a `NotReady` event. It counts only
    /// until the server next says `NotReady`.
    pub fn ready(&mut self) {
        self.core.ready();
    }

    /// Takes a packet from the server. Bad bytes end the connection with a `Disconnected` event.
    pub fn receive(&mut self, channel: Channel, bytes: &[u8]) {
        self.core.receive(channel, bytes, &mut self.objects);
    }

    /// Tells the client that the transport lost the connection. Its objects stay readable.
    pub fn disconnect(&mut self) {
        self.core.end(DisconnectReason::Closed);
    }

    /// [`disconnect`](Self::disconnect), with the transport's own reason.
    pub fn disconnect_with(&mut self, reason: DisconnectReason) {
        self.core.end(reason);
    }

    /// The greatest packet that this client sends.
    #[must_use]
    pub fn packet_size(&self) -> usize {
        self.core.packet_size()
    }

    /// Why the connection ended, if it has.
    #[must_use]
    pub fn disconnect_reason(&self) -> Option<&DisconnectReason> {
        self.core.ended()
    }

    /// The next event. Call it until it returns `None`.
    pub fn poll_event(&mut self) -> Option<ClientEvent<S>> {
        let event = self.core.poll(&mut self.objects)?;
        self.objects.typed(event, self.core.ended())
    }

    /// The packets to send to the server. `now` counts from any fixed moment.
    #[must_use = "these packets must be sent"]
    pub fn tick(&mut self, now: Duration) -> impl Iterator<Item = (Channel, &[u8])> {
        self.core.tick(now, &mut self.objects)
    }

    /// The object, if this client sees it.
    #[inline]
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        let pool = S::pool(&self.objects.pools);
        let by_id =
            || self.core.replica().find(handle.id()).filter(|at| usize::from(at.kind) == S::KIND);
        let slot = if pool.is_at(handle) { handle.slot } else { by_id()?.slot };
        Some(&pool.slots[slot as usize].object)
    }

    /// The objects of one type that this client sees.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        S::pool(&self.objects.pools).iter()
    }

    /// A typed handle for an id, such as one from a SyncVar.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        self.core.replica().find(id).map(|at| self.objects.any_handle(at))
    }

    /// Whether this client owns the object.
    #[must_use]
    pub fn owns(&self, object: impl Into<NetId>) -> bool {
        self.core.replica().owns(object.into())
    }

    /// How many bytes have been passed to [`receive`](Self::receive).
    #[must_use]
    pub fn bytes_received(&self) -> u64 {
        self.core.bytes_received()
    }

    /// Queues a command. It leaves at the next tick, or at a later one if so many are on their way
    /// that the server would take more for a flood.
    ///
    /// # Errors
    /// If the object or the connection is gone, the command is larger than the server takes, or 1 MiB is waiting.
    pub fn command<T, C>(&mut self, object: Handle<T>, command: C) -> Result<(), CallError>
    where
        S::Command: From<(Handle<T>, C)>,
    {
        self.send_command((object, command).into())
    }

    /// [`command`](Self::command), for an object that has the same behaviour twice.
    ///
    /// # Errors
    /// As for `command`.
    pub fn send_command(&mut self, mut command: S::Command) -> Result<(), CallError> {
        self.core.command(&command.outbound(), &mut self.objects)
    }
}

impl<S: Replicated> Default for Client<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Replicated> fmt::Debug for Client<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("ended", &self.core.ended()).finish_non_exhaustive()
    }
}
