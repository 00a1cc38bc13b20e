//! A token bucket for one client's budget: how many bytes may leave in this tick.
//!
//! Motion and the first sync are **paced**. All else leaves at once, and takes its share first.

use crate::replication::clock::TickTimes;
use alloc::collections::VecDeque;
use core::time::Duration;

const SECOND: Duration = Duration::from_secs(1);
/// What is paced always gets this share, however much else there is.
const LEAST_SHARE: f64 = 0.125;
/// For how long a burst may borrow, in seconds, and the share that pays it back.
const OVERDRAFT: f64 = 0.1;
const REPAYMENT: f64 = 0.2;
/// After a longer pause there is no more to make up for.
const LONGEST_TICK: f64 = 0.25;
const WINDOW_ENTRIES: usize = 256;

#[derive(Debug, Default)]
pub struct TokenBucket {
    /// Bytes a second. It is infinite once the budget is lifted.
    pub rate: f64,
    /// How far a second may go over: half a packet, which leaves room for the entry that does.
    slack: f64,
    credit: f64,
    /// What this tick has brought, and what is left to spend of it at a steady rate.
    income: f64,
    left: f64,
    pub seconds: f64,
    /// The client's bytes so far, if all were paced since the last tick.
    expected_total: u64,
    /// What was spent in the last second, and its sum.
    window: VecDeque<(Duration, u64)>,
    window_sum: u64,
    now: Duration,
    lifted_ticks: u8,
}

impl TokenBucket {
    pub fn new(rate: f64, packet_size: usize, total: u64) -> Self {
        let slack = packet_size as f64 / 2.0;
        let window = VecDeque::with_capacity(WINDOW_ENTRIES);
        Self { rate, slack, credit: slack, expected_total: total, window, ..Self::default() }
    }

    /// Starts a tick. `total` is how many bytes the client has been sent.
    pub fn refill(&mut self, times: TickTimes, total: u64) {
        self.now = times.now.max(self.now);
        self.seconds = times.now.saturating_sub(times.before).as_secs_f64().min(LONGEST_TICK);
        while let Some(&(time, bytes)) = self.window.front()
            && self.now - time > SECOND
        {
            self.window_sum -= bytes;
            self.window.pop_front();
        }
        let unpaced = total.saturating_sub(core::mem::replace(&mut self.expected_total, total));
        self.lifted_ticks = if self.rate.is_infinite() { self.lifted_ticks + 1 } else { 0 };
        if self.rate.is_infinite() {
            self.credit = self.slack;
            self.income = f64::INFINITY;
            self.left = f64::INFINITY;
            return;
        }
        let gross = self.rate * self.seconds;
        self.income = (gross - unpaced as f64).max(gross * LEAST_SHARE);
        self.credit = self.credit.min(self.slack) + self.income;
        let is_solvent = self.credit > -OVERDRAFT * self.rate;
        self.left = self.credit.max(if is_solvent { self.income * (1.0 - REPAYMENT) } else { 0.0 });
    }

    /// Whether the budget was lifted two ticks ago: one to finish a first sync, and one for a
    /// restart of motion.
    pub fn is_spent(&self) -> bool {
        self.rate.is_infinite() && self.lifted_ticks >= 2
    }

    /// The rate that is left for what is paced.
    pub fn net_rate(&self) -> f64 {
        if self.seconds > 0.0 { self.income / self.seconds } else { self.rate }
    }

    /// The most that can leave now, with no second going over the budget.
    pub fn room(&self) -> f64 {
        self.rate + self.slack - self.window_sum as f64
    }

    /// What can leave now if every tick spends all that it may.
    pub fn steady(&self) -> f64 {
        self.left.min(self.room())
    }

    /// What can leave now if later ticks may spend less.
    pub fn burst(&self) -> f64 {
        (self.credit + OVERDRAFT * self.rate).min(self.room())
    }

    pub fn spend(&mut self, bytes: usize) {
        self.credit -= bytes as f64;
        self.left -= bytes as f64;
        self.spend_savings(bytes);
    }

    /// Spends [`room`](Self::room) that earlier ticks left unused.
    pub fn spend_savings(&mut self, bytes: usize) {
        let bytes = bytes as u64;
        let is_full = self.window.len() == WINDOW_ENTRIES;
        self.expected_total += bytes;
        self.window_sum += bytes;
        // Counting bytes as later than they were errs on the safe side.
        match self.window.back_mut().filter(|last| is_full || last.0 == self.now) {
            Some(last) => *last = (self.now, last.1 + bytes),
            None => self.window.push_back((self.now, bytes)),
        }
    }
}
