//! The source packets of one flow that may yet be covered by parity, or sent again.

use crate::Writer;
use crate::encoding::packed;
use crate::replication::common::release;
use crate::replication::fec::WINDOW;
use crate::replication::fec::header::ParityRange;
use crate::replication::fec::parity::{combine, factor};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::ops::Range;

/// Times in FEC are in microseconds.
pub type Micros = u64;

/// A parity packet covers about the last round trip. This is one constant for all, so that it says
/// nothing of other clients.
const PARITY_SPAN: Micros = 150_000;
/// For how many ticks after its last source packet a flow still makes a parity packet.
const TAIL_TICKS: u8 = 2;

#[derive(Clone, Copy, Debug)]
struct SentPacket {
    /// Counted from the first byte that the store ever had.
    start: u64,
    sent: Micros,
}

#[derive(Debug, Default)]
pub struct SentPackets {
    first: u64,
    packets: VecDeque<SentPacket>,
    /// Each packet as parity covers it: its content's length in two bytes, and the content.
    bytes: Vec<u8>,
    dropped_bytes: u64,
    /// It counts the parity packets.
    seed: u8,
    /// Whether it has had an odd number of packets.
    is_odd: bool,
    tails_left: u8,
}

/// A parity packet that is due.
#[derive(Clone, Copy, Debug)]
pub struct ParityDue {
    pub first: u64,
    pub range: ParityRange,
    /// A client at the half rate gets this one.
    pub is_for_half: bool,
}

impl SentPackets {
    /// The number of the next packet.
    #[inline]
    pub fn end(&self) -> u64 {
        self.first + self.packets.len() as u64
    }

    #[inline]
    fn stored(&self, number: u64) -> Option<&SentPacket> {
        self.packets.get(usize::try_from(number.checked_sub(self.first)?).ok()?)
    }

    #[inline]
    pub fn sent(&self, number: u64) -> Option<Micros> {
        Some(self.stored(number)?.sent)
    }

    #[inline]
    fn covered_bytes(&self, number: u64) -> &[u8] {
        self.bytes.get(self.offset(number)..self.offset(number + 1)).unwrap_or_default()
    }

    /// Where a packet starts in `bytes`, or their end if it is not stored.
    #[inline]
    fn offset(&self, number: u64) -> usize {
        self.stored(number).map_or(self.bytes.len(), |it| (it.start - self.dropped_bytes) as usize)
    }

    #[inline]
    pub fn content(&self, number: u64) -> &[u8] {
        self.covered_bytes(number).get(2..).unwrap_or_default()
    }

    /// Cuts bytes of the stream into packets of equal size, as a parity packet is as long as the
    /// longest that it covers. Each starts with `prefix`. No bytes still make one packet.
    pub fn push(&mut self, prefix: Option<u64>, mut stream: &[u8], room: usize, now: Micros) {
        let (prefix, prefix_len) = prefix.map_or_else(Default::default, packed::encode);
        for left in (1..=stream.len().div_ceil(room).max(1)).rev() {
            let piece;
            (piece, stream) = stream.split_at(stream.len() / left);
            let start = self.dropped_bytes + self.bytes.len() as u64;
            self.packets.push_back(SentPacket { start, sent: now });
            self.bytes.extend_from_slice(&((prefix_len + piece.len()) as u16).to_le_bytes());
            self.bytes.extend_from_slice(&prefix[..prefix_len]);
            self.bytes.extend_from_slice(piece);
        }
    }

    /// Uses up a number for a packet that is not stored. No parity packet reaches back past it.
    pub fn skip(&mut self) {
        self.trim(self.end());
        self.first += 1;
    }

    /// Drops the packets before this one.
    #[inline]
    pub fn trim(&mut self, first: u64) {
        if first <= self.first {
            return;
        }
        self.packets.drain(..(first - self.first) as usize);
        self.first = first;
        let unused = self.offset(first);
        if 2 * unused >= self.bytes.len() {
            self.bytes.drain(..unused);
            self.dropped_bytes += unused as u64;
        }
        if self.bytes.is_empty() {
            release(&mut self.bytes);
        }
    }

    /// The first source packet that a parity packet up to `end` covers.
    pub fn window_start(&self, end: u64, now: Micros) -> u64 {
        let is_recent =
            |&number: &u64| self.sent(number).is_some_and(|sent| now - sent <= PARITY_SPAN);
        (end.saturating_sub(WINDOW as u64)..end).find(is_recent).unwrap_or(end)
    }

    /// Lists a tick's parity packets: one for each new source packet, or one for the last packets
    /// before a silence. Several source packets get one more, which adds few bytes and saves many
    /// ticks.
    #[inline]
    pub fn plan(&mut self, new: Range<u64>, now: Micros, parities: &mut Vec<ParityDue>) {
        parities.clear();
        let is_tail = new.is_empty();
        if is_tail && self.tails_left == 0 {
            return;
        }
        self.tails_left = if is_tail { self.tails_left - 1 } else { TAIL_TICKS };
        let count = new.end - new.start;
        for index in 0..count + u64::from(count != 1) {
            // Many new packets are covered in batches. Each parity packet of a batch covers all of
            // it.
            let end = new.end.min(new.start + (index + 1).next_multiple_of(WINDOW as u64 / 2));
            let first = self.window_start(end, now);
            self.seed = self.seed.wrapping_add(1);
            self.is_odd ^= index < count;
            let range = ParityRange { count: (end - first) as u8, seed: self.seed };
            let is_for_half = is_tail || self.is_odd && index < count;
            if first < end {
                parities.push(ParityDue { first, range, is_for_half });
            }
        }
    }

    pub fn write_parity(&self, ParityDue { first, range, .. }: ParityDue, writer: &mut Writer) {
        let mut terms = [(0, &[][..]); WINDOW];
        let count = usize::from(range.count);
        for (term, number) in terms[..count].iter_mut().zip(first..) {
            *term = (factor(number, range.seed), self.covered_bytes(number));
        }
        let start = writer.len();
        let longest = terms[..count].iter().map(|term| term.1.len()).max().unwrap_or(0);
        writer.bytes.resize(start + longest, 0);
        combine(&mut writer.bytes[start..], &terms[..count]);
    }
}
