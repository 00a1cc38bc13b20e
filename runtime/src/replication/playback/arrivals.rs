//! Measures how the server's ticks arrive: the rate of its clock, their least lag, and how much later
//! than that they may be.
//!
//! Times are in nanoseconds. A **lag** is the client's clock, scaled by the rate, less a tick's time.
//! Lags are gathered in short windows, and only each window's worst counts. So an outage counts once,
//! however many ticks it held up.

const MILLI: i64 = 1_000_000;
/// A window lasts at least this long, and has at least so many arrivals.
const WINDOW: i64 = 250 * MILLI;
const LEAST_ARRIVALS: u32 = 3;
/// How many windows are remembered, and the most that are left out of the lateness as too rare.
const WINDOWS: usize = 40;
const MOST_IGNORED: usize = 2;

/// A tick that is later than this was in an outage, which no delay would hide.
const OUTAGE: i64 = 500 * MILLI;
/// If a whole window is this much later than those before, the server's clock has paused.
const PAUSE: i64 = 250 * MILLI;
/// A smaller error in the rate is left to the cursor's corrections.
const RATE_TOLERANCE: f64 = 0.03;

/// The ticks that came in one frame.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// The lag of the newest.
    pub lag: i64,
    /// The least lag at which the frame before would not have run out of samples.
    pub needed: i64,
    /// The time from the tick before.
    pub gap: i64,
}

#[derive(Clone, Copy, Debug)]
struct Window {
    start: i64,
    arrivals: u32,
    least: i64,
    greatest: i64,
    needed: i64,
}

impl Window {
    fn new(start: i64, lag: i64) -> Self {
        Self { start, arrivals: 0, least: lag, greatest: lag, needed: i64::MIN }
    }
}

/// How the least lag moved from one window to the next.
#[derive(Clone, Copy, Debug, Default)]
struct Drift {
    amount: i64,
    duration: i64,
    /// How much the lags within the window differed.
    jitter: i64,
}

#[derive(Debug)]
pub struct Arrivals {
    /// How fast the server's clock runs, by the client's.
    pub rate: f64,
    window: Window,
    /// The least lags of the last two windows, and the last three drifts. The newest comes first.
    floors: [i64; 2],
    drifts: [Drift; 3],
    /// For each remembered window, how far its needed lag was above the least. The newest comes first.
    peaks: [i64; WINDOWS],
    count: usize,
    /// The greatest needed lag of the windows since `since_worst` was 0, and of as many before.
    worst: [i64; 2],
    since_worst: usize,
    /// A high percentile of the peaks, less the reserve.
    lateness: i64,
    /// Within this time of the newest tick, the cursor runs at half pace, and so gains as much
    /// again. That covers ticks that are only seldom late, as after a loss, without delaying all
    /// the others.
    pub reserve: i64,
    /// While a backlog comes in, each arrival needs less than the one before. This is that one's need.
    backlog: Option<i64>,
}

impl Arrivals {
    /// The first tick may be a large first sync, so it counts as a backlog.
    pub fn new(clock: i64, first: Arrival) -> Self {
        Self {
            rate: 1.0,
            window: Window::new(clock, first.lag),
            floors: [first.lag; 2],
            drifts: Default::default(),
            peaks: [0; WINDOWS],
            count: 0,
            worst: [first.needed; 2],
            since_worst: 0,
            lateness: first.gap,
            reserve: 0,
            backlog: Some(first.needed),
        }
    }

    /// The lag of the quickest recent ticks.
    pub fn floor(&self) -> i64 {
        self.window.least.min(self.floors[0]).min(self.floors[1])
    }

    /// How far behind those a cursor must be, for nearly all ticks to be in time.
    pub fn lateness(&self) -> i64 {
        // Until there are enough windows to tell what is rare, every tick counts at once.
        let lateness =
            if self.ignored() == 0 { self.lateness.max(self.peak()) } else { self.lateness };
        // The floor varies with jitter, so the sum could exceed what any tick has needed.
        lateness.min(self.worst[0].max(self.worst[1]) - self.floor()).max(0)
    }

