//! How long the gaps between updates have been lately. Times are in microseconds.

/// A gap is remembered for at least this long, and for twice its own length.
const MEMORY: u64 = 3_000_000;
/// A track's greatest gap fades to about a third in this time, while shorter ones come.
const FADING: u64 = 8_000_000;

fn memory(gap: u32) -> u64 {
    MEMORY + 2 * u64::from(gap)
}

/// The longest recent gap among many tracks.
#[derive(Clone, Copy, Debug, Default)]
pub struct RecentGap {
    /// Of the period that began at `since`, and of the one before.
    longest: [u32; 2],
    since: u64,
}

impl RecentGap {
    pub fn get(self) -> u32 {
        self.longest[0].max(self.longest[1])
    }

    #[inline]
    pub fn note(&mut self, gap: u32) {
        self.longest[0] = self.longest[0].max(gap);
    }

    pub fn advance(&mut self, now: u64) {
        if now.saturating_sub(self.since) > memory(self.get()) / 2 {
            self.longest = [0, self.longest[0]];
            self.since = now;
        }
    }
}

/// How far behind the cursor's base one track must be drawn. It changes slowly, so the track's own time
/// never goes back.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrackDelay {
    /// It was `from` when the base was at `since`, and is on its way to `to`.
    from: u32,
    to: u32,
    since: u64,
}

impl TrackDelay {
    #[inline]
    pub fn at(self, base: u64) -> u64 {
        let passed = base.saturating_sub(self.since);
        let from = u64::from(self.from);
        let to = u64::from(self.to);
        let delay = to.clamp(from.saturating_sub(passed / 10), from + passed / 3);
        delay.saturating_sub(passed.saturating_sub(memory(self.to)) / 10)
    }

    /// An update has come that `needed` so much. The track last changed at `changed_at`.
    pub fn note(&mut self, needed: u32, base: u64, changed_at: u64) {
        // Time at rest says nothing about the gaps, so little of it counts.
        let passed = base.saturating_sub(self.since).min(FADING / 8);
        let faded = u64::from(self.to.saturating_sub(needed)) * passed / FADING;
        let to = needed.max(self.to - faded as u32);
        // Since its last change the track has stood still, so a step back to there does not show.
        let unseen = base.saturating_sub(changed_at).min(to.into());
        *self = Self { from: self.at(base).max(unseen) as u32, to, since: base };
    }
}
