//! A server on Mirror's wire: its messages, and where its objects are placed.

use super::messages::{
    OWNED, PLAYER, check_size, id, write_call, write_message, write_payload, write_pieces,
    write_state, write_wire_message,
};
use super::spawn_order::ReferencesFirst;
use super::types::Placement;
use crate::descriptor::ViewMasks;
use crate::encoding::{Error, Result, packed};
use crate::objects::CallHead;
use crate::replication::common::{HashMap, remove_and_shrink};
use crate::replication::protocol::{
    Batch, ClientMessage, Emit, Messages, Notice, Ownership, Pieces, ServerProtocol, SpawnHead,
    SpawnOrder, WireFormat, pack_whole,
};
use crate::schema::Wire;
use crate::state::Pose;
use crate::wire::mirror::Mirror;
use crate::{Channel, ErrorKind, NetId, Rejection, Value, Writer};
use alloc::boxed::Box;
use core::time::Duration;

#[derive(Default)]
pub(crate) struct MirrorServer {
    packet_size: usize,
    now: Duration,
    /// The time on this tick's batches. A new one is all that marks a new tick, so it always grows.
    batch_time: Option<f64>,
    placements: HashMap<NetId, Placement>,
}

impl MirrorServer {
    pub(super) fn new(packet_size: usize) -> Self {
        Self { packet_size, ..Self::default() }
    }

    pub fn place(&mut self, id: NetId, placement: Placement) {
        self.placements.insert(id, placement);
    }

    pub fn placement(&self, id: NetId) -> Option<&Placement> {
        self.placements.get(&id)
    }
}

fn flags(ownership: Ownership) -> u8 {
    (u8::from(ownership.owned) * OWNED) | (u8::from(ownership.player) * PLAYER)
}

/// The size of an `EntityState` for `members`, which take `len` bytes with their safety bytes.
fn state_size(id: NetId, members: u64, len: usize) -> usize {
    let packed = |number: u64| packed::encode(number).1;
    let payload = packed(members) + len;
    let message = 2 + packed(id.0.into()) + packed(payload as u64 + 1) + payload;
    packed(message as u64) + message
}

impl ServerProtocol for MirrorServer {
    fn format(&self) -> &'static WireFormat {
        Mirror::FORMAT
    }

    fn message_after_ready(&self) -> Option<ClientMessage<'static>> {
        Some(ClientMessage::Player)
    }

    /// C# lets an enum hold any number, and knows nothing of `#[max_len]`.
    fn reject_arguments(&self, error: Error) -> Result<Rejection> {
        match error.kind() {
            ErrorKind::UnexpectedEnd | ErrorKind::InvalidUtf8 => Err(error),
            _ => Ok(Rejection::BadArgument),
        }
    }

    fn excuses_value(&self, error: ErrorKind) -> bool {
        matches!(error, ErrorKind::UnknownVariant(_) | ErrorKind::TooLong { .. })
    }

    fn spawn_order(&self) -> Option<Box<dyn SpawnOrder>> {
        Some(Box::new(ReferencesFirst::default()))
    }

    /// A stock client ignores state for a behaviour that it still takes to be its own.
    fn defers_former_owner_state(&self) -> bool {
        true
    }

    fn begin_tick(&mut self, now: Duration) {
        let time = now.as_secs_f64();
        let is_repeat = self.batch_time.filter(|_| now == self.now);
        self.now = now;
        self.batch_time = Some(is_repeat.map_or(time, f64::next_up));
    }

    fn built_in_id(&self, id: NetId) -> Option<u64> {
        self.placements.get(&id).map(|placement| placement.scene_id).filter(|&id| id != 0)
    }

    fn forget(&mut self, id: NetId) {
        remove_and_shrink(&mut self.placements, id);
    }

    fn check_piece(&self, id: NetId, member: usize, len: usize) -> Result {
        self.check_size(state_size(id, 1 << member, 1 + len))
    }

    fn write_spawn(&self, head: &SpawnHead<'_>, pieces: Pieces<'_>, writer: &mut Writer) -> Result {
        let placement = self.placements.get(&head.id).copied().unwrap_or_default();
        let Pose { position, rotation, scale } = head.pose.unwrap_or(placement.pose());
        let scene_id = placement.scene_id;
        if scene_id == 0 && head.layout.asset_id == 0 {
            return Err(Error::invalid("a spawn needs an #[asset_id] or a scene id"));
        }
        let start = writer.len();
        writer.attempt(|writer| {
            write_message(id::SPAWN, writer, |writer| {
                head.id.write(writer)?;
                writer.write_byte(flags(head.ownership));
                scene_id.write(writer)?;
                head.layout.asset_id.write(writer)?;
                position.write(writer)?;
                rotation.write(writer)?;
                scale.write(writer)?;
                // With no components at all the payload is null, and with none to see it is empty.
                if pieces.is_empty() {
                    writer.write_byte((!head.layout.members.is_empty()).into());
                } else {
                    write_payload(writer, |writer| write_pieces(pieces, writer));
                }
                Ok::<_, Error>(())
            })?;
            self.check_size(writer.len() - start)
        })
    }

    /// What does not fit one message goes in several.
    fn write_update(&self, id: NetId, _: Option<NetId>, pieces: Pieces<'_>, writer: &mut Writer) {
        let mut chosen = ViewMasks::NONE;
        let mut len = 0;
        for (member, view, bytes) in pieces.iter() {
            let size = state_size(id, chosen.union() | 1 << member, len + 1 + bytes.len());
            if !chosen.is_empty() && self.check_size(size).is_err() {
                write_state(id, pieces.only(chosen), writer);
                chosen = ViewMasks::NONE;
                len = 0;
            }
            chosen.add(view, member);
            len += 1 + bytes.len();
        }
        write_state(id, pieces.only(chosen), writer);
    }

    fn write_pieces(&self, pieces: Pieces<'_>, writer: &mut Writer) {
        write_pieces(pieces, writer);
    }

    fn write_private(&self, id: NetId, pieces: Pieces<'_>, writer: &mut Writer) {
        self.write_update(id, None, pieces, writer);
    }

    fn write_notice(&self, notice: Notice<'_>, writer: &mut Writer) {
        let (message, object, flags) = match notice {
            Notice::Message { message, .. } => return write_wire_message(message, writer),
            Notice::NotReady => (id::NOT_READY, None, None),
            Notice::SyncStarted => (id::SPAWN_STARTED, None, None),
            Notice::SyncFinished => (id::SPAWN_FINISHED, None, None),
            Notice::Ownership(id, ownership) => {
                (id::CHANGE_OWNER, Some(id), Some(flags(ownership)))
            }
            Notice::Hide(id) => (id::HIDE, Some(id), None),
            Notice::Despawn(id) => (id::DESTROY, Some(id), None),
            // Mirror has no message for the other notices.
            _ => return,
        };
        write_message(message, writer, |writer| {
            if let Some(id) = object {
                writer.write_packed(id.0.into());
            }
            writer.write_bytes(flags.as_slice());
        });
    }

    fn write_rpc(&self, call: CallHead<'_>, _: Channel, writer: &mut Writer) {
        write_call(id::RPC, call, writer);
    }

    fn check_size(&self, len: usize) -> Result {
        check_size(len, self.packet_size)
    }

    fn frame(
        &self,
        messages: Messages<'_, '_>,
        (_, size): (Batch, usize),
        out: &mut Writer,
        emit: Emit<'_>,
    ) {
        let time = self.batch_time.unwrap_or(0.0).to_le_bytes();
        pack_whole(messages, &time, size, out, emit);
    }
}
