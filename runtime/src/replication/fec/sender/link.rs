//! One client's FEC: its own flow, and what it is sent again.

use super::progress::{AckTiming, FlowProgress};
use super::store::{Micros, ParityDue, SentPackets};
use super::{PacketSink, SendContext};
use crate::encoding::Result;
use crate::replication::fec::header::{Anchor, Guard, PacketHeader};
use crate::replication::fec::{AGREED, OWN, SHARED};
use crate::replication::server::connections::Peer;
use crate::{Channel, ClientId, Reader, Writer};
use alloc::vec::Vec;
use core::ops::Range;

/// Each byte of the stream earns credit for sending so many again, up to a limit. So no forged
/// acknowledgement gets more out of the server.
const CREDIT_PER_BYTE: usize = 3;
const MAX_CREDIT: usize = 256 << 10;
/// While acknowledgements are late, all open packets are repeated in every other tick, or in each
/// if ticks are this long.
const SLOW_TICK: Micros = 25_000;
/// What a packet costs beside its content.
const PACKET_COST: usize = 32;

fn cost(content: &[u8]) -> usize {
    content.len() + PACKET_COST
}

/// How many parity packets a client gets for each source packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ParityRate {
    None,
    #[default]
    Half,
    Whole,
}

impl ParityRate {
    /// For a loss in 255ths: under half a percent, and over a tenth.
    pub fn for_loss(loss: u8) -> Self {
        match loss {
            0..=1 => Self::None,
            2..=26 => Self::Half,
            _ => Self::Whole,
        }
    }

    /// The least rate that gets this parity packet.
    pub fn needed_for(parity: ParityDue) -> Self {
        if parity.is_for_half { Self::Half } else { Self::Whole }
    }
}

#[derive(Debug, Default)]
pub struct ClientLink {
    pub peer: Peer,
    pub client: ClientId,
    /// This tick's bytes for the own flow, as ranges of the tick's packets, and their length.
    pub pending: Vec<Range<usize>>,
    pub pending_len: usize,
    own: SentPackets,
    pub progress: [FlowProgress; 2],
    /// The first shared packet that it got, if it gets them.
    pub shares_from: Option<u64>,
    last_own: Guard,
    pub rate: ParityRate,
    /// Everything goes on the reliable channel for now.
    pub is_reliable: bool,
    pub is_closing: bool,
    /// It has yet to be told that the server agrees.
    is_new: bool,
    timing: AckTiming,
    credit: usize,
    /// The last tick was one to send all that is open again.
    has_repeated: bool,
    /// The bytes that FEC has added for it in this tick.
    pub overhead: usize,
}

impl ClientLink {
    pub fn new(peer: Peer, client: ClientId) -> Self {
        let mut link = Self { peer, client, is_reliable: true, is_new: true, ..Self::default() };
        link.progress[OWN].reliable_until = 1;
        link
    }

    /// Reads the client's loss estimate, and what it has of each flow.
    pub fn take_ack(&mut self, reader: &mut Reader<'_>, shared_end: u64) -> Result {
        self.rate = ParityRate::for_loss(reader.read_byte()?);
        self.progress[OWN].ack.update(reader, self.own.end())?;
        self.progress[SHARED].ack.update(reader, shared_end)
    }

    /// What a shared packet must wait for.
    #[inline]
    pub fn guard(&self) -> Guard {
        if self.progress[OWN].ack.first_missing() == self.own.end() {
            Guard::NONE
        } else {
            self.last_own
        }
    }

    #[inline]
    pub fn add_credit(&mut self, bytes: usize, packets: u64) {
        self.credit = MAX_CREDIT
            .min(self.credit + CREDIT_PER_BYTE * (bytes + PACKET_COST * packets as usize));
    }

    fn header(&self, flow: usize, number: u64) -> PacketHeader {
        PacketHeader::source(flow, number, if flow == SHARED { self.guard() } else { Guard::NONE })
    }

    /// Starts a tick: follows the acknowledgements, and sends again what they call for.
    #[inline]
    pub fn process_acks(
        &mut self,
        shared: &SentPackets,
        context: SendContext,
        sink: &mut PacketSink<'_>,
    ) {
        if core::mem::take(&mut self.is_new) {
            self.overhead +=
                sink.send(self.client, Channel::Reliable, |writer| writer.write_byte(AGREED));
        }
        let stores = [&self.own, shared];
        let flows = if self.shares_from.is_some() { 2 } else { 1 };
        // Two ticks late, with half a tick to spare as no two are equally long.
        let late = context.now.saturating_sub(self.timing.expected() + 3 * context.tick / 2);
        let mut is_overrun = self.is_closing;
        let mut is_late = false;
        let mut has_gaps = false;
        for (progress, store) in self.progress[..flows].iter_mut().zip(stores) {
            if progress.floor < store.end() {
                progress.advance(store, context.now, &mut self.timing);
                is_overrun |= progress.is_overrun(store, context.now);
                is_late |= progress.is_late(store, late);
                has_gaps |= progress.floor < progress.ack.end;
            }
        }
        self.has_repeated = is_late && (!self.has_repeated || context.tick >= SLOW_TICK);
        if is_overrun {
            self.go_reliable(shared, sink);
        } else if self.is_reliable {
            let mut all = self.progress[..flows].iter().zip(stores);
            self.is_reliable = !all.all(|(progress, store)| progress.has_caught_up(store.end()));
        } else if self.has_repeated || has_gaps {
            self.resend(shared, flows, context, sink);
        }
        self.own.trim(self.progress[OWN].floor);
    }

