//! The least that hand-written Rust can do: a `Vec` of structs, a dirty list, masks, and raw writes
//! into one buffer that all clients share. It has no framing, no visibility and no checks, and does
//! not even ask whether a write is a change.

use super::Contender;
use crate::workload::{Change, Plain, QUANTIZED_TOLERANCE, Scenario};
use std::hint::black_box;

const POSITION: u8 = 1;
const YAW: u8 = 2;
const HEALTH: u8 = 4;
/// A header of index and mask, and the three fields that the workload changes.
const MAX_RECORD: usize = 24;

/// `#[quantize]` by hand, with the wire's formula.
#[derive(Clone, Copy)]
struct Steps {
    min: f64,
    max: f64,
    last: u16,
}

const POSITION_STEPS: Steps = Steps { min: -1025.0, max: 1025.0, last: u16::MAX };
const YAW_STEPS: Steps = Steps { min: 0.0, max: 1024.0, last: 255 };

impl Steps {
    #[inline]
    fn of(self, value: f32) -> u16 {
        let scale = f64::from(self.last) / (self.max - self.min);
        (((f64::from(value) - self.min) * scale + 0.5) as u16).min(self.last)
    }

    #[inline]
    fn at(self, step: u16) -> f32 {
        (self.min + f64::from(step) * ((self.max - self.min) / f64::from(self.last))) as f32
    }
}

/// See the module. If `QUANTIZED`, it quantizes each position and yaw once, as it writes them.
pub struct Floor<const QUANTIZED: bool = false> {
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

impl<const QUANTIZED: bool> Floor<QUANTIZED> {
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

impl<const QUANTIZED: bool> Contender for Floor<QUANTIZED> {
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
            if *mask & POSITION != 0 && QUANTIZED {
                let steps = unit.position.map(|part| POSITION_STEPS.of(part).to_le_bytes());
                record[end..end + 6].copy_from_slice(steps.as_flattened());
                end += 6;
            } else if *mask & POSITION != 0 {
                record[end..end + 12]
                    .copy_from_slice(unit.position.map(f32::to_le_bytes).as_flattened());
                end += 12;
            }
            if *mask & YAW != 0 && QUANTIZED {
                record[end] = YAW_STEPS.of(unit.yaw) as u8;
                end += 1;
            } else if *mask & YAW != 0 {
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
        if QUANTIZED {
            return apply_quantized(&self.received, &mut self.client);
        }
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

    fn tolerance(&self) -> [f32; 2] {
        if QUANTIZED { QUANTIZED_TOLERANCE } else { [0.0; 2] }
    }
}

/// Only its result counts: no target is about its time.
fn apply_quantized(mut bytes: &[u8], units: &mut [Plain]) {
    fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
        let taken;
        (taken, *bytes) = bytes.split_first_chunk().expect("a whole record");
        *taken
    }
    while !bytes.is_empty() {
        let header = u32::from_le_bytes(take(&mut bytes));
        let (unit, mask) = (&mut units[header as usize >> 8], header as u8);
        if mask & POSITION != 0 {
            unit.position =
                [(); 3].map(|()| POSITION_STEPS.at(u16::from_le_bytes(take(&mut bytes))));
        }
        if mask & YAW != 0 {
            unit.yaw = YAW_STEPS.at(u8::from_le_bytes(take(&mut bytes)).into());
        }
        if mask & HEALTH != 0 {
            unit.health = i32::from_le_bytes(take(&mut bytes));
        }
    }
}