    fn peak(&self) -> i64 {
        self.window.needed.saturating_sub(self.floor()).max(0)
    }

    fn ignored(&self) -> usize {
        (self.count / 10).min(MOST_IGNORED)
    }

    pub fn note(&mut self, clock: i64, Arrival { lag, needed, gap }: Arrival) {
        if self.window.arrivals >= LEAST_ARRIVALS && clock - self.window.start >= WINDOW {
            self.end_window(clock);
            self.follow_rate(lag);
            self.window = Window::new(clock, lag);
        }
        // The server's clock has jumped ahead, or a backlog has come in. Earlier lags say nothing now.
        if lag < self.floor() - PAUSE {
            self.window = Window::new(clock, lag);
        }
        let window = &mut self.window;
        window.arrivals += 1;
        window.least = window.least.min(lag);
        window.greatest = window.greatest.max(lag);
        let is_outage = needed - gap - self.floor() > OUTAGE;
        let is_backlog = self.backlog.is_some_and(|before| needed < before - gap / 4);
        self.backlog = (is_outage || is_backlog).then_some(needed);
        if self.backlog.is_none() {
            self.window.needed = self.window.needed.max(needed);
            self.worst[0] = self.worst[0].max(needed);
        }
    }

    fn end_window(&mut self, clock: i64) {
        let Window { start, least, greatest, needed, .. } = self.window;
        let amount = least - self.floors[0];
        let drift = Drift { amount, duration: clock - start, jitter: greatest - least };
        self.drifts = [drift, self.drifts[0], self.drifts[1]];
        if needed != i64::MIN && amount <= PAUSE {
            self.peaks.copy_within(..WINDOWS - 1, 1);
            self.peaks[0] = self.peak();
            self.count = (self.count + 1).min(WINDOWS);
            self.since_worst = (self.since_worst + 1) % (WINDOWS / 2);
            if self.since_worst == 0 {
                self.worst = [needed, self.worst[0]];
            }
        }
        self.floors = [least, if amount > PAUSE { least } else { self.floors[0] }];
        if let (Some(high), Some(median)) =
            (self.peak_after(self.ignored()), self.peak_after(self.count / 2))
        {
            // Peaks within a quarter of the median are ordinary jitter, and are waited for in full.
            self.reserve = (high - median - median / 4).max(0) / 2;
            self.lateness = high - self.reserve;
        }
    }

    /// The greatest peak, leaving out the `ignored` greatest.
    fn peak_after(&self, ignored: usize) -> Option<i64> {
        let peaks = &self.peaks[..self.count];
        let is_kept = |peak: &i64| peaks.iter().filter(|&other| other > peak).count() <= ignored;
        peaks.iter().copied().filter(is_kept).min()
    }

    /// Changes the rate if the lag has drifted one way in three windows, and by more than their jitter.
    fn follow_rate(&mut self, lag: i64) {
        let [a, b, c] = self.drifts.map(|drift| drift.amount as f64 / drift.duration.max(1) as f64);
        let least = a.min(b).min(c);
        let greatest = a.max(b).max(c);
        let is_steady = least > RATE_TOLERANCE || greatest < -RATE_TOLERANCE;
        let total: i64 = self.drifts.iter().map(|drift| drift.amount.abs() / 2).sum();
        if !is_steady || self.drifts.iter().any(|drift| drift.jitter > total) {
            return;
        }
        let median = a + b + c - least - greatest;
        let rate = (self.rate * (1.0 - median)).clamp(0.05, 20.0);
        let rate = if (rate - 1.0).abs() < RATE_TOLERANCE { 1.0 } else { rate };
        // The last windows measured the drift and not the network, and the earlier ones are in other units.
        self.rate = rate;
        self.count = 0;
        self.lateness = 0;
        self.reserve = 0;
        self.floors = [lag; 2];
        self.drifts = Default::default();
    }
}
