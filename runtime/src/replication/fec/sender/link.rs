//! One client's FEC: its own flow, and what it is sent again.

use super::progress::{AckTiming, LaneProgress};
use super::store::{Micros, ParityDue, SentPackets};
use super::{PacketSink, SendContext};
use crate::encoding::error::Result;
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
    pub fn taking(sum: ParityDue) -> Self {
        if sum.is_for_half { Self::Half } else { Self::Whole }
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
    pub progress: [LaneProgress; 2],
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
        link.progress[OWN].mark = 1;
        link
    }

    /// Reads the client's loss estimate, and what it has of each flow.
    pub fn take_ack(&mut self, reader: &mut Reader<'_>, shared_end: u64) -> Result {
        self.rate = ParityRate::for_loss(reader.read_byte()?);
        self.progress[OWN].receipt.update(reader, self.own.end())?;
        self.progress[SHARED].receipt.update(reader, shared_end)
    }

    /// What a shared packet must wait for.
    #[inline]
    pub fn guard(&self) -> Guard {
        if self.progress[OWN].receipt.first_missing() == self.own.end() {
            Guard::NONE
        } else {
            self.last_own
        }
    }

    #[inline]
    pub fn earn(&mut self, bytes: usize, packets: u64) {
        self.credit = MAX_CREDIT
            .min(self.credit + CREDIT_PER_BYTE * (bytes + PACKET_COST * packets as usize));
    }

    fn head(&self, lane: usize, number: u64) -> PacketHeader {
        PacketHeader::source(lane, number, if lane == SHARED { self.guard() } else { Guard::NONE })
    }

    /// Starts a tick: follows the acknowledgements, and sends again what they call for.
    #[inline]
    pub fn review(&mut self, shared: &SentPackets, moment: SendContext, exit: &mut PacketSink<'_>) {
        if core::mem::take(&mut self.is_new) {
            self.overhead +=
                exit.send(self.client, Channel::Reliable, |writer| writer.write_byte(AGREED));
        }
        let (stores, lanes) = ([&self.own, shared], if self.shares_from.is_some() { 2 } else { 1 });
        // Two ticks late, with half a tick to spare as no two are equally long.
        let late = moment.now.saturating_sub(self.timing.expected() + 3 * moment.tick / 2);
        let (mut is_overrun, mut is_late, mut has_gaps) = (self.is_closing, false, false);
        for (progress, store) in self.progress[..lanes].iter_mut().zip(stores) {
            if progress.floor < store.end() {
                progress.advance(store, moment.now, &mut self.timing);
                is_overrun |= progress.is_overrun(store, moment.now);
                is_late |= progress.is_late(store, late);
                has_gaps |= progress.floor < progress.receipt.end;
            }
        }
        self.has_repeated = is_late && (!self.has_repeated || moment.tick >= SLOW_TICK);
        if is_overrun {
            self.go_reliable(shared, exit);
        } else if self.is_reliable {
            let mut all = self.progress[..lanes].iter().zip(stores);
            self.is_reliable = !all.all(|(progress, store)| progress.has_caught_up(store.end()));
        } else if self.has_repeated || has_gaps {
            self.resend(shared, lanes, moment, exit);
        }
        self.own.trim(self.progress[OWN].floor);
    }

    /// The flows in which the credit allows all that is open to be repeated. In an outage a repeat
    /// is lost too, so it must leave enough to fill the gap afterwards.
    fn affordable_repeats(&self, shared: &SentPackets, lanes: usize) -> [bool; 2] {
        let mut costs = [0; 2];
        for (lane, store) in [&self.own, shared].into_iter().enumerate().take(lanes) {
            let open = self.progress[lane].open(store.end());
            costs[lane] = open.map(|number| cost(store.content(number))).sum();
        }
        let spare = self.credit.saturating_sub(costs[OWN] + costs[SHARED]);
        // The own flow comes first, as shared packets may be waiting for it.
        [costs[OWN] <= spare, costs[OWN] + costs[SHARED] <= spare]
    }

    #[cold]
    fn resend(
        &mut self,
        shared: &SentPackets,
        lanes: usize,
        moment: SendContext,
        exit: &mut PacketSink<'_>,
    ) {
        let (guards, wait) = ([Guard::NONE, self.guard()], self.timing.expected() + moment.tick);
        let repeats =
            if self.has_repeated { self.affordable_repeats(shared, lanes) } else { [false; 2] };
        for (lane, store) in [&self.own, shared].into_iter().enumerate().take(lanes) {
            let mut send = |number| {
                let content = store.content(number);
                let Some(left) = self.credit.checked_sub(cost(content)) else {
                    return false;
                };
                let head = PacketHeader::source(lane, number, guards[lane]);
                self.overhead += exit.packet(self.client, Channel::Unreliable, head, content);
                self.credit = left;
                true
            };
            let progress = &mut self.progress[lane];
            if repeats[lane] {
                _ = progress.open(store.end()).all(&mut send);
            } else if progress.floor < progress.receipt.end {
                _ = progress.due_gaps(moment.now, wait).all(&mut send);
            }
        }
    }

    /// Sends all that is open on the reliable channel, and stays there until the client has it.
    #[cold]
    pub fn go_reliable(&mut self, shared: &SentPackets, exit: &mut PacketSink<'_>) {
        let lanes = if self.shares_from.is_some() { 2 } else { 1 };
        for (lane, store) in [&self.own, shared].into_iter().enumerate().take(lanes) {
            for number in self.progress[lane].open(store.end()) {
                let head = self.head(lane, number);
                self.overhead +=
                    exit.packet(self.client, Channel::Reliable, head, store.content(number));
            }
            let progress = &mut self.progress[lane];
            (progress.floor, progress.mark) = (store.end(), store.end().max(progress.mark));
        }
        self.is_reliable = true;
    }

    /// Sets whether the client gets the shared flow from now on. Returns the anchor for this tick's
    /// own packets, and whether one must be sent to tell it of the change.
    #[inline]
    pub fn follow(
        &mut self,
        shares: bool,
        shared: &SentPackets,
        exit: &mut PacketSink<'_>,
    ) -> (Anchor, bool) {
        let (before, changes) = (shared.end(), shares != self.shares_from.is_some());
        if changes {
            if !shares {
                self.go_reliable(shared, exit);
            }
            (self.shares_from, self.progress[SHARED].floor) = (shares.then_some(before), before);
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
        exit: &mut PacketSink<'_>,
    ) {
        self.go_reliable(shared, exit);
        let mut start = Writer::new();
        self.head(OWN, self.own.end()).write(&mut start);
        start.write_packed(anchor.packed());
        self.overhead += exit.send(self.client, Channel::Reliable, |writer| {
            writer.write_packed((start.len() + len) as u64);
            writer.write_bytes(start.as_bytes());
        });
        self.own.skip();
        self.last_own = self.last_own.then(anchor.before);
        (self.progress[OWN].floor, self.progress[OWN].mark) = (self.own.end(), self.own.end());
    }

    /// Sends any `new` bytes of the stream in the own flow, and the parity packets that are due.
    #[inline]
    pub fn send_own(
        &mut self,
        new: Option<(Anchor, &[u8])>,
        now: Micros,
        sums: &mut Vec<ParityDue>,
        exit: &mut PacketSink<'_>,
    ) {
        let start = self.own.end();
        if let Some((anchor, stream)) = new {
            self.own.push(Some(anchor.packed()), stream, exit.room(), now);
            let channel = if self.is_reliable { Channel::Reliable } else { Channel::Unreliable };
            for number in start..self.own.end() {
                self.last_own = self.last_own.then(anchor.before);
                let head = self.head(OWN, number);
                self.overhead += exit.packet(self.client, channel, head, self.own.content(number));
            }
            self.overhead -= stream.len();
            self.earn(stream.len(), self.own.end() - start);
        }
        if self.is_reliable {
            self.progress[OWN].floor = self.own.end();
        } else if self.progress[OWN].floor < self.own.end() {
            self.own.plan(start..self.own.end(), now, sums);
            for &sum in sums.iter().filter(|&&sum| self.rate >= ParityRate::taking(sum)) {
                let head = PacketHeader { recipe: Some(sum.recipe), ..self.head(OWN, sum.first) };
                self.overhead += exit.send(self.client, Channel::Unreliable, |writer| {
                    head.write(writer);
                    self.own.write_sum(sum, writer);
                });
            }
        }
    }
}
