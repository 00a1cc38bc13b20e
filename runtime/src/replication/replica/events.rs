//! What a client is told, and in which order.

use crate::replication::calls::Answer;
use crate::replication::common::{WireMessage, is_large, release, sort_by};
use crate::{Error, NetId};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

/// The most events that may wait for a client to poll them.
const MAX_EVENTS: usize = 1 << 22;
/// The most memory that they may take, apart from that of the largest tick among them.
const MAX_BYTES: usize = 64 << 20;

/// An object of a client.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectRef {
    pub id: NetId,
    pub slot: u32,
    pub kind: u16,
}

impl ObjectRef {
    /// Follows a pool that has dropped its free slots.
    pub fn renumber(&mut self, kind: u16, new_slots: &[Option<u32>]) {
        if let Some(&Some(slot)) = new_slots.get(self.slot as usize).filter(|_| self.kind == kind) {
            self.slot = slot;
        }
    }
}

#[derive(Debug)]
pub enum ReplicaEvent {
    /// Starts the events of a tick that has a time. It is charged for so many of the released bytes.
    Tick {
        nanos: u64,
        bytes: u32,
    },
    Admitted,
    Message(Box<WireMessage>),
    Spawned(ObjectRef),
    /// A change or an rpc, by its number where the typed values are kept.
    Typed(usize),
    /// Stands for the changes that a collection has kept.
    Backlog {
        at: ObjectRef,
        member: u8,
        field: u8,
    },
    Ownership {
        at: ObjectRef,
        owned: bool,
    },
    /// With the label of the member.
    WriteDropped(Box<(NetId, &'static str)>),
    Answered(Box<Answer>),
    EncodeFailed(Box<(NetId, Error)>),
    Despawned(ObjectRef),
    Synced,
    NotReady,
    Disconnected,
}

/// The place of an event within its tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EventOrder {
    Opening,
    Spawn(NetId),
    Change { id: NetId, member: u8, field: u8 },
    Ownership(NetId),
    WriteDropped(NetId, u8),
    Answer,
    Call,
    Despawn(NetId),
    Synced,
    Closing,
    Unreliable,
}

type StagedEvent = (EventOrder, usize, ReplicaEvent);

/// Holds a tick's events back until it is complete, and sorts them, so that their order does not
/// depend on how the tick was split into packets.
#[derive(Debug, Default)]
pub struct EventQueue {
    staged: Vec<StagedEvent>,
    has_staged_despawn: bool,
    released: VecDeque<ReplicaEvent>,
    /// The memory that the staged events hold, the released ones, and the largest tick of those.
    staged_bytes: usize,
    released_bytes: usize,
    largest_tick: usize,
    /// Whether a tick's events wait until playback reaches it.
    pub is_held: bool,
    /// No more ticks will come, so nothing waits.
    pub is_over: bool,
    /// The time of the tick whose events are being polled.
    pub time: Option<u64>,
}

impl EventQueue {
    pub fn stage(&mut self, order: EventOrder, event: ReplicaEvent) {
        self.staged.push((order, self.staged.len(), event));
        self.has_staged_despawn |= matches!(order, EventOrder::Despawn(_));
        self.charge(size_of::<StagedEvent>());
    }

    pub fn has_staged_despawn(&self) -> bool {
        self.has_staged_despawn
    }

    /// Stages a change to the field with `bit`. Its typed value takes `size` bytes.
    pub fn stage_change(
        &mut self,
        id: NetId,
        (member, bit): (usize, u64),
        number: usize,
        size: usize,
    ) {
        let order =
            EventOrder::Change { id, member: member as u8, field: bit.trailing_zeros() as u8 };
        self.stage(order, ReplicaEvent::Typed(number));
        self.charge(size);
    }

    /// Counts memory that is held until the events are polled.
    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.staged_bytes = self.staged_bytes.saturating_add(bytes);
    }

    /// Counts received bytes. What they say may be held twice, as a new value and as an old one.
    #[inline]
    pub fn charge_packet(&mut self, len: usize) {
        self.charge(2 * len);
    }

    pub fn is_flooded(&self) -> bool {
        self.staged.len() + self.released.len() > MAX_EVENTS
            || self.released_bytes.saturating_sub(self.largest_tick) > MAX_BYTES
            || self.staged_bytes > 16 * MAX_BYTES
    }

    /// Ends a tick that has no time.
    pub fn release(&mut self) {
        self.release_at(None);
    }

    /// Ends a tick.
    pub fn release_at(&mut self, time: Option<u64>) {
        let bytes = core::mem::take(&mut self.staged_bytes);
        self.has_staged_despawn = false;
        if self.is_empty() {
            return;
        }
        self.released_bytes = self.released_bytes.saturating_add(bytes);
        self.largest_tick = self.largest_tick.max(bytes);
        if let Some(nanos) = time.filter(|_| self.is_held || !self.staged.is_empty()) {
            self.released.push_back(ReplicaEvent::Tick {
                nanos,
                bytes: u32::try_from(bytes).unwrap_or(u32::MAX),
            });
        }
        sort_by(&mut self.staged, |a, b| (a.0, a.1) < (b.0, b.1));
        self.released.extend(self.staged.drain(..).map(|(.., event)| event));
        release(&mut self.staged);
    }

    /// Adds an event that is part of no tick.
    pub fn release_one(&mut self, event: ReplicaEvent) {
        self.released.push_back(event);
    }

    pub fn is_empty(&self) -> bool {
        self.staged.is_empty() && self.released.is_empty()
    }

    /// Follows a pool that has dropped its free slots. In other events a slot is only a hint.
    pub fn renumber(&mut self, kind: u16, new_slots: &[Option<u32>]) {
        for event in self.released.iter_mut().chain(self.staged.iter_mut().map(|(.., event)| event))
        {
            if let ReplicaEvent::Backlog { at, .. } = event {
                at.renumber(kind, new_slots);
            }
        }
    }

    /// The next event, unless it is held and playback has not `reached` its tick.
    pub(crate) fn pop(&mut self, reached: Option<Duration>) -> Option<ReplicaEvent> {
        while let Some(&ReplicaEvent::Tick { nanos, bytes }) = self.released.front() {
            if self.is_held && !self.is_over && reached < Some(Duration::from_nanos(nanos)) {
                return None;
            }
            self.released.pop_front();
            self.time = Some(nanos);
            // While events are held the queue is never empty, so each tick is let off as it is polled.
            if self.is_held {
                self.released_bytes = self.released_bytes.saturating_sub(bytes as usize);
            }
        }
        let event = self.released.pop_front();
        if self.released.is_empty() {
            self.released_bytes = 0;
            self.largest_tick = 0;
            if is_large::<ReplicaEvent>(self.released.capacity()) {
                self.released.shrink_to(0);
            }
        }
        event
    }

    /// Turns part of a collection's backlog into events at the head of the queue. If `stage` makes
    /// as many as `full`, there may be more, so `rest` follows them.
    pub(crate) fn expand(
        &mut self,
        rest: ReplicaEvent,
        full: usize,
        stage: impl FnOnce(&mut Self),
    ) {
        let start = self.staged.len();
        let bytes = self.staged_bytes;
        stage(self);
        if self.staged.len() - start == full {
            self.released.push_front(rest);
        }
        for (.., event) in self.staged.drain(start..).rev() {
            self.released.push_front(event);
        }
        self.staged_bytes = bytes;
    }
}
