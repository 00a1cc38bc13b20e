//! The packets of one flow that a client holds, and the parity packets from which it works out the
//! others.

use crate::replication::fec::ack::LaneAck;
use crate::replication::fec::header::{Guard, ParityRange};
use crate::replication::fec::parity::{add, combine, factor, inverse, product};
use crate::replication::fec::{MAX_CONTENT, WINDOW};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

const MAX_SUMS: usize = 2 * WINDOW;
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
pub struct ReceiveLane {
    /// The first packet that has not been passed on.
    pub next: u64,
    /// In order. The last few before `next` stay, as parity packets may cover them.
    held: VecDeque<HeldPacket>,
    pub held_bytes: usize,
    /// No two have the same first packet.
    sums: Vec<ParityPacket>,
    /// Parity packets that wait for elimination, and two scratch buffers.
    unsettled: Vec<ParityPacket>,
    spare: Vec<Vec<u8>>,
    scratch: Vec<u8>,
}

impl ReceiveLane {
    pub fn len(&self) -> usize {
        self.held.len()
    }

    fn place(&self, number: u64) -> Result<usize, usize> {
        self.held.binary_search_by_key(&number, |held| held.number)
    }

    /// The next packet, if it is there.
    pub fn due(&self) -> Option<&HeldPacket> {
        Some(&self.held[self.place(self.next).ok()?])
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
            self.give_back(bytes);
        }
        self.sums.retain(|sum| sum.first >= next);
    }

    fn give_back(&mut self, mut bytes: Vec<u8>) {
        if self.spare.len() < MAX_SPARE && bytes.capacity() <= 4 * MAX_CONTENT {
            bytes.clear();
            self.spare.push(bytes);
        }
    }

    fn copy(&mut self, head: &[u8], body: &[u8]) -> Vec<u8> {
        let mut bytes = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(MAX_CONTENT + 2));
        bytes.extend_from_slice(head);
        bytes.extend_from_slice(body);
        bytes
    }

    pub fn take_packet(&mut self, number: u64, guard: Guard, content: &[u8]) {
        match self.place(number) {
            Ok(at) => self.held[at].guard = guard.min(self.held[at].guard),
            Err(_) if number < self.next => {}
            Err(_) => {
                let bytes = self.copy(&(content.len() as u16).to_le_bytes(), content);
                self.hold(HeldPacket { number, guard, bytes });
                self.settle();
            }
        }
    }

    fn hold(&mut self, packet: HeldPacket) {
        self.unsettled.extend(self.sums.extract_if(.., |sum| sum.needs(packet.number)));
        self.held_bytes += packet.bytes.len();
        self.held.insert(self.place(packet.number).unwrap_or_else(|at| at), packet);
    }

    pub fn take_sum(&mut self, first: u64, recipe: ParityRange, guard: Guard, body: &[u8]) {
        let numbers = first..first + u64::from(recipe.count);
        if (first.max(self.next)..numbers.end).all(|number| self.place(number).is_ok()) {
            return;
        }
        let mut factors = [0; WINDOW];
        factors.iter_mut().zip(numbers).for_each(|(to, number)| *to = factor(number, recipe.seed));
        let bytes = self.copy(&[], body);
        self.unsettled.push(ParityPacket { first, factors, guard, bytes });
        self.settle();
    }

    /// Gaussian elimination, one parity packet at a time.
    fn settle(&mut self) {
        while let Some(mut sum) = self.unsettled.pop() {
            if !self.reduce(&mut sum) {
                self.give_back(sum.bytes);
            } else if sum.factors[1..].iter().all(|&factor| factor == 0) {
                self.solve(sum);
            } else if self.sums.len() < MAX_SUMS {
                self.sums.push(sum);
            }
        }
    }

    /// Subtracts the held source packets and the stored parity packets from a parity packet. False
    /// if that leaves nothing of use.
    fn reduce(&mut self, sum: &mut ParityPacket) -> bool {
        let mut scratch = core::mem::take(&mut self.scratch);
        let mut terms = [(0, &[][..]); WINDOW];
        let mut count = 0;
        for (factor, number) in sum.factors.iter_mut().zip(sum.first..) {
            if *factor != 0
                && let Ok(at) = self.place(number)
            {
                terms[count] = (core::mem::take(factor), &self.held[at].bytes[..]);
                count += 1;
            }
        }
        add_products(&mut sum.bytes, &terms[..count], &mut scratch);
        let is_of_use = loop {
            let Some(zeros) = sum.factors.iter().position(|&factor| factor != 0) else {
                break false;
            };
            sum.factors.rotate_left(zeros);
            sum.first += zeros as u64;
            let Some(other) = self.sums.iter().find(|other| other.first == sum.first) else {
                break sum.first >= self.next;
            };
            let scale = product(sum.factors[0], inverse(other.factors[0]));
            sum.factors
                .iter_mut()
                .zip(other.factors)
                .for_each(|(own, theirs)| *own ^= product(theirs, scale));
            sum.bytes.resize(sum.bytes.len().max(other.bytes.len()), 0);
            sum.guard = sum.guard.max(other.guard);
            add_products(&mut sum.bytes, &[(scale, &other.bytes)], &mut scratch);
        };
        self.scratch = scratch;
        is_of_use
    }

    /// A parity packet with one factor left is that source packet, scaled.
    fn solve(&mut self, sum: ParityPacket) {
        let mut bytes = self.copy(&[], &[]);
        bytes.resize(sum.bytes.len(), 0);
        combine(&mut bytes, &[(inverse(sum.factors[0]), &sum.bytes)]);
        self.give_back(sum.bytes);
        let len = bytes.first_chunk().map(|&len| 2 + usize::from(u16::from_le_bytes(len)));
        if let Some(len) = len.filter(|&len| len <= bytes.len()) {
            bytes.truncate(len);
            self.hold(HeldPacket { number: sum.first, guard: sum.guard, bytes });
        }
    }

    pub fn receipt(&self, most_gaps: usize) -> LaneAck {
        let (mut receipt, first) =
            (LaneAck::up_to(self.next), self.place(self.next).unwrap_or_else(|at| at));
        for held in self.held.range(first..) {
            if !receipt.add(held.number, most_gaps) {
                break;
            }
        }
        receipt
    }
}

fn add_products(sum: &mut [u8], terms: &[(u8, &[u8])], scratch: &mut Vec<u8>) {
    scratch.clear();
    scratch.resize(sum.len(), 0);
    combine(scratch, terms);
    add(sum, scratch);
}
