//! A client on Mirror's wire. Like a stock client, it passes over objects and calls that it does
//! not know.

use super::clock::PingExchange;
use super::components::{ClientComponents, addressee};
use super::messages::{
    OWNED, PLAYER, check_size, id, read_batch, read_call, read_payload, write_call, write_message,
    write_state, write_wire_message,
};
use super::probe::ReceiptProbe;
use super::types::{Placement, Scene, SceneOperation};
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::clock::TickTimes;
use crate::replication::common::{HashMap, WireMessage, indexes, remove_and_shrink};
use crate::replication::protocol::{
    ClientProtocol, ComponentOutbox, Emit, Pieces, ReceiveResult, WireFormat, WriteFlush,
    WriteHead, pack_whole,
};
use crate::replication::replica::{EventOrder, Inbox, MergePolicy, ObjectRef, Replica};
use crate::schema::Wire;
use crate::state::{Mode, Pose};
use crate::wire::mirror::Mirror;
use crate::wire::mirror::object::{read_mask, read_safely};
use crate::{Channel, NetId, Reader, Writer};
use core::time::Duration;

/// How far the client is with the server's objects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum JoinStage {
    #[default]
    Fresh,
    /// Between `ObjectSpawnStarted` and `ObjectSpawnFinished`.
    Joining,
    Playing,
    NotReady,
}

#[derive(Debug, Default)]
pub(crate) struct MirrorClient {
    packet_size: usize,
    clock: PingExchange,
    probe: ReceiptProbe,
    /// The time on the last batch. Mirror marks no end of a tick, but a new time starts one.
    server_time: f64,
    stage: JoinStage,
    components: ClientComponents,
    pub player: NetId,
    pub placements: HashMap<NetId, Placement>,
    pub scene_kinds: HashMap<u64, usize>,
}

impl ClientProtocol for MirrorClient {
    fn format(&self) -> &'static WireFormat {
        Mirror::FORMAT
    }

    fn merge_policy(&self) -> MergePolicy {
        MergePolicy::Unsent
    }

    /// Telepathy does not say which channel a packet was sent on.
    fn counted_as(&self, _: Channel) -> Channel {
        Channel::Reliable
    }

    fn write_ready(&self, _: Option<u64>, writer: &mut Writer) {
        write_message(id::READY, writer, |_| {});
        if self.player == NetId::NONE {
            write_message(id::ADD_PLAYER, writer, |_| {});
        }
    }

    fn write_command(&self, call: CallHead<'_>, writer: &mut Writer) {
        write_call(id::COMMAND, call, writer);
    }

    fn write_state(&self, id: NetId, _: WriteHead, pieces: Pieces<'_>, writer: &mut Writer) {
        write_state(id, pieces, writer);
    }

    fn write_components(
        &mut self,
        inbox: &mut Inbox<'_>,
        times: TickTimes,
        writes: WriteFlush,
        outbox: &mut dyn ComponentOutbox,
    ) {
        self.components.send(inbox, times, writes, outbox);
    }

    fn write_wire_message(&self, wire_message: &WireMessage, writer: &mut Writer) {
        write_wire_message(wire_message, writer);
    }

    fn check_size(&self, message: &[u8]) -> Result {
        check_size(message.len(), self.packet_size)
    }

    fn write_heartbeat(&mut self, now: Duration, writer: &mut Writer) {
        let has_state = matches!(self.stage, JoinStage::Joining | JoinStage::Playing);
        self.clock.write_pongs(None, writer);
        self.clock.write(has_state, now, Some(self.server_time), writer);
    }

    fn ask_for_receipt(&mut self, sent: u64, now: Duration, writer: &mut Writer) {
        self.probe.ask(sent, now, self.server_time, writer);
    }

    fn round_trip(&self) -> Option<Duration> {
        self.clock.round_trip
    }

    fn confirmed(&self) -> Option<u64> {
        self.probe.confirmed
    }

    fn frame(
        &self,
        messages: &[u8],
        (_, size): (Channel, usize),
        now: Duration,
        out: &mut Writer,
        emit: Emit<'_>,
    ) {
        let time = now.as_secs_f64().to_le_bytes();
        pack_whole(&mut [messages].into_iter(), &time, size, out, emit);
    }

    fn receive(&mut self, channel: Channel, bytes: &[u8], inbox: &mut Inbox<'_>) -> ReceiveResult {
        let (time, messages) = read_batch(bytes)?;
        if channel == Channel::Reliable && time.to_bits() != self.server_time.to_bits() {
            self.server_time = time;
            self.before_polling(inbox.replica);
        }
        for message in messages {
            let mut message = message?;
            if message.id == id::PONG {
                self.probe.answer(message.fields.clone().read()?);
            }
            if !self.clock.receive(message.id, &mut message.fields)? {
                inbox.replica.events.charge_packet(message.len);
                self.apply(message.id, &mut message.fields, (channel, time), inbox)?;
            }
        }
        Ok(())
    }

    fn receive_receipts(&mut self, _: Channel, bytes: &[u8]) -> ReceiveResult {
        for message in read_batch(bytes)?.1 {
            let mut message = message?;
            if message.id == id::PONG {
                self.probe.answer(message.fields.read()?);
            }
        }
        Ok(())
    }

    fn before_polling(&self, replica: &mut Replica) {
        if self.stage != JoinStage::Joining {
            replica.events.release();
        }
    }
}

impl MirrorClient {
    pub(super) fn new(packet_size: usize) -> Self {
        Self { packet_size, ..Self::default() }
    }

