//! Playback: the one moment of the server's past that a client draws. `docs/time.md` describes it.
//!
//! The **cursor** trails the newest tick, so that the next sample of every track has arrived by the
//! time it is needed. It trails by two amounts. The **lateness** is for ticks that arrive unevenly.
//! The **wait** is for tracks that are not sent in every tick. A track that needs more than the wait
//! has a **delay** of its own.

mod arrivals;
mod cursor;
mod delay;
mod fields;
mod lifetimes;

pub(crate) use cursor::{ArrivedTicks, Cursor, Frame, Moment, TrackGaps};
pub(crate) use delay::{RecentGap, TrackDelay};
pub(crate) use fields::FieldHistory;
pub(crate) use lifetimes::{Lifetime, Lifetimes};

/// A pause in a track's movement of up to so many microseconds is taken for uneven timing, and not
/// for a stop.
pub const SHORT_PAUSE: u64 = 110_000;
/// How much of the past is kept at least, in microseconds.
pub const LEAST_KEPT: u64 = 1_000_000;
/// A server whose clock stands still must not fill the memory.
pub const KEPT_TICKS: usize = 2048;
