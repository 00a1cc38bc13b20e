//! What the tracks of one lane held lately, as one log of their changes.

use crate::replication::motion::axis::Axis;
use crate::replication::motion::block::{MAX_SPAN, TickStamp};
use crate::replication::playback::{KEPT_TICKS, SHORT_PAUSE};
use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

/// The words of a change, which the track's earlier steps follow: how far back its change before is,
/// the low bits of the time, and how long it took, which is 0 for a teleport.
const BACK: u64 = 0;
const TIME: u64 = 1;
const SPAN: u64 = 2;
const HEAD: u64 = 3;
/// This bit of the span is [`Span::bridges_pause`].
const BRIDGES: u32 = 1 << 31;

/// When a change happened, in microseconds.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub end: u64,
    pub length: u64,
    /// At the cursor, it is drawn as if it had begun with the change before.
    pub bridges_pause: bool,
}

#[derive(Debug)]
pub struct History {
    /// Its length is a power of two.
    ring: Vec<u32>,
    /// Positions count on for ever, from 1. So 0 is no change at all.
    start: u64,
    end: u64,
    /// The time of each tick in the log, and its first position.
    ticks: VecDeque<(u64, u64)>,
    tick: u64,
    micros: u64,
}

/// A track at some time: the `fraction` of the way between two samples.
#[derive(Clone, Copy, Debug)]
pub struct HistorySample<'a> {
    history: &'a History,
    axes: &'a [Axis],
    /// The changes that replaced those samples. `None` is the present one.
    pub from: Option<u64>,
    pub to: Option<u64>,
    pub fraction: f64,
}

impl HistorySample<'_> {
    /// One axis of the sample `from` or `to`.
    pub fn step(&self, change: Option<u64>, axis: usize) -> u32 {
        change.map_or(self.axes[axis].now, |change| self.history.word(change + HEAD + axis as u64))
    }
}

impl History {
    pub fn new() -> Self {
        Self { ring: vec![0; 1], start: 1, end: 1, ticks: VecDeque::new(), tick: 0, micros: 0 }
    }

    #[inline]
    fn word(&self, position: u64) -> u32 {
        self.ring[position as usize & (self.ring.len() - 1)]
    }

    /// Whether this tick has been begun.
    pub fn is_at(&self, stamp: TickStamp) -> bool {
        self.tick == stamp.tick && !self.ticks.is_empty()
    }

    /// Makes ready for the changes of this time, and forgets those that are older than is `kept`.
    pub fn begin(&mut self, stamp: TickStamp, kept: u64) {
        self.tick = stamp.tick;
        let micros = stamp.micros();
        while self.ticks.len() >= KEPT_TICKS
            || self.ticks.front().is_some_and(|&(time, _)| micros - time > kept)
        {
            self.ticks.pop_front();
        }
        self.ticks.push_back((micros, self.end));
        self.start = self.ticks[0].1;
        self.micros = micros;
        if self.ring.len() > 1024 + 16 * (self.end - self.start) as usize {
            self.resize(self.ring.len() / 4);
        }
    }

    #[cold]
    fn resize(&mut self, len: usize) {
        let mut ring = vec![0; len];
        for position in self.start..self.end {
            ring[position as usize & (len - 1)] = self.word(position);
        }
        self.ring = ring;
    }

    /// Notes that a track has just changed, in `span` microseconds. `latest` is its last change.
    #[inline(always)]
    pub fn note(&mut self, latest: &mut u64, span: u32, axes: &[Axis]) {
        self.push(latest, self.micros, span, axes);
    }

    pub fn note_span(&mut self, latest: &mut u64, span: Span, axes: &[Axis]) {
        let length = span.length.min(MAX_SPAN.into()) as u32;
        self.push(latest, span.end, length | if span.bridges_pause { BRIDGES } else { 0 }, axes);
    }

    #[inline(always)]
    fn push(&mut self, latest: &mut u64, end: u64, span: u32, axes: &[Axis]) {
        let at = self.end;
        let len = HEAD as usize + axes.len();
        if (at - self.start) as usize + len > self.ring.len() {
            self.resize(((at - self.start) as usize + len).next_power_of_two());
        }
        let back = (at - core::mem::replace(latest, at)).min(u32::MAX.into()) as u32;
        let ring = &mut self.ring[..];
        let at = at as usize;
        let mut put = |index: usize, word| ring[at.wrapping_add(index) & (ring.len() - 1)] = word;
        put(BACK as usize, back);
        put(TIME as usize, end as u32);
        put(SPAN as usize, span);
        for (index, axis) in axes.iter().enumerate() {
            put(HEAD as usize + index, axis.other);
        }
        self.end += len as u64;
    }

    /// The time of the tick that was last begun.
    pub fn now(&self) -> u64 {
        self.micros
    }

    /// The time of a change, if it is still kept.
    pub fn time_of(&self, change: u64) -> Option<u64> {
        (change >= self.start).then(|| self.time(change))
    }

    /// The same if it came with a tick at the time `now`.
    pub fn time_in_last_tick(&self, change: u64, now: u64) -> Option<u64> {
        let &(time, start) = self.ticks.back()?;
        (time == now && change >= start).then(|| self.time(change))
    }

    fn time(&self, change: u64) -> u64 {
        self.micros
            .saturating_sub((self.micros as u32).wrapping_sub(self.word(change + TIME)).into())
    }

    /// The track with these `axes` and this `latest` change, at a time in microseconds.
    pub fn sample_at<'a>(
        &'a self,
        latest: u64,
        axes: &'a [Axis],
        micros: u64,
        is_drawn: bool,
    ) -> HistorySample<'a> {
        let mut past = HistorySample { history: self, axes, from: None, to: None, fraction: 1.0 };
        let mut change = latest;
        while change >= self.start && self.time(change) > micros {
            let earlier = change - u64::from(self.word(change + BACK));
            let end = self.time(change);
            let word = self.word(change + SPAN);
            let pause = if is_drawn && word & BRIDGES != 0 { SHORT_PAUSE } else { 0 };
            let span = u64::from(word & !BRIDGES) + pause;
            let begin = end.saturating_sub(span).max(self.time_of(earlier).unwrap_or(0));
            if micros > begin {
                let fraction = (micros - begin) as f64 / (end - begin) as f64;
                return HistorySample { from: Some(change), fraction, ..past };
            }
            past.from = Some(change);
            past.to = Some(change);
            change = earlier;
        }
        past
    }
}