    fn apply(
        &mut self,
        message: u16,
        fields: &mut Reader<'_>,
        (channel, time): (Channel, f64),
        inbox: &mut Inbox<'_>,
    ) -> Result {
        match message {
            id::SPAWN_STARTED => self.stage = JoinStage::Joining,
            id::SPAWN_FINISHED => self.stage = JoinStage::Playing,
            id::SPAWN => self.spawn(fields, inbox)?,
            id::RPC => {
                let call = read_call(fields)?;
                let is_for_component = |at: &ObjectRef| {
                    inbox.layout(*at).is_component(usize::from(call.member).min(63))
                };
                match inbox.replica.find_live(call.id).filter(is_for_component) {
                    Some(at) => self.components.read_rpc(at, call, time, inbox)?,
                    None => drop(inbox.read_rpc(call, channel)?),
                }
            }
            id::BASELINE | id::DELTA
                if inbox.replica.layouts().iter().any(|layout| layout.components != 0) =>
            {
                if let Some(at) =
                    addressee(message, fields.clone()).and_then(|id| inbox.replica.find_live(id))
                {
                    self.components.read_hybrid(at, (message, time), fields, inbox)?;
                }
            }
            id::NOT_READY => {
                self.stage = JoinStage::NotReady;
                inbox.replica.set_not_ready();
            }
            id::ENTITY_STATE | id::CHANGE_OWNER | id::HIDE | id::DESTROY => {
                let Some(at) = inbox.replica.find_live(fields.read()?) else { return Ok(()) };
                match message {
                    id::ENTITY_STATE => {
                        self.read_state(at, Mode::Delta, &mut read_payload(fields)?, inbox)?
                    }
                    id::CHANGE_OWNER => self.set_flags(at, fields.read()?, inbox)?,
                    _ => self.remove(at, inbox),
                }
            }
            code => {
                self.take_message(WireMessage { code, fields: fields.bytes.to_vec() }, inbox)?
            }
        }
        Ok(())
    }

    fn take_message(&mut self, wire_message: WireMessage, inbox: &mut Inbox<'_>) -> Result {
        let Some(scene) = Scene::decode(&wire_message).transpose()? else {
            inbox.replica.take_message(EventOrder::Opening, wire_message);
            return Ok(());
        };
        // Mirror's server says nothing of the objects: in Unity they go with their scene.
        if scene.operation == SceneOperation::Replace && self.stage == JoinStage::NotReady {
            for id in inbox.replica.live_ids() {
                self.remove(inbox.live(id)?, inbox);
            }
        }
        inbox.replica.take_message(EventOrder::Closing, wire_message);
        Ok(())
    }

    fn spawn(&mut self, fields: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> Result {
        let (id, flags, scene_id, asset_id): (NetId, u8, u64, u32) =
            (fields.read()?, fields.read()?, fields.read()?, fields.read()?);
        let position = fields.read()?;
        let rotation = fields.read()?;
        let scale = fields.read()?;
        let mut payload = read_payload(fields)?;
        let by_asset = || {
            let mut layouts = inbox.replica.layouts().iter();
            layouts.position(|layout| asset_id != 0 && layout.asset_id == asset_id)
        };
        let Some(kind) = self.scene_kinds.get(&scene_id).copied().or_else(by_asset) else {
            return Ok(());
        };
        // A spawn for an object that is there only overwrites its state.
        let at = match inbox.replica.find_live(id).filter(|at| usize::from(at.kind) == kind) {
            Some(at) => at,
            None => {
                if inbox.replica.find(id).is_some() && inbox.replica.events.has_staged_despawn() {
                    // Sorting must not put this spawn before the despawn that it follows.
                    inbox.replica.events.release();
                }
                let at = inbox.spawn(id, kind)?;
                self.components.forget(id);
                at
            }
        };
        let placement = Placement::new(Pose { position, rotation, scale }, scene_id);
        self.components.place(at, placement.pose(), inbox);
        if payload.remaining() > 0 {
            self.read_state(at, Mode::Initial, &mut payload, inbox)?;
        }
        self.placements.insert(id, placement);
        self.set_flags(at, flags, inbox)
    }

    fn set_flags(&mut self, at: ObjectRef, flags: u8, inbox: &mut Inbox<'_>) -> Result {
        if flags & PLAYER != 0 {
            self.player = at.id;
        } else if self.player == at.id {
            self.player = NetId::NONE;
        }
        self.components.set_owned(at, flags & OWNED != 0, inbox);
        inbox.set_owned(at, flags & OWNED != 0)
    }

    fn remove(&mut self, at: ObjectRef, inbox: &mut Inbox<'_>) {
        if self.player == at.id {
            self.player = NetId::NONE;
        }
        remove_and_shrink(&mut self.placements, at.id);
        self.components.forget(at.id);
        inbox.despawn(at);
    }

    fn read_state(
        &mut self,
        at: ObjectRef,
        mode: Mode,
        reader: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let layout = inbox.layout(at);
        for member in indexes(read_mask(layout.name, layout.views.union(), mode, reader)?) {
            read_safely(inbox.layout(at).members[member].name, reader, &mut |reader| {
                if inbox.layout(at).is_component(member) {
                    self.components.read_member(at, (member, mode), reader, inbox)
                } else {
                    inbox.read(at, member, ViewSet::ALL, mode, reader)
                }
            })?;
        }
        Ok(())
    }
}
