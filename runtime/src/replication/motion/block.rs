//! The blocks in which motion travels.

use super::bits::{BitReader, BitWriter};
use crate::encoding::Result;
use crate::{ErrorKind, Reader, Writer};

/// The orders of the Exp-Golomb codes for the numbers around samples.
pub const GAP_ORDER: u32 = 3;
pub const SPAN_ORDER: u32 = 14;
pub const RATIO_BITS: u32 = 12;
pub const AGE_ORDER: u32 = 4;
/// The most milliseconds that a budgeted update says a move took.
pub const MAX_AGE: u32 = 60_000;
/// The most microseconds between two samples of a lane.
pub const MAX_SPAN: u32 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// The samples of the tracks that all clients have.
    Common,
    /// Those of a client's other tracks.
    Own,
    /// For a client that is over its budget: the tracks whose turn it is.
    Budgeted,
    /// It is within its budget again: the states of all its tracks that move or are behind.
    Restart,
    /// The states of some tracks, which count from the end of the tick. It has no stamp.
    States,
}

impl Block {
    pub const ALL: [Self; 5] =
        [Self::Common, Self::Own, Self::Budgeted, Self::Restart, Self::States];
}

/// The block that has a track's next sample without naming the track. A resting track is named when
/// it wakes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Listing {
    #[default]
    Resting,
    Common,
    Own,
}

impl Listing {
    pub fn write(self, bits: &mut BitWriter) {
        bits.put(self as u64, 2);
    }

    pub fn read(bits: &mut BitReader<'_>) -> Result<Self> {
        let all = [Self::Resting, Self::Common, Self::Own];
        all.get(bits.take(2) as usize).copied().ok_or_else(|| ErrorKind::Overflow.into())
    }
}

/// A tick's number and its time in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TickStamp {
    pub tick: u64,
    pub nanos: u64,
}

impl TickStamp {
    /// Writes a time stamp: how long after `epoch` this is, which is less than four seconds.
    pub fn write_since(self, epoch: Self, writer: &mut Writer) {
        writer.write_packed(self.tick - epoch.tick);
        writer.append(((self.nanos - epoch.nanos) as u32).to_le_bytes());
    }

    pub fn read_since(epoch: Self, reader: &mut Reader<'_>) -> Result<Self> {
        let tick = epoch.tick.saturating_add(reader.read_packed()?);
        let since = u32::from_le_bytes(reader.read_array()?);
        Ok(Self { tick, nanos: epoch.nanos.saturating_add(since.into()) })
    }

    #[inline]
    pub fn micros(self) -> u64 {
        self.nanos / 1000
    }
}

/// What a server tells each client about its clock, once a second.
#[derive(Clone, Copy, Debug)]
pub struct ClockSync {
    /// Time stamps count from it.
    pub epoch: TickStamp,
    /// In microseconds, or 0 until it is known.
    pub round_trip: u64,
    pub wants_answer: bool,
}
