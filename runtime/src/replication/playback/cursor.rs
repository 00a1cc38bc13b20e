//! The playback cursor. It follows the arriving ticks at an even pace, and never goes back.
//!
//! Times are in nanoseconds unless a name says otherwise.

use super::arrivals::{Arrival, Arrivals};

const MILLI: i64 = 1_000_000;
/// Further behind than this, the cursor jumps. Further ahead, it stands still.
const SNAP: i64 = 250 * MILLI;
/// An error shrinks to about a third in this time.
const CORRECTION: f64 = 500.0 * MILLI as f64;
/// The pace differs from the server's by at most this share.
const MOST_CORRECTION: f64 = 0.4;
/// Ticks that are further apart than this are not waited for.
const LONGEST_TICK: i64 = 750 * MILLI;
/// An idle server sends its time once a second. Without that, the cursor runs on no further than this.
const SILENCE: i64 = 1500 * MILLI;
/// No time is greater, so that no sum here overflows.
const GREATEST: i64 = 1 << 58;

fn signed(nanos: impl Into<u128>) -> i64 {
    nanos.into().min(GREATEST as u128) as i64
}

/// The gaps between updates of the tracks that a client holds, in microseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrackGaps {
    /// The longest gap between the updates of any, beyond a tick.
    pub longest_gap: u32,
    /// The shortest among those that are moving, if any is.
    pub moving_gap: Option<u32>,
}

/// The ticks that have come since the last frame.
#[derive(Clone, Copy, Debug)]
pub struct ArrivedTicks {
    /// The time of the first.
    pub first: u64,
    /// The longest time from one tick to the next.
    pub gap: u64,
}

/// One frame of the client.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// On the client's own clock.
    pub now: u128,
    /// The time of the newest tick.
    pub newest: u64,
    pub arrived: Option<ArrivedTicks>,
    pub gaps: TrackGaps,
}

/// A time to sample at, in microseconds.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub micros: u64,
    /// If this is the cursor's own time: where it would be with no wait. Tracks' delays count from there.
    pub base: Option<u64>,
}

#[derive(Debug)]
pub struct Cursor {
    /// The last frame's time, and the same scaled by the server's rate.
    now: i64,
    clock: i64,
    arrivals: Arrivals,
    /// For the last two arrivals, the gap between ticks less a frame. The cursor trails by at least
    /// the smaller, so it follows a lower tick rate at once.
    spacings: [i64; 2],
    /// Where the cursor would be if every track were sent in every tick.
    base: i64,
    wait: i64,
    time: i64,
}

impl Cursor {
    /// A cursor that is not before `earliest`.
    pub fn new(frame: Frame, earliest: u64) -> Self {
        let now = signed(frame.now);
        let newest = signed(frame.newest);
        let gap = frame.arrived.map_or(0, |arrived| signed(arrived.gap).min(LONGEST_TICK));
        let lag = now - newest;
        let arrivals = Arrivals::new(now, Arrival { lag, needed: lag + gap, gap });
        let wait = i64::from(frame.gaps.longest_gap) * 1000;
        let mut base = newest - gap;
        if earliest > 0 {
            base = base.max(signed(earliest) + wait);
        }
        Self { now, clock: now, arrivals, spacings: [0; 2], base, wait, time: base - wait }
    }

    pub fn time(&self) -> u64 {
        self.time.max(0) as u64
    }

    pub fn moment(&self) -> Moment {
        Moment { micros: self.time() / 1000, base: Some(self.base.max(0) as u64 / 1000) }
    }

    /// How far the base may be behind the newest tick without a jump, in microseconds.
    pub fn reach(&self) -> u64 {
        (self.arrivals.lateness() + SNAP) as u64 / 1000
    }

    pub fn advance(&mut self, frame: Frame) {
        let now = signed(frame.now);
        let newest = signed(frame.newest);
        let passed = (now - core::mem::replace(&mut self.now, now)).max(0);
        let passed = ((passed as f64 * self.arrivals.rate) as i64).min(GREATEST - self.clock);
        // A tick is known to have been missing only until the last frame. So a frame that is itself late
        // does not make the network look late.
        let missing_until = self.clock;
        self.clock += passed;
        if let Some(ArrivedTicks { first, gap }) = frame.arrived {
            let gap = signed(gap).min(LONGEST_TICK);
            let needed = missing_until - signed(first) + gap;
            self.arrivals.note(self.clock, Arrival { lag: self.clock - newest, needed, gap });
            self.spacings = [gap - passed, self.spacings[0]];
        }

        let lateness = self.arrivals.lateness().max(self.spacings[0].min(self.spacings[1]));
        let error = self.clock - self.arrivals.floor() - lateness - (self.base + passed);
        let room = match frame.gaps.moving_gap {
            Some(gap) => self.wait.max(i64::from(gap) * 1000),
            None => self.wait + SILENCE,
        };
        let headroom = newest + room - self.base;
        let wanted = passed + correction(error, passed);
        let at_full_pace = wanted.min(headroom - self.arrivals.reserve).max(0);
        let step = ((wanted + at_full_pace) / 2).min(headroom).max(0);
        self.base += step;
        // The wait changes slowly, as that changes the pace.
        let change = i64::from(frame.gaps.longest_gap) * 1000 - self.wait;
        let spare = (headroom - step).max(0);
        self.wait += change.clamp(-spare.min(step / 10), step / 3);
        self.time = self.time.max(self.base - self.wait);
    }
}

/// How much further than the time that has `passed` the cursor goes, if it is behind by `error`.
fn correction(error: i64, passed: i64) -> i64 {
    if error > SNAP {
        return error;
    }
    if error < -SNAP {
        return -passed;
    }
    let pace = (error as f64 / CORRECTION).clamp(-MOST_CORRECTION, MOST_CORRECTION);
    ((pace * passed as f64) as i64).clamp(-error.abs(), error.abs())
}
