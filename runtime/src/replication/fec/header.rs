//! What a packet of a lane starts with.

use super::{SHARED, WINDOW};
use crate::encoding::error::{Error, Result};
use crate::{Reader, Writer};

/// No other unreliable packet starts with this byte.
pub const MARK: u8 = 0;
/// The most that a head adds to a stretch of the stream, with an own packet's anchor or a sum's length.
pub const OVERHEAD: usize = 34;
/// No number on the wire is greater, so that none overflows.
const GREATEST: u64 = 1 << 60;

const IS_SUM: u8 = 2;
const IS_GUARDED: u8 = 4;

/// Names an own packet: it is the `count`th of those that go just before the shared packet `anchor`.
///
/// A shared packet must wait for the own packet that its guard names. Clients with different pasts mostly
/// have the same guard, and so get the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guard {
    pub anchor: u64,
    pub count: u64,
}

impl Guard {
    pub const NONE: Self = Self { anchor: 0, count: 0 };

    /// That of the next own packet, which has this anchor.
    pub fn then(self, anchor: u64) -> Self {
        Self { anchor, count: if anchor == self.anchor { self.count + 1 } else { 1 } }
    }
}

/// Which sum a packet is.
#[derive(Clone, Copy, Debug)]
pub struct ParityRange {
    /// How many packets it adds up.
    pub count: u8,
    pub seed: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct PacketHeader {
    pub lane: usize,
    /// The packet's number, or that of the first in the sum.
    pub number: u64,
    pub guard: Guard,
    pub recipe: Option<ParityRange>,
}

pub fn read_number(reader: &mut Reader<'_>) -> Result<u64> {
    Some(reader.read_packed()?).filter(|&number| number <= GREATEST).ok_or_else(malformed)
}

pub fn malformed() -> Error {
    Error::invalid("a packet of repair is malformed")
}

impl PacketHeader {
    #[inline]
    pub fn write(self, writer: &mut Writer) {
        let is_guarded = self.guard != Guard::NONE;
        let flags =
            (u8::from(self.recipe.is_some()) * IS_SUM) | (u8::from(is_guarded) * IS_GUARDED);
        writer.append([MARK, self.lane as u8 | flags]);
        writer.write_packed(self.number);
        if is_guarded {
            writer.write_packed(self.guard.anchor);
            writer.write_packed(self.guard.count);
        }
        self.recipe.into_iter().for_each(|recipe| writer.append([recipe.count, recipe.seed]));
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let [MARK, kind @ ..8] = reader.read_array()? else { return Err(malformed()) };
        let (number, mut guard, mut recipe) = (read_number(reader)?, Guard::NONE, None);
        if kind & IS_GUARDED != 0 {
            guard = Guard { anchor: read_number(reader)?, count: read_number(reader)? };
        }
        if kind & IS_SUM != 0 {
            let [count, seed] = reader.read_array()?;
            recipe = Some(
                (1..=WINDOW)
                    .contains(&count.into())
                    .then_some(ParityRange { count, seed })
                    .ok_or_else(malformed)?,
            );
        }
        Ok(Self { lane: usize::from(kind) & SHARED, number, guard, recipe })
    }
}

/// How an own packet's content starts.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    /// It goes just before this shared packet.
    pub before: u64,
    /// The client gets the shared lane from there on.
    pub shares: bool,
}

impl Anchor {
    pub fn packed(self) -> u64 {
        self.before << 1 | u64::from(self.shares)
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self> {
        read_number(reader).map(|packed| Self { before: packed >> 1, shares: packed & 1 == 1 })
    }
}
