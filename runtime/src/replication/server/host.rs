//! Host mode: a client inside the server.
//!
//! It reads the server's own objects. Only the old values for its hooks need copies: it keeps one
//! of each hooked field, and runs on it the same code that a remote client runs.

use super::Server;
use super::directory::Place;
use super::flush::Update;
use super::peers::Peer;
use crate::replication::Map;
use crate::replication::events::{ClientEvent, EventQueue, Order};
use crate::replication::protocol::Protocol;
use crate::schema::call::AnyCall;
use crate::schema::pool::Slot;
use crate::state::local::{Selection, patch_from};
use crate::state::{Mode, members::Members};
use crate::{
    CallError, ClientId, ConnectError, DisconnectReason, Handle, Holds, NetId, Object, Replicated,
    encoding::error,
};
use core::fmt;

/// The peer of a host whose connection is cleaned up.
const NOBODY: Peer = Peer(u32::MAX);

pub(super) struct Host<S: Replicated> {
    pub peer: Peer,
    pub events: EventQueue<S>,
    connected: bool,
    /// The hooked fields as last reported, in the same slots as the objects.
    reported: S::Pools,
    /// The objects that it has, and whether it owns them.
    seen: Map<NetId, bool>,
    /// Objects that it may read until their last events are polled.
    leaving: Map<NetId, ()>,
}

impl<S: Replicated> Host<S> {
    pub fn is_connected(&self) -> bool {
        self.connected
    }

    pub fn end(&mut self, reason: DisconnectReason) {
        self.connected = false;
        self.events.release_with(ClientEvent::Disconnected(reason));
    }

    /// Lets go of the peer slot and the objects. The last events can still be polled.
    pub fn vacate(&mut self) {
        (self.reported, self.seen, self.leaving) = Default::default();
        self.peer = NOBODY;
    }

    /// Stages the hooks of an update.
    pub fn apply<T: Members>(&mut self, update: &Update<'_, T>, mode: Mode) -> error::Result
    where
        S: Holds<T>,
    {
        if T::HOOKED & update.members != 0 {
            let selection =
                Selection { view: update.view, mode, members: update.members, for_hooks: true };
            let patch = patch_from(update.object, selection)?;
            let reported = copy_at::<S, T>(&mut self.reported, update.place);
            self.events.apply(handle(update), reported, patch, mode);
        }
        Ok(())
    }

    pub fn show<T: Members>(&mut self, update: &Update<'_, T>, owns: bool) -> error::Result
    where
        S: Holds<T>,
    {
        if T::HOOKED != 0 {
            *copy_at::<S, T>(&mut self.reported, update.place) = T::default();
        }
        self.apply(update, Mode::Initial)?;
        self.leaving.remove(&update.id);
        self.seen.insert(update.id, owns);
        let any = S::any_handle(handle(update));
        self.events.stage(Order::Spawn(update.id), ClientEvent::Spawned(any));
        if owns {
            self.events.stage_ownership(update.id, any, true);
        }
        Ok(())
    }

    pub fn transfer<T: Members>(&mut self, update: &Update<'_, T>, owns: bool) -> error::Result
    where
        S: Holds<T>,
    {
        if owns {
            self.apply(update, S::Wire::PRIVATE_MODE)?;
        } else if T::HOOKED != 0 {
            self.events
                .reset_private(handle(update), copy_at::<S, T>(&mut self.reported, update.place));
        }
        self.seen.insert(update.id, owns);
        self.events.stage_ownership(update.id, S::any_handle(handle(update)), owns);
        Ok(())
    }

    pub fn remove<T: Members>(&mut self, update: &Update<'_, T>)
    where
        S: Holds<T>,
    {
        self.leaving.insert(update.id, ());
        let event = ClientEvent::Despawned(S::any_handle(handle(update)));
        self.events.stage(Order::Despawn(update.id), event);
    }
}

fn handle<T>(update: &Update<'_, T>) -> Handle<T> {
    Handle::new(update.id, update.place.slot)
}

fn copy_at<S: Holds<T>, T: Members>(pools: &mut S::Pools, place: Place) -> &mut T {
    let (slots, index) = (&mut S::pool_mut(pools).slots, place.slot as usize);
    slots.resize_with(slots.len().max(index + 1), Slot::default);
    &mut slots[index].object
}

impl<S: Replicated> Server<S> {
    /// Adds a player on this machine. It joins and becomes ready like any other client, but no
    /// packets are made for it: use [`local`](Self::local).
    ///
    /// # Errors
    /// If there is a local client already, the id is in use, or the server is full.
    pub fn connect_local(&mut self, client: ClientId) -> Result<(), ConnectError> {
        if self.hub.host.as_ref().is_some_and(|host| host.peer != NOBODY) {
            return Err(ConnectError::AlreadyConnected);
        }
        let peer = self.hub.open(client)?;
        let (events, reported, seen, leaving) = Default::default();
        self.hub.host = Some(Host { peer, events, connected: true, reported, seen, leaving });
        self.hub.ask_admission(peer, &[]);
        self.hub.ask_for_state_locally(peer);
        Ok(())
    }

    /// The client that [`connect_local`](Self::connect_local) added.
    pub fn local(&mut self) -> Option<LocalClient<'_, S>> {
        self.hub.host.is_some().then_some(LocalClient(self))
    }
}

/// The host's own client, with the methods of a [`Client`](crate::Client).
///
/// It reads the server's objects, so it sees their present, exact values, owner-only ones included.
pub struct LocalClient<'a, S: Replicated>(&'a mut Server<S>);

impl<S: Replicated> LocalClient<'_, S> {
    /// The next event: the same, in the same order, as a remote client would get.
    pub fn poll_event(&mut self) -> Option<ClientEvent<S>> {
        let host = self.0.hub.host.as_mut()?;
        let event = host.events.pop();
        if event.is_none() {
            host.leaving.drain().for_each(|(id, ())| _ = host.seen.remove(&id));
        }
        event
    }

    /// Asks for state again after a `NotReady` event.
    pub fn ready(&mut self) {
        if let Some(peer) = self.peer() {
            self.0.hub.ask_for_state_locally(peer);
        }
    }

    /// The object, if this client sees it.
    #[must_use]
    pub fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        let place = self.place(handle.id()).filter(|place| place.kind as usize == S::KIND)?;
        Some(&S::pool(&self.0.pools).slots[place.slot as usize].object)
    }

