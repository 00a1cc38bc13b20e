//! Reads what a Mirror client sends, and keeps each connection's clock.

use super::clock::{PingExchange, is_clock};
use super::components::{addressee, is_component_command};
use super::messages;
use super::messages::{id, read_batch, read_call, read_payload};
use crate::replication::common::WireMessage;
use crate::replication::protocol::{
    Basis, Capabilities, ClientDecoder, ClientMessage, HandleMessage, Heartbeat, Heartbeats,
    MessageTimes, ReceiveResult,
};
use crate::{Channel, DisconnectReason, NetId, Writer};
use alloc::vec::Vec;
use core::time::Duration;

/// An idle client sends 80 clock messages a second, and after a stall they all come at once. So
/// their bytes count this much less.
const CLOCK_DISCOUNT: usize = 16;

#[derive(Default)]
pub(super) struct MirrorDecoder {
    all: Vec<PingExchange>,
    has_components: bool,
}

/// The object whose components a message is for, if it is for any.
fn components_of(message: &messages::InboundMessage<'_>) -> Option<NetId> {
    if message.id == id::COMMAND {
        read_call(&mut message.fields.clone())
            .ok()
            .filter(|call| is_component_command(call.code))
            .map(|call| call.id)
    } else {
        addressee(message.id, message.fields.clone())
    }
}

impl ClientDecoder for MirrorDecoder {
    fn reset(&mut self, connection: usize) {
        self.all.resize_with(self.all.len().max(connection + 1), PingExchange::default);
        self.all[connection] = PingExchange::default();
    }

    fn expect_components(&mut self) {
        self.has_components = true;
    }

    fn weigh(&self, packet: &[u8]) -> usize {
        let is_all_clock = read_batch(packet).is_ok_and(|(_, mut messages)| {
            messages.all(|message| message.is_ok_and(|message| is_clock(message.id)))
        });
        if is_all_clock { packet.len().div_ceil(CLOCK_DISCOUNT) } else { packet.len() }
    }

    fn receive(
        &mut self,
        connection: usize,
        _: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: HandleMessage<'_>,
    ) -> ReceiveResult {
        let (sent_at, messages) = read_batch(bytes)?;
        for message in messages {
            let mut message = message?;
            if message.fields.remaining() > max_message {
                return Err(DisconnectReason::Flood);
            }
            let basis = Basis::Dated(MessageTimes { sent_at, heard: self.all[connection].echoed });
            if let Some(id) = self.has_components.then(|| components_of(&message)).flatten() {
                let component_message = Some(message.id);
                let update = message.fields.bytes;
                handle(ClientMessage::Write { id, basis, component_message, update }, message.len)?;
                continue;
            }
            let request = match message.id {
                id::READY => ClientMessage::Ready(None),
                id::COMMAND => ClientMessage::Command(read_call(&mut message.fields)?),
                id::ENTITY_STATE => {
                    let id = message.fields.read()?;
                    let update = read_payload(&mut message.fields)?.bytes;
                    ClientMessage::Write { id, basis, component_message: None, update }
                }
                id::ADD_PLAYER => ClientMessage::Player,
                code if self.all[connection].receive(code, &mut message.fields)? => continue,
                code => ClientMessage::Message(WireMessage {
                    code,
                    fields: message.fields.bytes.to_vec(),
                }),
            };
            handle(request, message.len)?;
        }
        Ok(())
    }

    fn round_trip(&self, connection: usize) -> Option<Duration> {
        self.all.get(connection)?.round_trip
    }

    fn implicit_join(&self) -> Option<Capabilities> {
        Some(Capabilities { merge_keys: true, ..Capabilities::default() })
    }

    /// Telepathy does not say which channel a packet was sent on.
    fn counted_as(&self, _: Channel) -> Channel {
        Channel::Reliable
    }

    fn heartbeats(&mut self) -> Option<&mut dyn Heartbeats> {
        Some(self)
    }
}

impl Heartbeats for MirrorDecoder {
    fn write_heartbeat(&mut self, connection: usize, heartbeat: Heartbeat, writer: &mut Writer) {
        // Our own client takes a pong for a receipt.
        if !heartbeat.is_backed_up {
            self.all[connection].write_pongs(Some(heartbeat.now), writer);
        }
        self.all[connection].write(heartbeat.is_synced, heartbeat.now, None, writer);
    }
}
