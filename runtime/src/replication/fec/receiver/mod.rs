//! A client's FEC: it turns the two flows back into the one stream, and acknowledges what it has.

mod flow;

use super::ack::MAX_GAPS;
use super::header::{Anchor, Guard, MARK, PacketHeader, malformed};
use super::{AGREED, MAX_CONTENT, SHARED};
use crate::encoding::split_header;
use crate::replication::common::release;
use crate::replication::protocol::ReceiveResult;
use crate::{Channel, DisconnectReason, Reader, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};
use flow::ReceiveFlow;

/// Past this many packets in a flow, those that may be lost are dropped. An honest server then
/// sends them reliably, and stays under twice as many.
const MAX_HELD: usize = 2048;
/// For how many ticks an acknowledgement is repeated, in case one is lost.
const ACK_REPEATS: u8 = 2;

/// Takes the next bytes of the server's stream, or an unreliable packet that has no FEC.
pub type Deliver<'a> = &'a mut dyn FnMut(Channel, &[u8]) -> ReceiveResult;

/// Behind this trait, FEC is not linked into a game that has no configuration.
pub trait FecReceiver: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn receive(&mut self, channel: Channel, bytes: &[u8], deliver: Deliver<'_>) -> ReceiveResult;

    /// Writes an acknowledgement, if one is due.
    fn write_ack(&mut self, writer: &mut Writer);
}

pub fn new_receiver(packet_size: usize, max_tick: usize) -> Box<dyn FecReceiver> {
    let most_gaps = (packet_size.saturating_sub(24) / 36).clamp(1, MAX_GAPS);
    Box::new(FecDecoder { most_gaps, max_tick, ..FecDecoder::default() })
}

#[derive(Debug, Default)]
struct FecDecoder {
    /// Whether the server has agreed, once its first byte has come.
    is_on: Option<bool>,
    most_gaps: usize,
    max_tick: usize,
    /// The start of a packet on the reliable channel.
    partial: Vec<u8>,
    flows: [ReceiveFlow; 2],
    shares: bool,
    /// The last own packet that was passed on.
    last_delivered: Guard,
    loss: LossEstimate,
    owed_acks: u8,
}

/// The share of packets that did not come at their first try.
#[derive(Debug)]
struct LossEstimate {
    share: f32,
    /// How many packets that is an average of.
    weight: f32,
    /// For each flow, one past the greatest number so far.
    ends: [u64; 2],
}

impl Default for LossEstimate {
    /// Starting with no parity would make the first losses cost a round trip each.
    fn default() -> Self {
        Self { share: 0.05, weight: 8.0, ends: [0; 2] }
    }
}

impl LossEstimate {
    fn note(&mut self, PacketHeader { flow, number, .. }: PacketHeader, channel: Channel) {
        let Some(skipped) = number.checked_sub(self.ends[flow]) else { return };
        self.ends[flow] = number + 1;
        // Parity does not help in an outage, so a long gap counts as three losses.
        for left in (0..=skipped.min(3)).rev().filter(|_| channel == Channel::Unreliable) {
            self.weight = (self.weight + 1.0).min(128.0);
            self.share += (f32::from(u8::from(left > 0)) - self.share) / self.weight;
        }
    }
}

impl FecDecoder {
    fn receive_reliable(&mut self, bytes: &[u8], deliver: Deliver<'_>) -> ReceiveResult {
        let mut stream = core::mem::take(&mut self.partial);
        stream.extend_from_slice(bytes);
        let mut rest = stream.as_slice();
        while let Some((len, body)) = split_header(rest) {
            if len.saturating_sub(MAX_CONTENT as u64) > self.max_tick as u64 {
                return Err(DisconnectReason::Flood);
            }
            let Some((packet, after)) = body.split_at_checked(len as usize) else { break };
            self.take(packet, Channel::Reliable, deliver)?;
            rest = after;
        }
        match stream.len() - rest.len() {
            used if used == stream.len() => release(&mut stream),
            used => drop(stream.drain(..used)),
        }
        self.partial = stream;
        Ok(())
    }

    fn take(&mut self, packet: &[u8], channel: Channel, deliver: Deliver<'_>) -> ReceiveResult {
        let reader = &mut Reader::new(packet);
        let header = PacketHeader::read(reader)?;
        let body = reader.bytes;
        let flow = &mut self.flows[header.flow];
        let is_reliable = channel == Channel::Reliable;
        self.owed_acks = ACK_REPEATS;
        if !is_reliable && flow.len() >= MAX_HELD {
            return Ok(());
        }
        if flow.len() >= 2 * MAX_HELD
            || flow.held_bytes.saturating_sub(2 * MAX_HELD * MAX_CONTENT) > self.max_tick
        {
            return Err(DisconnectReason::Flood);
        }
        match header.range {
            Some(range) if body.len() <= 2 + MAX_CONTENT => {
                flow.take_parity(header.number, range, header.guard, body)
            }
            None if is_reliable || body.len() <= MAX_CONTENT => {
                flow.take_packet(header.number, header.guard, body);
                self.loss.note(header, channel);
            }
            _ => return Err(malformed().into()),
        }
        self.deliver_due(deliver)
    }

    /// Passes on all that has become due.
    fn deliver_due(&mut self, deliver: Deliver<'_>) -> ReceiveResult {
        let [own, shared] = &mut self.flows;
        loop {
            let mut reader = own.due().map(|packet| Reader::new(packet.content()));
            let anchor = reader.as_mut().map(Anchor::read).transpose()?;
            if let Some((anchor, reader)) = anchor.zip(reader)
                && (!self.shares || anchor.before <= shared.next)
            {
                if anchor.before < shared.next {
                    return Err(malformed().into());
                }
                deliver(Channel::Reliable, reader.bytes)?;
                (self.shares, self.last_delivered) =
                    (anchor.shares, self.last_delivered.then(anchor.before));
                self.loss.ends[SHARED] = self.loss.ends[SHARED].max(anchor.before);
                own.advance(own.next + 1);
                shared.advance(anchor.before);
                continue;
            }
            // If the next own packet is there and must wait, no other can come before this one.
            let is_free = |guard| self.shares && (anchor.is_some() || guard <= self.last_delivered);
            let Some(packet) = shared.due().filter(|packet| is_free(packet.guard)) else {
                return Ok(());
            };
            deliver(Channel::Reliable, packet.content())?;
            shared.advance(shared.next + 1);
        }
    }
}

impl FecReceiver for FecDecoder {
    fn receive(
        &mut self,
        channel: Channel,
        mut bytes: &[u8],
        deliver: Deliver<'_>,
    ) -> ReceiveResult {
        if let (None, Channel::Reliable, Some((&first, rest))) =
            (self.is_on, channel, bytes.split_first())
        {
            self.is_on = Some(first == AGREED);
            bytes = if first == AGREED { rest } else { bytes };
        }
        match channel {
            _ if self.is_on != Some(true) => deliver(channel, bytes),
            Channel::Reliable => self.receive_reliable(bytes, deliver),
            Channel::Unreliable if bytes.first() == Some(&MARK) => {
                self.take(bytes, channel, deliver)
            }
            Channel::Unreliable => deliver(channel, bytes),
        }
    }

    fn write_ack(&mut self, writer: &mut Writer) {
        let Some(left) = self.owed_acks.checked_sub(1) else { return };
        self.owed_acks = left;
        writer.write_byte((self.loss.share * 255.0 + 0.5) as u8);
        for flow in &self.flows {
            flow.ack(self.most_gaps).write(writer);
        }
    }
}
