//! Mirror's messages and batches.

mod client;
mod clock;
pub(crate) mod messages;

use super::Mirror;
use crate::encoding::error::{Error, Result, check_len};
use crate::mirror::Placement;
use crate::replication::client::replica::Replica;
use crate::replication::protocol::{
    self, Batch, Notice, Part, Protocol, Received, SpawnHead, pack_whole,
};
use crate::schema::call::Outbound;
use crate::state::{
    Mode, View,
    members::{Members, dirty_members},
};
use crate::{Channel, ClientId, DisconnectReason, NetId, Replicated, Value, Writer};
use crate::{state::format::Wire, state::masked};
use client::ClientLink;
use clock::Clock;
use core::{ops::Range, time::Duration};
use messages::{
    OWNED, PLAYER, id, read_batch, read_call, write_call, write_message, write_payload,
};

/// The client messages that only this wire has.
#[derive(Debug)]
pub enum Request<'a> {
    AddPlayer,
    Other { id: u16, fields: &'a [u8] },
}

/// What the server keeps for each object.
#[derive(Debug, Default)]
pub struct SpawnState {
    pub(crate) at: Placement,
    pub(crate) player_of: Option<ClientId>,
}

/// The server's side of a connection.
#[derive(Debug, Default)]
pub struct ServerLink(Clock);

fn flags(owned: bool, player: bool) -> u8 {
    (u8::from(owned) * OWNED) | (u8::from(player) * PLAYER)
}

fn write_state<T: Members>(
    object: &T,
    net_id: NetId,
    view: View,
    mode: Mode,
    members: u64,
    writer: &mut Writer,
) -> Result<bool> {
    write_message(id::ENTITY_STATE, writer, |writer| {
        net_id.write(writer)?;
        write_payload(writer, |writer| Ok(masked::write(object, view, mode, members, writer)? != 0))
    })
}

impl Protocol for Mirror {
    const SPLITS_PRIVATE: bool = false;
    const HANDSHAKE: bool = false;
    const KEEPS_TIME: bool = true;
    const PACKET_SIZE: usize = 16_384;
    // A stock client acts on each message as it comes.
    const ORDER: [Part; 4] = [Part::Private, Part::View, Part::Shared, Part::Tail];
    const PRIVATE_MODE: Mode = Mode::Resend;

    type Placement = SpawnState;
    type ServerLink = ServerLink;
    type ClientLink = ClientLink;

    fn check_size(len: usize, packet_size: usize) -> Result {
        check_len(len, packet_size - size_of::<f64>())
    }

    fn is_player(placement: &SpawnState, client: ClientId) -> bool {
        placement.player_of == Some(client)
    }

    fn write_spawn<T: Members>(
        object: &T,
        head: &SpawnHead<'_, SpawnState>,
        writer: &mut Writer,
    ) -> Result {
        let Placement { position, rotation, scale, scene_id } = head.placement.at;
        if scene_id == 0 && T::LAYOUT.asset_id == 0 {
            return Err(Error::invalid("a spawn needs an #[asset_id] or a scene id"));
        }
        let player = head.owner.is_some_and(|owner| Self::is_player(head.placement, owner));
        let view = if head.owner.is_some() { View::All } else { View::Public };
        write_message(id::SPAWN, writer, |writer| {
            head.id.write(writer)?;
            writer.write_byte(flags(head.owner.is_some(), player));
            scene_id.write(writer)?;
            T::LAYOUT.asset_id.write(writer)?;
            position.write(writer)?;
            rotation.write(writer)?;
            scale.write(writer)?;
            if T::ALL == 0 {
                // With no components at all, the payload is null.
                return 0_u8.write(writer);
            }
            write_payload(writer, |writer| {
                Self::write_object(object, view, Mode::Initial, writer).map(drop)
            })
        })
    }

