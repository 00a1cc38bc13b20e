//! A client's acknowledgement.

use super::header::{malformed, read_number};
use crate::encoding::Result;
use crate::{Reader, Writer};
use core::ops::Range;

pub const MAX_GAPS: usize = 8;

/// The packets of one flow that have arrived: all before `end` that are in no gap.
#[derive(Clone, Debug, Default)]
pub struct FlowAck {
    pub end: u64,
    len: usize,
    gaps: [Range<u64>; MAX_GAPS],
}

impl FlowAck {
    pub fn up_to(end: u64) -> Self {
        Self { end, ..Self::default() }
    }

    #[inline]
    pub fn gaps(&self) -> &[Range<u64>] {
        &self.gaps[..self.len]
    }

    /// The first packet that has not arrived.
    #[inline]
    pub fn first_missing(&self) -> u64 {
        self.gaps().first().map_or(self.end, |gap| gap.start)
    }

    /// Adds a packet that is not before `end`. False if that would take more than `most` gaps.
    pub fn add(&mut self, number: u64, most: usize) -> bool {
        if number > self.end {
            let Some(gap) = self.gaps[..most].get_mut(self.len) else { return false };
            *gap = self.end..number;
            self.len += 1;
        }
        self.end = number + 1;
        true
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.write_packed(self.first_missing());
        writer.write_byte(self.len as u8);
        let ends = self.gaps().iter().skip(1).map(|next| next.start).chain([self.end]);
        for (gap, end) in self.gaps().iter().zip(ends) {
            writer.write_packed(gap.end - gap.start);
            writer.write_packed(end - gap.end);
        }
    }

    /// Reads an acknowledgement in place of this one, unless it is older. It may name only the
    /// packets before `sent`.
    #[inline]
    pub fn update(&mut self, reader: &mut Reader<'_>, sent: u64) -> Result {
        let first = read_number(reader)?;
        let len = usize::from(reader.read_byte()?);
        if len == 0 && first <= sent {
            if first >= self.end {
                self.end = first;
                self.len = 0;
            }
            return Ok(());
        }
        let mut new = Self { len, ..Self::up_to(first) };
        for gap in new.gaps.get_mut(..len).ok_or_else(malformed)? {
            *gap = new.end..new.end.saturating_add(read_number(reader)?);
            new.end = gap.end.saturating_add(read_number(reader)?);
        }
        if new.end > sent {
            return Err(malformed());
        }
        if (first, new.end) >= (self.first_missing(), self.end) {
            *self = new;
        }
        Ok(())
    }
}
