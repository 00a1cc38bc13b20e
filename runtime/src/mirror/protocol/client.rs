//! Reads what a Mirror server sends. Like a stock client, it passes over objects and calls that it
//! does not know.

use super::clock::Clock;
use super::messages::{OWNED, PLAYER, id, read_batch, read_call, read_payload, read_scene};
use crate::encoding::error::Result;
use crate::mirror::{Message, Placement};
use crate::replication::Map;
use crate::replication::client::replica::Replica;
use crate::replication::events::{ClientEvent, Order};
use crate::state::View;
use crate::{Channel, NetId, Reader, Replicated};

/// A client's side of a connection.
#[derive(Debug, Default)]
pub struct ClientLink {
    pub(super) clock: Clock,
    /// The time on the last batch. Mirror marks no end of a tick, but a new time starts one.
    pub(super) server_time: f64,
    /// Between `ObjectSpawnStarted` and `ObjectSpawnFinished`.
    pub(super) joining: bool,
    pub(super) has_state: bool,
    pub(crate) player: NetId,
    pub(crate) placements: Map<NetId, Placement>,
    pub(crate) scene_kinds: Map<u64, usize>,
}

impl ClientLink {
    pub(super) fn receive<S: Replicated>(
        &mut self,
        channel: Channel,
        bytes: &[u8],
        replica: &mut Replica<S>,
    ) -> Result {
        let (time, messages) = read_batch(bytes)?;
        if channel == Channel::Reliable && time.to_bits() != self.server_time.to_bits() {
            self.server_time = time;
            if !self.joining {
                replica.events.release();
            }
        }
        for message in messages {
            let (id, mut fields) = message?;
            if !self.clock.receive(id, &mut fields)? {
                self.apply(id, &mut fields, channel, replica)?;
            }
        }
        Ok(())
    }

    fn apply<S: Replicated>(
        &mut self,
        message: u16,
        fields: &mut Reader<'_>,
        channel: Channel,
        replica: &mut Replica<S>,
    ) -> Result {
        match message {
            id::SPAWN_STARTED => (self.joining, self.has_state) = (true, true),
            id::SPAWN_FINISHED => self.joining = false,
            id::SPAWN => self.spawn(fields, replica)?,
            id::RPC => drop(replica.read_rpc(&mut read_call(fields)?, channel)?),
            id::NOT_READY => {
                self.has_state = false;
                replica.events.stage(Order::Closing, ClientEvent::NotReady);
            }
            id::SCENE => {
                replica.events.stage(Order::Closing, ClientEvent::Scene(read_scene(fields)?))
            }
            id::ENTITY_STATE | id::CHANGE_OWNER | id::HIDE | id::DESTROY => {
                let object = fields.read()?;
                match message {
                    _ if replica.kind_of(object).is_none() => {}
                    id::ENTITY_STATE => replica.read_update(object, &mut read_payload(fields)?)?,
                    id::CHANGE_OWNER => self.set_flags(object, fields.read()?, replica)?,
                    _ => self.remove(object, replica)?,
                }
            }
            _ => {
                let event = ClientEvent::Message(Message::new(message, fields.bytes));
                replica.events.stage(Order::Opening, event);
            }
        }
        Ok(())
    }

    fn spawn<S: Replicated>(
        &mut self,
        fields: &mut Reader<'_>,
        replica: &mut Replica<S>,
    ) -> Result {
        let (id, flags, scene_id, asset_id): (NetId, u8, u64, u32) =
            (fields.read()?, fields.read()?, fields.read()?, fields.read()?);
        let (position, rotation, scale) = (fields.read()?, fields.read()?, fields.read()?);
        let mut payload = read_payload(fields)?;
        let by_asset =
            || replica.infos().position(|info| asset_id != 0 && info.asset_id == asset_id);
        let Some(kind) = self.scene_kinds.get(&scene_id).copied().or_else(by_asset) else {
            return Ok(());
        };
        // A spawn for an object that is there only overwrites its state.
        if replica.kind_of(id) != Some(kind) {
            if replica.is_leaving(id) {
                // Sorting must not put this spawn before the despawn that it follows.
                replica.events.release();
            }
            replica.spawn(id, kind)?;
        }
        if payload.remaining() > 0 {
            replica.read_initial(id, View::All, &mut payload)?;
        }
        self.placements.insert(id, Placement { position, rotation, scale, scene_id });
        self.set_flags(id, flags, replica)
    }

    fn set_flags<S: Replicated>(
        &mut self,
        id: NetId,
        flags: u8,
        replica: &mut Replica<S>,
    ) -> Result {
        if flags & PLAYER != 0 {
            self.player = id;
        } else if self.player == id {
            self.player = NetId::NONE;
        }
        replica.set_owned(id, flags & OWNED != 0)
    }

    fn remove<S: Replicated>(&mut self, id: NetId, replica: &mut Replica<S>) -> Result {
        if self.player == id {
            self.player = NetId::NONE;
        }
        self.placements.remove(&id);
        replica.despawn(id)
    }
}
