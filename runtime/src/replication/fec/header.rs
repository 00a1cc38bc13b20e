//! The header of an FEC packet.

use super::{SHARED, WINDOW};
use crate::encoding::{Error, Result};
use crate::{Reader, Writer};

/// No other unreliable packet starts with this byte.
pub const MARK: u8 = 0;
/// The most that FEC adds to a packet's share of the stream: the header, and an own packet's anchor
/// or a parity packet's length.
pub const OVERHEAD: usize = 34;
/// No number on the wire is greater, so that none overflows.
const GREATEST: u64 = 1 << 60;

const IS_PARITY: u8 = 2;
const IS_GUARDED: u8 = 4;

/// The own packet that a client must have before it may use a shared packet. It is the `count`th of
/// the own packets that go just before the shared packet `anchor`.
///
/// This form is used, and not the own packet's number, because clients with different pasts then
/// mostly have the same guard, and so get the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guard {
    pub anchor: u64,
    pub count: u64,
}

impl Guard {
    pub const NONE: Self = Self { anchor: 0, count: 0 };

    /// The guard that names the next own packet, which has this anchor.
    pub fn then(self, anchor: u64) -> Self {
        Self { anchor, count: if anchor == self.anchor { self.count + 1 } else { 1 } }
    }
}

/// Which source packets a parity packet combines, and with which factors.
#[derive(Clone, Copy, Debug)]
pub struct ParityRange {
    /// How many source packets, from the header's number on.
    pub count: u8,
    pub seed: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct PacketHeader {
    pub flow: usize,
    /// The source packet's number, or that of the first that the parity packet combines.
    pub number: u64,
    pub guard: Guard,
    pub range: Option<ParityRange>,
}

pub fn read_number(reader: &mut Reader<'_>) -> Result<u64> {
    Some(reader.read_packed()?).filter(|&number| number <= GREATEST).ok_or_else(malformed)
}

pub fn malformed() -> Error {
    Error::invalid("a packet of repair is malformed")
}

impl PacketHeader {
    /// The header of a source packet.
    pub fn source(flow: usize, number: u64, guard: Guard) -> Self {
        Self { flow, number, guard, range: None }
    }

    #[inline]
    pub fn write(self, writer: &mut Writer) {
        let is_guarded = self.guard != Guard::NONE;
        let mut flags = if is_guarded { IS_GUARDED } else { 0 };
        flags |= if self.range.is_some() { IS_PARITY } else { 0 };
        writer.append([MARK, self.flow as u8 | flags]);
        writer.write_packed(self.number);
        if is_guarded {
            writer.write_packed(self.guard.anchor);
            writer.write_packed(self.guard.count);
        }
        if let Some(range) = self.range {
            writer.append([range.count, range.seed]);
        }
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let [MARK, kind @ ..8] = reader.read_array()? else { return Err(malformed()) };
        let number = read_number(reader)?;
        let mut guard = Guard::NONE;
        let mut range = None;
        if kind & IS_GUARDED != 0 {
            guard = Guard { anchor: read_number(reader)?, count: read_number(reader)? };
        }
        if kind & IS_PARITY != 0 {
            let [count, seed] = reader.read_array()?;
            if !(1..=WINDOW).contains(&count.into()) {
                return Err(malformed());
            }
            range = Some(ParityRange { count, seed });
        }
        Ok(Self { flow: usize::from(kind) & SHARED, number, guard, range })
    }
}

/// The start of an own packet's content. It says where the packet goes among the shared ones.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    /// It goes just before this shared packet.
    pub before: u64,
    /// The client gets the shared flow from there on.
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
