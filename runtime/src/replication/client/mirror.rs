//! What a client can do only on Mirror's wire.

use super::Client;
use crate::mirror::Placement;
use crate::mirror::{Mirror, protocol::messages};
use crate::{CallError, Holds, NetId, Object, Replicated, Value};

impl<S: Replicated<Wire = Mirror>> Client<S> {
    /// The object that the server made this client's player.
    #[must_use]
    pub fn local_player(&self) -> Option<S::Handle> {
        self.find(self.link.player)
    }

    /// Where the server put the object when it spawned it.
    #[must_use]
    pub fn placement(&self, object: impl Into<NetId>) -> Option<Placement> {
        self.link.placements.get(&object.into()).copied()
    }

    /// Says that the scene object with this id is a `T`, for a server that sends no asset id for it.
    pub fn add_scene_object<T: Object>(&mut self, scene_id: u64)
    where
        S: Holds<T>,
    {
        self.link.scene_kinds.insert(scene_id, S::KIND);
    }

    /// Sends the C# `NetworkMessage` with this full type name, whose fields are those of `fields`.
    ///
    /// # Errors
    /// If the connection is gone, the message does not fit a packet, or 1 MiB is waiting.
    pub fn send_message(&mut self, name: &str, fields: &impl Value) -> Result<(), CallError> {
        self.queue(false, |writer| messages::write_named(name, fields, writer))
    }
}
