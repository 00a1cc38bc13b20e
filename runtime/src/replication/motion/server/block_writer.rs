//! A block of motion that is being written.

use crate::NetId;
use crate::replication::common::recycle;
use crate::replication::motion::axis::EVEN;
use crate::replication::motion::bits::BitWriter;
use crate::replication::motion::block::{GAP_ORDER, RATIO_BITS, SPAN_ORDER};
use alloc::vec::Vec;

/// The timing of one sample of one lane.
#[derive(Clone, Copy, Debug)]
pub struct SampleTiming {
    pub lane: u32,
    /// The microseconds since the sample before, and their ratio to the span before that.
    pub span: u32,
    pub ratio: u32,
}

/// A track has moved.
#[derive(Clone, Copy, Debug)]
pub struct TrackChange {
    pub lane: u32,
    pub slot: u32,
    /// Where the tick's log has the sample's span, and then the values that the track had before.
    pub logged: u32,
    pub is_teleport: bool,
}

#[derive(Debug, Default)]
pub struct BlockWriter {
    pub bits: BitWriter,
    /// The changes that it carries, if anyone has a budget.
    pub changes: Vec<TrackChange>,
    /// For each run of bits that are of one lane: that lane, and the first bit.
    lane_runs: Vec<(u32, usize)>,
    /// One more than the last lane.
    next_lane: u32,
    span: u32,
    previous: NetId,
}

impl BlockWriter {
    pub fn is_empty(&self) -> bool {
        self.next_lane == 0
    }

    pub fn len(&self) -> usize {
        self.bits.len().div_ceil(8)
    }

    pub fn clear(&mut self) {
        self.bits.clear();
        recycle(&mut self.changes);
        recycle(&mut self.lane_runs);
        (self.next_lane, self.span, self.previous) = Default::default();
    }

    #[inline(always)]
    pub fn is_in(&self, timing: SampleTiming) -> bool {
        self.next_lane == timing.lane + 1
    }

    /// Starts a sample of a stream. It is named only if its track was at rest.
    #[inline(always)]
    pub fn begin_sample(&mut self, timing: SampleTiming, waker: Option<NetId>) {
        if !self.is_in(timing) {
            self.begin_lane(timing);
        }
        if let Some(id) = waker {
            self.bits.flag(true);
            self.bits.number((id.0 - self.previous.0 - 1).into(), GAP_ORDER);
            self.previous = id;
        }
    }

    #[cold]
    fn begin_lane(&mut self, timing: SampleTiming) {
        if !self.is_empty() {
            self.bits.flag(false);
        }
        self.lane_runs.push((timing.lane, self.bits.len()));
        self.bits.flag(true);
        self.bits.number((timing.lane - self.next_lane).into(), 0);
        if self.bits.flag(timing.span != self.span) {
            self.bits.number(timing.span.into(), SPAN_ORDER);
        }
        if self.bits.flag(timing.ratio != EVEN) {
            self.bits.put(timing.ratio.into(), RATIO_BITS);
        }
        self.next_lane = timing.lane + 1;
        self.span = timing.span;
        self.previous = NetId::NONE;
    }

    /// Starts an entry of a block that names each track.
    #[inline(always)]
    pub fn begin_entry(&mut self, lane: u32, id: NetId, is_teleported: bool) {
        if self.next_lane != lane + 1 {
            self.lane_runs.push((lane, self.bits.len()));
        }
        self.bits.flag(true);
        if self.bits.flag(lane != self.next_lane.saturating_sub(1)) {
            self.bits.number(lane.into(), 0);
        }
        self.bits.signed(i64::from(id.0) - i64::from(self.previous.0), GAP_ORDER);
        self.bits.flag(is_teleported);
        self.next_lane = lane + 1;
        self.previous = id;
    }

    /// Each run's lane, and how many bits it takes.
    pub fn shares(&self) -> impl Iterator<Item = (u32, usize)> {
        let ends = self.lane_runs.iter().skip(1).map(|next| next.1).chain([self.bits.len()]);
        self.lane_runs.iter().zip(ends).map(|(&(lane, start), end)| (lane, end - start))
    }
}
