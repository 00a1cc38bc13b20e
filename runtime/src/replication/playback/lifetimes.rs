//! When objects came and went. A despawned object is kept until the cursor has passed its despawn.
//! Times are in microseconds.

use crate::NetId;
use crate::replication::common::{HashMap, is_large, release, remove_and_shrink};
use crate::replication::replica::ObjectRef;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

/// The time of the tick that is arriving, whose stamp may come last.
const UNDATED: u64 = u64::MAX;

/// An object that has been despawned or hidden.
#[derive(Clone, Copy, Debug)]
pub struct Lifetime {
    pub at: ObjectRef,
    pub from: u64,
    pub until: u64,
    /// Where the one before with the same id is.
    previous: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Lifetimes {
    /// When the living objects came, if that was lately, and the same in order.
    spawned: HashMap<NetId, u64>,
    spawns: VecDeque<(u64, NetId)>,
    /// In the order of their despawns. The game has polled the events of the first `polled`.
    ended: Vec<Lifetime>,
    polled: usize,
    /// Where the last of them with each id is. An object that is hidden and shown again has several.
    last_ended: HashMap<NetId, usize>,
}

impl Lifetimes {
    pub fn spawn(&mut self, id: NetId) {
        self.spawned.insert(id, UNDATED);
        self.spawns.push_back((UNDATED, id));
    }

    pub fn despawn(&mut self, at: ObjectRef) {
        let from = self.spawn_time(at.id);
        let previous = self.last_ended.insert(at.id, self.ended.len());
        self.ended.push(Lifetime { at, from, until: UNDATED, previous });
        remove_and_shrink(&mut self.spawned, at.id);
    }

    /// Dates the tick's spawns and despawns, and forgets the spawns from before `oldest`.
    pub fn end_tick(&mut self, now: u64, oldest: u64) {
        for (time, id) in self.spawns.iter_mut().rev().take_while(|spawn| spawn.0 == UNDATED) {
            *time = now;
            if let Some(spawned) = self.spawned.get_mut(id) {
                *spawned = now;
            }
        }
        let dated = self.ended.partition_point(|ended| ended.until != UNDATED);
        for ended in &mut self.ended[dated..] {
            ended.from = ended.from.min(now);
            ended.until = now;
        }
        // A server whose clock stands still must not fill the memory with objects that have gone again.
        while let Some(&(time, id)) = self.spawns.front()
            && (time < oldest || self.spawns.len() > 1024 + 16 * self.spawned.len())
        {
            self.spawns.pop_front();
            if self.spawned.get(&id) == Some(&time) {
                remove_and_shrink(&mut self.spawned, id);
            }
        }
        if self.spawns.is_empty() && is_large::<(u64, NetId)>(self.spawns.capacity()) {
            self.spawns = VecDeque::new();
        }
    }

    /// When a living object came, or some earlier time at which it had no other copy, if that is long ago.
    pub fn spawn_time(&self, id: NetId) -> u64 {
        let last_end = || self.ended_of(id).next().map(|ended| ended.until);
        self.spawned.get(&id).copied().or_else(last_end).unwrap_or(0)
    }

    pub fn ended(&self) -> &[Lifetime] {
        &self.ended
    }

    /// The ended lives of one object, from the last back.
    pub fn ended_of(&self, id: NetId) -> impl Iterator<Item = &Lifetime> {
        let last = self.last_ended.get(&id).map(|&index| &self.ended[index]);
        core::iter::successors(last, |ended| ended.previous.map(|index| &self.ended[index]))
    }

    /// The game has polled so many more despawns.
    pub fn note_polled(&mut self, count: usize) {
        self.polled = (self.polled + count).min(self.ended.len());
    }

    /// Moves the objects that are polled and `is_over` to `unused`.
    pub fn take_finished(
        &mut self,
        is_over: impl Fn(&Lifetime) -> bool,
        unused: &mut Vec<ObjectRef>,
    ) {
        let before = unused.len();
        let over = self.ended.extract_if(..self.polled, |ended| is_over(ended));
        unused.extend(over.map(|ended| ended.at));
        if unused.len() > before {
            self.polled -= unused.len() - before;
            self.index();
        }
    }

    /// Follows a pool that has dropped its free slots.
    pub fn renumber(&mut self, kind: u16, new_slots: &[Option<u32>]) {
        for ended in &mut self.ended {
            ended.at.renumber(kind, new_slots);
        }
    }

    fn index(&mut self) {
        self.last_ended.clear();
        if self.ended.is_empty() && is_large::<Lifetime>(self.ended.capacity()) {
            release(&mut self.ended);
            self.last_ended = HashMap::default();
        }
        for (index, ended) in self.ended.iter_mut().enumerate() {
            ended.previous = self.last_ended.insert(ended.at.id, index);
        }
    }
}