    /// The flows in which the credit allows all that is open to be repeated. In an outage a repeat
    /// is lost too, so it must leave enough to fill the gap afterwards.
    fn affordable_repeats(&self, shared: &SentPackets, flows: usize) -> [bool; 2] {
        let mut costs = [0; 2];
        for (flow, store) in [&self.own, shared].into_iter().enumerate().take(flows) {
            let open = self.progress[flow].open(store.end());
            costs[flow] = open.map(|number| cost(store.content(number))).sum();
        }
        let spare = self.credit.saturating_sub(costs[OWN] + costs[SHARED]);
        // The own flow comes first, as shared packets may be waiting for it.
        [costs[OWN] <= spare, costs[OWN] + costs[SHARED] <= spare]
    }

    #[cold]
    fn resend(
        &mut self,
        shared: &SentPackets,
        flows: usize,
        context: SendContext,
        sink: &mut PacketSink<'_>,
    ) {
        let guards = [Guard::NONE, self.guard()];
        let wait = self.timing.expected() + context.tick;
        let repeats =
            if self.has_repeated { self.affordable_repeats(shared, flows) } else { [false; 2] };
        for (flow, store) in [&self.own, shared].into_iter().enumerate().take(flows) {
            let mut send = |number| {
                let content = store.content(number);
                let Some(left) = self.credit.checked_sub(cost(content)) else {
                    return false;
                };
                let header = PacketHeader::source(flow, number, guards[flow]);
                self.overhead += sink.packet(self.client, Channel::Unreliable, header, content);
                self.credit = left;
                true
            };
            let progress = &mut self.progress[flow];
            if repeats[flow] {
                _ = progress.open(store.end()).all(&mut send);
            } else if progress.floor < progress.ack.end {
                _ = progress.due_gaps(context.now, wait).all(&mut send);
            }
        }
    }

    /// Sends all that is open on the reliable channel, and stays there until the client has it.
    #[cold]
    pub fn go_reliable(&mut self, shared: &SentPackets, sink: &mut PacketSink<'_>) {
        let flows = if self.shares_from.is_some() { 2 } else { 1 };
        for (flow, store) in [&self.own, shared].into_iter().enumerate().take(flows) {
            for number in self.progress[flow].open(store.end()) {
                let header = self.header(flow, number);
                self.overhead +=
                    sink.packet(self.client, Channel::Reliable, header, store.content(number));
            }
            let progress = &mut self.progress[flow];
            progress.floor = store.end();
            progress.reliable_until = store.end().max(progress.reliable_until);
        }
        self.is_reliable = true;
    }

    /// Sets whether the client gets the shared flow from now on. Returns the anchor for this tick's
    /// own packets, and whether one must be sent to tell it of the change.
    #[inline]
    pub fn set_sharing(
        &mut self,
        shares: bool,
        shared: &SentPackets,
        sink: &mut PacketSink<'_>,
    ) -> (Anchor, bool) {
        let before = shared.end();
        let changes = shares != self.shares_from.is_some();
        if changes {
            if !shares {
                self.go_reliable(shared, sink);
            }
            self.shares_from = shares.then_some(before);
            self.progress[SHARED].floor = before;
        }
        (Anchor { before, shares }, changes)
    }

    /// Writes the start of an own packet of `len` bytes, which follow it on the reliable channel.
    #[cold]
    pub fn begin_large(
        &mut self,
        anchor: Anchor,
        len: usize,
        shared: &SentPackets,
        sink: &mut PacketSink<'_>,
    ) {
        self.go_reliable(shared, sink);
        let mut start = Writer::new();
        self.header(OWN, self.own.end()).write(&mut start);
        start.write_packed(anchor.packed());
        self.overhead += sink.send(self.client, Channel::Reliable, |writer| {
            writer.write_packed((start.len() + len) as u64);
            writer.write_bytes(start.as_bytes());
        });
        self.own.skip();
        self.last_own = self.last_own.then(anchor.before);
        (self.progress[OWN].floor, self.progress[OWN].reliable_until) =
            (self.own.end(), self.own.end());
    }

    /// Sends any `new` bytes of the stream in the own flow, and the parity packets that are due.
    #[inline]
    pub fn send_own(
        &mut self,
        new: Option<(Anchor, &[u8])>,
        now: Micros,
        parities: &mut Vec<ParityDue>,
        sink: &mut PacketSink<'_>,
    ) {
        let start = self.own.end();
        if let Some((anchor, stream)) = new {
            self.own.push(Some(anchor.packed()), stream, sink.room(), now);
            let channel = if self.is_reliable { Channel::Reliable } else { Channel::Unreliable };
            for number in start..self.own.end() {
                self.last_own = self.last_own.then(anchor.before);
                let header = self.header(OWN, number);
                self.overhead +=
                    sink.packet(self.client, channel, header, self.own.content(number));
            }
            self.overhead -= stream.len();
            self.add_credit(stream.len(), self.own.end() - start);
        }
        if self.is_reliable {
            self.progress[OWN].floor = self.own.end();
        } else if self.progress[OWN].floor < self.own.end() {
            self.own.plan(start..self.own.end(), now, parities);
            for &parity in
                parities.iter().filter(|&&parity| self.rate >= ParityRate::needed_for(parity))
            {
                let header =
                    PacketHeader { range: Some(parity.range), ..self.header(OWN, parity.first) };
                self.overhead += sink.send(self.client, Channel::Unreliable, |writer| {
                    header.write(writer);
                    self.own.write_parity(parity, writer);
                });
            }
        }
    }
}
