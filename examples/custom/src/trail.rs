//! An `extern behaviour`: a trail that only grows, and is sent three points at a time.

use syncgen_runtime::{Error, ErrorKind, prelude::*};

const BATCH: usize = 3;
const POINTS_BIT: u64 = 1;

/// The points that something has passed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trail {
    points: Vec<Vec2>,
    /// How many of them the receivers have.
    sent: usize,
    dirty: DirtyMask,
}

impl Trail {
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    pub fn extend_to(&mut self, point: Vec2) {
        self.points.push(point);
        self.dirty.mark(POINTS_BIT);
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

    fn write_delta(&self, _dirty: u64, writer: &mut Writer) -> Result<bool, Error> {
        let new = &self.points[self.sent..];
        if new.len() < BATCH {
            return Ok(false);
        }
        // With their place, as a client that just joined has some of them already.
        writer.write(&(self.sent as u64))?;
        writer.write(&new.to_vec())?;
        Ok(true)
    }

    fn read_initial(&mut self, reader: &mut Reader<'_>) -> Result<(), Error> {
        self.points = reader.read()?;
        self.sent();
        Ok(())
    }

    fn read_delta(&mut self, reader: &mut Reader<'_>) -> Result<(), Error> {
        let start: u64 = reader.read()?;
        if start > self.points.len() as u64 {
            return Err(ErrorKind::IndexOutOfRange.into());
        }
        self.points.truncate(start as usize);
        self.points.append(&mut reader.read()?);
        self.sent();
        Ok(())
    }

    fn sent(&mut self) {
        self.sent = self.points.len();
    }
}
