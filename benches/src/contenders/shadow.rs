//! Unity's older method: serialize every object at each tick, and send those whose bytes differ.

use super::Contender;
use crate::workload::{Change, Plain, Scenario};
use std::hint::black_box;

/// See the module.
pub struct Shadow {
    units: Vec<(Plain, Vec<u8>)>,
    buffer: Vec<u8>,
    client: Vec<Plain>,
}

impl Shadow {
    /// Sets up a scenario in which everyone sees everything.
    pub fn new(scenario: Scenario) -> Self {
        let units = scenario.expected(0).into_iter().map(|unit| (unit, Vec::new())).collect();
        let mut shadow =
            Self { units, buffer: Vec::new(), client: vec![Plain::default(); scenario.objects] };
        shadow.serve(0, &[]);
        shadow.apply();
        shadow
    }
}

impl Contender for Shadow {
    fn serve(&mut self, _: u32, changes: &[Change]) {
        changes.iter().for_each(|change| self.units[change.index as usize].0.apply(change));
        self.buffer.clear();
        let mut scratch = [0; 128];
        for (index, (unit, cached)) in self.units.iter_mut().enumerate() {
            let bytes = &*postcard::to_slice(unit, &mut scratch).expect("a unit is small");
            if bytes != cached {
                bytes.clone_into(cached);
                self.buffer.extend_from_slice(&(index as u16).to_le_bytes());
                self.buffer.extend_from_slice(bytes);
            }
        }
        black_box(&self.buffer);
    }

    fn carry(&mut self) -> usize {
        self.buffer.len()
    }

    fn apply(&mut self) {
        let mut rest = self.buffer.as_slice();
        while let Some((index, bytes)) = rest.split_first_chunk() {
            (self.client[usize::from(u16::from_le_bytes(*index))], rest) =
                postcard::take_from_bytes(bytes).expect("our own bytes");
        }
    }

    fn held(&mut self) -> Vec<Plain> {
        self.client.clone()
    }
}
