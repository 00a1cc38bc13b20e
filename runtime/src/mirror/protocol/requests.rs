//! Reads what a Mirror client sends, and keeps each connection's clock.

use super::clock::{Clock, is_clock};
use super::messages::{id, read_batch, read_call, read_payload};
use crate::replication::common::Extra;
use crate::replication::protocol::components::Dates;
use crate::replication::protocol::{Basis, Beat, Links, Received, Request, Requests};
use crate::{Channel, DisconnectReason, Writer};
use alloc::vec::Vec;
use core::time::Duration;

/// An idle client sends 80 clock messages a second, and after a stall they all come at once. So
/// their bytes count this much less.
const CLOCK_DISCOUNT: usize = 16;

#[derive(Default)]
pub(super) struct Clocks(Vec<Clock>);

impl Links for Clocks {
    fn reset(&mut self, connection: usize) {
        self.0.resize_with(self.0.len().max(connection + 1), Clock::default);
        self.0[connection] = Clock::default();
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
            let request = match message.id {
                id::READY => Request::Ready(None),
                id::COMMAND => Request::Command(read_call(&mut message.fields)?),
                id::ENTITY_STATE => {
                    let basis = Basis::Dated(Dates { sent_at, heard: self.0[connection].echoed });
                    let (id, update) =
                        (message.fields.read()?, read_payload(&mut message.fields)?.bytes);
                    Request::Write { id, basis, letter: None, update }
                }
                id::ADD_PLAYER => Request::Player,
                code if self.0[connection].receive(code, &mut message.fields)? => continue,
                code => Request::Extra(Extra { code, fields: message.fields.bytes.to_vec() }),
            };
            handle(request, message.len)?;
        }
        Ok(())
    }

    fn round_trip(&self, connection: usize) -> Option<Duration> {
        self.0.get(connection)?.round_trip
    }

    fn write_beat(&mut self, connection: usize, beat: Beat, writer: &mut Writer) {
        // Our own client takes a pong for a receipt.
        if !beat.is_backed_up {
            self.0[connection].write_pongs(Some(beat.now), writer);
        }
        self.0[connection].write(beat.is_synced, beat.now, None, writer);
    }
}
