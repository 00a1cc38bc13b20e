//! The least that hand-written Rust can do: a `Vec` of structs, a dirty list, masks, and raw writes
//! into one buffer that all clients share. It has no framing, no visibility and no checks, and does
//! not even ask whether a write is a change.

use super::Contender;
use crate::workload::{Change, Plain, Scenario};
use std::hint::black_box;

const POSITION: u8 = 1;
const YAW: u8 = 2;
const HEALTH: u8 = 4;
/// A header of index and mask, and the three fields that the workload changes.
const MAX_RECORD: usize = 24;

/// See the module.
pub struct Floor {
    units: Vec<(Plain, u8)>,
    dirty: Vec<u32>,
    buffer: Vec<u8>,
    len: usize,
    /// Each owner's gold, and the bytes that tell it.
    wallets: Vec<(u32, [u8; 8])>,
    received: Vec<u8>,
    client: Vec<Plain>,
    view: usize,
}

impl Floor {
    /// Sets up the scenario, less its views.
    pub fn new(scenario: Scenario) -> Self {
        let client = scenario.expected(0);
        Self {
            units: client.iter().map(|unit| (unit.clone(), 0)).collect(),
            dirty: Vec::new(),
            buffer: vec![0; scenario.changed * MAX_RECORD],
            len: 0,
            wallets: vec![(0, [0; 8]); if scenario.owners { scenario.clients } else { 0 }],
            received: Vec::new(),
            view: scenario.view(0).end,
            client,
        }
    }
}

impl Contender for Floor {
    fn serve(&mut self, tick: u32, changes: &[Change]) {
        for change in changes {
            let (unit, mask) = &mut self.units[change.index as usize];
            unit.apply(change);
            if *mask == 0 {
                self.dirty.push(change.index);
            }
            *mask |= POSITION | YAW | if change.health.is_some() { HEALTH } else { 0 };
        }
        let mut len = 0;
        for index in self.dirty.drain(..) {
            let (unit, mask) = &mut self.units[index as usize];
            // One bounds check for the record.
            let record = &mut self.buffer[len..len + MAX_RECORD];
            record[..4].copy_from_slice(&(index << 8 | u32::from(*mask)).to_le_bytes());
            let mut end = 4;
            if *mask & POSITION != 0 {
                record[end..end + 12]
                    .copy_from_slice(unit.position.map(f32::to_le_bytes).as_flattened());
                end += 12;
            }
            if *mask & YAW != 0 {
                record[end..end + 4].copy_from_slice(&unit.yaw.to_le_bytes());
                end += 4;
            }
            if *mask & HEALTH != 0 {
                record[end..end + 4].copy_from_slice(&unit.health.to_le_bytes());
                end += 4;
            }
            (len, *mask) = (len + end, 0);
        }
        self.len = len;
        for (index, (gold, bytes)) in self.wallets.iter_mut().enumerate() {
            *gold = tick;
            *bytes = (index as u64 | u64::from(*gold) << 32).to_le_bytes();
            black_box(bytes);
        }
        black_box(&self.buffer[..len]);
    }

    fn carry(&mut self) -> usize {
        self.buffer[..self.len].clone_into(&mut self.received);
        self.len
    }

    fn apply(&mut self) {
        let mut words = self.received.as_chunks::<4>().0.iter().copied();
        while let Some(header) = words.next().map(u32::from_le_bytes) {
            let (unit, mask) = (&mut self.client[header as usize >> 8], header as u8);
            let mut word = || words.next().unwrap_or_default();
            if mask & POSITION != 0 {
                unit.position = [word(), word(), word()].map(f32::from_le_bytes);
            }
            if mask & YAW != 0 {
                unit.yaw = f32::from_le_bytes(word());
            }
            if mask & HEALTH != 0 {
                unit.health = i32::from_le_bytes(word());
            }
        }
    }

    fn held(&mut self) -> Vec<Plain> {
        self.client[..self.view].to_vec()
    }

    fn gold(&self) -> Option<u32> {
        self.wallets.first().map(|(_, bytes)| (u64::from_le_bytes(*bytes) >> 32) as u32)
    }
}
