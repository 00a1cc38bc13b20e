//! All the components of one object, as either end keeps them.

use super::animation::{AnimatorAction, AnimatorSync};
use super::payload::{TransformUpdate, write_delta, write_whole};
use super::sender::{ComponentCall, ComponentSender};
use super::transform::TransformSync;
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::clock::TickTimes;
use crate::replication::common::{DynObject, ObjectLayout, indexes};
use crate::replication::protocol::Recipient;
use crate::state::{Mode, Pose};
use crate::wire::mirror::animator::Animator;
use crate::wire::mirror::object::{read_mask, read_safely};
use crate::wire::mirror::protocol::messages::{id, read_payload};
use crate::wire::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::{Channel, NetId, Reader};
use alloc::vec::Vec;
use core::time::Duration;

/// What a peer says of a component, with that component's index among the transforms or the
/// animators.
#[derive(Clone, Copy, Debug)]
pub enum ComponentMessage {
    Update(usize, TransformUpdate),
    Teleport(usize, Teleport),
    Reset(usize),
    Animator(usize, AnimatorAction),
}

/// The member that is the object's own transform: the first that is not for a child.
fn root_of(object: &mut DynObject<'_>) -> Option<usize> {
    indexes(object.layout.components)
        .find(|&member| object.get::<Transform>(member).is_some_and(|it| !it.settings.is_child))
}

/// Gives a server's object those `parts` of a pose that were never set.
pub fn place(object: &mut DynObject<'_>, pose: Pose, parts: u64) {
    if let Some(root) = root_of(object).and_then(|member| object.get::<Transform>(member)) {
        root.place(pose, parts);
        object.touch();
    }
}

/// The pose to send.
pub fn pose_of(object: &mut DynObject<'_>, sync: &TransformSync) -> Pose {
    let own = object.get::<Transform>(sync.member).map(|transform| transform.pose);
    sync.relayed.or(own).unwrap_or(Pose::ORIGIN)
}

#[derive(Debug, Default)]
pub struct ObjectComponents {
    pub transforms: Vec<TransformSync>,
    pub animations: Vec<AnimatorSync>,
    /// The hybrid members share their baselines' numbers. These are ours, and when the next is due.
    number: u8,
    pub baseline_at: Option<Duration>,
    /// The other end's, if it is known, and when its last delta was sent.
    their_number: Option<u8>,
    their_time: f64,
}

impl ObjectComponents {
    pub fn new(object: &mut DynObject<'_>) -> Self {
        let mut transforms = Vec::new();
        let mut animations = Vec::new();
        let layout = object.layout;
        let root = root_of(object);
        for member in indexes(layout.components) {
            let interval = layout.members[member].write_interval;
            let from_owner = layout.from_owner >> member & 1 == 1;
            if let Some(transform) = object.get::<Transform>(member) {
                let mut sync = TransformSync::new(member, transform.settings, interval, from_owner);
                sync.is_root = root == Some(member);
                sync.begin(transform.pose);
                transforms.push(sync);
            } else if let Some(animator) = object.get::<Animator>(member) {
                animations.push(AnimatorSync::new(member, animator, interval, from_owner));
            }
        }
        let mut components = Self { transforms, animations, ..Self::default() };
        components.change_sender(true);
        components
    }

    pub fn root(&self) -> Option<&TransformSync> {
        self.transforms.iter().find(|sync| sync.is_root)
    }

    /// Another client is the sender from now on. One that has just made the object starts at number 0.
    pub fn change_sender(&mut self, is_newcomer: bool) {
        self.their_number = is_newcomer.then_some(0);
        self.their_time = f64::NEG_INFINITY;
        self.transforms.iter_mut().for_each(TransformSync::forget_their_time);
    }

    /// The hybrid members that pass a test.
    pub fn hybrids(&self, test: impl Fn(&TransformSync) -> bool) -> u64 {
        let hybrids = self.transforms.iter().filter(|sync| sync.kind() == Kind::Hybrid);
        hybrids.filter(|sync| test(sync)).map(|sync| 1 << sync.member).sum()
    }

    fn find(&self, member: usize) -> (Option<usize>, Option<usize>) {
        let transform = self.transforms.iter().position(|it| it.member == member);
        (transform, self.animations.iter().position(|it| it.member == member))
    }

    /// Reads one member of a spawn or of an update.
    pub fn read_member(
        &self,
        member: usize,
        mode: Mode,
        reader: &mut Reader<'_>,
        received: &mut Vec<ComponentMessage>,
    ) -> Result {
        match (self.find(member), mode) {
            ((Some(at), _), _) => {
                let read = if mode == Mode::Initial {
                    TransformUpdate::read_whole
                } else {
                    TransformUpdate::read_delta
                };
                received.push(ComponentMessage::Update(
                    at,
                    read(self.transforms[at].settings, reader)?,
                ));
            }
            ((_, Some(at)), Mode::Initial) => self.animations[at]
                .read_initial(reader, &mut |action| {
                    received.push(ComponentMessage::Animator(at, action))
                })?,
            ((_, Some(at)), _) => AnimatorSync::read_delta(reader, &mut |action| {
                received.push(ComponentMessage::Animator(at, action))
            })?,
            _ => {}
        }
        Ok(())
    }

