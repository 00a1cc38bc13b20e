//! What a server can do only on Mirror's wire: players, placements, scenes and other messages.

use super::peers::Peer;
use super::rpcs::MAX_QUEUED_BYTES;
use super::{Hub, Server, ServerEvent};
use crate::mirror::{Message, Placement, Request, Scene};
use crate::mirror::{Mirror, protocol::messages};
use crate::replication::events::{ClientEvent, Order};
use crate::replication::protocol::write_checked;
use crate::{
    CallError, ClientId, Handle, Holds, NetId, Object, Replicated, Value, Writer, encoding::error,
};
use alloc::vec::Vec;

/// How far a connection is with its player.
#[derive(Debug, Default)]
pub(super) struct PlayerState {
    asked: bool,
    reported: bool,
    object: NetId,
}

impl PlayerState {
    pub fn restart(&mut self) {
        (self.asked, self.reported) = (false, false);
    }
}

impl<S: Replicated<Wire = Mirror>> Server<S> {
    /// Spawns the object that is `isLocalPlayer` on `client`, in answer to `AddPlayer`.
    pub fn spawn_player<T: Object>(&mut self, client: ClientId, object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let handle = self.spawn_owned(client, object);
        let hub = &mut self.hub;
        if let Some((peer, place)) = hub.peers.find(client).zip(hub.directory.find(handle.id())) {
            hub.peers[peer].player.object = handle.id();
            hub.directory[place].placement.player_of = Some(client);
        }
        handle
    }

    /// Sets where clients put the object when they are next sent its spawn. False if it is gone.
    pub fn set_placement(&mut self, object: impl Into<NetId>, placement: Placement) -> bool {
        let place = self.hub.directory.find(object.into());
        place.inspect(|&place| self.hub.directory[place].placement.at = placement).is_some()
    }

    /// Makes every ready client not ready, and tells it to load a scene in place of its own.
    ///
    /// # Errors
    /// If the name is too long for a message.
    pub fn change_scene(&mut self, name: &str) -> Result<(), CallError> {
        let scene = Scene::new(name);
        let write = |writer: &mut Writer| messages::write_scene(&scene, writer);
        write_checked::<Mirror>(&mut Writer::new(), self.hub.packet_size(), write)?;
        self.clients().collect::<Vec<_>>().into_iter().try_for_each(|client| {
            self.set_not_ready(client);
            self.send_scene(client, &scene)
        })
    }

    /// Tells one client to load or unload a scene.
    ///
    /// # Errors
    /// As for [`send_message`](Self::send_message).
    pub fn send_scene(&mut self, client: ClientId, scene: &Scene) -> Result<(), CallError> {
        let event = || Ok((Order::Closing, ClientEvent::Scene(scene.clone())));
        self.hub.send_direct(client, |writer| messages::write_scene(scene, writer), event)
    }

    /// Sends the C# `NetworkMessage` with this full type name, whose fields are those of `fields`.
    /// The client need not be admitted. It goes before the other messages of the next tick.
    ///
    /// # Errors
    /// If the client is gone, the message does not fit a packet, or 16 MiB are waiting.
    pub fn send_message(
        &mut self,
        client: ClientId,
        name: &str,
        fields: &impl Value,
    ) -> Result<(), CallError> {
        let event = || Ok((Order::Opening, ClientEvent::Message(Message::encode(name, fields)?)));
        self.hub.send_direct(client, |writer| messages::write_named(name, fields, writer), event)
    }
}

impl<S: Replicated> Hub<S> {
    fn send_direct(
        &mut self,
        client: ClientId,
        write: impl FnOnce(&mut Writer) -> error::Result,
        event: impl FnOnce() -> error::Result<(Order, ClientEvent<S>)>,
    ) -> Result<(), CallError> {
        let peer = self.peers.find(client).ok_or(CallError::NotConnected)?;
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            let (order, event) = event()?;
            host.events.stage(order, event);
            return Ok(());
        }
        let packet_size = self.packet_size();
        let private = self.outbox.private(peer);
        if private.len() >= MAX_QUEUED_BYTES {
            return Err(CallError::QueueFull);
        }
        Ok(write_checked::<Mirror>(private, packet_size, write)?)
    }

    pub(super) fn handle_mirror(&mut self, peer: Peer, request: Request<'_>) {
        match request {
            Request::AddPlayer => {
                self.peers[peer].player.asked = true;
                self.offer_player(peer);
            }
            Request::Other { id, fields } => {
                let (client, message) = (self.peers[peer].id, Message::new(id, fields));
                self.push_from(peer, ServerEvent::Message { client, message });
            }
        }
    }

    /// Raises `AddPlayer` once for each time that the client became ready.
    pub(super) fn offer_player(&mut self, peer: Peer) {
        let connection = &mut self.peers[peer];
        if connection.is_ready() && connection.player.asked && !connection.player.reported {
            connection.player.reported = true;
            let player = self.directory.find(connection.player.object);
            if player.is_none_or(|place| self.directory[place].wanted.owner != Some(peer)) {
                self.events.push_back((ServerEvent::AddPlayer(connection.id), None));
            }
        }
    }
}
