//! A server's components: it sends them, and takes in what their owners send.

use super::animation::write_initial;
use super::authority::OwnerAuthority;
use super::object::{ComponentMessage, ObjectComponents, pose_of};
use super::payload::write_whole;
use super::sender::{ComponentSender, Marker, SendTiming};
use super::transform::TransformSync;
use crate::descriptor::view::View;
use crate::encoding::error::Result;
use crate::replication::common::HashMap;
use crate::replication::common::buffers::remove_and_shrink;
use crate::replication::common::dyn_object::DynObject;
use crate::replication::common::layout::indexes;
use crate::replication::protocol::components::{
    ComponentOutbox, MessageTimes, ObjectStatus, ObserverChange, Recipient, ServerComponents,
};
use crate::replication::protocol::encoded::EncodedObject;
use crate::state::Mode;
use crate::state::component::Pose;
use crate::wire::mirror::animator::Animator;
use crate::wire::mirror::protocol::messages::{id, read_call};
use crate::wire::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::{NetId, Reader, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

struct ServerObject {
    rig: ObjectComponents,
    /// For each transform, if its owner moves it.
    wards: Vec<Option<Box<OwnerAuthority>>>,
}

#[derive(Default)]
pub struct MirrorComponents {
    objects: HashMap<NetId, ServerObject>,
    /// What has been read of an owner's message.
    said: Vec<ComponentMessage>,
    message: Writer,
}

fn served<'a>(
    objects: &'a mut HashMap<NetId, ServerObject>,
    object: &mut DynObject<'_>,
) -> &'a mut ServerObject {
    objects.entry(object.id).or_insert_with(|| {
        let rig = ObjectComponents::new(object);
        let authority = |track: &TransformSync| OwnerAuthority::new(track.member).into();
        let wards = rig.tracks.iter().map(|it| it.from_owner.then(|| authority(it))).collect();
        ServerObject { rig, wards }
    })
}

fn observers(from_owner: bool) -> Recipient {
    if from_owner { Recipient::Others } else { Recipient::All }
}

/// Returns whether that has reset their baselines.
fn teleport_observers(
    track: &mut TransformSync,
    teleport: Teleport,
    now: Duration,
    outlet: &mut ComponentSender<'_>,
) -> bool {
    let to = observers(track.from_owner);
    let Teleport { position, rotation } = teleport;
    let pose = rotation.map(|rotation| Pose { position, rotation, ..track.sent });
    if let Some(pose) = pose {
        // A client would take the scale that it happens to show for its baseline.
        if track.has_scaled && track.is_root {
            outlet.post.place(to, pose);
        }
        track.rebase(pose);
    } else if track.kind() != Kind::Unreliable {
        // They are now elsewhere than their baseline says, even if the object returns to that.
        track.is_moving = true;
    }
    track.send_teleport(teleport, to, outlet);
    track.expect_rest(now);
    pose.is_some()
}

