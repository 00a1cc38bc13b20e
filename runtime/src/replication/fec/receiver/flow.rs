//! The packets of one flow that a client holds, and the parity packets from which it works out the
//! others.

use crate::replication::fec::ack::FlowAck;
use crate::replication::fec::header::{Guard, ParityRange};
use crate::replication::fec::parity::{add, combine, factor, inverse, product};
use crate::replication::fec::{MAX_CONTENT, WINDOW};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

const MAX_PARITIES: usize = 2 * WINDOW;
const MAX_SPARE: usize = 4 * WINDOW;

#[derive(Debug)]
pub struct HeldPacket {
    pub number: u64,
    pub guard: Guard,
    /// As parity covers it: its content's length in two bytes, and the content.
    bytes: Vec<u8>,
}

impl HeldPacket {
    pub fn content(&self) -> &[u8] {
        &self.bytes[2..]
    }
}

#[derive(Debug)]
struct ParityPacket {
    /// The source packet of the first factor. In a stored parity packet, that one is missing and
    /// its factor is not 0.
    first: u64,
    factors: [u8; WINDOW],
    guard: Guard,
    bytes: Vec<u8>,
}

impl ParityPacket {
    fn needs(&self, number: u64) -> bool {
        let index = number.checked_sub(self.first).and_then(|index| usize::try_from(index).ok());
        index.and_then(|index| self.factors.get(index)).is_some_and(|&factor| factor != 0)
    }
}

#[derive(Debug, Default)]
pub struct ReceiveFlow {
    /// The first packet that has not been passed on.
    pub next: u64,
    /// In order. The last few before `next` stay, as parity packets may cover them.
    held: VecDeque<HeldPacket>,
    pub held_bytes: usize,
    /// No two have the same first packet.
    parities: Vec<ParityPacket>,
    /// Parity packets that wait for elimination, and two scratch buffers.
    unreduced: Vec<ParityPacket>,
    spare: Vec<Vec<u8>>,
    scratch: Vec<u8>,
}

impl ReceiveFlow {
    pub fn len(&self) -> usize {
        self.held.len()
    }

    fn index_of(&self, number: u64) -> Result<usize, usize> {
        self.held.binary_search_by_key(&number, |held| held.number)
    }

    /// The next packet, if it is there.
    pub fn due(&self) -> Option<&HeldPacket> {
        Some(&self.held[self.index_of(self.next).ok()?])
    }

    /// Goes on at a later packet.
    pub fn advance(&mut self, next: u64) {
        self.next = next;
        let is_done = |held: &HeldPacket| {
            held.number + (WINDOW as u64) < next
                || held.number < next && held.content().len() > MAX_CONTENT
        };
        // No parity packet reaches back past a source packet that is too large for one.
        let passed = self.held.partition_point(|held| held.number < next);
        let done = self.held.range(..passed).rposition(is_done).map_or(0, |last| last + 1);
        for _ in 0..done {
            let Some(HeldPacket { bytes, .. }) = self.held.pop_front() else { break };
            self.held_bytes -= bytes.len();
            self.recycle_buffer(bytes);
        }
        self.parities.retain(|parity| parity.first >= next);
    }

    fn recycle_buffer(&mut self, mut bytes: Vec<u8>) {
        if self.spare.len() < MAX_SPARE && bytes.capacity() <= 4 * MAX_CONTENT {
            bytes.clear();
            self.spare.push(bytes);
        }
    }

