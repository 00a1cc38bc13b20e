//! One lane of a client: its tracks, and how each kind of block moves them.

use super::history::{History, HistorySample};
use crate::NetId;
use crate::encoding::Result;
use crate::replication::motion::axis::{Axis, has_moved};
use crate::replication::motion::bits::BitReader;
use crate::replication::motion::block::Listing;
use crate::replication::motion::tracks::{Mover, Movers, Tracks};
use crate::replication::motion::{LaneLayout, axis};
use alloc::vec;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default)]
pub struct ReceivedTrack {
    pub id: NetId,
    pub listing: Listing,
    /// The server still sends its samples.
    pub is_live: bool,
    /// Its samples are the object's. They are not once the object has another owner.
    pub is_applied: bool,
    /// Its last change in the history.
    latest: u64,
}

#[derive(Debug)]
pub struct ReceiverLane {
    pub layout: LaneLayout,
    pub tracks: Tracks<ReceivedTrack>,
    /// For the common block, and for the client's own.
    pub movers: [Movers; 2],
    pub history: History,
    /// The tracks whose objects have yet to get their last samples.
    pub changed: Vec<Mover>,
}

fn is_in(heads: &[ReceivedTrack], mover: Mover, listing: Listing) -> bool {
    let head = &heads[mover.slot as usize];
    head.id == mover.id && head.listing == listing
}

impl ReceiverLane {
    pub fn new(layout: LaneLayout) -> Self {
        let tracks = Tracks::new(layout.ranges.len());
        Self {
            layout,
            tracks,
            movers: Default::default(),
            history: History::new(),
            changed: vec![],
        }
    }

    pub fn has(&self, mover: Mover) -> bool {
        let head = self.tracks.heads.get(mover.slot as usize);
        head.is_some_and(|head| head.id == mover.id && head.is_live)
    }

    /// The axes of each track that has changed.
    #[inline]
    pub fn changes(&self) -> impl Iterator<Item = (Mover, &[Axis])> {
        self.changed.iter().map(|&mover| (mover, self.tracks.axes(mover.slot)))
    }

    pub fn sample_at(&self, mover: Mover, micros: u64) -> Option<HistorySample<'_>> {
        let head = self
            .tracks
            .heads
            .get(mover.slot as usize)
            .filter(|head| head.id == mover.id && head.is_applied)?;
        Some(self.history.sample_at(head.latest, self.tracks.axes(mover.slot), micros))
    }

    /// Reads the samples of the tracks that moved at the last sample.
    pub fn read_listed(
        &mut self,
        listing: Listing,
        (span, ratio): (u32, u32),
        reader: &mut BitReader<'_>,
    ) -> Result {
        let movers = &mut self.movers[listing as usize - 1];
        movers.joining.retain(|&mover| is_in(&self.tracks.heads, mover, listing));
        movers.merge();
        let mut listed = core::mem::take(&mut movers.listed);
        let mut kept = 0;
        let mut bits = reader.clone();
        for index in 0..listed.len() {
            let mover = listed[index];
            if is_in(&self.tracks.heads, mover, listing)
                && self.read_sample(mover, (span, ratio), &mut bits)?
            {
                listed[kept] = mover;
                kept += 1;
            }
        }
        listed.truncate(kept);
        self.movers[listing as usize - 1].listed = listed;
        *reader = bits;
        Ok(())
    }

    /// Reads the sample of a track that was at rest.
    pub fn read_waker(
        &mut self,
        mover: Mover,
        listing: Listing,
        timing: (u32, u32),
        bits: &mut BitReader<'_>,
    ) -> Result {
        if self.read_sample(mover, timing, bits)? {
            self.list(mover, listing);
        }
        Ok(())
    }

    /// Returns whether the track has moved. If not, it is now at rest.
    #[inline(always)]
    fn read_sample(
        &mut self,
        mover: Mover,
        (span, ratio): (u32, u32),
        bits: &mut BitReader<'_>,
    ) -> Result<bool> {
        let (head, axes) = self.tracks.get_mut(mover.slot);
        let is_teleport = axis::read_sample(axes, &self.layout.ranges, ratio, bits)?;
        if !has_moved(axes) {
            head.listing = Listing::Resting;
            axes.iter_mut().for_each(Axis::rest);
            return Ok(false);
        }
        if head.is_applied {
            self.history.note(&mut head.latest, if is_teleport { 0 } else { span }, axes);
            self.changed.push(mover);
        }
        Ok(true)
    }

    pub fn read_differences(
        &mut self,
        mover: Mover,
        span: u32,
        bits: &mut BitReader<'_>,
    ) -> Result {
        axis::read_differences(self.tracks.get_mut(mover.slot).1, &self.layout.ranges, bits)?;
        self.note_change(mover, span);
        Ok(())
    }

    /// Reads the state of a track that is new to this client. It is not yet listed.
    pub fn begin(&mut self, mover: Mover, bits: &mut BitReader<'_>) -> Result<Listing> {
        let listing = Listing::read(bits)?;
        let (head, axes) = self.tracks.get_or_add(mover.slot);
        axis::read_state(axes, &self.layout.ranges, listing != Listing::Resting, bits)?;
        let id = mover.id;
        *head = ReceivedTrack { id, is_live: true, is_applied: true, ..ReceivedTrack::default() };
        self.changed.push(mover);
        Ok(listing)
    }

    /// Reads the state of a track that it has.
    pub fn restate(&mut self, mover: Mover, span: u32, bits: &mut BitReader<'_>) -> Result {
        let listing = Listing::read(bits)?;
        let (_, axes) = self.tracks.get_mut(mover.slot);
        axis::read_state(axes, &self.layout.ranges, listing != Listing::Resting, bits)?;
        self.note_change(mover, span);
        self.list(mover, listing);
        Ok(())
    }

    fn note_change(&mut self, mover: Mover, span: u32) {
        let (head, axes) = self.tracks.get_mut(mover.slot);
        if head.is_applied && has_moved(axes) {
            self.history.note(&mut head.latest, span, axes);
            self.changed.push(mover);
        }
    }

    pub fn list(&mut self, mover: Mover, listing: Listing) {
        self.tracks.heads[mover.slot as usize].listing = listing;
        let Some(movers) = (listing as usize).checked_sub(1).map(|index| &mut self.movers[index])
        else {
            return;
        };
        movers.joining.push(mover);
        // If no samples come, nothing else would drop the outdated entries.
        if movers.joining.len() > 64 + 2 * self.tracks.heads.len() {
            movers.retain(|mover| is_in(&self.tracks.heads, mover, listing));
            movers.merge();
        }
    }

    /// Puts every track to rest.
    pub fn stop(&mut self) {
        for Movers { listed, joining } in &mut self.movers {
            for mover in listed.drain(..).chain(joining.drain(..)) {
                let (head, axes) = self.tracks.get_mut(mover.slot);
                if core::mem::take(&mut head.listing) != Listing::Resting {
                    axes.iter_mut().for_each(Axis::rest);
                }
            }
        }
    }
}
