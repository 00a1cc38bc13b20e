//! The floor for a trace: a `Vec` of structs, a dirty list, and raw floats in one buffer.

use super::Sender;
use super::trace::{Pose, Trace};
use std::{hint::black_box, time::Duration};

/// A position, and then a yaw or a rotation.
struct Raw<const FLOATS: usize> {
    bodies: Vec<([f32; FLOATS], bool)>,
    dirty: Vec<u32>,
    buffer: Vec<u8>,
    len: usize,
    client: Vec<[f32; FLOATS]>,
}

/// Sets the floor up.
pub fn set_up(trace: &Trace) -> Box<dyn Sender> {
    if trace.tumbles { Box::new(Raw::<7>::new(trace)) } else { Box::new(Raw::<4>::new(trace)) }
}

impl<const FLOATS: usize> Raw<FLOATS> {
    const RECORD: usize = 4 + 4 * FLOATS;

    fn new(trace: &Trace) -> Self {
        let client: Vec<_> = trace.start.iter().map(Self::floats).collect();
        let bodies = client.iter().map(|&floats| (floats, false)).collect();
        Self {
            bodies,
            dirty: Vec::new(),
            buffer: vec![0; client.len() * Self::RECORD],
            len: 0,
            client,
        }
    }

    #[inline]
    fn floats(&Pose { position: at, rotation: turn, yaw, .. }: &Pose) -> [f32; FLOATS] {
        let all =
            [at.x, at.y, at.z, if FLOATS == 4 { yaw } else { turn.x }, turn.y, turn.z, turn.w];
        std::array::from_fn(|index| all[index])
    }
}

impl<const FLOATS: usize> Sender for Raw<FLOATS> {
    fn serve(&mut self, _: Duration, poses: &[Pose]) {
        for pose in poses {
            let body = &mut self.bodies[pose.index as usize];
            if !std::mem::replace(body, (Self::floats(pose), true)).1 {
                self.dirty.push(pose.index);
            }
        }
        self.len = self.dirty.len() * Self::RECORD;
        for (index, record) in self.dirty.drain(..).zip(self.buffer.chunks_exact_mut(Self::RECORD))
        {
            let (floats, is_dirty) = &mut self.bodies[index as usize];
            record[..4].copy_from_slice(&index.to_le_bytes());
            record[4..].copy_from_slice(floats.map(f32::to_le_bytes).as_flattened());
            *is_dirty = false;
        }
        black_box(&self.buffer[..self.len]);
    }

    fn carry(&mut self) -> usize {
        self.len
    }

    fn apply(&mut self) {
        for record in self.buffer[..self.len].chunks_exact(Self::RECORD) {
            let words = record.as_chunks().0;
            self.client[u32::from_le_bytes(words[0]) as usize] =
                std::array::from_fn(|index| f32::from_le_bytes(words[index + 1]));
        }
    }

    fn check(&mut self, _: Duration) {
        assert!(self.bodies.iter().map(|(floats, _)| floats).eq(&self.client));
    }
}