impl ServerComponents for MirrorComponents {
    fn send_changes(
        &mut self,
        object: &mut DynObject<'_>,
        turn: ObjectStatus,
        post: &mut dyn ComponentOutbox,
    ) -> Option<Duration> {
        let ServerObject { rig, wards } = served(&mut self.objects, object);
        let message = &mut self.message;
        let outlet = &mut ComponentSender { id: object.id, is_server: true, post, message };
        let clock = turn.clock;
        let own_cue = if turn.changes_hands { SendTiming::Now } else { SendTiming::Interval };
        let (mut due_hybrids, mut is_baseline_void, mut wake_at) = (0, false, None::<Duration>);
        let mut wake = |at: Option<Duration>| wake_at = wake_at.into_iter().chain(at).min();
        for (track, ward) in rig.tracks.iter_mut().zip(wards.iter_mut()) {
            let Some(transform) = object.get::<Transform>(track.member) else { continue };
            let (pose, teleport) =
                (transform.pose, transform.teleport.take().filter(|_| track.can_teleport()));
            if teleport
                .is_some_and(|teleport| teleport_observers(track, teleport, clock.now, outlet))
            {
                is_baseline_void |= track.kind() == Kind::Hybrid && !turn.is_new;
                ward.iter_mut().for_each(|ward| ward.was_reset = true);
            }
            let mut cue = own_cue;
            let mut waits_for_owner = track.from_owner && turn.has_remote_owner;
            let was_behind = track.relayed.take().is_some();
            if let Some(ward) = ward.as_mut().filter(|_| turn.has_remote_owner) {
                let was_dropped = turn.dropped >> track.member & 1 == 1;
                let is_overruled =
                    ward.overrule(track, (pose, teleport), (was_dropped, clock.now), outlet);
                let is_heard = core::mem::take(&mut ward.is_heard);
                waits_for_owner = !ward.relay(track, clock, is_overruled || turn.is_last);
                cue = match waits_for_owner {
                    false => SendTiming::Interval,
                    true if is_heard || is_overruled || was_behind => SendTiming::Now,
                    true if track.has_changed(&pose) && turn.is_last => SendTiming::Now,
                    true => SendTiming::NotNow,
                };
                wake(ward.deadline());
                wake(track.relayed.map(|_| Duration::ZERO));
            }
            let pose = track.relayed.unwrap_or(pose);
            due_hybrids |=
                u64::from(track.send(&pose, (cue, clock), observers(track.from_owner), outlet))
                    << track.member;
            // Its spawn goes reliably.
            track.rest_at.take_if(|_| turn.is_new);
            wake(track.rest_at);
            wake(track.next_due(&pose).filter(|_| !waits_for_owner));
        }
        if is_baseline_void {
            rig.renew_baseline(object, turn.tick, outlet);
        } else if !turn.is_new {
            rig.send_hybrids(object, due_hybrids, (clock, turn.tick), outlet);
        }
        wake(rig.baseline_at);
        for animation in &mut rig.animations {
            let Some(animator) = object.get::<Animator>(animation.member) else { continue };
            let is_relayed = animation.from_owner && turn.has_remote_owner;
            let cue = if is_relayed { SendTiming::Now } else { own_cue };
            wake(animation.send(animator, (cue, clock), observers(animation.from_owner), outlet));
        }
        wake_at
    }

    fn encode_spawn(
        &mut self,
        object: &mut DynObject<'_>,
        draft: &mut EncodedObject,
    ) -> Option<Pose> {
        draft.clear();
        let rig = &(object.layout.components != 0).then(|| served(&mut self.objects, object))?.rig;
        let is_rebased = rig.hybrids(|track| track.is_moving) != 0;
        for member in indexes(object.layout.components) {
            // It cannot fail.
            _ = draft.add(member, View::Public, |writer| {
                match rig.tracks.iter().find(|track| track.member == member) {
                    // A newcomer must read the next delta as all others do.
                    Some(track)
                        if track.kind() == Kind::Reliable
                            || track.kind() == Kind::Hybrid && !is_rebased =>
                    {
                        write_whole(&track.sent, track.settings, writer);
                    }
                    Some(track) => write_whole(&pose_of(object, track), track.settings, writer),
                    None => object
                        .get(member)
                        .into_iter()
                        .for_each(|animator| write_initial(animator, writer)),
                }
                Ok(true)
            });
        }
        rig.root().map(|root| pose_of(object, root))
    }

