//! Reads the bits of a block of motion into the lanes.

use super::timing::Cause;
use super::{MotionDecoder, ReceiverLane, apply, kept};
use crate::NetId;
use crate::descriptor::View;
use crate::encoding::{Error, Mode, Result};
use crate::replication::motion::axis::EVEN;
use crate::replication::motion::bits::BitReader;
use crate::replication::motion::block::{
    AGE_ORDER, GAP_ORDER, Listing, MAX_AGE, MAX_SPAN, RATIO_BITS, SPAN_ORDER,
};
use crate::replication::motion::{Block, Mover};
use crate::replication::replica::{Inbox, no_such_object};

/// How long a change is taken to have lasted, in microseconds, if only a track's new state is known.
const UNKNOWN_SPAN: u32 = 50_000;

fn malformed() -> Error {
    Error::invalid("a block of motion is malformed")
}

/// The track of an object that the client has.
fn find(lane: &ReceiverLane, id: u64, inbox: &Inbox<'_>) -> Result<Mover> {
    let at = inbox.known(NetId(id.try_into().map_err(|_| malformed())?))?;
    let is_of_kind = u32::from(at.kind) == lane.layout.kind;
    is_of_kind.then_some(Mover { id: at.id, slot: at.slot }).ok_or_else(no_such_object)
}

impl MotionDecoder {
    fn open(&mut self, number: u64, inbox: &Inbox<'_>) -> Result<&mut ReceiverLane> {
        let number = usize::try_from(number).map_err(|_| malformed())?;
        let lane = self.lanes.get_mut(number).ok_or_else(malformed)?;
        let clock = &inbox.replica.clock;
        let stamp = clock.latest.ok_or_else(malformed)?;
        if !lane.history.is_at(stamp) {
            lane.history.begin(stamp, kept(lane, clock));
        }
        lane.base = clock.cursor().and_then(|cursor| cursor.moment().base);
        Ok(lane)
    }

    pub(super) fn read_stream(
        &mut self,
        listing: Listing,
        bits: &mut BitReader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let mut number = 0;
        let mut span = 0;
        while bits.flag() {
            number += bits.number(0)?;
            if bits.flag() {
                span =
                    u32::try_from(bits.number(SPAN_ORDER)?).map_err(|_| malformed())?.min(MAX_SPAN);
            }
            let timing = (span, if bits.flag() { bits.take(RATIO_BITS) as u32 } else { EVEN });
            let lane = self.open(number, inbox)?;
            if lane.layout.interval.is_zero() {
                inbox.replica.clock.note_sample_gap(span);
            }
            lane.begin_samples(span);
            lane.read_listed(listing, timing, bits)?;
            let mut id = 0;
            while bits.flag() {
                id += 1 + bits.number(GAP_ORDER)?;
                let mover = Some(find(lane, id, inbox)?).filter(|&mover| lane.has(mover));
                lane.read_waker(mover.ok_or_else(no_such_object)?, listing, timing, bits)?;
            }
            apply(lane, Mode::Delta, inbox);
            number += 1;
        }
        Ok(())
    }

    /// Reads a block that names each track: a budgeted update, a restart, or states.
    pub(super) fn read_entries(
        &mut self,
        block: Block,
        bits: &mut BitReader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        let mut number = 0;
        let mut id = 0_u64;
        let mut age = 0_u32;
        while bits.flag() {
            number = if bits.flag() { bits.number(0)? } else { number };
            id = id.wrapping_add_signed(bits.signed(GAP_ORDER)?);
            let lane = self.open(number, inbox)?;
            let mover = find(lane, id, inbox)?;
            let is_teleport = bits.flag();
            let mut mode = Mode::Delta;
            let is_gone = inbox.replica.find_live(mover.id).is_none();
            match (block, lane.has(mover)) {
                (Block::Budgeted, true) => {
                    if bits.flag() {
                        age = age.wrapping_add(bits.signed(AGE_ORDER)? as u32);
                    }
                    let waited = age.min(MAX_AGE) * 1000;
                    lane.turns.note(waited);
                    lane.read_differences(
                        mover,
                        if is_teleport { Cause::Teleport } else { Cause::Turn(waited) },
                        bits,
                    )?;
                }
                (_, true) => {
                    // An interval or a budget may have kept this change back.
                    let span = lane.gap().max(UNKNOWN_SPAN);
                    lane.restate(
                        mover,
                        if is_teleport { Cause::Teleport } else { Cause::Sample(span) },
                        bits,
                    )?
                }
                (Block::States, false)
                    if lane.layout.view == View::Public || inbox.replica.owns(mover.id) =>
                {
                    let listing = lane.begin(mover, bits)?;
                    lane.list(mover, listing);
                    mode = Mode::Initial;
                }
                _ => return Err(no_such_object()),
            }
            apply(lane, mode, inbox);
            // The object was spawned only for an rpc, and is gone again.
            if is_gone && mode == Mode::Initial {
                self.endings.push((number as usize, mover.slot));
            }
        }
        Ok(())
    }
}
