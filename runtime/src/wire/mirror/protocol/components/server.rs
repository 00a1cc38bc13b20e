//! A server's components: it sends them, and takes in what their owners send.

use super::animation::write_initial;
use super::authority::OwnerAuthority;
use super::object::{ComponentMessage, ObjectComponents, pose_of};
use super::payload::write_whole;
use super::sender::{ComponentSender, Marker, SendTiming};
use super::transform::TransformSync;
use crate::descriptor::View;
use crate::encoding::Result;
use crate::replication::common::{DynObject, HashMap, indexes, remove_and_shrink};
use crate::replication::protocol::{
    ComponentOutbox, EncodedObject, MessageTimes, ObjectStatus, ObserverChange, Recipient,
    ServerComponents,
};
use crate::state::{Mode, Pose};
use crate::wire::mirror::animator::Animator;
use crate::wire::mirror::protocol::messages::{id, read_call};
use crate::wire::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::{NetId, Reader, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

struct ServerObject {
    components: ObjectComponents,
    /// For each transform, if its owner moves it.
    authorities: Vec<Option<Box<OwnerAuthority>>>,
}

#[derive(Default)]
pub struct MirrorComponents {
    objects: HashMap<NetId, ServerObject>,
    /// What has been read of an owner's message.
    received: Vec<ComponentMessage>,
    message: Writer,
}

fn entry_for<'a>(
    objects: &'a mut HashMap<NetId, ServerObject>,
    object: &mut DynObject<'_>,
) -> &'a mut ServerObject {
    objects.entry(object.id).or_insert_with(|| {
        let components = ObjectComponents::new(object);
        let authority = |sync: &TransformSync| OwnerAuthority::new(sync.member).into();
        let authorities =
            components.transforms.iter().map(|it| it.from_owner.then(|| authority(it))).collect();
        ServerObject { components, authorities }
    })
}

fn observers(from_owner: bool) -> Recipient {
    if from_owner { Recipient::Others } else { Recipient::All }
}

/// Returns whether that has reset their baselines.
fn teleport_observers(
    sync: &mut TransformSync,
    teleport: Teleport,
    now: Duration,
    sender: &mut ComponentSender<'_>,
) -> bool {
    let to = observers(sync.from_owner);
    let Teleport { position, rotation } = teleport;
    let pose = rotation.map(|rotation| Pose { position, rotation, ..sync.sent });
    if let Some(pose) = pose {
        // A client would take the scale that it happens to show for its baseline.
        if sync.has_scaled && sync.is_root {
            sender.outbox.place(to, pose);
        }
        sync.rebase(pose);
    } else if sync.kind() != Kind::Unreliable {
        // They are now elsewhere than their baseline says, even if the object returns to that.
        sync.is_moving = true;
    }
    sync.send_teleport(teleport, to, sender);
    sync.expect_rest(now);
    pose.is_some()
}

