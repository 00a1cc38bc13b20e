//! Motion: `#[motion]` fields are sampled, predicted from their velocity, and sent as small
//! residuals. `docs/wire.md` specifies it.
//!
//! A **lane** is the `#[motion]` fields in one view of one member of one type of object. Each such
//! object has a **track** in the lane, with one **axis** for each number. All tracks of a lane are
//! sampled together, in every tick or at the member's interval. A track that moved at the last
//! sample is a **mover**, and one that starts from rest is a **waker**.

mod axis;
mod bits;
mod block;
pub(crate) mod client;
pub(crate) mod fields;
mod rice;
mod sender_lane;
pub(crate) mod server;
mod tracks;
mod write_time;

pub(crate) use axis::Axis;
pub(crate) use block::{Block, ClockSync, TickStamp};
pub(crate) use client::lane::ReceiverLane;
pub(crate) use client::{HistorySample, MotionReceiver};
pub(crate) use fields::Samples;
pub(crate) use sender_lane::{SenderLane, gather};
pub(crate) use server::states::{LosingClients, VisibilityOutcome};
pub(crate) use server::{MotionInput, MotionOutbox, MotionSender};
pub(crate) use tracks::Mover;
pub(crate) use write_time::WriteTime;

use crate::descriptor::{View, mask_where};
use crate::state::ObjectDescriptor;
use alloc::vec::Vec;
use axis::AxisRange;
use core::time::Duration;

/// Which fields a lane has.
#[derive(Clone, Debug, Default)]
pub struct LaneLayout {
    pub kind: u32,
    pub member: usize,
    pub view: View,
    pub fields: u64,
    pub ranges: Vec<AxisRange>,
    /// The least time between two changes, by the server or by an owner.
    pub interval: Duration,
    /// The owner writes its fields. Its last axis is then a [`WriteTime`].
    pub is_written: bool,
}

/// Adds the lanes of one kind of object.
pub fn add_lanes(kind: u32, descriptor: &ObjectDescriptor, lanes: &mut Vec<LaneLayout>) {
    for (member, (info, fields)) in descriptor.members.iter().enumerate() {
        let moving = info.views(mask_where!(fields, |field| field.motion));
        for view in View::ALL.into_iter().filter(|&view| moving[view] != 0) {
            let own = fields.iter().filter(|field| field.bit & moving[view] != 0);
            let mut ranges: Vec<_> =
                own.filter_map(|field| field.axes).flat_map(AxisRange::all).collect();
            if info.from_owner {
                ranges.extend(WriteTime::range());
            }
            lanes.push(LaneLayout {
                kind,
                member,
                view,
                fields: moving[view],
                ranges,
                interval: info.interval,
                is_written: info.from_owner,
            });
        }
    }
}

/// The lanes of one kind, among all in their order.
#[inline]
pub fn lanes_of<L>(
    lanes: &[L],
    kind: u32,
    layout: fn(&L) -> &LaneLayout,
) -> core::ops::Range<usize> {
    lanes.partition_point(|lane| layout(lane).kind < kind)
        ..lanes.partition_point(|lane| layout(lane).kind <= kind)
}
