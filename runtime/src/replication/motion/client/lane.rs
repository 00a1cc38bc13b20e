//! One lane of a client: its tracks, and how each kind of block moves them.

use super::history::{History, HistorySample};
use super::timing::{Cause, TrackTiming};
use crate::NetId;
use crate::encoding::Result;
use crate::replication::motion::axis::{Axis, has_moved};
use crate::replication::motion::bits::BitReader;
use crate::replication::motion::block::Listing;
use crate::replication::motion::tracks::{Mover, Movers, Tracks};
use crate::replication::motion::{LaneLayout, axis};
use crate::replication::playback::{FieldHistory, Moment, RecentGap};
use alloc::vec;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default)]
pub struct ReceivedTrack {
    pub id: NetId,
    pub listing: Listing,
    /// The server still sends its samples.
    pub is_live: bool,
    /// Its samples are the object's. They are not once private ones have another owner, nor while this
    /// client writes them.
    pub is_applied: bool,
    /// Its last change in the history.
    pub latest: u64,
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
    /// How many tracks are live, and how many of them are listed.
    pub held: u32,
    pub moving: u32,
    /// By slot, as far as any track has needed one.
    pub timings: Vec<TrackTiming>,
    /// The longest recent wait for a turn under a budget, and the longest that a track needed for any reason.
    pub turns: RecentGap,
    pub delays: RecentGap,
    /// Where the cursor's base was when this tick came.
    pub base: Option<u64>,
    /// The microseconds before the last samples, and whether those are in the same frame as the ones before.
    last_span: u32,
    is_same_frame: bool,
    /// In the first lane of a member: what its other fields held.
    pub fields: FieldHistory,
}

/// Samples that are closer than so many microseconds, and far closer than those before, are of one frame.
const SAME_FRAME: u32 = 2000;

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
            held: 0,
            moving: 0,
            timings: vec![],
            turns: RecentGap::default(),
            delays: RecentGap::default(),
            base: None,
            last_span: 0,
            is_same_frame: false,
            fields: FieldHistory::default(),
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

    /// The member's other fields at a time, if they have changed since: their mask and their bytes.
    pub fn fields_at(&self, slot: u32, moment: Moment) -> Option<(u64, &[u8])> {
        self.fields.at(self.timings.get(slot as usize)?.latest_fields, self.time_of(slot, moment))
    }

    pub fn sample_at(&self, mover: Mover, moment: Moment) -> Option<HistorySample<'_>> {
        let head = self
            .tracks
            .heads
            .get(mover.slot as usize)
            .filter(|head| head.id == mover.id && head.is_applied)?;
        let micros = self.time_of(mover.slot, moment);
        Some(self.history.sample_at(
            head.latest,
            self.tracks.axes(mover.slot),
            micros,
            moment.base.is_some(),
        ))
    }

    /// Starts a tick's samples, which are `span` microseconds after the last.
    pub fn begin_samples(&mut self, span: u32) {
        if span != self.last_span {
            self.is_same_frame = span < SAME_FRAME.min(self.last_span / 8);
        }
        self.last_span = span;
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
        let is_plain = !self.layout.is_written && !self.is_same_frame;
        let mut kept = 0;
        let mut bits = reader.clone();
        for index in 0..listed.len() {
            let mover = listed[index];
            if is_in(&self.tracks.heads, mover, listing)
                && self.read_sample(mover, (span, ratio), is_plain, &mut bits)?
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
        if self.read_sample(mover, timing, false, bits)? {
            self.list(mover, listing);
        }
        Ok(())
    }

    /// Returns whether the track has moved. If not, it is now at rest. A change that `is_plain` began with the
    /// last sample.
    #[inline(always)]
    fn read_sample(
        &mut self,
        mover: Mover,
        (span, ratio): (u32, u32),
        is_plain: bool,
        bits: &mut BitReader<'_>,
    ) -> Result<bool> {
        let (head, axes) = self.tracks.get_mut(mover.slot);
        let is_teleport = axis::read_sample(axes, &self.layout.ranges, ratio, bits)?;
        if !has_moved(axes) {
            self.moving -= u32::from(core::mem::take(&mut head.listing) != Listing::Resting);
            axes.iter_mut().for_each(Axis::rest);
            return Ok(false);
        }
        if head.is_applied && is_plain {
            self.history.note(&mut head.latest, if is_teleport { 0 } else { span }, axes);
            self.changed.push(mover);
        } else if is_teleport {
            self.note_if_moved(mover, Cause::Teleport);
        } else if self.is_same_frame {
            self.note_if_moved(mover, Cause::SameFrame(span));
        } else {
            self.note_if_moved(mover, Cause::Sample(span));
        }
        Ok(true)
    }

    pub fn read_differences(
        &mut self,
        mover: Mover,
        cause: Cause,
        bits: &mut BitReader<'_>,
    ) -> Result {
        axis::read_differences(self.tracks.get_mut(mover.slot).1, &self.layout.ranges, bits)?;
        self.note_if_moved(mover, cause);
        Ok(())
    }

    /// Reads the state of a track that is new to this client. It is not yet listed.
    pub fn begin(&mut self, mover: Mover, bits: &mut BitReader<'_>) -> Result<Listing> {
        let listing = Listing::read(bits)?;
        let (head, axes) = self.tracks.get_or_add(mover.slot);
        axis::read_state(axes, &self.layout.ranges, listing != Listing::Resting, bits)?;
        self.held += u32::from(!head.is_live);
        self.moving -= u32::from(head.listing != Listing::Resting);
        let id = mover.id;
        *head = ReceivedTrack { id, is_live: true, is_applied: true, ..ReceivedTrack::default() };
        self.changed.push(mover);
        Ok(listing)
    }

    /// Reads the state of a track that it has.
    pub fn restate(&mut self, mover: Mover, cause: Cause, bits: &mut BitReader<'_>) -> Result {
        let listing = Listing::read(bits)?;
        let (_, axes) = self.tracks.get_mut(mover.slot);
        axis::read_state(axes, &self.layout.ranges, listing != Listing::Resting, bits)?;
        self.note_if_moved(mover, cause);
        self.list(mover, listing);
        Ok(())
    }

    fn note_if_moved(&mut self, mover: Mover, cause: Cause) {
        let (head, axes) = self.tracks.get_mut(mover.slot);
        if head.is_applied && has_moved(axes) {
            self.note_change(mover, cause);
        }
    }

    /// The server sends no more of the track.
    pub fn end(&mut self, slot: u32) {
        let head = &mut self.tracks.heads[slot as usize];
        self.held -= u32::from(core::mem::take(&mut head.is_live));
        self.moving -= u32::from(core::mem::take(&mut head.listing) != Listing::Resting);
    }

    pub fn list(&mut self, mover: Mover, listing: Listing) {
        let before =
            core::mem::replace(&mut self.tracks.heads[mover.slot as usize].listing, listing);
        self.moving += u32::from(listing != Listing::Resting);
        self.moving -= u32::from(before != Listing::Resting);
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
                    self.moving -= 1;
                    axes.iter_mut().for_each(Axis::rest);
                }
            }
        }
    }
}