impl ServerComponents for MirrorComponents {
    fn send_changes(
        &mut self,
        object: &mut DynObject<'_>,
        status: ObjectStatus,
        outbox: &mut dyn ComponentOutbox,
    ) -> Option<Duration> {
        let ServerObject { components, authorities } = entry_for(&mut self.objects, object);
        let message = &mut self.message;
        let sender = &mut ComponentSender { id: object.id, is_server: true, outbox, message };
        let times = status.times;
        let own_timing = if status.changes_hands { SendTiming::Now } else { SendTiming::Interval };
        let mut due_hybrids = 0;
        let mut is_baseline_void = false;
        let mut wake_at = None::<Duration>;
        let mut wake = |at: Option<Duration>| wake_at = wake_at.into_iter().chain(at).min();
        for (sync, authority) in components.transforms.iter_mut().zip(authorities.iter_mut()) {
            let Some(transform) = object.get::<Transform>(sync.member) else { continue };
            let pose = transform.pose;
            let teleport = transform.teleport.take().filter(|_| sync.can_teleport());
            if teleport
                .is_some_and(|teleport| teleport_observers(sync, teleport, times.now, sender))
            {
                is_baseline_void |= sync.kind() == Kind::Hybrid && !status.is_new;
                for authority in authority.iter_mut() {
                    authority.was_reset = true;
                }
            }
            let mut timing = own_timing;
            let mut waits_for_owner = sync.from_owner && status.has_remote_owner;
            let was_behind = sync.relayed.take().is_some();
            if let Some(authority) = authority.as_mut().filter(|_| status.has_remote_owner) {
                let was_dropped = status.dropped >> sync.member & 1 == 1;
                let is_overruled =
                    authority.overrule(sync, (pose, teleport), (was_dropped, times.now), sender);
                let has_received = core::mem::take(&mut authority.has_received);
                waits_for_owner = !authority.relay(sync, times, is_overruled || status.is_last);
                timing = match waits_for_owner {
                    false => SendTiming::Interval,
                    true if has_received || is_overruled || was_behind => SendTiming::Now,
                    true if sync.has_changed(&pose) && status.is_last => SendTiming::Now,
                    true => SendTiming::NotNow,
                };
                wake(authority.deadline());
                wake(sync.relayed.map(|_| Duration::ZERO));
            }
            let pose = sync.relayed.unwrap_or(pose);
            due_hybrids |=
                u64::from(sync.send(&pose, (timing, times), observers(sync.from_owner), sender))
                    << sync.member;
            // Its spawn goes reliably.
            sync.rest_at.take_if(|_| status.is_new);
            wake(sync.rest_at);
            wake(sync.next_due(&pose).filter(|_| !waits_for_owner));
        }
        if is_baseline_void {
            components.renew_baseline(object, status.tick, sender);
        } else if !status.is_new {
            components.send_hybrids(object, due_hybrids, (times, status.tick), sender);
        }
        wake(components.baseline_at);
        for animation in &mut components.animations {
            let Some(animator) = object.get::<Animator>(animation.member) else { continue };
            let is_relayed = animation.from_owner && status.has_remote_owner;
            let timing = if is_relayed { SendTiming::Now } else { own_timing };
            wake(animation.send(
                animator,
                (timing, times),
                observers(animation.from_owner),
                sender,
            ));
        }
        wake_at
    }

    fn encode_spawn(
        &mut self,
        object: &mut DynObject<'_>,
        encoded: &mut EncodedObject,
    ) -> Option<Pose> {
        encoded.clear();
        let components = &(object.layout.components != 0)
            .then(|| entry_for(&mut self.objects, object))?
            .components;
        let is_rebased = components.hybrids(|sync| sync.is_moving) != 0;
        for member in indexes(object.layout.components) {
            // It cannot fail.
            _ = encoded.add(member, View::Public, |writer| {
                match components.transforms.iter().find(|sync| sync.member == member) {
                    // A newcomer must read the next delta as all others do.
                    Some(sync)
                        if sync.kind() == Kind::Reliable
                            || sync.kind() == Kind::Hybrid && !is_rebased =>
                    {
                        write_whole(&sync.sent, sync.settings, writer);
                    }
                    Some(sync) => write_whole(&pose_of(object, sync), sync.settings, writer),
                    None => {
                        if let Some(animator) = object.get(member) {
                            write_initial(animator, writer);
                        }
                    }
                }
                Ok(true)
            });
        }
        components.root().map(|root| pose_of(object, root))
    }

