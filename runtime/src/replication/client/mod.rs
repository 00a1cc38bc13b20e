//! The client: its connection and its calls. The objects are in [`replica`].

#[cfg(feature = "mirror")]
mod mirror;
pub(crate) mod replica;

use super::events::{ClientEvent, MAX_EVENTS};
use super::protocol::{Batch, Protocol, write_checked};
use super::{CallError, Channel, DisconnectReason, MIN_PACKET_SIZE};
use crate::schema::call::AnyCall;
use crate::{Handle, Holds, NetId, Object, Replicated, Writer, encoding::error};
use alloc::vec::Vec;
use core::{fmt, ops::Range, time::Duration};
use replica::Replica;

/// The most bytes of commands that may wait for a tick.
const MAX_QUEUED_BYTES: usize = 1 << 20;

/// Settings of a [`Client`]. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClientConfig {
    /// The greatest packet, at least 64. `None` is 1,200 bytes, or 16,384 on Mirror's wire.
    pub packet_size: Option<usize>,
    /// Shown to the server in its `JoinRequest` event. Mirror's wire has no place for them.
    pub credentials: Vec<u8>,
    /// Whether to ask for state at once, as by default, or only after [`Client::ready`].
    pub auto_ready: bool,
    /// Whether the transport has an unreliable channel. Default true.
    pub unreliable: bool,
    /// The most bytes that one tick of the server may have. Default 64 MiB.
    pub max_tick_bytes: usize,
}

impl Default for ClientConfig {
    fn default() -> Self {
        Self {
            packet_size: None,
            credentials: Vec::new(),
            auto_ready: true,
            unreliable: true,
            max_tick_bytes: 64 << 20,
        }
    }
}

/// A read-only copy of the objects that a server lets this client see. One `Client` is one
/// connection: make a new one to reconnect.
///
/// Each frame, pass it the packets that arrived, poll its events, and send what
/// [`tick`](Self::tick) returns.
pub struct Client<S: Replicated> {
    config: ClientConfig,
    packet_size: usize,
    link: <S::Wire as Protocol>::ClientLink,
    replica: Replica<S>,
    reliable: Writer,
    unreliable: Writer,
    packet_bytes: Writer,
    packets: Vec<(Channel, Range<usize>)>,
    bytes_received: u64,
    ended: Option<DisconnectReason>,
}

