//! A server's components: it sends them, and takes in what their owners send.

use super::animation::write_initial;
use super::outlet::{Cue, Marker, Outlet};
use super::payload::write_whole;
use super::rig::{Rig, Said, pose_of};
use super::track::Track;
use super::ward::Ward;
use crate::encoding::error::Result;
use crate::mirror::animator::Animator;
use crate::mirror::protocol::messages::{id, read_call};
use crate::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::replication::common::holder::Holder;
use crate::replication::common::layout::{Side, indexes};
use crate::replication::common::{Map, buffers::remove_and_shrink};
use crate::replication::protocol::components::{Components, Dates, Post, Shift, To, Turn};
use crate::replication::protocol::draft::Draft;
use crate::state::{Mode, component::Pose};
use crate::{NetId, Reader, Writer};
use alloc::{boxed::Box, vec::Vec};
use core::time::Duration;

struct Served {
    rig: Rig,
    /// For each track, if its owner moves it.
    wards: Vec<Option<Box<Ward>>>,
}

#[derive(Default)]
pub struct Server {
    objects: Map<NetId, Served>,
    /// What has been read of an owner's message.
    said: Vec<Said>,
    message: Writer,
}

fn served<'a>(objects: &'a mut Map<NetId, Served>, object: &mut Holder<'_>) -> &'a mut Served {
    objects.entry(object.id).or_insert_with(|| {
        let rig = Rig::new(object);
        let wards = rig
            .tracks
            .iter()
            .map(|track| track.from_owner.then(|| Ward::new(track.member).into()))
            .collect();
        Served { rig, wards }
    })
}

fn observers(from_owner: bool) -> To {
    if from_owner { To::Others } else { To::All }
}

/// Returns whether that has reset their baselines.
fn teleport_observers(
    track: &mut Track,
    teleport: Teleport,
    now: Duration,
    outlet: &mut Outlet<'_>,
) -> bool {
    let to = observers(track.from_owner);
    let pose = teleport.rotation.map(|rotation| Pose {
        position: teleport.position,
        rotation,
        ..track.sent
    });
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

impl Components for Server {
    fn send_changes(
        &mut self,
        object: &mut Holder<'_>,
        turn: Turn,
        post: &mut dyn Post,
    ) -> Option<Duration> {
        let Served { rig, wards } = served(&mut self.objects, object);
        let (outlet, clock) = (
            &mut Outlet { id: object.id, is_server: true, post, message: &mut self.message },
            turn.clock,
        );
        let own_cue = if turn.changes_hands { Cue::Now } else { Cue::Interval };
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
                    false => Cue::Interval,
                    true if is_heard || is_overruled || was_behind => Cue::Now,
                    true if track.has_changed(&pose) && turn.is_last => Cue::Now,
                    true => Cue::NotNow,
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
            let cue =
                if animation.from_owner && turn.has_remote_owner { Cue::Now } else { own_cue };
            wake(animation.send(animator, (cue, clock), observers(animation.from_owner), outlet));
        }
        wake_at
    }

    fn draft_spawn(&mut self, object: &mut Holder<'_>, draft: &mut Draft) -> Option<Pose> {
        draft.clear();
        let rig = &(object.layout.components != 0).then(|| served(&mut self.objects, object))?.rig;
        let is_rebased = rig.hybrids(|track| track.is_moving) != 0;
        for member in indexes(object.layout.components) {
            // It cannot fail.
            _ = draft.add(member, Side::Public, |writer| {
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

    fn shift(&mut self, object: &mut Holder<'_>, shift: Shift, post: &mut dyn Post) {
        let Served { rig, wards } = served(&mut self.objects, object);
        let outlet =
            &mut Outlet { id: object.id, is_server: true, post, message: &mut self.message };
        for (track, ward) in rig
            .tracks
            .iter_mut()
            .zip(wards)
            .filter_map(|(track, ward)| Some((track, ward.as_mut()?)))
        {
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
            animation.send_whole(To::FormerOwner, outlet);
        }
        shift.new_owner.into_iter().for_each(|owner| rig.change_sender(owner.is_newcomer));

        // A spawn does not say which number its baseline has.
        let is_owner_new_here = shift.new_owner.is_some_and(|owner| owner.is_newcomer);
        let has_newcomers = (shift.has_newcomers || is_owner_new_here) && !shift.is_new;
        let lacks_baseline = shift.has_former_owner && rig.hybrids(|track| track.from_owner) != 0;
        if lacks_baseline || has_newcomers && rig.hybrids(|track| track.is_moving) != 0 {
            rig.renew_baseline(object, shift.tick, outlet);
        } else if has_newcomers {
            rig.send_baseline(To::Newcomers, rig.hybrids(|_| true), outlet);
            rig.send_baseline(
                To::Owner,
                rig.hybrids(|track| is_owner_new_here && !track.from_owner),
                outlet,
            );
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
        object: &mut Holder<'_>,
        letter: Option<(u16, &[u8])>,
        times: (Dates, Duration),
    ) -> Result<bool> {
        let (Served { rig, wards }, (Dates { sent_at, .. }, now)) =
            (served(&mut self.objects, object), times);
        match letter.map(|(message, fields)| (message, Reader::new(fields))) {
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
                Said::Update(at, _) | Said::Teleport(at, _) => {
                    let track = &mut rig.tracks[at];
                    match (said, &mut wards[at], object.get(track.member)) {
                        (Said::Update(_, update), Some(ward), Some(transform)) => {
                            ward.hear(track, transform, update, times)
                        }
                        (Said::Teleport(_, teleport), Some(ward), Some(transform))
                            if track.can_teleport() =>
                        {
                            ward.hear_teleport(transform, teleport, now)
                        }
                        _ => true,
                    }
                }
                Said::Act(at, act) if rig.animations[at].from_owner => object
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
