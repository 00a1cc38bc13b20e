//! A hand-written behaviour that keeps its own note of what was sent.

use bevy::prelude::Component;
use syncgen_runtime::{CustomBehaviour, DirtyMask, Error, Reader, Writer};

/// Numbers that are sent three or more at a time.
#[derive(Component, Clone, Debug, Default)]
#[component(storage = "SparseSet")]
pub struct Trail {
    points: Vec<u8>,
    sent: usize,
    dirty: DirtyMask,
}

impl Trail {
    /// All of them.
    pub fn points(&self) -> &[u8] {
        &self.points
    }

    /// Adds one.
    pub fn push(&mut self, point: u8) {
        self.points.push(point);
        self.dirty.mark(1);
    }
}

impl PartialEq for Trail {
    fn eq(&self, other: &Self) -> bool {
        self.points == other.points
    }
}

impl CustomBehaviour for Trail {
    const NAME: &'static str = "Trail";

    fn dirty_mask(&self) -> &DirtyMask {
        &self.dirty
    }

    fn dirty_mask_mut(&mut self) -> &mut DirtyMask {
        &mut self.dirty
    }

    fn write_initial(&self, writer: &mut Writer) -> Result<(), Error> {
        writer.write(&self.points)
    }

    fn write_delta(&self, dirty: u64, writer: &mut Writer) -> Result<bool, Error> {
        let first = if dirty == 1 { self.sent } else { 0 };
        let is_due = dirty != 1 || self.points.len() >= first + 3;
        if is_due {
            writer.write(&(first as u32, self.points[first..].to_vec()))?;
        }
        Ok(is_due)
    }

    fn read_initial(&mut self, reader: &mut Reader<'_>) -> Result<(), Error> {
        reader.read().map(|points| self.points = points)
    }

    fn read_delta(&mut self, reader: &mut Reader<'_>) -> Result<(), Error> {
        let (first, points): (u32, Vec<u8>) = reader.read()?;
        self.points.truncate(first as usize);
        self.points.extend(points);
        Ok(())
    }

    fn sent(&mut self) {
        self.sent = self.points.len();
    }
}
