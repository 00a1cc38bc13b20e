//! The typed ends of motion: makes its sender and receiver for a schema that has any, and turns
//! samples into values.

use crate::descriptor::ViewMasks;
use crate::encoding::{Codec, Mode, Result};
use crate::objects::Pool;
use crate::replication::common::ObjectLayout;
use crate::replication::motion::client::new_receiver;
use crate::replication::motion::server::new_sender;
use crate::replication::motion::{
    Axis, LaneLayout, MotionReceiver, MotionSender, Mover, ReceiverLane, Samples, add_lanes, fields,
};
use crate::replication::replica::ObjectRef;
use crate::schema::Registry;
use crate::state::{Field, Fields, Format, Members, ObjectDescriptor, Output, Visitor};
use crate::{Holds, Replicated, Value, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;

type Make<M> = fn(Vec<LaneLayout>) -> Box<M>;

/// The lanes of a schema. The functions are named only if it has any, so only then are they linked.
#[derive(Default)]
struct LaneCollector {
    all: Vec<LaneLayout>,
    makers: Option<(Make<dyn MotionSender>, Make<dyn MotionReceiver>)>,
}

impl<S: Replicated> Registry<S> for LaneCollector {
    #[inline]
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        if const { T::MOVING != 0 } {
            add_lanes(S::KIND as u32, &ObjectDescriptor::of::<T>(), &mut self.all);
            self.makers = Some((new_sender, new_receiver));
        }
    }
}

fn lane_layouts<S: Replicated>() -> LaneCollector {
    let mut lane_layouts = LaneCollector::default();
    S::register(&mut lane_layouts);
    lane_layouts
}

pub(super) fn for_server<S: Replicated>() -> Option<Box<dyn MotionSender>> {
    let LaneCollector { all, makers } = lane_layouts::<S>();
    makers.map(|(make, _)| make(all))
}

pub(super) fn for_client<S: Replicated>() -> Option<Box<dyn MotionReceiver>> {
    let LaneCollector { all, makers } = lane_layouts::<S>();
    makers.map(|(_, make)| make(all))
}

/// A track's last sample.
struct Latest<'a>(&'a [Axis]);

impl Samples for Latest<'_> {
    #[inline(always)]
    fn next<T: Value>(&mut self, codec: impl Codec<T>) -> Option<T> {
        codec.decode_axes(
            #[inline(always)]
            |axis_layout| {
                let own;
                (own, self.0) = self.0.split_at(axis_layout.count);
                axis_layout.join(|axis| own[axis].now)
            },
        )
    }
}

/// Gives objects the samples of a lane's changed tracks.
#[inline(always)]
pub(super) fn apply<T: Members>(
    pool: &mut Pool<T>,
    lane: &ReceiverLane,
    mut report: impl FnMut(ObjectRef, u64, T::Change),
) {
    for (Mover { id, slot }, axes) in lane.changes() {
        let at = ObjectRef { id, slot, kind: lane.layout.kind as u16 };
        let object = &mut pool.slots[slot as usize].object;
        fields::set_member(object, &lane.layout, &mut Latest(axes), &mut |bit, change| {
            report(at, bit, change)
        });
    }
}

/// Notes which other fields of the moving members have a fixed size. A sample has those as they were too,
/// so a host needs copies of them.
pub(super) fn find_sampled_fields<T: Members>(layout: &mut ObjectLayout) {
    // It never fails.
    _ = T::default().visit(layout);
}

impl Visitor for ObjectLayout {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        if const { B::MOTION != 0 } {
            let mut fixed = FixedSize(0);
            member.write(&mut fixed)?;
            let own = &mut self.members[index];
            own.sampled = own.fields & ViewMasks::splat(fixed.0);
            own.copied |= own.sampled.union();
            self.is_sampled |= !own.sampled.is_empty();
        }
        Ok(())
    }
}

/// Finds the fields that own no memory.
struct FixedSize(u64);

impl Output for FixedSize {
    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, _: &T) -> Result {
        if !core::mem::needs_drop::<T>() {
            self.0 |= bit;
        }
        Ok(())
    }
}

/// Writes some fields of one moving member in their initial form.
pub(super) struct FieldKeeper<'a> {
    pub member: usize,
    pub fields: u64,
    pub writer: &'a mut Writer,
}

impl Visitor for FieldKeeper<'_> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        if const { B::MOTION != 0 } && index == self.member {
            B::Wire::write(member, self.fields, Mode::Initial, self.writer)?;
        }
        Ok(())
    }
}