    /// Reads a call, if it is one that its member has.
    pub fn read_call(
        &self,
        head: CallHead<'_>,
        is_rpc: bool,
        received: &mut Vec<ComponentMessage>,
    ) -> Result {
        let Some(call) = ComponentCall::with_hash(head.code, is_rpc) else { return Ok(()) };
        let reader = &mut Reader::new(head.arguments);
        match (self.find(head.member.into()), call) {
            ((Some(at), _), ComponentCall::Teleport | ComponentCall::TeleportWithRotation) => {
                let position = reader.read()?;
                let rotation =
                    (call != ComponentCall::Teleport).then(|| reader.read()).transpose()?;
                received.push(ComponentMessage::Teleport(at, Teleport { position, rotation }));
            }
            ((Some(at), _), ComponentCall::ResetState) => {
                received.push(ComponentMessage::Reset(at))
            }
            ((Some(at), _), ComponentCall::Record)
                if self.transforms[at].kind() == Kind::Unreliable =>
            {
                received.push(ComponentMessage::Update(at, TransformUpdate::read_record(reader)?));
            }
            ((_, Some(at)), _) => self.animations[at].read_call(call, reader, &mut |action| {
                received.push(ComponentMessage::Animator(at, action))
            })?,
            _ => {}
        }
        Ok(())
    }

    /// Reads a baseline, or a delta if that is for the present baseline and was not overtaken.
    pub fn read_hybrid(
        &mut self,
        layout: &ObjectLayout,
        (message, sent_at): (u16, f64),
        fields: &mut Reader<'_>,
        received: &mut Vec<ComponentMessage>,
    ) -> Result {
        let (number, _): (u8, NetId) = fields.read()?;
        let reader = &mut read_payload(fields)?;
        let mode = if message == id::BASELINE { Mode::Initial } else { Mode::Delta };
        if mode == Mode::Delta {
            if sent_at <= self.their_time || self.their_number.is_some_and(|known| known != number)
            {
                return Ok(());
            }
            self.their_time = sent_at;
        }
        self.their_number = Some(number);
        for member in indexes(read_mask(layout.name, self.hybrids(|_| true), Mode::Delta, reader)?)
        {
            let read =
                &mut |reader: &mut Reader<'_>| self.read_member(member, mode, reader, received);
            read_safely(layout.members[member].name, reader, read)?;
        }
        Ok(())
    }

    /// Each hybrid message has all the `members` that its recipient gets.
    fn routes(&self, members: u64, is_server: bool) -> [(Recipient, u64); 2] {
        match self.hybrids(|sync| sync.from_owner) & members {
            written if !is_server => [(Recipient::Owner, written), (Recipient::Others, 0)],
            0 => [(Recipient::All, members), (Recipient::Others, 0)],
            written => [(Recipient::Owner, members & !written), (Recipient::Others, members)],
        }
    }

    fn sync(&self, member: usize) -> Option<&TransformSync> {
        self.transforms.get(self.find(member).0?)
    }

    /// Sends the deltas of the `due` members, and a baseline if it is time.
    pub fn send_hybrids(
        &mut self,
        object: &mut DynObject<'_>,
        due: u64,
        (times, tick): (TickTimes, u64),
        sender: &mut ComponentSender<'_>,
    ) {
        for (to, members) in self.routes(due, sender.is_server) {
            sender.hybrid((to, Channel::Unreliable), self.number, members, |member, writer| {
                if let Some(it) = self.sync(member) {
                    write_delta(&pose_of(object, it), &it.baseline, it.settings, writer);
                }
            });
        }
        if self.hybrids(|sync| sync.is_moving) != 0 {
            // As in Mirror, it is at the turn of a second.
            let next = Duration::from_secs(times.before.as_secs().saturating_add(1));
            if *self.baseline_at.get_or_insert(next) <= times.now {
                self.renew_baseline(object, tick, sender);
            }
        }
    }

    /// A new number makes everybody drop the deltas that refer to any other baseline.
    pub fn renew_baseline(
        &mut self,
        object: &mut DynObject<'_>,
        tick: u64,
        sender: &mut ComponentSender<'_>,
    ) {
        self.number = (tick as u8).wrapping_add((tick as u8 == self.number).into());
        self.baseline_at = None;
        for sync in self.transforms.iter_mut().filter(|sync| sync.kind() == Kind::Hybrid) {
            sync.rebase(pose_of(object, sync));
            sync.is_moving = false;
        }
        for (to, members) in self.routes(self.hybrids(|_| true), sender.is_server) {
            self.send_baseline(to, members, sender);
        }
    }

    pub fn send_baseline(&self, to: Recipient, members: u64, sender: &mut ComponentSender<'_>) {
        sender.hybrid((to, Channel::Reliable), self.number, members, |member, writer| {
            if let Some(sync) = self.sync(member) {
                write_whole(&sync.sent, sync.settings, writer);
            }
        });
    }
}
