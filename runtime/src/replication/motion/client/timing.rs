//! When each change of a track happened, and the time at which the track is drawn. Times are in
//! microseconds.

use super::history::Span;
use super::lane::ReceiverLane;
use crate::replication::motion::{Mover, WriteTime};
use crate::replication::playback::{Moment, SHORT_PAUSE, TrackDelay};
use alloc::vec::Vec;

/// After so many short pauses without a stop, a track is taken to move steadily with uneven updates.
const STEADY_AFTER: u8 = 3;
/// A track that moves by no more steps than this may only be slow, and pause as it is rounded.
const SLOW_STEPS: u32 = 2;
/// An owner's write that is later than this, beyond its interval, was in an outage.
const LATEST_WRITE: u64 = 500_000;
/// Longer intervals are not waited for.
const LONGEST_GAP: u64 = 60_000_000;

/// A track's delay and pause count. Few tracks need them, so they are kept out of the hot loop's
/// memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrackTiming {
    delay: TrackDelay,
    short_pauses: u8,
    /// Its last entry in the lane's history of other fields.
    pub latest_fields: u64,
}

/// How a change came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Teleport,
    /// In a stream or as a state, so long after the sample before.
    Sample(u32),
    /// In a budgeted update, after waiting so long for its turn.
    Turn(u32),
    /// In a tick that followed the one before at once, as when a frame has two.
    SameFrame(u32),
}

/// Counts a track's short pauses in a row. Returns whether there have been enough to draw through them.
fn count_pause(timings: &mut Vec<TrackTiming>, slot: u32, is_short: bool) -> bool {
    if !is_short {
        if let Some(timing) = timings.get_mut(slot as usize) {
            timing.short_pauses = 0;
        }
        return false;
    }
    let pauses = &mut ReceiverLane::timing_mut(timings, slot).short_pauses;
    *pauses = STEADY_AFTER.min(*pauses + 1);
    *pauses == STEADY_AFTER
}

impl ReceiverLane {
    pub fn timing_mut(timings: &mut Vec<TrackTiming>, slot: u32) -> &mut TrackTiming {
        if timings.len() <= slot as usize {
            timings.resize(slot as usize + 1, TrackTiming::default());
        }
        &mut timings[slot as usize]
    }

    /// The longest gap between a track's updates that the cursor should wait for.
    pub fn gap(&self) -> u32 {
        self.interval().max(self.turns.get())
    }

    fn interval(&self) -> u32 {
        self.layout.interval.as_micros().min(LONGEST_GAP.into()) as u32
    }

    /// The time at which a track is sampled. At the cursor, a slow one has an earlier time of its own.
    #[inline]
    pub fn time_of(&self, slot: u32, Moment { micros, base }: Moment) -> u64 {
        let Some(base) = base else { return micros };
        let own = self.timings.get(slot as usize).map_or(0, |timing| timing.delay.at(base));
        micros.min(base.saturating_sub(own.max(self.interval().into())))
    }

    /// Notes a change that is not simply the next sample of a moving track.
    #[inline(never)]
    pub fn note_change(&mut self, mover: Mover, cause: Cause) {
        let interval = u64::from(self.interval());
        let now = self.history.now();
        let (head, axes) = self.tracks.get_mut(mover.slot);
        let changed_at = self.history.time_of(head.latest);
        self.changed.push(mover);
        let length = match cause {
            Cause::Teleport => 0,
            Cause::Sample(length) | Cause::Turn(length) | Cause::SameFrame(length) => length.into(),
        };
        let mut span = Span { end: now, length, bridges_pause: false };
        let mut needs_delay = matches!(cause, Cause::Turn(_));
        if let (true, Some(time)) = (self.layout.is_written, axes.last()) {
            let WriteTime { micros, follows_stop } = WriteTime::of(time.now, now);
            span.end = micros.max(changed_at.unwrap_or(0));
            if cause != Cause::Teleport && !follows_stop {
                span.length = changed_at.map_or(length, |before| span.end - before);
            }
            needs_delay |= now - span.end + span.length <= interval + LATEST_WRITE;
        } else if let Some(before) = changed_at {
            let pause = (now - before).saturating_sub(length);
            if matches!(cause, Cause::SameFrame(_)) && pause == 0 {
                // Two ticks in one frame are drawn as one move, so the last history entry covers
                // this change too.
                return;
            }
            if pause > 0 && cause != Cause::Teleport {
                let is_slow = axes.iter().all(|axis| axis.now.abs_diff(axis.other) <= SLOW_STEPS);
                span.bridges_pause =
                    count_pause(&mut self.timings, mover.slot, pause <= SHORT_PAUSE && !is_slow);
            }
        } else {
            count_pause(&mut self.timings, mover.slot, false);
        }
        self.history.note_span(&mut head.latest, span, axes);

        if let (true, Some(base)) = (needs_delay || span.bridges_pause, self.base) {
            let start = changed_at.filter(|_| span.bridges_pause);
            let start = start.unwrap_or(span.end.saturating_sub(span.length));
            let needed = (now - start).min(LONGEST_GAP) as u32;
            let timing = Self::timing_mut(&mut self.timings, mover.slot);
            timing.delay.note(needed, base, changed_at.unwrap_or(0));
            self.delays.note(needed);
        }
    }
}
