//! A client's components. It keeps its baselines as a stock client does, but shows each pose as it comes.

use super::object::{ComponentMessage, ObjectComponents, pose_of};
use super::payload::QuantizedPose;
use super::sender::{ComponentSender, SendTiming};
use super::transform::TransformSync;
use crate::encoding::error::Result;
use crate::objects::call::CallHead;
use crate::replication::clock::interval::TickTimes;
use crate::replication::common::HashMap;
use crate::replication::common::buffers::remove_and_shrink;
use crate::replication::common::layout::{ObjectLayout, indexes};
use crate::replication::protocol::components::{ComponentOutbox, Recipient};
use crate::replication::protocol::messages::WriteFlush;
use crate::replication::replica::events::ObjectRef;
use crate::replication::replica::inbox::Inbox;
use crate::state::Mode;
use crate::state::component::{Component, Pose};
use crate::wire::mirror::animator::Animator;
use crate::wire::mirror::transform::{Transform, TransformKind as Kind};
use crate::{NetId, Reader, Writer};
use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;
use core::time::Duration;

/// How long a teleport with a rotation waits for the server to repeat it.
const ECHO_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Debug, Default)]
pub struct ClientComponents {
    all: HashMap<NetId, ObjectComponents>,
    /// The objects that have components for this client to write. Each lists the members whose
    /// baseline the server has reset, which send nothing until ours is reset too, or until a
    /// deadline.
    owned: BTreeMap<NetId, Vec<(usize, Duration)>>,
    tick: u64,
    said: Vec<ComponentMessage>,
    message: Writer,
}

fn reset(track: &mut TransformSync, pose: Pose) {
    track.rebase(pose);
    track.their_baseline = QuantizedPose::of(&pose, track.settings);
}

impl ClientComponents {
    /// Takes the pose in a spawn, before its state.
    pub fn place(&mut self, at: ObjectRef, pose: Pose, inbox: &mut Inbox<'_>) {
        let Some(object) = &mut inbox.dyn_object(at) else { return };
        let rig = self.all.entry(at.id).or_insert_with(|| {
            let mut rig = ObjectComponents::new(object);
            rig.tracks.iter_mut().for_each(|track| track.begin(track.first_pose(pose)));
            rig
        });
        if let Some((member, root)) =
            rig.root().and_then(|root| Some((root.member, object.get::<Transform>(root.member)?)))
        {
            root.accept(pose);
            inbox.replica.note_change(at.id, 1 << member);
        }
    }

    pub fn set_owned(&mut self, at: ObjectRef, is_owned: bool, inbox: &mut Inbox<'_>) {
        let (Some(object), Some(rig)) = (&mut inbox.dyn_object(at), self.all.get_mut(&at.id))
        else {
            return;
        };
        let written = object.layout.components & object.layout.from_owner;
        if !is_owned || written == 0 {
            self.owned.remove(&at.id);
        } else if let Entry::Vacant(entry) = self.owned.entry(at.id) {
            entry.insert(Vec::new());
            for member in indexes(written) {
                if let Some(component) = object.pool.component(at.slot, member) {
                    component.forget_news();
                }
            }
            for track in rig.tracks.iter_mut().filter(|track| track.from_owner) {
                let pose = pose_of(object, track);
                // A rotation that has only been packed and unpacked is no change.
                track.sent.rotation = pose.rotation;
                if track.kind() == Kind::Unreliable {
                    track.begin(pose);
                }
            }
            for animation in &mut rig.animations {
                object
                    .get(animation.member)
                    .into_iter()
                    .for_each(|animator| animation.note_sent(animator));
            }
        }
    }

    pub fn forget(&mut self, id: NetId) {
        self.owned.remove(&id);
        remove_and_shrink(&mut self.all, id);
    }

    pub fn read_member(
        &mut self,
        at: ObjectRef,
        (member, mode): (usize, Mode),
        reader: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        self.take(at, f64::NEG_INFINITY, inbox, |rig, _, said| {
            rig.read_member(member, mode, reader, said)
        })
    }

    pub fn read_rpc(
        &mut self,
        at: ObjectRef,
        head: CallHead<'_>,
        sent_at: f64,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        self.take(at, sent_at, inbox, |rig, _, said| rig.read_call(head, true, said))
    }

    pub fn read_hybrid(
        &mut self,
        at: ObjectRef,
        (message, sent_at): (u16, f64),
        fields: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        self.take(at, sent_at, inbox, |rig, layout, said| {
            rig.read_hybrid(layout, (message, sent_at), fields, said)
        })
    }

