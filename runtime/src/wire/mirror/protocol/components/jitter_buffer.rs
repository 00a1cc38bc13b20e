//! Plays an owner's moves back by the owner's clock, so that the server passes them on evenly.
//!
//! Other clients interpolate by the times on the server's batches. If each move left in the tick in which
//! it arrived, the jitter of the owner's link would show as changes of speed. Times are in seconds.

use crate::replication::clock::TickTimes;
use crate::state::Pose;
use crate::{Quat, Vec4};
use alloc::collections::VecDeque;

/// The lags of the last one to two of these count.
const MEMORY: f64 = 2.0;
/// Lags that differ by less are equal.
const EVEN: f64 = 0.001;
/// A move that is later than this is not waited for, and playback that is further behind skips ahead.
const MAX_LATENESS: f64 = 0.25;
/// How much faster or slower playback runs while it adjusts.
const SLEW: f64 = 0.1;
const MAX_SAMPLES: usize = 256;

/// Statistics of the owner's lag: the time of the tick in which a move came, less the owner's time
/// on it.
#[derive(Clone, Copy, Debug)]
struct OwnerLags {
    least: f64,
    greatest: f64,
    /// The least by which playback must trail, if it is never to run out of moves.
    needed: f64,
    /// Some moves were more than a tick apart.
    is_sparse: bool,
}

impl OwnerLags {
    fn and(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            needed: self.needed.max(other.needed),
            is_sparse: self.is_sparse || other.is_sparse,
        }
    }
}

#[derive(Debug, Default)]
pub struct JitterBuffer {
    /// From the last that playback has passed, each with the owner's time.
    samples: VecDeque<(f64, Pose)>,
    /// How many of them have come since the last tick.
    fresh: usize,
    /// Those of the present stretch of [`MEMORY`] and of the one before it, and when the present began.
    lags: Option<([OwnerLags; 2], f64)>,
    /// Where playback is, on the owner's clock.
    time: f64,
    /// Playback has stopped, so it starts again where it should be, and not where it was.
    has_stopped: bool,
}

impl JitterBuffer {
    pub fn push(&mut self, sent_at: f64, pose: Pose) {
        match self.samples.back_mut() {
            _ if !sent_at.is_finite() => self.clear(),
            Some(last) if sent_at == last.0 => last.1 = pose,
            Some(last) if sent_at < last.0 - MEMORY => *self = Self::default(),
            Some(last) if sent_at < last.0 => {}
            _ => {
                if self.samples.len() == MAX_SAMPLES {
                    self.samples.pop_front();
                }
                self.samples.push_back((sent_at, pose));
                self.fresh = (self.fresh + 1).min(self.samples.len());
            }
        }
    }

    /// The object has jumped, or the server has moved it.
    pub fn clear(&mut self) {
        self.samples.clear();
        self.fresh = 0;
        self.has_stopped = true;
    }

    /// Whether the moves must be evened out. They need not be if each comes with the same lag, unless the
    /// transform sends `between_moves` too.
    pub fn is_needed(&self, between_moves: bool) -> bool {
        self.all_lags().is_some_and(|lags| {
            lags.greatest - lags.least > EVEN || between_moves && lags.is_sparse
        })
    }

    fn all_lags(&self) -> Option<OwnerLags> {
        self.lags.map(|(lags, _)| lags[0].and(lags[1]))
    }

    /// Measures the moves that have come for this tick. The owner sends one in every `interval`.
    pub fn measure(&mut self, times: TickTimes, interval: f64) {
        let (now, tick) = seconds(times);
        let first = self.samples.len() - core::mem::take(&mut self.fresh);
        let Some(&(latest, _)) = self.samples.back().filter(|_| first < self.samples.len()) else {
            return;
        };
        let sent_at = self.samples[first].0;
        let usual_gap = interval.max(tick);
        let mut gap = first.checked_sub(1).map_or(tick, |before| sent_at - self.samples[before].0);
        if gap > 2.0 * usual_gap + MAX_LATENESS / 2.0 {
            // The owner was at rest, and did not creep here over all that time.
            gap = usual_gap;
            self.samples[first - 1].0 = sent_at - gap;
            self.time = self.time.max(sent_at - gap - tick);
        }
        let heard = OwnerLags {
            least: now - latest,
            greatest: now - sent_at,
            needed: now - sent_at + gap - tick,
            is_sparse: gap > 1.5 * tick,
        };
        self.lags = Some(match self.lags {
            Some((lags, since)) if now - since <= MEMORY => ([lags[0].and(heard), lags[1]], since),
            Some((lags, _)) => ([heard, lags[0]], now),
            None => ([heard; 2], now),
        });
    }

    /// Passes over all that has come.
    pub fn skip_to_end(&mut self) {
        self.samples.drain(..self.samples.len().saturating_sub(1));
        self.time = self.samples.back().map_or(self.time, |last| last.0);
    }

    /// Moves playback on by a tick. Returns the pose there, unless that is the owner's last.
    pub fn play(&mut self, times: TickTimes, interval: f64) -> Option<Pose> {
        let (now, tick) = seconds(times);
        let lags = self.all_lags()?;
        let (&(earliest, _), &(latest, _)) = self.samples.front().zip(self.samples.back())?;
        let target = now - lags.needed.min(lags.least + interval + MAX_LATENESS);
        if core::mem::take(&mut self.has_stopped) {
            self.time = target - tick;
        }
        let error = target - (self.time + tick);
        let correction =
            if error.abs() > MAX_LATENESS { error } else { error.clamp(-SLEW * tick, SLEW * tick) };
        self.time = (self.time + tick + correction).max(self.time.min(earliest)).min(latest);
        while self.samples.get(1).is_some_and(|next| next.0 <= self.time) {
            self.samples.pop_front();
        }
        let (from_time, from) = self.samples[0];
        let (to_time, to) = *self.samples.get(1)?;
        let share = ((self.time - from_time) / (to_time - from_time)).max(0.0) as f32;
        Some(Pose {
            position: from.position.lerp(to.position, share),
            rotation: nlerp(from.rotation, to.rotation, share),
            scale: from.scale.lerp(to.scale, share),
        })
        .filter(Pose::is_finite)
    }
}

/// The tick's time, and its length.
fn seconds(times: TickTimes) -> (f64, f64) {
    (times.now.as_secs_f64(), times.now.saturating_sub(times.before).as_secs_f64())
}

/// Goes the shorter way round.
fn nlerp(from: Quat, to: Quat, share: f32) -> Quat {
    if from == to {
        return from;
    }
    let (from, to) = (Vec4::from(<[f32; 4]>::from(from)), Vec4::from(<[f32; 4]>::from(to)));
    let to = if from.dot(to) < 0.0 { -to } else { to };
    <[f32; 4]>::from(from.lerp(to, share).normalize_or_zero()).into()
}