impl<S: Replicated> Client<S> {
    /// A client with the default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::with_config(ClientConfig::default())
    }

    /// A client whose first tick asks to join.
    #[must_use]
    pub fn with_config(config: ClientConfig) -> Self {
        let mut client = Self {
            packet_size: config.packet_size.unwrap_or(S::Wire::PACKET_SIZE).max(MIN_PACKET_SIZE),
            config,
            link: Default::default(),
            replica: Replica::new(),
            reliable: Writer::new(),
            unreliable: Writer::new(),
            packet_bytes: Writer::new(),
            packets: Vec::new(),
            bytes_received: 0,
            ended: None,
        };
        S::Wire::write_join::<S>(&client.config.credentials, &mut client.reliable);
        if client.config.auto_ready {
            client.ready();
        }
        client
    }

    /// Asks for state: after loading, if `auto_ready` is off, or after a `NotReady` event.
    pub fn ready(&mut self) {
        S::Wire::write_ready(&self.link, &mut self.reliable);
    }

    /// Takes a packet from the server. Bad bytes end the connection with a `Disconnected` event.
    pub fn receive(&mut self, channel: Channel, bytes: &[u8]) {
        if self.ended.is_some() {
            return;
        }
        self.bytes_received += bytes.len() as u64;
        let max_tick = self.config.max_tick_bytes;
        match S::Wire::receive_tick(&mut self.link, channel, bytes, max_tick, &mut self.replica) {
            Ok(()) if self.replica.events.len() <= MAX_EVENTS => {}
            Ok(()) => self.end(DisconnectReason::Flood),
            Err(reason) => self.end(reason),
        }
    }

    /// Tells the client that the transport lost the connection. Its objects stay readable.
    pub fn disconnect(&mut self) {
        if self.ended.is_none() {
            self.end(DisconnectReason::Closed);
        }
    }

    /// Why the connection ended, if it has.
    #[must_use]
    pub fn disconnect_reason(&self) -> Option<&DisconnectReason> {
        self.ended.as_ref()
    }

    /// The next event. Call it until it returns `None`.
    pub fn poll_event(&mut self) -> Option<ClientEvent<S>> {
        if S::Wire::may_release_events(&self.link) {
            self.replica.events.release();
        }
        let event = self.replica.events.pop();
        if event.is_none() && self.replica.events.len() == 0 {
            self.replica.drop_despawned();
        }
        event
    }

    /// The packets to send to the server. `now` counts from any fixed moment.
    #[must_use = "these packets must be sent"]
    pub fn tick(&mut self, now: Duration) -> impl Iterator<Item = (Channel, &[u8])> {
        self.packet_bytes.clear();
        self.packets.clear();
        let size = self.packet_size;
        S::Wire::write_client_beat(&mut self.link, now, &mut self.unreliable);
        let second = if self.config.unreliable { Channel::Unreliable } else { Channel::Reliable };
        for (channel, batch, queue) in [
            (Channel::Reliable, Batch::Requests, &mut self.reliable),
            (second, Batch::Unreliable, &mut self.unreliable),
        ] {
            if !queue.is_empty() && self.ended.is_none() {
                let messages = [queue.as_bytes()].into_iter();
                let emit = |range| self.packets.push((channel, range));
                S::Wire::frame(messages, batch, now, size, &mut self.packet_bytes, emit);
            }
            queue.clear();
        }
        let bytes = self.packet_bytes.as_bytes();
        self.packets.iter().flat_map(move |(channel, range)| {
            bytes[range.clone()].chunks(size).map(|packet| (*channel, packet))
        })
    }

    /// The object, if this client sees it.
    #[inline]
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        self.replica.get(handle)
    }

    /// The objects of one type that this client sees.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        S::pool(&self.replica.pools).iter()
    }

    /// A typed handle for an id, such as one from a SyncVar.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        self.replica.any_handle(id)
    }

    /// Whether this client owns the object.
    #[must_use]
    pub fn owns(&self, object: impl Into<NetId>) -> bool {
        self.replica.owns(object.into())
    }

    /// How many bytes have been passed to [`receive`](Self::receive).
    #[must_use]
    pub fn bytes_received(&self) -> u64 {
        self.bytes_received
    }

    /// Queues a command for the next tick.
    ///
    /// # Errors
    /// If the object or the connection is gone, the arguments are over a limit, or 1 MiB is waiting.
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
        let outbound = command.outbound();
        if self.replica.kind_of(outbound.id) != Some(outbound.kind) {
            return Err(CallError::NoSuchObject);
        }
        let info = outbound.call.info();
        self.queue(info.unreliable, |writer| {
            S::Wire::write_command(&outbound, writer)
                .map_err(|e| e.at(info.behaviour, Some(info.name)))
        })
    }

    fn queue(
        &mut self,
        unreliable: bool,
        write: impl FnOnce(&mut Writer) -> error::Result,
    ) -> Result<(), CallError> {
        if self.ended.is_some() {
            return Err(CallError::NotConnected);
        }
        if self.reliable.len() + self.unreliable.len() >= MAX_QUEUED_BYTES {
            return Err(CallError::QueueFull);
        }
        let start = self.reliable.len();
        write_checked::<S::Wire>(&mut self.reliable, self.packet_size, write)?;
        let message = &self.reliable.as_bytes()[start..];
        if unreliable && self.config.unreliable && message.len() <= self.packet_size {
            self.unreliable.write_bytes(message);
            self.reliable.truncate(start);
        }
        Ok(())
    }

    fn end(&mut self, reason: DisconnectReason) {
        self.ended = Some(reason.clone());
        self.replica.events.release_with(ClientEvent::Disconnected(reason));
    }
}

impl<S: Replicated> Default for Client<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Replicated> fmt::Debug for Client<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("ended", &self.ended).finish_non_exhaustive()
    }
}
