//! Reads what a Mirror client sends, and keeps each connection's clock.

use super::clock::{Clock, is_clock};
use super::components::{addressee, is_component_command};
use super::messages::{self, id, read_batch, read_call, read_payload};
use crate::replication::common::Extra;
use crate::replication::protocol::{
    Basis, Beat, Links, Received, Request, Requests, components::Dates,
};
use crate::{Channel, DisconnectReason, NetId, Writer};
use alloc::vec::Vec;
use core::time::Duration;

/// An idle client sends 80 clock messages a second, and after a stall they all come at once. So
/// their bytes count this much less.
const CLOCK_DISCOUNT: usize = 16;

#[derive(Default)]
pub(super) struct Clocks {
    all: Vec<Clock>,
    has_components: bool,
}

/// The object whose components a message is for, if it is for any.
fn components_of(message: &messages::Received<'_>) -> Option<NetId> {
    if message.id == id::COMMAND {
        read_call(&mut message.fields.clone())
            .ok()
            .filter(|call| is_component_command(call.code))
            .map(|call| call.id)
    } else {
        addressee(message.id, message.fields.clone())
    }
}

impl Links for Clocks {
    fn reset(&mut self, connection: usize) {
        self.all.resize_with(self.all.len().max(connection + 1), Clock::default);
        self.all[connection] = Clock::default();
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
        handle: Requests<'_>,
    ) -> Received {
        let (sent_at, messages) = read_batch(bytes)?;
        for message in messages {
            let mut message = message?;
            if message.fields.remaining() > max_message {
                return Err(DisconnectReason::Flood);
            }
            let basis = Basis::Dated(Dates { sent_at, heard: self.all[connection].echoed });
            if let Some(id) = self.has_components.then(|| components_of(&message)).flatten() {
                let (letter, update) = (Some(message.id), message.fields.bytes);
                handle(Request::Write { id, basis, letter, update }, message.len)?;
                continue;
            }
            let request = match message.id {
                id::READY => Request::Ready(None),
                id::COMMAND => Request::Command(read_call(&mut message.fields)?),
                id::ENTITY_STATE => {
                    let (id, update) =
                        (message.fields.read()?, read_payload(&mut message.fields)?.bytes);
                    Request::Write { id, basis, letter: None, update }
                }
                id::ADD_PLAYER => Request::Player,
                code if self.all[connection].receive(code, &mut message.fields)? => continue,
                code => Request::Extra(Extra { code, fields: message.fields.bytes.to_vec() }),
            };
            handle(request, message.len)?;
        }
        Ok(())
    }

    fn round_trip(&self, connection: usize) -> Option<Duration> {
        self.all.get(connection)?.round_trip
    }

    fn write_beat(&mut self, connection: usize, beat: Beat, writer: &mut Writer) {
        // Our own client takes a pong for a receipt.
        if !beat.is_backed_up {
            self.all[connection].write_pongs(Some(beat.now), writer);
        }
        self.all[connection].write(beat.is_synced, beat.now, None, writer);
    }
}