    fn change_observers(
        &mut self,
        object: &mut DynObject<'_>,
        change: ObserverChange,
        outbox: &mut dyn ComponentOutbox,
    ) {
        let ServerObject { components, authorities } = entry_for(&mut self.objects, object);
        let message = &mut self.message;
        let sender = &mut ComponentSender { id: object.id, is_server: true, outbox, message };
        for (sync, authority) in components.transforms.iter_mut().zip(authorities) {
            let Some(authority) = authority else { continue };
            let pose = pose_of(object, sync);
            if change.has_former_owner {
                authority.release(sync, &pose, sender);
            }
            if let Some(owner) = change.new_owner {
                authority.set_owner(sync, pose, (owner, change), sender);
            }
        }
        for animation in components
            .animations
            .iter()
            .filter(|animation| animation.from_owner && change.has_former_owner)
        {
            animation.send_whole(Recipient::FormerOwner, sender);
        }
        if let Some(owner) = change.new_owner {
            components.change_sender(owner.is_newcomer);
        }

        // A spawn does not say which number its baseline has.
        let is_owner_new_here = change.new_owner.is_some_and(|owner| owner.is_newcomer);
        let has_newcomers = (change.has_newcomers || is_owner_new_here) && !change.is_new;
        let lacks_baseline =
            change.has_former_owner && components.hybrids(|sync| sync.from_owner) != 0;
        if lacks_baseline || has_newcomers && components.hybrids(|sync| sync.is_moving) != 0 {
            components.renew_baseline(object, change.tick, sender);
        } else if has_newcomers {
            components.send_baseline(Recipient::Newcomers, components.hybrids(|_| true), sender);
            let for_owner = components.hybrids(|sync| is_owner_new_here && !sync.from_owner);
            components.send_baseline(Recipient::Owner, for_owner, sender);
        }
    }

    fn begin_write(&mut self) {
        self.received.clear();
    }

    fn read_member(&mut self, id: NetId, member: usize, reader: &mut Reader<'_>) -> Result {
        self.objects.get(&id).map_or(Ok(()), |object| {
            object.components.read_member(member, Mode::Delta, reader, &mut self.received)
        })
    }

    fn apply(
        &mut self,
        object: &mut DynObject<'_>,
        component_message: Option<(u16, &[u8])>,
        times: (MessageTimes, Duration),
    ) -> Result<bool> {
        let ServerObject { components, authorities } = entry_for(&mut self.objects, object);
        let (MessageTimes { sent_at, .. }, now) = times;
        match component_message.map(|(message, fields)| (message, Reader::new(fields))) {
            Some((id::COMMAND, mut fields)) => {
                components.read_call(read_call(&mut fields)?, false, &mut self.received)?
            }
            Some((id::PONG, mut fields)) => {
                let serial = Marker::read(&mut fields).map(|marker| marker.serial);
                for (sync, authority) in
                    components.transforms.iter_mut().zip(authorities.iter_mut())
                {
                    if let (Some(authority), Some(transform), Some(serial)) =
                        (authority, object.get(sync.member), serial)
                    {
                        authority.receive_marker(sync, transform, serial, sent_at);
                    }
                }
            }
            Some((message, mut fields)) => components.read_hybrid(
                object.layout,
                (message, sent_at),
                &mut fields,
                &mut self.received,
            )?,
            None => {}
        }
        let mut is_allowed = true;
        for received in self.received.drain(..) {
            is_allowed &= match received {
                ComponentMessage::Update(at, _) | ComponentMessage::Teleport(at, _) => {
                    let sync = &mut components.transforms[at];
                    match (received, &mut authorities[at], object.get(sync.member)) {
                        (ComponentMessage::Update(_, update), Some(authority), Some(transform)) => {
                            authority.receive_update(sync, transform, update, times)
                        }
                        (
                            ComponentMessage::Teleport(_, teleport),
                            Some(authority),
                            Some(transform),
                        ) if sync.can_teleport() => {
                            authority.receive_teleport(transform, teleport, now)
                        }
                        _ => true,
                    }
                }
                ComponentMessage::Animator(at, action) if components.animations[at].from_owner => {
                    object
                        .get(components.animations[at].member)
                        .is_some_and(|animator| action.apply(animator))
                }
                _ => true,
            };
        }
        Ok(is_allowed)
    }

    fn forget(&mut self, id: NetId) {
        remove_and_shrink(&mut self.objects, id);
    }
}
