//! The motion of a client that is over its budget.
//!
//! A track that changes waits in the queue of its priority, with the values that the client has.
//! The next to be sent is the one whose wait, doubled for each step of priority, is longest. So
//! every priority gets its turn.

use super::block_writer::{BlockWriter, TrackChange};
use crate::Priority;
use crate::replication::motion::axis::write_difference;
use crate::replication::motion::block::{AGE_ORDER, MAX_AGE};
use crate::replication::motion::sender_lane::SenderLane;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

/// An entry of a queue is its lane, its slot, two words of time, and then the values.
const HEAD_WORDS: usize = 4;

/// `BEHIND` and `TELEPORTED`, for each slot of a lane.
#[derive(Debug, Default)]
struct TrackMarks(Vec<u8>);

const BEHIND: u8 = 1;
const TELEPORTED: u8 = 2;

impl TrackMarks {
    #[inline(always)]
    fn get(&self, slot: u32) -> u8 {
        self.0.get(slot as usize).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn replace(&mut self, slot: u32, marks: u8) -> u8 {
        if self.0.len() <= slot as usize {
            self.0.resize(slot as usize + 1, 0);
        }
        core::mem::replace(&mut self.0[slot as usize], marks)
    }
}

#[derive(Debug, Default)]
pub struct BudgetedUpdates {
    queues: [VecDeque<u32>; 5],
    marks: Vec<TrackMarks>,
    has_cancelled: bool,
    /// How many bytes a second the stream would take, lately.
    pub demand: f64,
    /// The size of a restart that it is saving for, and when to look at that again.
    pub saves_for: Option<f64>,
    pub next_try: Duration,
}

impl BudgetedUpdates {
    pub fn new(lanes: usize, demand: f64) -> Self {
        // With room from the start, a class that fills slowly does not allocate now and then.
        let queues = core::array::from_fn(|_| VecDeque::with_capacity(1024));
        let marks = (0..lanes).map(|_| TrackMarks::default()).collect();
        Self { queues, marks, demand, ..Self::default() }
    }

    /// Takes a block's changes. `class` says `None` of a track that the client does not have.
    #[inline(never)]
    pub fn note(
        &mut self,
        (changes, log): (&[TrackChange], &[u32]),
        micros: u64,
        lanes: &[SenderLane],
        class: impl Fn(&SenderLane, u32) -> Option<Priority>,
    ) {
        // In batches, so that the classes' cache misses overlap.
        const BATCH: usize = 256;
        let mut fresh = [0_u8; BATCH];
        let mut classes = [None; BATCH];
        let mut rest = changes;
        while let Some(&TrackChange { lane, .. }) = rest.first() {
            let last = rest[..rest.len().min(BATCH)].iter().rposition(|it| it.lane == lane);
            let (batch, after) = rest.split_at(last.map_or(1, |last| last + 1));
            rest = after;
            let marks = &mut self.marks[lane as usize];
            let source = &lanes[lane as usize];
            let mut count = 0;
            for (index, change) in batch.iter().enumerate() {
                fresh[count % BATCH] = index as u8;
                count += usize::from(marks.get(change.slot) <= u8::from(change.is_teleport));
            }
            let fresh = fresh[..count].iter().map(|&index| batch[usize::from(index)]);
            for (change, to) in fresh.clone().zip(&mut classes) {
                *to = class(source, change.slot);
            }
            for (TrackChange { slot, logged, is_teleport, .. }, class) in fresh.zip(&classes) {
                let Some(class) = *class else { continue };
                if marks.replace(slot, if is_teleport { BEHIND | TELEPORTED } else { BEHIND }) == 0
                {
                    let queue = &mut self.queues[class as usize];
                    let words = &log[logged as usize..];
                    let since = micros - u64::from(words[0]);
                    // A few pushes are quicker than a copy of unknown length.
                    for word in [lane, slot, since as u32, (since >> 32) as u32] {
                        queue.push_back(word);
                    }
                    for &word in &words[1..=source.layout.ranges.len()] {
                        queue.push_back(word);
                    }
                }
            }
        }
    }

