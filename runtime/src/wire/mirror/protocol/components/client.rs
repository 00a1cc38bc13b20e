//! A client's components. It keeps its baselines as a stock client does, but shows each pose as it comes.

use super::object::{ComponentMessage, ObjectComponents, pose_of};
use super::payload::QuantizedPose;
use super::sender::{ComponentSender, SendTiming};
use super::transform::TransformSync;
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::clock::TickTimes;
use crate::replication::common::{HashMap, ObjectLayout, indexes, remove_and_shrink};
use crate::replication::protocol::{ComponentOutbox, Recipient, WriteFlush};
use crate::replication::replica::{Inbox, ObjectRef};
use crate::state::{Component, Mode, Pose};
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
    received: Vec<ComponentMessage>,
    message: Writer,
}

fn reset(sync: &mut TransformSync, pose: Pose) {
    sync.rebase(pose);
    sync.their_baseline = QuantizedPose::of(&pose, sync.settings);
}

impl ClientComponents {
    /// Takes the pose in a spawn, before its state.
    pub fn place(&mut self, at: ObjectRef, pose: Pose, inbox: &mut Inbox<'_>) {
        let Some(object) = &mut inbox.dyn_object(at) else { return };
        let components = self.all.entry(at.id).or_insert_with(|| {
            let mut components = ObjectComponents::new(object);
            for sync in &mut components.transforms {
                sync.begin(sync.first_pose(pose));
            }
            components
        });
        if let Some((member, root)) = components
            .root()
            .and_then(|root| Some((root.member, object.get::<Transform>(root.member)?)))
        {
            root.accept(pose);
            inbox.replica.note_change(at.id, 1 << member);
        }
    }

