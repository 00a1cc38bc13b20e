//! The hand-written types that the schemas name. They are only compiled.

use syncgen_runtime::{Error, prelude::*};

/// A value.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uuid([u8; 16]);

impl Value for Uuid {
    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        writer.write(&self.0)
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        reader.read().map(Self)
    }
}

/// A behaviour with nothing in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path(DirtyMask);

impl CustomBehaviour for Path {
    const NAME: &'static str = "Path";

    fn dirty_mask(&self) -> &DirtyMask {
        &self.0
    }

    fn dirty_mask_mut(&mut self) -> &mut DirtyMask {
        &mut self.0
    }

    fn write_initial(&self, _: &mut Writer) -> Result<(), Error> {
        Ok(())
    }

    fn write_delta(&self, _: u64, _: &mut Writer) -> Result<bool, Error> {
        Ok(true)
    }

    fn read_initial(&mut self, _: &mut Reader<'_>) -> Result<(), Error> {
        Ok(())
    }

    fn read_delta(&mut self, _: &mut Reader<'_>) -> Result<(), Error> {
        Ok(())
    }
}