    /// The client loses a track. Returns whether it was behind, and if so whether by a teleport.
    pub fn cancel(&mut self, lane: usize, slot: u32) -> Option<bool> {
        let marks = Some(self.marks[lane].get(slot)).filter(|&marks| marks != 0)?;
        self.marks[lane].replace(slot, 0);
        self.has_cancelled = true;
        Some(marks & TELEPORTED != 0)
    }

    /// Drops the entries of cancelled tracks, before those can be queued again.
    pub fn drop_cancelled(&mut self, lanes: &[SenderLane]) {
        if core::mem::take(&mut self.has_cancelled) {
            self.renumber(lanes, |_, slot| Some(slot));
        }
    }

    /// Gives each entry its `new_slot`, or drops it.
    pub fn renumber(&mut self, lanes: &[SenderLane], new_slot: impl Fn(u32, u32) -> Option<u32>) {
        let mut moved = Vec::new();
        for queue in &mut self.queues {
            let words = queue.make_contiguous();
            let mut read = 0;
            let mut kept = 0;
            while let Some(&[lane, slot]) = words[read..].first_chunk() {
                let len = HEAD_WORDS + lanes[lane as usize].layout.ranges.len();
                let marks = &mut self.marks[lane as usize];
                if let Some(new) = new_slot(lane, slot).filter(|_| marks.get(slot) != 0) {
                    moved.extend((new != slot).then(|| (lane, new, marks.replace(slot, 0))));
                    words[read + 1] = new;
                    words.copy_within(read..read + len, kept);
                    kept += len;
                }
                read += len;
            }
            queue.truncate(kept);
        }
        for (lane, slot, marks) in moved {
            _ = self.marks[lane as usize].replace(slot, marks);
        }
    }

    /// Calls `show` with the lane and the slot of each track that is behind.
    pub fn each_behind(&self, lanes: &[SenderLane], mut show: impl FnMut(u32, u32)) {
        for queue in &self.queues {
            let mut at = 0;
            while at < queue.len() {
                show(queue[at], queue[at + 1]);
                at += HEAD_WORDS + lanes[queue[at] as usize].layout.ranges.len();
            }
        }
    }

    pub fn is_teleported(&self, lane: u32, slot: u32) -> bool {
        self.marks[lane as usize].get(slot) & TELEPORTED != 0
    }

    /// How long the first of a queue has waited, in microseconds.
    #[inline]
    fn wait(&self, class: usize, micros: u64) -> Option<u64> {
        let queue = &self.queues[class];
        Some(micros - (u64::from(*queue.get(2)?) | u64::from(queue[3]) << 32))
    }

    /// Writes tracks until the block has `bytes`.
    #[inline(never)]
    pub fn write_due(
        &mut self,
        lanes: &[SenderLane],
        micros: u64,
        bytes: usize,
        block: &mut BlockWriter,
    ) {
        let urgency =
            |this: &Self, class| this.wait(class, micros).map_or(0, |wait| (wait + 1) << class);
        let mut urgencies: [u64; 5] = core::array::from_fn(|class| urgency(self, class));
        let mut last_age = 0;
        while block.len() < bytes {
            // Of equally urgent classes, this takes the highest.
            let mut class = 0;
            for other in 1..5 {
                if urgencies[other] >= urgencies[class] {
                    class = other;
                }
            }
            let Some(wait) = self.wait(class, micros) else { return };
            let queue = &mut self.queues[class];
            let lane = queue[0];
            let slot = queue[1];
            let SenderLane { layout, tracks, .. } = &lanes[lane as usize];
            let is_teleported = self.marks[lane as usize].replace(slot, 0) & TELEPORTED != 0;
            block.begin_entry(lane, tracks.heads[slot as usize].id, is_teleported);
            let age = wait.div_ceil(1000).min(MAX_AGE.into()) as i64;
            if block.bits.flag(age != last_age) {
                block.bits.signed(age - core::mem::replace(&mut last_age, age), AGE_ORDER);
            }
            let held = queue.drain(..HEAD_WORDS + layout.ranges.len()).skip(HEAD_WORDS);
            for ((&axis, &range), held) in tracks.axes(slot).iter().zip(&layout.ranges).zip(held) {
                write_difference(axis, range, held, &mut block.bits);
            }
            urgencies[class] = urgency(self, class);
        }
    }
}