    fn copy(&mut self, header: &[u8], body: &[u8]) -> Vec<u8> {
        let mut bytes = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(MAX_CONTENT + 2));
        bytes.extend_from_slice(header);
        bytes.extend_from_slice(body);
        bytes
    }

    pub fn take_packet(&mut self, number: u64, guard: Guard, content: &[u8]) {
        match self.index_of(number) {
            Ok(at) => self.held[at].guard = guard.min(self.held[at].guard),
            Err(_) if number < self.next => {}
            Err(_) => {
                let bytes = self.copy(&(content.len() as u16).to_le_bytes(), content);
                self.hold(HeldPacket { number, guard, bytes });
                self.eliminate();
            }
        }
    }

    fn hold(&mut self, packet: HeldPacket) {
        self.unreduced.extend(self.parities.extract_if(.., |parity| parity.needs(packet.number)));
        self.held_bytes += packet.bytes.len();
        self.held.insert(self.index_of(packet.number).unwrap_or_else(|at| at), packet);
    }

    pub fn take_parity(&mut self, first: u64, range: ParityRange, guard: Guard, body: &[u8]) {
        let numbers = first..first + u64::from(range.count);
        if (first.max(self.next)..numbers.end).all(|number| self.index_of(number).is_ok()) {
            return;
        }
        let mut factors = [0; WINDOW];
        for (to, number) in factors.iter_mut().zip(numbers) {
            *to = factor(number, range.seed);
        }
        let bytes = self.copy(&[], body);
        self.unreduced.push(ParityPacket { first, factors, guard, bytes });
        self.eliminate();
    }

    /// Gaussian elimination, one parity packet at a time.
    fn eliminate(&mut self) {
        while let Some(mut parity) = self.unreduced.pop() {
            if !self.reduce(&mut parity) {
                self.recycle_buffer(parity.bytes);
            } else if parity.factors[1..].iter().all(|&factor| factor == 0) {
                self.solve(parity);
            } else if self.parities.len() < MAX_PARITIES {
                self.parities.push(parity);
            }
        }
    }

    /// Subtracts the held source packets and the stored parity packets from a parity packet. False
    /// if that leaves nothing of use.
    fn reduce(&mut self, parity: &mut ParityPacket) -> bool {
        let mut scratch = core::mem::take(&mut self.scratch);
        let mut terms = [(0, &[][..]); WINDOW];
        let mut count = 0;
        for (factor, number) in parity.factors.iter_mut().zip(parity.first..) {
            if *factor != 0
                && let Ok(at) = self.index_of(number)
            {
                terms[count] = (core::mem::take(factor), &self.held[at].bytes[..]);
                count += 1;
            }
        }
        add_products(&mut parity.bytes, &terms[..count], &mut scratch);
        let is_of_use = loop {
            let Some(zeros) = parity.factors.iter().position(|&factor| factor != 0) else {
                break false;
            };
            parity.factors.rotate_left(zeros);
            parity.first += zeros as u64;
            let Some(other) = self.parities.iter().find(|other| other.first == parity.first) else {
                break parity.first >= self.next;
            };
            let scale = product(parity.factors[0], inverse(other.factors[0]));
            for (own, theirs) in parity.factors.iter_mut().zip(other.factors) {
                *own ^= product(theirs, scale);
            }
            parity.bytes.resize(parity.bytes.len().max(other.bytes.len()), 0);
            parity.guard = parity.guard.max(other.guard);
            add_products(&mut parity.bytes, &[(scale, &other.bytes)], &mut scratch);
        };
        self.scratch = scratch;
        is_of_use
    }

    /// A parity packet with one factor left is that source packet, scaled.
    fn solve(&mut self, parity: ParityPacket) {
        let mut bytes = self.copy(&[], &[]);
        bytes.resize(parity.bytes.len(), 0);
        combine(&mut bytes, &[(inverse(parity.factors[0]), &parity.bytes)]);
        self.recycle_buffer(parity.bytes);
        let len = bytes.first_chunk().map(|&len| 2 + usize::from(u16::from_le_bytes(len)));
        if let Some(len) = len.filter(|&len| len <= bytes.len()) {
            bytes.truncate(len);
            self.hold(HeldPacket { number: parity.first, guard: parity.guard, bytes });
        }
    }

    pub fn ack(&self, most_gaps: usize) -> FlowAck {
        let mut ack = FlowAck::up_to(self.next);
        let first = self.index_of(self.next).unwrap_or_else(|at| at);
        for held in self.held.range(first..) {
            if !ack.add(held.number, most_gaps) {
                break;
            }
        }
        ack
    }
}

fn add_products(parity: &mut [u8], terms: &[(u8, &[u8])], scratch: &mut Vec<u8>) {
    scratch.clear();
    scratch.resize(parity.len(), 0);
    combine(scratch, terms);
    add(parity, scratch);
}