    fn take(
        &mut self,
        at: ObjectRef,
        sent_at: f64,
        inbox: &mut Inbox<'_>,
        read: impl FnOnce(&mut ObjectComponents, &ObjectLayout, &mut Vec<ComponentMessage>) -> Result,
    ) -> Result {
        let (Some(object), Some(rig)) = (&mut inbox.dyn_object(at), self.all.get_mut(&at.id))
        else {
            return Ok(());
        };
        self.said.clear();
        read(rig, object.layout, &mut self.said)?;
        let (mut waiting, mut changed) = (self.owned.get_mut(&at.id), 0);
        for said in self.said.drain(..) {
            let (member, has_changed) = match said {
                ComponentMessage::Act(index, act) => {
                    let animation = &rig.animations[index];
                    let is_ours = animation.from_owner && waiting.is_some();
                    let animator = object.get::<Animator>(animation.member).filter(|_| !is_ours);
                    let Some(animator) = animator else { continue };
                    let is_applied = act.apply(animator);
                    animator.forget_news();
                    (animation.member, is_applied)
                }
                ComponentMessage::Update(index, _)
                | ComponentMessage::Teleport(index, _)
                | ComponentMessage::Reset(index) => {
                    let track = &mut rig.tracks[index];
                    let Some(transform) = object.get::<Transform>(track.member) else { continue };
                    let waiting = waiting.as_deref_mut().filter(|_| track.from_owner);
                    let pose = follow(track, transform.pose, said, sent_at, waiting);
                    (track.member, pose.map(|pose| transform.accept(pose)).is_some())
                }
            };
            changed |= u64::from(has_changed) << member;
        }
        inbox.replica.note_change(at.id, changed);
        Ok(())
    }

    pub fn send(
        &mut self,
        inbox: &mut Inbox<'_>,
        clock: TickTimes,
        writes: WriteFlush,
        post: &mut dyn ComponentOutbox,
    ) {
        self.tick += u64::from(writes == WriteFlush::Due);
        let cue = if writes == WriteFlush::All { SendTiming::Now } else { SendTiming::Interval };
        for (&id, waiting) in &mut self.owned {
            let object = inbox.replica.find_live(id).and_then(|at| inbox.dyn_object(at));
            let (Some(object), Some(rig)) = (&mut { object }, self.all.get_mut(&id)) else {
                continue;
            };
            let (outlet, mut due_hybrids) = (
                &mut ComponentSender { id, is_server: false, post, message: &mut self.message },
                0,
            );
            waiting.retain(|&(_, until)| clock.now < until);
            for track in rig.tracks.iter_mut().filter(|track| track.from_owner) {
                let Some(transform) = object.get::<Transform>(track.member) else { continue };
                if let Some(teleport) = transform.teleport.take().filter(|_| track.can_teleport()) {
                    track.send_teleport(teleport, Recipient::Owner, outlet);
                    track.expect_rest(clock.now);
                    let resets = teleport.rotation.is_some() && track.kind() != Kind::Unreliable;
                    waiting.extend(
                        resets.then_some((track.member, clock.now.saturating_add(ECHO_TIMEOUT))),
                    );
                }
                let is_wanted = writes == WriteFlush::Due || track.has_changed(&transform.pose);
                if is_wanted && waiting.iter().all(|&(member, _)| member != track.member) {
                    let is_due =
                        track.send(&transform.pose, (cue, clock), Recipient::Owner, outlet);
                    due_hybrids |= u64::from(is_due) << track.member;
                }
            }
            if waiting.is_empty() {
                rig.send_hybrids(object, due_hybrids, (clock, self.tick), outlet);
            }
            for animation in rig.animations.iter_mut().filter(|animation| animation.from_owner) {
                if let Some(animator) = object.get(animation.member) {
                    animation.send(animator, (cue, clock), Recipient::Owner, outlet);
                }
            }
            object.pool.visit(object.slot, object.layout.components, &mut |_, part| {
                part.clear(u64::MAX, true)
            });
        }
    }
}

/// Returns the new pose, if there is one. `waiting` is given if this client writes the transform.
fn follow(
    track: &mut TransformSync,
    present: Pose,
    said: ComponentMessage,
    sent_at: f64,
    waiting: Option<&mut Vec<(usize, Duration)>>,
) -> Option<Pose> {
    match said {
        ComponentMessage::Update(_, update) if track.is_in_order(&update, sent_at) => {
            let pose = update.apply(track.settings, &track.their_baseline, present);
            track.advance(&update, &pose);
            track.remember(&update, sent_at, present);
            Some(pose).filter(|_| waiting.is_none())
        }
        ComponentMessage::Teleport(_, teleport) => {
            let rotation = teleport.rotation.unwrap_or(present.rotation);
            let pose = Pose { position: teleport.position, rotation, ..present };
            if teleport.rotation.is_some() {
                reset(track, pose);
                waiting
                    .into_iter()
                    .for_each(|waiting| waiting.retain(|&(member, _)| member != track.member));
            }
            Some(pose)
        }
        ComponentMessage::Reset(_) => {
            let earlier = track.pose_before_reset(sent_at).filter(|_| waiting.is_none());
            reset(track, earlier.unwrap_or(present));
            earlier
        }
        _ => None,
    }
}
