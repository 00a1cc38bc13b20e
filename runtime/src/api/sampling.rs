//! Turns a clone of an object into what it was at some time.

use super::client_internals::ClientInternals;
use super::search;
use crate::collections::Deferral;
use crate::encoding::{Codec, Mode, Result};
use crate::replication::motion::{HistorySample, Mover, ReceiverLane, Samples, fields};
use crate::replication::playback::Moment;
use crate::replication::replica::{ObjectRef, Replica};
use crate::state::{Field, Fields, Format, Input, MemberInput, MemberPatch, Members, VisitorMut};
use crate::{Handle, Holds, NetId, Reader, Replicated, Value};
use core::time::Duration;

/// One object of a replica, at one time.
#[derive(Clone, Copy)]
pub(super) struct ObjectAtTime<'a> {
    replica: &'a Replica,
    at: ObjectRef,
    moment: Moment,
}

impl<'a> ObjectAtTime<'a> {
    /// An object that was hidden and shown again has several copies for a while. This takes the one of that time.
    pub fn find(replica: &'a Replica, id: NetId, time: Duration) -> Option<Self> {
        let moment = replica.clock.moment(time);
        let past = |at| Self { replica, at, moment };
        let mut found = replica.find(id).map(past);
        for ended in replica.motion.iter().flat_map(|motion| motion.lifetimes().ended_of(id)) {
            if found.is_none() || past(ended.at).time() < ended.until {
                found = Some(past(ended.at));
            }
        }
        found
    }

    /// The object's own time, in microseconds.
    pub fn time(self) -> u64 {
        let motion = self.replica.motion.as_ref();
        motion.map_or(self.moment.micros, |motion| motion.time_of(self.at, self.moment))
    }

    fn lanes(self, member: usize) -> impl Iterator<Item = &'a ReceiverLane> {
        let all = self.replica.motion.iter().flat_map(move |it| it.lanes(self.at.kind.into()));
        all.filter(move |lane| lane.layout.member == member)
    }

    fn is_written_here(self, member: usize) -> bool {
        let layout = &self.replica.layouts()[usize::from(self.at.kind)];
        layout.members[member].from_owner && self.replica.owns(self.at.id)
    }

    /// For a host: the fields to take from its copy, as the server's object may be ahead of the last tick.
    fn copied_fields(self, member: usize) -> u64 {
        let own = &self.replica.layouts()[usize::from(self.at.kind)].members[member];
        let views = self.replica.views_of(self.at.id);
        (own.sampled | own.motion.when(self.is_written_here(member))).within(views)
    }

    /// Rewinds a clone of one member, or of its base, whose fields come first.
    fn rewind<B: Fields>(self, member: usize, behaviour: &mut B) {
        if self.is_written_here(member) {
            return;
        }
        let ObjectRef { id, slot, .. } = self.at;
        for lane in self.lanes(member) {
            if let Some((fields, bytes)) = lane.fields_at(slot, self.moment) {
                let mut patch = B::Patch::default();
                let reader = &mut Reader::new(bytes);
                let deferral = &mut Deferral::default();
                let fields = fields & B::ALL;
                if B::Wire::read(behaviour, fields, Mode::Initial, reader, deferral, &mut patch)
                    .is_ok()
                {
                    behaviour.apply(patch, &mut |_, _| {});
                }
            }
            if let Some(past) = lane.sample_at(Mover { id, slot }, self.moment) {
                let samples = &mut Between { past, first: 0 };
                fields::set(behaviour, lane.layout.fields, samples, &mut |_, _| {});
            }
        }
    }

    pub fn object<S: Holds<T>, T: Members + Clone>(
        self,
        client: &(impl ClientInternals<S> + ?Sized),
    ) -> Option<T> {
        let (_, slot) = client.stored_(self.at).filter(|stored| stored.0 == S::KIND)?;
        let mut object = S::pool(client.pools_()).slots[slot as usize].object.clone();
        if const { T::MOVING != 0 } {
            if self.replica.is_host() {
                let copy = &S::pool(client.replica_()?.1).slots[self.at.slot as usize].object;
                object.apply(copy.read(&mut { self }).ok()?, &mut (Mode::Delta, |_, _, _| {}));
            }
            object.visit_mut(&mut { self }).ok()?;
        }
        Some(object)
    }

    pub fn behaviour<S: Replicated, B: Fields + Clone + 'static>(
        self,
        client: &(impl ClientInternals<S> + ?Sized),
    ) -> Option<B> {
        let stored = client.stored_(self.at)?;
        let (member, found) = search::find::<S, B>(client.pools_(), stored, u64::MAX)?;
        let mut behaviour = found.clone();
        if self.replica.is_host() && self.copied_fields(member) != 0 {
            let at = (stored.0, self.at.slot);
            let (_, copy) = search::find::<S, B>(client.replica_()?.1, at, 1 << member)?;
            behaviour.apply(copy_fields(copy, self.copied_fields(member))?, &mut |_, _| {});
        }
        self.rewind(member, &mut behaviour);
        Some(behaviour)
    }
}

/// The objects of one type that existed at a time. `present` are those that `iter` lists.
pub(super) fn existing<'a, S: Holds<T>, T: Members>(
    replica: &'a Replica,
    present: impl Iterator<Item = Handle<T>> + 'a,
    time: Duration,
) -> impl Iterator<Item = (Handle<T>, ObjectAtTime<'a>)> + 'a {
    let moment = replica.clock.moment(time);
    let lifetimes = replica.motion.as_ref().map(|motion| motion.lifetimes());
    let living = present.filter_map(move |handle| {
        let from = lifetimes.map_or(0, |lifetimes| lifetimes.spawn_time(handle.id()));
        Some((handle, replica.find_live(handle.id())?, from..u64::MAX))
    });
    let ended = lifetimes.into_iter().flat_map(|lifetimes| lifetimes.ended());
    let ended = ended.filter(|ended| usize::from(ended.at.kind) == S::KIND);
    let all = living.chain(ended.map(|it| (Handle::from(it.at.id), it.at, it.from..it.until)));
    all.filter_map(move |(handle, at, life)| {
        let past = ObjectAtTime { replica, at, moment };
        (life == (0..u64::MAX) || life.contains(&past.time().min(u64::MAX - 1)))
            .then_some((handle, past))
    })
}

impl<C> VisitorMut<C> for ObjectAtTime<'_> {
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        _: impl Fn(B::Change) -> C,
    ) -> Result {
        if const { B::MOTION != 0 } {
            self.rewind(index, member);
        }
        Ok(())
    }
}

impl MemberInput for ObjectAtTime<'_> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result<MemberPatch<B>> {
        Ok(if const { B::MOTION != 0 } {
            copy_fields(member, self.copied_fields(index))
        } else {
            None
        })
    }
}

fn copy_fields<B: Fields>(behaviour: &B, fields: u64) -> Option<B::Patch> {
    struct FieldCopier(u64);
    impl Input for FieldCopier {
        fn var<T: Value>(
            &mut self,
            (bit, _): Field<impl Codec<T>>,
            value: &T,
            patch: &mut Option<T>,
        ) -> Result {
            *patch = (self.0 & bit != 0).then(|| value.clone());
            Ok(())
        }
    }
    let mut patch = B::Patch::default();
    behaviour.read(&mut FieldCopier(fields), &mut patch).ok().map(|()| patch)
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
