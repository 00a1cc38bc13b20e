//! What the two ends can do only on Mirror's wire.

use super::client_internals::ClientInternals;
use super::search;
use super::search::KindAndSlot;
use crate::wire::mirror::protocol::{client, components, server};
use crate::wire::mirror::{BehaviourRef, Message, Mirror, NetworkMessage, Placement, Scene};
use crate::{
    Behaviour, CallError, Client, ClientId, Handle, Holds, NetId, Object, Replicated, Server, Value,
};
use core::any::Any;

fn reference<S: Replicated, B: 'static>(
    pools: &S::Pools,
    id: NetId,
    at: Option<KindAndSlot>,
) -> Option<BehaviourRef<B>> {
    Some(BehaviourRef::new(id, search::find::<S, B>(pools, at?, u64::MAX)?.0 as u8))
}

fn members_of<B>(reference: BehaviourRef<B>) -> u64 {
    1_u64.checked_shl(reference.member.into()).unwrap_or(0)
}

impl<S: Replicated<Wire = Mirror>> Server<S> {
    /// Spawns the object that is `isLocalPlayer` on `client`, in answer to `AddPlayer`. An earlier player
    /// stays the client's, as an ordinary object.
    pub fn spawn_player<T: Object>(&mut self, client: ClientId, object: T) -> Handle<T>
    where
        S: Holds<T>,
    {
        let handle = self.spawn_owned(client, object);
        self.core.world.set_player(client, handle.id(), &mut self.core.clients.peers);
        handle
    }

    /// Sets where clients put the object when they are next sent its spawn. False if it is gone.
    ///
    /// If the object has a NetworkTransform of its own, that says where it is. The placement then fills
    /// in those of its position, rotation and scale that were never set. What the placement leaves at its
    /// default, such as the scale of [`Placement::at`], stays as the prefab has it.
    pub fn set_placement(&mut self, object: impl Into<NetId>, placement: Placement) -> bool {
        let id = object.into();
        let Some(mut dyn_object) = self.core.world.dyn_object(id, &mut self.pools) else {
            return false;
        };
        components::place(&mut dyn_object, placement.pose(), placement.given());
        <dyn Any>::downcast_mut::<server::MirrorServer>(&mut *self.core.clients.wire)
            .map(|wire| wire.place(id, placement))
            .is_some()
    }

    /// A reference to the behaviour that [`behaviour`](Self::behaviour) finds.
    #[must_use]
    pub fn reference<B: Behaviour + 'static>(
        &self,
        object: impl Into<NetId>,
    ) -> Option<BehaviourRef<B>> {
        let id = object.into();
        reference::<S, B>(&self.pools.typed, id, self.at(id))
    }

    /// The behaviour that a reference names, if that is there and is a `B`.
    #[must_use]
    pub fn resolve<B: Behaviour + 'static>(&self, reference: BehaviourRef<B>) -> Option<&B> {
        let at = self.at(reference.id())?;
        Some(search::find::<S, B>(&self.pools.typed, at, members_of(reference))?.1)
    }

    /// [`resolve`](Self::resolve), to edit.
    #[must_use]
    pub fn resolve_mut<B: Behaviour + 'static>(
        &mut self,
        reference: BehaviourRef<B>,
    ) -> Option<&mut B> {
        let at = self.at(reference.id())?;
        search::find_mut::<S, B>(&mut self.pools.typed, at, members_of(reference), true)
    }

    /// Sends one of the schema's messages.
    ///
    /// # Errors
    /// As for [`send_message`](Self::send_message).
    pub fn send<M: NetworkMessage>(
        &mut self,
        client: ClientId,
        message: &M,
    ) -> Result<(), CallError> {
        self.send_message(client, M::NAME, message)
    }

    /// Makes every admitted client not ready, and tells it to load a scene in place of its own.
    /// Clients that are admitted later are told too.
    ///
    /// # Errors
    /// If the name is too long for a message.
    pub fn change_scene(&mut self, name: &str) -> Result<(), CallError> {
        self.core.clients.change_level(Scene::new(name).encode()?)
    }

    /// Tells one client to load or unload a scene.
    ///
    /// # Errors
    /// As for [`send_message`](Self::send_message).
    pub fn send_scene(&mut self, client: ClientId, scene: &Scene) -> Result<(), CallError> {
        self.core.clients.send_message(client, scene.encode()?, true)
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
        self.core.clients.send_message(client, Message::encode(name, fields)?, false)
    }
}

impl<S: Replicated<Wire = Mirror>> Client<S> {
    /// The object that the server made this client's player.
    #[must_use]
    pub fn local_player(&self) -> Option<S::Handle> {
        self.find(self.core.wire::<client::MirrorClient>()?.player)
    }

    /// Where the server put the object when it spawned it.
    #[must_use]
    pub fn placement(&self, object: impl Into<NetId>) -> Option<Placement> {
        self.core.wire::<client::MirrorClient>()?.placements.get(&object.into()).copied()
    }

    /// See [`Server::reference`].
    #[must_use]
    pub fn reference<B: Behaviour + 'static>(
        &self,
        object: impl Into<NetId>,
    ) -> Option<BehaviourRef<B>> {
        let id = object.into();
        reference::<S, B>(self.pools_(), id, self.at_(id))
    }

    /// See [`Server::resolve`].
    #[must_use]
    pub fn resolve<B: Behaviour + 'static>(&self, reference: BehaviourRef<B>) -> Option<&B> {
        let at = self.at_(reference.id())?;
        Some(search::find::<S, B>(self.pools_(), at, members_of(reference))?.1)
    }

    /// Sends one of the schema's messages.
    ///
    /// # Errors
    /// As for [`send_message`](Self::send_message).
    pub fn send<M: NetworkMessage>(&mut self, message: &M) -> Result<(), CallError> {
        self.send_message(M::NAME, message)
    }

    /// Says that the scene object with this id is a `T`, for a server that sends no asset id for it.
    pub fn add_scene_object<T: Object>(&mut self, scene_id: u64)
    where
        S: Holds<T>,
    {
        if let Some(wire) = self.core.wire_mut::<client::MirrorClient>() {
            wire.scene_kinds.insert(scene_id, S::KIND);
        }
    }

    /// Sends the C# `NetworkMessage` with this full type name, whose fields are those of `fields`.
    ///
    /// # Errors
    /// If the connection is gone, the message does not fit a packet, or 1 MiB is waiting.
    pub fn send_message(&mut self, name: &str, fields: &impl Value) -> Result<(), CallError> {
        self.core.send_message(&Message::encode(name, fields)?)
    }
}
