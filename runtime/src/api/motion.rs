//! The typed ends of motion: makes its sender and receiver for a schema that has any, and turns
//! samples into values.

use crate::encoding::Codec;
use crate::objects::Pool;
use crate::replication::motion::client::new_receiver;
use crate::replication::motion::server::new_sender;
use crate::replication::motion::{
    Axis, HistorySample, LaneLayout, MotionReceiver, MotionSender, Mover, ReceiverLane, Samples,
    add_lanes, fields,
};
use crate::replication::replica::{ObjectRef, Replica};
use crate::schema::Registry;
use crate::state::{Fields, Members, ObjectDescriptor};
use crate::{Holds, NetId, Replicated, Value};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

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
        codec.decode_axes(|axis_layout| {
            let own;
            (own, self.0) = self.0.split_at(axis_layout.count);
            axis_layout.join(|axis| own[axis].now)
        })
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

/// A track at some time, from its axis `first` on.
struct Between<'a> {
    past: HistorySample<'a>,
    first: usize,
}

impl Samples for Between<'_> {
    fn next<T: Value>(&mut self, codec: impl Codec<T>) -> Option<T> {
        let past = self.past;
        let first = self.first;
        let [from, to] = [past.from, past.to].map(|sample| {
            codec.decode_axes(|axis_layout| {
                self.first = first + axis_layout.count;
                axis_layout.join(|axis| past.step(sample, first + axis))
            })
        });
        // A field that stands still keeps its exact value.
        if from == to { to } else { Some(codec.blend(from?, to?, past.fraction)) }
    }
}

/// Calls `set` with each of the object's lanes, and its samples at `time`.
fn each_lane(
    replica: &Replica,
    id: NetId,
    time: Duration,
    set: &mut dyn FnMut(&LaneLayout, &mut Between<'_>),
) {
    let Some((at, motion)) = replica.find(id).zip(replica.motion.as_deref()) else { return };
    let micros = u64::try_from(time.as_micros()).unwrap_or(u64::MAX);
    for lane in motion.lanes(at.kind.into()) {
        if let Some(past) = lane.sample_at(Mover { id, slot: at.slot }, micros) {
            set(&lane.layout, &mut Between { past, first: 0 });
        }
    }
}

/// Sets the motion fields of a copy of an object to what they were at `time`.
pub(super) fn rewind<T: Members>(mut object: T, id: NetId, time: Duration, replica: &Replica) -> T {
    each_lane(replica, id, time, &mut |layout, samples| {
        fields::set_member(&mut object, layout, samples, &mut |_, _| {})
    });
    object
}

/// The same for a copy of one member, or of its base, whose fields come first.
pub(super) fn rewind_member<B: Fields>(
    mut behaviour: B,
    member: usize,
    id: NetId,
    time: Duration,
    replica: &Replica,
) -> B {
    each_lane(replica, id, time, &mut |layout, samples| {
        if layout.member == member {
            fields::set(&mut behaviour, layout.fields, samples, &mut |_, _| {});
        }
    });
    behaviour
}