    pub fn set_owned(&mut self, at: ObjectRef, is_owned: bool, inbox: &mut Inbox<'_>) {
        let (Some(object), Some(components)) =
            (&mut inbox.dyn_object(at), self.all.get_mut(&at.id))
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
                    component.forget_events();
                }
            }
            for sync in components.transforms.iter_mut().filter(|sync| sync.from_owner) {
                let pose = pose_of(object, sync);
                // A rotation that has only been packed and unpacked is no change.
                sync.sent.rotation = pose.rotation;
                if sync.kind() == Kind::Unreliable {
                    sync.begin(pose);
                }
            }
            for animation in &mut components.animations {
                if let Some(animator) = object.get(animation.member) {
                    animation.note_sent(animator);
                }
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
        self.take(at, f64::NEG_INFINITY, inbox, |components, _, received| {
            components.read_member(member, mode, reader, received)
        })
    }

    pub fn read_rpc(
        &mut self,
        at: ObjectRef,
        head: CallHead<'_>,
        sent_at: f64,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        self.take(at, sent_at, inbox, |components, _, received| {
            components.read_call(head, true, received)
        })
    }

    pub fn read_hybrid(
        &mut self,
        at: ObjectRef,
        (message, sent_at): (u16, f64),
        fields: &mut Reader<'_>,
        inbox: &mut Inbox<'_>,
    ) -> Result {
        self.take(at, sent_at, inbox, |components, layout, received| {
            components.read_hybrid(layout, (message, sent_at), fields, received)
        })
    }

    fn take(
        &mut self,
        at: ObjectRef,
        sent_at: f64,
        inbox: &mut Inbox<'_>,
        read: impl FnOnce(&mut ObjectComponents, &ObjectLayout, &mut Vec<ComponentMessage>) -> Result,
    ) -> Result {
        let (Some(object), Some(components)) =
            (&mut inbox.dyn_object(at), self.all.get_mut(&at.id))
        else {
            return Ok(());
        };
        self.received.clear();
        read(components, object.layout, &mut self.received)?;
        let mut waiting = self.owned.get_mut(&at.id);
        let mut changed = 0;
        for received in self.received.drain(..) {
            let (member, has_changed) = match received {
                ComponentMessage::Animator(index, action) => {
                    let animation = &components.animations[index];
                    let is_ours = animation.from_owner && waiting.is_some();
                    let animator = object.get::<Animator>(animation.member).filter(|_| !is_ours);
                    let Some(animator) = animator else { continue };
                    let is_applied = action.apply(animator);
                    animator.forget_events();
                    (animation.member, is_applied)
                }
                ComponentMessage::Update(index, _)
                | ComponentMessage::Teleport(index, _)
                | ComponentMessage::Reset(index) => {
                    let sync = &mut components.transforms[index];
                    let Some(transform) = object.get::<Transform>(sync.member) else { continue };
                    let waiting = waiting.as_deref_mut().filter(|_| sync.from_owner);
                    let pose = follow(sync, transform.pose, received, sent_at, waiting);
                    (sync.member, pose.map(|pose| transform.accept(pose)).is_some())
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
        times: TickTimes,
        writes: WriteFlush,
        outbox: &mut dyn ComponentOutbox,
    ) {
        self.tick += u64::from(writes == WriteFlush::Due);
        let timing = if writes == WriteFlush::All { SendTiming::Now } else { SendTiming::Interval };
        for (&id, waiting) in &mut self.owned {
            let object = inbox.replica.find_live(id).and_then(|at| inbox.dyn_object(at));
            let (Some(object), Some(components)) = (&mut { object }, self.all.get_mut(&id)) else {
                continue;
            };
            let sender =
                &mut ComponentSender { id, is_server: false, outbox, message: &mut self.message };
            let mut due_hybrids = 0;
            waiting.retain(|&(_, until)| times.now < until);
            for sync in components.transforms.iter_mut().filter(|sync| sync.from_owner) {
                let Some(transform) = object.get::<Transform>(sync.member) else { continue };
                if let Some(teleport) = transform.teleport.take().filter(|_| sync.can_teleport()) {
                    sync.send_teleport(teleport, Recipient::Owner, sender);
                    sync.expect_rest(times.now);
                    let resets = teleport.rotation.is_some() && sync.kind() != Kind::Unreliable;
                    waiting.extend(
                        resets.then_some((sync.member, times.now.saturating_add(ECHO_TIMEOUT))),
                    );
                }
                let is_wanted = writes == WriteFlush::Due || sync.has_changed(&transform.pose);
                if is_wanted && waiting.iter().all(|&(member, _)| member != sync.member) {
                    let is_due =
                        sync.send(&transform.pose, (timing, times), Recipient::Owner, sender);
                    due_hybrids |= u64::from(is_due) << sync.member;
                }
            }
            if waiting.is_empty() {
                components.send_hybrids(object, due_hybrids, (times, self.tick), sender);
            }
            for animation in
                components.animations.iter_mut().filter(|animation| animation.from_owner)
            {
                if let Some(animator) = object.get(animation.member) {
                    animation.send(animator, (timing, times), Recipient::Owner, sender);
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
    sync: &mut TransformSync,
    present: Pose,
    received: ComponentMessage,
    sent_at: f64,
    waiting: Option<&mut Vec<(usize, Duration)>>,
) -> Option<Pose> {
    match received {
        ComponentMessage::Update(_, update) if sync.is_in_order(&update, sent_at) => {
            let pose = update.apply(sync.settings, &sync.their_baseline, present);
            sync.advance(&update, &pose);
            sync.remember(&update, sent_at, present);
            Some(pose).filter(|_| waiting.is_none())
        }
        ComponentMessage::Teleport(_, teleport) => {
            let rotation = teleport.rotation.unwrap_or(present.rotation);
            let pose = Pose { position: teleport.position, rotation, ..present };
            if teleport.rotation.is_some() {
                reset(sync, pose);
                if let Some(waiting) = waiting {
                    waiting.retain(|&(member, _)| member != sync.member);
                }
            }
            Some(pose)
        }
        ComponentMessage::Reset(_) => {
            let earlier = sync.pose_before_reset(sent_at).filter(|_| waiting.is_none());
            reset(sync, earlier.unwrap_or(present));
            earlier
        }
        _ => None,
    }
}