    /// The objects of one type that this client sees.
    pub fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>,
    {
        (0..self.0.hub.directory.slot_count(S::KIND)).filter_map(|slot| {
            let id = self.0.hub.directory[Place { kind: S::KIND as u32, slot }].id;
            let handle = Handle::new(id, slot);
            Some((handle, self.get(handle)?))
        })
    }

    /// A typed handle for an id.
    #[must_use]
    pub fn find(&self, id: NetId) -> Option<S::Handle> {
        self.place(id).map(|place| (self.0.kinds[place.kind as usize].any_handle)(id, place.slot))
    }

    /// Whether this client owns the object.
    #[must_use]
    pub fn owns(&self, object: impl Into<NetId>) -> bool {
        self.seen(object.into()) == Some(true)
    }

    /// Hands the server a command, which passes the same checks as a remote one.
    ///
    /// # Errors
    /// If the object or the connection is gone, or the command is one too many for this tick.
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
        let peer = self.peer().ok_or(CallError::NotConnected)?;
        let outbound = command.outbound();
        let id = outbound.id;
        let is_leaving =
            self.0.hub.host.as_ref().is_some_and(|host| host.leaving.contains_key(&id));
        self.place(id)
            .filter(|place| place.kind as usize == outbound.kind && !is_leaving)
            .ok_or(CallError::NoSuchObject)?;
        self.0.hub.charge(peer, 1, 0).map_err(|_| CallError::QueueFull)?;
        outbound.call.round();
        self.0.hub.submit_command(peer, id, Ok(command));
        Ok(())
    }

    fn peer(&self) -> Option<Peer> {
        self.0.hub.host.as_ref().filter(|host| host.connected).map(|host| host.peer)
    }

    fn seen(&self, id: NetId) -> Option<bool> {
        self.0.hub.host.as_ref()?.seen.get(&id).copied()
    }

    fn place(&self, id: NetId) -> Option<Place> {
        self.seen(id).and(self.0.hub.directory.find_any(id))
    }
}

impl<S: Replicated> super::Hub<S> {
    /// Says what a remote client says when it is ready.
    fn ask_for_state_locally(&mut self, peer: Peer) {
        self.ask_for_state(peer);
        #[cfg(feature = "mirror")]
        if !S::Wire::HANDSHAKE {
            self.handle_mirror(peer, crate::mirror::Request::AddPlayer);
        }
    }
}

impl<S: Replicated> fmt::Debug for LocalClient<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalClient").finish_non_exhaustive()
    }
}