    fn change_observers(
        &mut self,
        object: &mut DynObject<'_>,
        shift: ObserverChange,
        post: &mut dyn ComponentOutbox,
    ) {
        let ServerObject { rig, wards } = served(&mut self.objects, object);
        let message = &mut self.message;
        let outlet = &mut ComponentSender { id: object.id, is_server: true, post, message };
        for (track, ward) in rig.tracks.iter_mut().zip(wards) {
            let Some(ward) = ward else { continue };
            let pose = pose_of(object, track);
            if shift.has_former_owner {
                ward.release(track, &pose, outlet);
            }
            shift
                .new_owner
                .into_iter()
                .for_each(|owner| ward.entrust(track, pose, (owner, shift), outlet));
        }
        for animation in
            rig.animations.iter().filter(|animation| animation.from_owner && shift.has_former_owner)
        {
            animation.send_whole(Recipient::FormerOwner, outlet);
        }
        shift.new_owner.into_iter().for_each(|owner| rig.change_sender(owner.is_newcomer));

        // A spawn does not say which number its baseline has.
        let is_owner_new_here = shift.new_owner.is_some_and(|owner| owner.is_newcomer);
        let has_newcomers = (shift.has_newcomers || is_owner_new_here) && !shift.is_new;
        let lacks_baseline = shift.has_former_owner && rig.hybrids(|track| track.from_owner) != 0;
        if lacks_baseline || has_newcomers && rig.hybrids(|track| track.is_moving) != 0 {
            rig.renew_baseline(object, shift.tick, outlet);
        } else if has_newcomers {
            rig.send_baseline(Recipient::Newcomers, rig.hybrids(|_| true), outlet);
            let for_owner = rig.hybrids(|track| is_owner_new_here && !track.from_owner);
            rig.send_baseline(Recipient::Owner, for_owner, outlet);
        }
    }

    fn begin_write(&mut self) {
        self.said.clear();
    }

    fn read_member(&mut self, id: NetId, member: usize, reader: &mut Reader<'_>) -> Result {
        self.objects.get(&id).map_or(Ok(()), |object| {
            object.rig.read_member(member, Mode::Delta, reader, &mut self.said)
        })
    }

    fn apply(
        &mut self,
        object: &mut DynObject<'_>,
        component_message: Option<(u16, &[u8])>,
        times: (MessageTimes, Duration),
    ) -> Result<bool> {
        let (ServerObject { rig, wards }, (MessageTimes { sent_at, .. }, now)) =
            (served(&mut self.objects, object), times);
        match component_message.map(|(message, fields)| (message, Reader::new(fields))) {
            Some((id::COMMAND, mut fields)) => {
                rig.read_call(read_call(&mut fields)?, false, &mut self.said)?
            }
            Some((id::PONG, mut fields)) => {
                let serial = Marker::read(&mut fields).map(|marker| marker.serial);
                for (track, ward) in rig.tracks.iter_mut().zip(wards.iter_mut()) {
                    if let (Some(ward), Some(transform), Some(serial)) =
                        (ward, object.get(track.member), serial)
                    {
                        ward.hear_marker(track, transform, serial, sent_at);
                    }
                }
            }
            Some((message, mut fields)) => {
                rig.read_hybrid(object.layout, (message, sent_at), &mut fields, &mut self.said)?
            }
            None => {}
        }
        let mut is_allowed = true;
        for said in self.said.drain(..) {
            is_allowed &= match said {
                ComponentMessage::Update(at, _) | ComponentMessage::Teleport(at, _) => {
                    let track = &mut rig.tracks[at];
                    match (said, &mut wards[at], object.get(track.member)) {
                        (ComponentMessage::Update(_, update), Some(ward), Some(transform)) => {
                            ward.hear(track, transform, update, times)
                        }
                        (ComponentMessage::Teleport(_, teleport), Some(ward), Some(transform))
                            if track.can_teleport() =>
                        {
                            ward.hear_teleport(transform, teleport, now)
                        }
                        _ => true,
                    }
                }
                ComponentMessage::Act(at, act) if rig.animations[at].from_owner => object
                    .get(rig.animations[at].member)
                    .is_some_and(|animator| act.apply(animator)),
                _ => true,
            };
        }
        Ok(is_allowed)
    }

    fn forget(&mut self, id: NetId) {
        remove_and_shrink(&mut self.objects, id);
    }
}
