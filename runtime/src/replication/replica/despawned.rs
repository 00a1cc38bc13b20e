//! Frees despawned objects, once the game has polled their events and playback has passed them.

use super::{Inbox, NO_SLOT, ObjectRef, Replica};
use crate::replication::common::{release, small_sort};
use core::time::Duration;

impl Inbox<'_> {
    /// Starts a frame of the client.
    pub(crate) fn advance_playback(&mut self, now: Duration) {
        let Replica { clock, motion, .. } = self.replica;
        let gaps = motion.as_ref().map(|motion| motion.gaps());
        clock.advance(now, gaps.unwrap_or_default());
        self.free_unused();
    }

    /// Takes the objects whose despawns have been polled out of the game's sight.
    pub(super) fn drop_polled(&mut self) {
        let Replica { places, despawned, polled_despawns, unused, owned, changes, motion, .. } =
            self.replica;
        let count = core::mem::take(polled_despawns).min(despawned.len());
        for at in despawned.drain(..count) {
            if places.get(at.id).is_some_and(|place| place.gone && place.slot == at.slot) {
                places.remove(at.id);
                for marks in changes.iter_mut().chain([&mut *owned]) {
                    marks.unmark(at.id);
                }
            }
            if motion.is_none() {
                unused.push(at);
            } else if at.slot != NO_SLOT {
                self.objects.pool(at.kind).head(at.slot).retire();
            }
        }
        if despawned.is_empty() {
            release(despawned);
        }
        if let Some(motion) = motion {
            motion.lifetimes_mut().note_polled(count);
        }
        self.free_unused();
    }

    fn free_unused(&mut self) {
        let Replica { places, despawned, unused, events, motion, clock, .. } = self.replica;
        if let Some(motion) = motion {
            motion.take_passed(clock, unused);
        }
        if unused.is_empty() {
            return;
        }
        small_sort(unused, |a: &ObjectRef, b| a.kind < b.kind);
        for alike in unused.chunk_by(|a, b| a.kind == b.kind) {
            let kind = alike[0].kind;
            let pool = self.objects.pool(kind);
            for at in alike.iter().filter(|at| at.slot != NO_SLOT) {
                pool.free(at.slot);
            }
            let Some(new_slots) = pool.compact() else { continue };
            for &slot in new_slots.iter().flatten() {
                if let Some(place) = places.get_mut(pool.head(slot).id) {
                    place.slot = slot;
                }
            }
            for at in despawned.iter_mut() {
                at.renumber(kind, &new_slots);
            }
            events.renumber(kind, &new_slots);
            if let Some(motion) = motion {
                motion.compact(kind, &new_slots);
            }
        }
        release(unused);
    }
}
