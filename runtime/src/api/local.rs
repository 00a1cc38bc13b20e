//! Host mode: a client inside the server.

use super::motion;
use super::server::read_command;
use super::typed_replica::TypedReplica;
use crate::objects::{AnyCall, Outbound};
use crate::replication::protocol::WriteFlush;
use crate::replication::replica::Inbox;
use crate::replication::server::world::Place;
use crate::{
    CallError, ClientEvent, ClientId, ConnectError, Handle, Holds, NetId, Object, Reader,
    Replicated, Server,
};
use core::fmt;
use core::time::Duration;

impl<S: Replicated> Server<S> {
    /// Adds a player on this machine. It joins and becomes ready like any other client, but no
    /// packets are made for it: use [`local`](Self::local).
    ///
    /// # Errors
    /// If a local client is still connected, the id is in use, or the server is full.
    pub fn connect_local(&mut self, client: ClientId) -> Result<(), ConnectError> {
        self.core.inbound().connect_host(client, motion::for_client::<S>())?;
        self.core.buffers.despawned.forget_host();
        self.host_objects = Some(TypedReplica::new());
        Ok(())
    }

    /// The client that [`connect_local`](Self::connect_local) added.
    pub fn local(&mut self) -> Option<LocalClient<'_, S>> {
        self.host_objects.is_some().then_some(LocalClient(self))
    }
}

/// The host's own client, with the methods of a [`Client`](crate::Client).
///
/// It reads the server's objects, so it sees their present, exact values, owner-only ones included.
pub struct LocalClient<'a, S: Replicated>(pub(super) &'a mut Server<S>);

impl<S: Replicated> LocalClient<'_, S> {
    /// The next event: the same, in the same order, as a remote client would get.
    pub fn poll_event(&mut self) -> Option<ClientEvent<S>> {
        let (host, objects) =
            self.0.core.clients.host.as_mut().zip(self.0.host_objects.as_mut())?;
        let Some(event) = (Inbox { replica: &mut host.replica, objects }).poll() else {
            // It would keep despawned objects from being freed for good.
            if host.ended().is_some() {
                host.replica.forget_objects();
                objects.pools = S::Pools::default();
            }
            return None;
        };
        objects.typed(event, host.ended())
    }

    /// Moves playback on, for a game that draws more often than its server ticks. Call it once in each frame,
    /// before drawing. `now` counts from any fixed moment. From the first call on, the server's ticks no longer do this.
    pub fn tick(&mut self, now: Duration) {
        if let (Some(host), Some(objects)) =
            (&mut self.0.core.clients.host, &mut self.0.host_objects)
        {
            host.begin_frame(now, objects);
        }
    }

    /// Asks for state again after a `NotReady` event.
    pub fn ready(&mut self) {
        self.0.core.inbound().take_host_ready();
    }

    /// The object, if this client sees it.
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        let place = self.place(handle.id()).filter(|place| place.kind as usize == S::KIND)?;
        Some(&S::pool(&self.0.pools.typed).slots[place.slot as usize].object)
    }

    /// The objects of one type that this client sees.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        self.0.core.world.directory.ids(S::KIND).zip(0..).filter_map(|(id, slot)| {
            let handle = Handle::new(id, slot);
            Some((handle, self.get(handle)?))
        })
    }

    /// A typed handle for an id.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        self.place(id).map(|place| self.0.pools.any_handle(id, place.kind, place.slot))
    }

    /// Whether this client owns the object.
    #[must_use]
    pub fn owns(&self, object: impl Into<NetId>) -> bool {
        self.0.core.clients.host.as_ref().is_some_and(|host| host.replica.owns(object.into()))
    }

    /// Hands the server a command, which passes the same checks as a remote one.
    ///
    /// # Errors
    /// If the object or the connection is gone, the arguments are over a limit, or the command is one
    /// too many for this tick.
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
        self.send(&command.outbound())
    }

    pub(super) fn send(&mut self, call: &Outbound<'_>) -> Result<(), CallError> {
        self.send_writes();
        let read = &mut |target, arguments: &mut Reader<'_>| {
            read_command(&mut self.0.commands, target, arguments)
        };
        self.0.core.inbound().take_host_command(call, read)
    }

    /// A call goes after the writes before it, so that it is judged by them.
    pub(super) fn send_writes(&mut self) {
        if let Some(objects) = &mut self.0.host_objects {
            self.0.core.inbound().take_host_writes(WriteFlush::All, objects);
        }
    }

    pub(super) fn place(&self, id: NetId) -> Option<Place> {
        self.0.core.clients.host.as_ref()?.replica.find(id)?;
        self.0.core.world.directory.find_any(id)
    }
}

impl<S: Replicated> fmt::Debug for LocalClient<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalClient").finish_non_exhaustive()
    }
}
