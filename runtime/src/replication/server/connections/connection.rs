//! One connection, and how far it has come.

use super::Seat;
use super::rate_limit::RateLimit;
use crate::replication::common::WireMessage;
use crate::{ClientId, DisconnectReason, NetId, RequestId};
use alloc::vec::Vec;
use core::ops::Range;
use core::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    AwaitingJoin,
    AwaitingAdmission,
    Admitted,
    Ready,
    /// Ended, and cleaned up at the next tick.
    Closing,
    /// Ended, and its player may return. The slot goes on owning its objects.
    Absent,
    Free,
}

#[derive(Debug, Default)]
pub struct Connection {
    pub id: ClientId,
    pub is_local: bool,
    /// Its transport has no unreliable channel, though the server's others may.
    pub is_reliable_only: bool,
    pub allows_fec: bool,
    /// Its edits of a dictionary or a set can be merged with the server's by key.
    pub merges_keys: bool,
    /// Why it has ended, if it has.
    pub ended: Option<DisconnectReason>,
    /// It has asked for state since it was last told that it is not ready.
    pub asked_for_state: bool,
    /// How many times it has been told that, or will have been at the next tick.
    pub not_ready_count: u64,
    /// What it is told at the end of the next tick.
    pub end_of_tick: EndOfTickMessages,
    pub player: PlayerState,
    pub waiting_since: Option<Duration>,
    pub rate_limit: RateLimit,
    pub timing: ClockState,
    /// The requests that the game has seen and not answered, the oldest first, with when each times out.
    pub open_requests: Vec<(RequestId, Duration)>,
    pub last_request: Option<RequestId>,
    /// An rpc for it alone waits, and it has not had its first state.
    pub has_early_call: bool,
    /// It has ended, and this tick has started its grace time.
    pub is_awaited: bool,
    pub(crate) seat: Seat,
    pub(crate) phase: Phase,
    /// It has had its first state, and not been told to drop it. Follows `Phase::Ready` at a tick.
    pub(crate) synced: bool,
    /// The epochs in which it last was ready.
    pub(crate) ready_during: Range<u64>,
    pub(crate) serial: u64,
    pub(crate) is_unsettled: bool,
}

/// What a client is told at the end of the next tick. Until then it cannot be ready.
#[derive(Debug, Default)]
pub struct EndOfTickMessages {
    pub not_ready: bool,
    pub messages: Vec<WireMessage>,
    pub bytes: usize,
}

/// Whether a client wants the server's time, and the measuring of its round trip.
#[derive(Debug, Default)]
pub struct ClockState {
    pub is_wanted: bool,
    /// When the clock sync left that it is to answer, and whether it has.
    pub asked_at: Option<Duration>,
    pub has_answered: bool,
    pub round_trip: Option<Duration>,
}

impl ClockState {
    /// As a clock sync has it: 0 until it is known.
    pub fn round_trip_micros(&self) -> u64 {
        self.round_trip.map_or(0, |time| time.as_micros().max(1) as u64)
    }
}

#[derive(Debug, Default)]
pub struct PlayerState {
    pub asked: bool,
    pub offered: bool,
    pub object: NetId,
}

impl Connection {
    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn is_ready(&self) -> bool {
        self.phase == Phase::Ready
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.phase, Phase::Closing | Phase::Absent | Phase::Free)
    }

    pub fn seat(&self) -> Seat {
        self.seat
    }

    /// Whether it is sent objects in this tick only for rpcs on them: it was ready when they were
    /// called, and is no longer.
    pub fn only_hears_calls(&self) -> bool {
        self.has_early_call && self.is_open() && !self.is_ready()
    }

    /// Whether the server ended it, and so wants to hear no more of it.
    pub fn is_dismissed(&self) -> bool {
        self.ended.as_ref().is_some_and(|reason| !reason.is_loss())
    }

    pub fn is_synced(&self) -> bool {
        self.synced
    }

    pub fn was_ready_in(&self, epoch: u64) -> bool {
        self.is_open() && self.ready_during.contains(&epoch)
    }
}

impl EndOfTickMessages {
    pub fn is_due(&self) -> bool {
        self.not_ready || !self.messages.is_empty()
    }

    pub fn push(&mut self, message: WireMessage) {
        self.bytes += size_of::<WireMessage>() + message.fields.len();
        self.messages.push(message);
    }
}
