//! All the components of one object, as either end keeps them.

use super::animation::{AnimatorAction, AnimatorSync};
use super::payload::{TransformUpdate, write_delta, write_whole};
use super::sender::{ComponentCall, ComponentSender};
use super::transform::TransformSync;
use crate::encoding::error::Result;
use crate::objects::call::CallHead;
use crate::replication::clock::interval::TickTimes;
use crate::replication::common::dyn_object::DynObject;
use crate::replication::common::layout::{ObjectLayout, indexes};
use crate::replication::protocol::components::Recipient;
use crate::state::Mode;
use crate::state::component::Pose;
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
    Act(usize, AnimatorAction),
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
pub fn pose_of(object: &mut DynObject<'_>, track: &TransformSync) -> Pose {
    let own = object.get::<Transform>(track.member).map(|transform| transform.pose);
    track.relayed.or(own).unwrap_or(Pose::ORIGIN)
}

#[derive(Debug, Default)]
pub struct ObjectComponents {
    pub tracks: Vec<TransformSync>,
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
        let (mut tracks, mut animations, layout, root) =
            (Vec::new(), Vec::new(), object.layout, root_of(object));
        for member in indexes(layout.components) {
            let (interval, from_owner) =
                (layout.members[member].write_interval, layout.from_owner >> member & 1 == 1);
            if let Some(transform) = object.get::<Transform>(member) {
                let mut track =
                    TransformSync::new(member, transform.settings, interval, from_owner);
                track.is_root = root == Some(member);
                track.begin(transform.pose);
                tracks.push(track);
            } else if let Some(animator) = object.get::<Animator>(member) {
                animations.push(AnimatorSync::new(member, animator, interval, from_owner));
            }
        }
        let mut components = Self { tracks, animations, ..Self::default() };
        components.change_sender(true);
        components
    }

    pub fn root(&self) -> Option<&TransformSync> {
        self.tracks.iter().find(|track| track.is_root)
    }

    /// Another client is the sender from now on. One that has just made the object starts at number 0.
    pub fn change_sender(&mut self, is_newcomer: bool) {
        (self.their_number, self.their_time) = (is_newcomer.then_some(0), f64::NEG_INFINITY);
        self.tracks.iter_mut().for_each(TransformSync::forget_their_time);
    }

    /// The hybrid members that pass a test.
    pub fn hybrids(&self, test: impl Fn(&TransformSync) -> bool) -> u64 {
        let hybrids = self.tracks.iter().filter(|track| track.kind() == Kind::Hybrid);
        hybrids.filter(|track| test(track)).map(|track| 1 << track.member).sum()
    }

    fn find(&self, member: usize) -> (Option<usize>, Option<usize>) {
        let transform = self.tracks.iter().position(|it| it.member == member);
        (transform, self.animations.iter().position(|it| it.member == member))
    }

    /// Reads one member of a spawn or of an update.
    pub fn read_member(
        &self,
        member: usize,
        mode: Mode,
        reader: &mut Reader<'_>,
        said: &mut Vec<ComponentMessage>,
    ) -> Result {
        match (self.find(member), mode) {
            ((Some(at), _), _) => {
                let read = if mode == Mode::Initial {
                    TransformUpdate::read_whole
                } else {
                    TransformUpdate::read_delta
                };
                said.push(ComponentMessage::Update(at, read(self.tracks[at].settings, reader)?));
            }
            ((_, Some(at)), Mode::Initial) => self.animations[at]
                .read_initial(reader, &mut |act| said.push(ComponentMessage::Act(at, act)))?,
            ((_, Some(at)), _) => AnimatorSync::read_delta(reader, &mut |act| {
                said.push(ComponentMessage::Act(at, act))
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
        said: &mut Vec<ComponentMessage>,
    ) -> Result {
        let Some(call) = ComponentCall::with_hash(head.code, is_rpc) else { return Ok(()) };
        let reader = &mut Reader::new(head.arguments);
        match (self.find(head.member.into()), call) {
            ((Some(at), _), ComponentCall::Teleport | ComponentCall::TeleportWithRotation) => {
                let (position, rotation) = (
                    reader.read()?,
                    (call != ComponentCall::Teleport).then(|| reader.read()).transpose()?,
                );
                said.push(ComponentMessage::Teleport(at, Teleport { position, rotation }));
            }
            ((Some(at), _), ComponentCall::ResetState) => said.push(ComponentMessage::Reset(at)),
            ((Some(at), _), ComponentCall::Record)
                if self.tracks[at].kind() == Kind::Unreliable =>
            {
                said.push(ComponentMessage::Update(at, TransformUpdate::read_record(reader)?));
            }
            ((_, Some(at)), _) => self.animations[at]
                .read_call(call, reader, &mut |act| said.push(ComponentMessage::Act(at, act)))?,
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
        said: &mut Vec<ComponentMessage>,
    ) -> Result {
        let (number, _): (u8, NetId) = fields.read()?;
        let (reader, mode) = (
            &mut read_payload(fields)?,
            if message == id::BASELINE { Mode::Initial } else { Mode::Delta },
        );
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
            let read = &mut |reader: &mut Reader<'_>| self.read_member(member, mode, reader, said);
            read_safely(layout.members[member].name, reader, read)?;
        }
        Ok(())
    }

    /// Each hybrid message has all the `members` that its recipient gets.
    fn routes(&self, members: u64, is_server: bool) -> [(Recipient, u64); 2] {
        match self.hybrids(|track| track.from_owner) & members {
            written if !is_server => [(Recipient::Owner, written), (Recipient::Others, 0)],
            0 => [(Recipient::All, members), (Recipient::Others, 0)],
            written => [(Recipient::Owner, members & !written), (Recipient::Others, members)],
        }
    }

    fn track(&self, member: usize) -> Option<&TransformSync> {
        self.tracks.get(self.find(member).0?)
    }

    /// Sends the deltas of the `due` members, and a baseline if it is time.
    pub fn send_hybrids(
        &mut self,
        object: &mut DynObject<'_>,
        due: u64,
        (clock, tick): (TickTimes, u64),
        outlet: &mut ComponentSender<'_>,
    ) {
        for (to, members) in self.routes(due, outlet.is_server) {
            outlet.hybrid((to, Channel::Unreliable), self.number, members, |member, writer| {
                self.track(member).into_iter().for_each(|it| {
                    write_delta(&pose_of(object, it), &it.baseline, it.settings, writer)
                });
            });
        }
        if self.hybrids(|track| track.is_moving) != 0 {
            // As in Mirror, it is at the turn of a second.
            let next = Duration::from_secs(clock.before.as_secs().saturating_add(1));
            if *self.baseline_at.get_or_insert(next) <= clock.now {
                self.renew_baseline(object, tick, outlet);
            }
        }
    }

    /// A new number makes everybody drop the deltas that refer to any other baseline.
    pub fn renew_baseline(
        &mut self,
        object: &mut DynObject<'_>,
        tick: u64,
        outlet: &mut ComponentSender<'_>,
    ) {
        self.number = (tick as u8).wrapping_add((tick as u8 == self.number).into());
        self.baseline_at = None;
        for track in self.tracks.iter_mut().filter(|track| track.kind() == Kind::Hybrid) {
            track.rebase(pose_of(object, track));
            track.is_moving = false;
        }
        for (to, members) in self.routes(self.hybrids(|_| true), outlet.is_server) {
            self.send_baseline(to, members, outlet);
        }
    }

    pub fn send_baseline(&self, to: Recipient, members: u64, outlet: &mut ComponentSender<'_>) {
        outlet.hybrid((to, Channel::Reliable), self.number, members, |member, writer| {
            self.track(member)
                .into_iter()
                .for_each(|track| write_whole(&track.sent, track.settings, writer));
        });
    }
}
