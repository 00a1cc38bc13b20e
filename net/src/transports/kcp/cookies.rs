//! Cookies that a server can check without having kept them, so that forged hellos cost it no memory.

use std::hash::{BuildHasher, RandomState};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

/// A cookie is good in the period in which it was made, and in the next. So it outlasts the 10 s for which
/// a stock client waits.
const PERIOD_SECONDS: u64 = 10;
pub const LIFETIME: Duration = Duration::from_secs(2 * PERIOD_SECONDS);

pub struct Cookies {
    /// SipHash, with a secret key from the system.
    hasher: RandomState,
    started: Instant,
}

impl Cookies {
    pub fn new(now: Instant) -> Self {
        Self { hasher: RandomState::new(), started: now }
    }

    fn period(&self, now: Instant) -> u64 {
        now.saturating_duration_since(self.started).as_secs() / PERIOD_SECONDS
    }

    /// Never 0, which stands for none.
    fn of(&self, address: SocketAddr, period: u64) -> u32 {
        (self.hasher.hash_one((address, period)) as u32).max(1)
    }

    pub fn issue(&self, address: SocketAddr, now: Instant) -> u32 {
        self.of(address, self.period(now))
    }

    pub fn is_good(&self, cookie: u32, address: SocketAddr, now: Instant) -> bool {
        let period = self.period(now);
        (period.saturating_sub(1)..=period).any(|period| cookie == self.of(address, period))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cookie_is_good_for_one_address_and_a_short_time() {
        let start = Instant::now();
        let address = |port| SocketAddr::from(([127, 0, 0, 1], port));
        let cookies = Cookies::new(start);
        let cookie = cookies.issue(address(1), start + LIFETIME / 3);
        assert!(cookies.is_good(cookie, address(1), start + LIFETIME * 9 / 10));
        assert!(!cookies.is_good(cookie, address(1), start + LIFETIME));
        for second in 0..40 {
            let issued = start + Duration::from_secs(second);
            let returned = issued + Duration::from_secs(10);
            assert!(cookies.is_good(cookies.issue(address(1), issued), address(1), returned));
        }
        assert!(!cookies.is_good(cookie, address(2), start));
        assert!(!Cookies::new(start).is_good(cookie, address(1), start));
    }
}
