//! What a client knows of the server's time, and the clock by which it plays motion back.

use crate::Reader;
use crate::encoding::{Error, Result};
use crate::replication::motion::{ClockSync, TickStamp};
use core::time::Duration;

const MILLI: i64 = 1_000_000;
/// A late tick is remembered for between one and two of these.
const MEMORY: i64 = 2000 * MILLI;
/// The most that playback trails the quickest ticks, and the most of that which is for slow beats.
const MAX_TRAIL: i64 = 750 * MILLI;
const MAX_GAP: i64 = 250 * MILLI;

#[derive(Debug, Default)]
pub struct ClockReceiver {
    epoch: Option<TickStamp>,
    /// The last tick that arrived.
    pub latest: Option<TickStamp>,
    pub round_trip: Option<Duration>,
    pub owes_answer: bool,
    pub is_synced: bool,
    /// The nanoseconds between two of the server's ticks.
    period: u64,
    /// Since the client's last tick: the time of the first stamp, and the longest beat.
    first_arrival: Option<u64>,
    longest_gap: u64,
    playback: Option<Playback>,
}

/// Times are in nanoseconds. A lag is the client's time less the server's.
#[derive(Clone, Copy, Debug)]
struct Playback {
    now: i64,
    time: i64,
    /// The present stretch of [`MEMORY`], and the one before it.
    lags: [Lags; 2],
    since: i64,
}

#[derive(Clone, Copy, Debug)]
struct Lags {
    least: i64,
    /// The least at which no frame would have run out of samples.
    needed: i64,
}

/// Small enough that no sum here overflows.
fn signed(nanos: impl Into<u128>) -> i64 {
    nanos.into().min(1 << 61) as i64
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
        self.reach(TickStamp::read_since(epoch, reader)?)
    }

    /// A host hears every tick at once.
    pub fn reach_locally(&mut self, stamp: TickStamp) {
        let time = signed(stamp.nanos);
        let lags = [Lags { least: 0, needed: 0 }; 2];
        self.latest = Some(stamp);
        self.round_trip = Some(Duration::ZERO);
        self.playback = Some(Playback { now: time, time, lags, since: time });
    }

    fn reach(&mut self, stamp: TickStamp) -> Result {
        if let Some(before) = self.latest.filter(|&before| before != stamp) {
            if stamp.tick <= before.tick || stamp.nanos < before.nanos {
                return Err(Error::invalid("the server's time goes backwards"));
            }
            self.period = (stamp.nanos - before.nanos) / (stamp.tick - before.tick);
        }
        self.latest = Some(stamp);
        self.first_arrival.get_or_insert(stamp.nanos);
        Ok(())
    }

    /// Samples came that are so many microseconds after those before.
    pub fn note_sample_gap(&mut self, micros: u32) {
        self.longest_gap = self.longest_gap.max(u64::from(micros) * 1000);
    }

    pub fn playback_time(&self) -> Option<Duration> {
        self.playback.map(|playback| Duration::from_nanos(playback.time.max(0) as u64))
    }

    /// Starts a frame of the client.
    pub fn advance(&mut self, now: Duration) {
        let (Some(latest), now) = (self.latest, signed(now.as_nanos())) else { return };
        let gap = signed(self.period.max(core::mem::take(&mut self.longest_gap))).min(MAX_GAP);
        let before = self.playback.map_or(now, |playback| playback.now);
        let heard = self.first_arrival.take().map(|first| {
            // A frame that was itself late says nothing about the network.
            let waited = now.min(before + gap) - signed(first) + gap;
            let least = now - signed(latest.nanos);
            Lags { least, needed: waited.max(least) }
        });
        match (&mut self.playback, heard) {
            (Some(playback), _) => playback.advance(now, heard),
            (None, Some(lags)) => {
                self.playback =
                    Some(Playback { now, time: now - lags.needed, lags: [lags; 2], since: now });
            }
            (None, None) => {}
        }
    }
}

impl Lags {
    fn and(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), needed: self.needed.max(other.needed) }
    }
}

impl Playback {
    fn advance(&mut self, now: i64, heard: Option<Lags>) {
        match heard {
            Some(lags) if now - self.since > MEMORY => {
                self.lags = [lags, self.lags[0]];
                self.since = now;
            }
            Some(lags) => self.lags[0] = self.lags[0].and(lags),
            None => {}
        }
        let Lags { least, needed } = self.lags[0].and(self.lags[1]);
        let passed = (now - self.now).max(0);
        let off = (now - needed.min(least + MAX_TRAIL)) - (self.time + passed);
        // It never goes back, and a small change of speed does not show.
        self.time += passed
            + match off {
                _ if off > MAX_TRAIL => off,
                _ if off < -MAX_TRAIL => -passed,
                _ => off.clamp(-passed / 5, passed / 20),
            };
        self.now = now;
    }
}