    fn write_update<T: Members>(
        object: &T,
        id: NetId,
        _: Option<NetId>,
        view: View,
        members: u64,
        writer: &mut Writer,
    ) -> Result<bool> {
        write_state(object, id, view, Mode::Delta, members & dirty_members(object, view), writer)
    }

    fn write_private<T: Members>(object: &T, id: NetId, writer: &mut Writer) -> Result {
        write_state(object, id, View::Private, Mode::Resend, T::PRIVATE, writer).map(drop)
    }

    fn write_notice(notice: Notice<'_>, writer: &mut Writer) {
        let (message, object, flags) = match notice {
            Notice::Admitted | Notice::Close(_) => return,
            Notice::NotReady => (id::NOT_READY, None, None),
            Notice::SyncStarted => (id::SPAWN_STARTED, None, None),
            Notice::SyncFinished => (id::SPAWN_FINISHED, None, None),
            Notice::Ownership { id, owned, player } => {
                (id::CHANGE_OWNER, Some(id), Some(flags(owned, player)))
            }
            Notice::Hide(id) => (id::HIDE, Some(id), None),
            Notice::Despawn(id) => (id::DESTROY, Some(id), None),
        };
        write_message(message, writer, |writer| {
            object.into_iter().for_each(|id| writer.write_packed(id.0.into()));
            writer.write_bytes(flags.as_slice());
        });
    }

    fn write_rpc(call: &Outbound<'_>, _: Channel, writer: &mut Writer) -> Result {
        write_call(id::RPC, call, writer)
    }

    fn write_command(call: &Outbound<'_>, writer: &mut Writer) -> Result {
        write_call(id::COMMAND, call, writer)
    }

    fn write_join<S: Replicated>(_: &[u8], _: &mut Writer) {}

    fn write_ready(link: &ClientLink, writer: &mut Writer) {
        write_message(id::READY, writer, |_| {});
        if link.player == NetId::NONE {
            write_message(id::ADD_PLAYER, writer, |_| {});
        }
    }

    fn write_server_beat(link: &mut ServerLink, ready: bool, now: Duration, writer: &mut Writer) {
        link.0.write(ready, now, None, writer);
    }

    fn write_client_beat(link: &mut ClientLink, now: Duration, writer: &mut Writer) {
        link.clock.write(link.has_state, now, Some(link.server_time), writer);
    }

    fn frame<'a>(
        messages: impl Iterator<Item = &'a [u8]> + Clone,
        _: Batch,
        now: Duration,
        packet_size: usize,
        out: &mut Writer,
        emit: impl FnMut(Range<usize>),
    ) {
        pack_whole(messages, &now.as_secs_f64().to_le_bytes(), packet_size, out, emit);
    }

    fn shared_header(_: usize) -> Option<u64> {
        None
    }

    fn receive_requests<S: Replicated>(
        link: &mut ServerLink,
        _: Channel,
        bytes: &[u8],
        max_message: usize,
        mut handle: impl FnMut(Option<protocol::Request<'_>>) -> Received,
    ) -> Received {
        for message in read_batch(bytes)?.1 {
            let (id, mut fields) = message?;
            if fields.remaining() > max_message {
                return Err(DisconnectReason::Flood);
            }
            handle(match id {
                id::READY => Some(protocol::Request::Ready),
                id::COMMAND => Some(protocol::Request::Command(read_call(&mut fields)?)),
                id::ADD_PLAYER => Some(protocol::Request::Mirror(Request::AddPlayer)),
                _ if link.0.receive(id, &mut fields)? => None,
                _ => Some(protocol::Request::Mirror(Request::Other { id, fields: fields.bytes })),
            })?;
        }
        Ok(())
    }

    fn receive_tick<S: Replicated>(
        link: &mut ClientLink,
        channel: Channel,
        bytes: &[u8],
        _: usize,
        replica: &mut Replica<S>,
    ) -> Received {
        Ok(link.receive(channel, bytes, replica)?)
    }

    fn may_release_events(link: &ClientLink) -> bool {
        !link.joining
    }
}
