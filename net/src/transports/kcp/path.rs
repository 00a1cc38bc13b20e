//! What is known of the path to a peer: its round trip, and how much it takes.
//!
//! kcp2k itself sends all that the peer's window allows, which may be megabytes at once. Here that is
//! held back when a queue builds up or much is lost, but not for the random loss of a wireless link.

/// Times are in milliseconds.
pub type Millis = u64;

const FIRST_TIMEOUT: Millis = 200;
const LEAST_TIMEOUT: Millis = 30;
pub const GREATEST_TIMEOUT: Millis = 2000;
/// How many segments may be unacknowledged.
const USUAL_FLIGHT: usize = 32;
const LEAST_FLIGHT: usize = 4;
const GREATEST_FLIGHT: usize = 512;
/// A stock client acknowledges once a frame, so this much delay is no sign of a queue.
const SLACK: Millis = 50;

#[derive(Debug, Default)]
struct Round {
    start: Millis,
    sent: usize,
    repeated: usize,
    is_answered: bool,
    was_full: bool,
}

#[derive(Debug)]
pub struct Path {
    pub round_trip: Option<Millis>,
    variation: Millis,
    least_round_trip: Millis,
    /// How much longer than that the last one took.
    queueing: Millis,
    /// The share of recent segments that were sent again.
    pub loss: f32,
    flight_limit: usize,
    round: Round,
    /// An ack came in the round before this one.
    was_answered: bool,
}

impl Path {
    pub fn new() -> Self {
        Self {
            round_trip: None,
            variation: 0,
            least_round_trip: Millis::MAX,
            queueing: 0,
            loss: 0.0,
            flight_limit: USUAL_FLIGHT,
            round: Round::default(),
            was_answered: true,
        }
    }

    pub fn note_round_trip(&mut self, sample: Millis) {
        self.round.is_answered = true;
        let sample = sample.min(10 * GREATEST_TIMEOUT);
        (self.round_trip, self.variation) = match self.round_trip {
            None => (Some(sample), sample / 2),
            Some(mean) => {
                (Some((7 * mean + sample) / 8), (3 * self.variation + sample.abs_diff(mean)) / 4)
            }
        };
        self.least_round_trip = self.least_round_trip.min(sample);
        self.queueing = sample - self.least_round_trip;
    }

    /// How long an ack is waited for.
    pub fn timeout(&self) -> Millis {
        self.round_trip.map_or(FIRST_TIMEOUT, |mean| {
            (mean + (4 * self.variation).max(mean / 4 + 10)).max(LEAST_TIMEOUT)
        })
    }

    pub fn note_sending(&mut self, is_repeat: bool) {
        self.round.sent += 1;
        self.round.repeated += usize::from(is_repeat);
        self.loss += (f32::from(u8::from(is_repeat)) - self.loss) / 256.0;
    }

    /// Whether another segment may join those `in_flight`.
    pub fn has_room(&mut self, in_flight: usize) -> bool {
        self.round.was_full |= in_flight >= self.flight_limit;
        in_flight < self.flight_limit
    }

    /// Adjusts the limit once in each round trip.
    pub fn adjust_limit(&mut self, now: Millis) {
        if self.round_trip.is_none_or(|mean| now <= self.round.start + mean + 10) {
            return;
        }
        let round = std::mem::replace(&mut self.round, Round { start: now, ..Round::default() });
        let was_answered = std::mem::replace(&mut self.was_answered, round.is_answered);
        let is_lossy = 3 * round.repeated > round.sent;
        let has_queue = self.queueing > self.least_round_trip + SLACK;
        // Loss alone may be a wireless link, and delay alone a peer's long frame.
        let is_full = is_lossy && has_queue || 3 * round.repeated > 2 * round.sent;
        let least = if is_full { LEAST_FLIGHT } else { USUAL_FLIGHT.min(self.flight_limit) };
        // An outage says nothing about how much the path takes.
        let is_outage = !round.is_answered || !was_answered;
        let limit = if is_outage {
            self.flight_limit
        } else if is_lossy || has_queue {
            self.flight_limit * 3 / 4
        } else if round.was_full && self.queueing < SLACK {
            self.flight_limit * 3 / 2
        } else {
            self.flight_limit
        };
        self.flight_limit = limit.clamp(least, GREATEST_FLIGHT);
    }
}
