//! What a client knows of the server's time, and its playback cursor.

use crate::Reader;
use crate::encoding::{Error, Result};
use crate::replication::motion::{ClockSync, TickStamp};
use crate::replication::playback::{ArrivedTicks, Cursor, Frame, Moment, TrackGaps};
use alloc::boxed::Box;
use core::time::Duration;

/// How long the cursor waits for slow tracks, unless the game says otherwise.
const DEFAULT_MAX_WAIT: Duration = Duration::from_millis(750);

#[derive(Debug, Default)]
pub struct ClockReceiver {
    epoch: Option<TickStamp>,
    /// The last tick that arrived.
    pub latest: Option<TickStamp>,
    pub round_trip: Option<Duration>,
    pub owes_answer: bool,
    pub is_synced: bool,
    /// The last tick had the time of the one before.
    is_paused: bool,
    arrived: Option<ArrivedTicks>,
    pub max_wait: Option<Duration>,
    cursor: Option<Box<Cursor>>,
    /// The cursor's time. A host that needs no cursor has the server's time here.
    time: Option<u64>,
}

impl ClockReceiver {
    pub fn take_clock_sync(&mut self, clock_sync: ClockSync) {
        self.epoch = Some(clock_sync.epoch);
        self.round_trip =
            (clock_sync.round_trip > 0).then(|| Duration::from_micros(clock_sync.round_trip));
        self.owes_answer |= clock_sync.wants_answer;
    }

    pub fn read_stamp(&mut self, reader: &mut Reader<'_>) -> Result {
        let epoch =
            self.epoch.ok_or_else(|| Error::invalid("a stamp before the first clock sync"))?;
        let stamp = TickStamp::read_since(epoch, reader)?;
        match self.latest {
            Some(before) if before == stamp => {}
            Some(before) if stamp.tick <= before.tick || stamp.nanos < before.nanos => {
                return Err(Error::invalid("the server's time goes backwards"));
            }
            // The server's first epoch is at time 0, wherever its clock starts.
            None if epoch.tick > 0 => self.reach(stamp, Some(epoch)),
            before => self.reach(stamp, before),
        }
        Ok(())
    }

    /// A host hears every tick at once.
    pub fn reach_locally(&mut self, stamp: TickStamp) {
        self.round_trip = Some(Duration::ZERO);
        self.reach(stamp, self.latest);
    }

    fn reach(&mut self, stamp: TickStamp, before: Option<TickStamp>) {
        let gap = before
            .and_then(|before| (stamp.nanos - before.nanos).checked_div(stamp.tick - before.tick));
        self.is_paused = self.latest.is_some_and(|before| before.nanos == stamp.nanos);
        self.latest = Some(stamp);
        let arrived = self.arrived.get_or_insert(ArrivedTicks { first: stamp.nanos, gap: 0 });
        arrived.gap = arrived.gap.max(gap.unwrap_or(0));
    }

    /// Samples came that are so many microseconds after those of the tick before.
    pub fn note_sample_gap(&mut self, micros: u32) {
        if let Some(arrived) = &mut self.arrived {
            arrived.gap = arrived.gap.max(u64::from(micros) * 1000);
        }
    }

    /// The time of the last tick in microseconds, or 0.
    pub fn latest_micros(&self) -> u64 {
        self.latest.map_or(0, TickStamp::micros)
    }

    pub fn playback_time(&self) -> Option<Duration> {
        self.time.map(Duration::from_nanos)
    }

    pub fn cursor(&self) -> Option<&Cursor> {
        self.cursor.as_deref()
    }

    pub fn moment(&self, time: Duration) -> Moment {
        match &self.cursor {
            Some(cursor) if self.playback_time() == Some(time) => cursor.moment(),
            _ => Moment { micros: u64::try_from(time.as_micros()).unwrap_or(u64::MAX), base: None },
        }
    }

    /// Starts a frame of the client.
    pub fn advance(&mut self, now: Duration, mut gaps: TrackGaps) {
        let Some(latest) = self.latest else { return };
        let max_wait = self.max_wait.unwrap_or(DEFAULT_MAX_WAIT).as_micros();
        gaps.longest_gap = u128::from(gaps.longest_gap).min(max_wait) as u32;
        if self.is_paused {
            gaps.moving_gap = gaps.moving_gap.or(Some(0));
        }
        let arrived = self.arrived.take();
        let frame = Frame { now: now.as_nanos(), newest: latest.nanos, arrived, gaps };
        match &mut self.cursor {
            Some(cursor) => cursor.advance(frame),
            None => self.cursor = Some(Box::new(Cursor::new(frame, self.time.unwrap_or(0)))),
        }
        self.time = self.cursor.as_ref().map(|cursor| cursor.time());
    }

    /// Puts a host's playback at the last tick, as it has nothing to interpolate.
    pub fn follow_ticks(&mut self) {
        self.arrived = None;
        self.time = self.latest.map(|latest| latest.nanos);
    }

    /// The next frames are on another clock than the earlier ones.
    pub fn change_clock(&mut self) {
        self.cursor = None;
    }
}
