//! All the components of one object, as either end keeps them.

use super::animation::{Act, Animation};
use super::outlet::{Call, Outlet};
use super::payload::{Update, write_delta, write_whole};
use super::track::Track;
use crate::encoding::error::Result;
use crate::mirror::animator::Animator;
use crate::mirror::object::{read_mask, read_safely};
use crate::mirror::protocol::messages::{id, read_payload};
use crate::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::objects::call::CallHead;
use crate::replication::common::holder::Holder;
use crate::replication::common::{
    clock::Clock,
    layout::{Layout, indexes},
};
use crate::replication::protocol::components::To;
use crate::state::{Mode, component::Pose};
use crate::{Channel, NetId, Reader};
use alloc::vec::Vec;
use core::time::Duration;

/// What a peer says of a component, with that component's place among the tracks or the animations.
#[derive(Clone, Copy, Debug)]
pub enum Said {
    Update(usize, Update),
    Teleport(usize, Teleport),
    Reset(usize),
    Act(usize, Act),
}

/// The member that is the object's own transform: the first that is not for a child.
fn root_of(object: &mut Holder<'_>) -> Option<usize> {
    indexes(object.layout.components)
        .find(|&member| object.get::<Transform>(member).is_some_and(|it| !it.settings.is_child))
}

/// Gives a server's object those `parts` of a pose that were never set.
pub fn place(object: &mut Holder<'_>, pose: Pose, parts: u64) {
    if let Some(root) = root_of(object).and_then(|member| object.get::<Transform>(member)) {
        root.place(pose, parts);
        object.touch();
    }
}

/// The pose to send.
pub fn pose_of(object: &mut Holder<'_>, track: &Track) -> Pose {
    let own = object.get::<Transform>(track.member).map(|transform| transform.pose);
    track.relayed.or(own).unwrap_or(Pose::ORIGIN)
}

#[derive(Debug)]
pub struct Rig {
    pub tracks: Vec<Track>,
    pub animations: Vec<Animation>,
    /// The hybrid members share their baselines' numbers. These are ours, and when the next is due.
    number: u8,
    pub baseline_at: Option<Duration>,
    /// The other end's, if it is known, and when its last delta was sent.
    their_number: Option<u8>,
    their_time: f64,
}

impl Rig {
    pub fn new(object: &mut Holder<'_>) -> Self {
        let (mut tracks, mut animations, layout, root) =
            (Vec::new(), Vec::new(), object.layout, root_of(object));
        for member in indexes(layout.components) {
            let (interval, from_owner) =
                (layout.members[member].write_interval, layout.from_owner >> member & 1 == 1);
            if let Some(transform) = object.get::<Transform>(member) {
                let mut track = Track::new(member, transform.settings, interval, from_owner);
                track.is_root = root == Some(member);
                track.begin(transform.pose);
                tracks.push(track);
            } else if let Some(animator) = object.get::<Animator>(member) {
                animations.push(Animation::new(member, animator, interval, from_owner));
            }
        }
        Self {
            tracks,
            animations,
            number: 0,
            baseline_at: None,
            their_number: Some(0),
            their_time: f64::NEG_INFINITY,
        }
    }

    pub fn root(&self) -> Option<&Track> {
        self.tracks.iter().find(|track| track.is_root)
    }

    /// Another client is the sender from now on. One that has just made the object starts at number 0.
    pub fn change_sender(&mut self, is_newcomer: bool) {
        (self.their_number, self.their_time) = (is_newcomer.then_some(0), f64::NEG_INFINITY);
        self.tracks.iter_mut().for_each(Track::forget_their_time);
    }

    /// The hybrid members that pass a test.
    pub fn hybrids(&self, test: impl Fn(&Track) -> bool) -> u64 {
        self.tracks
            .iter()
            .filter(|track| track.kind() == Kind::Hybrid && test(track))
            .map(|track| 1 << track.member)
            .sum()
    }

    fn find(&self, member: usize) -> (Option<usize>, Option<usize>) {
        (
            self.tracks.iter().position(|it| it.member == member),
            self.animations.iter().position(|it| it.member == member),
        )
    }

    /// Reads one member of a spawn or of an update.
    pub fn read_member(
        &self,
        member: usize,
        mode: Mode,
        reader: &mut Reader<'_>,
        said: &mut Vec<Said>,
    ) -> Result {
        match (self.find(member), mode) {
            ((Some(at), _), Mode::Initial) => {
                said.push(Said::Update(at, Update::read_whole(self.tracks[at].settings, reader)?))
            }
            ((Some(at), _), _) => {
                said.push(Said::Update(at, Update::read_delta(self.tracks[at].settings, reader)?))
            }
            ((_, Some(at)), Mode::Initial) => self.animations[at]
                .read_initial(reader, &mut |act| said.push(Said::Act(at, act)))?,
            ((_, Some(at)), _) => {
                Animation::read_delta(reader, &mut |act| said.push(Said::Act(at, act)))?
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads a call, if it is one that its member has.
    pub fn read_call(&self, head: CallHead<'_>, is_rpc: bool, said: &mut Vec<Said>) -> Result {
        let (reader, Some(call)) =
            (&mut Reader::new(head.arguments), Call::with_hash(head.code, is_rpc))
        else {
            return Ok(());
        };
        match (self.find(head.member.into()), call) {
            ((Some(at), _), Call::Teleport | Call::TeleportWithRotation) => {
                let (position, rotation) =
                    (reader.read()?, (call != Call::Teleport).then(|| reader.read()).transpose()?);
                said.push(Said::Teleport(at, Teleport { position, rotation }));
            }
            ((Some(at), _), Call::ResetState) => said.push(Said::Reset(at)),
            ((Some(at), _), Call::Record) if self.tracks[at].kind() == Kind::Unreliable => {
                said.push(Said::Update(at, Update::read_record(reader)?));
            }
            ((_, Some(at)), _) => self.animations[at]
                .read_call(call, reader, &mut |act| said.push(Said::Act(at, act)))?,
            _ => {}
        }
        Ok(())
    }

    /// Reads a baseline, or a delta if that is for the present baseline and was not overtaken.
    pub fn read_hybrid(
        &mut self,
        layout: &Layout,
        (message, sent_at): (u16, f64),
        fields: &mut Reader<'_>,
        said: &mut Vec<Said>,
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
        indexes(read_mask(layout.name, self.hybrids(|_| true), Mode::Delta, reader)?).try_for_each(
            |member| {
                read_safely(layout.members[member].name, reader, &mut |reader| {
                    self.read_member(member, mode, reader, said)
                })
            },
        )
    }

    /// Each hybrid message has all the `members` that its recipient gets.
    fn routes(&self, members: u64, is_server: bool) -> [(To, u64); 2] {
        match self.hybrids(|track| track.from_owner) & members {
            written if !is_server => [(To::Owner, written), (To::Others, 0)],
            0 => [(To::All, members), (To::Others, 0)],
            written => [(To::Owner, members & !written), (To::Others, members)],
        }
    }

    fn track(&self, member: usize) -> Option<&Track> {
        self.tracks.get(self.find(member).0?)
    }

    /// Sends the deltas of the `due` members, and a baseline if it is time.
    pub fn send_hybrids(
        &mut self,
        object: &mut Holder<'_>,
        due: u64,
        (clock, tick): (Clock, u64),
        outlet: &mut Outlet<'_>,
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
    pub fn renew_baseline(&mut self, object: &mut Holder<'_>, tick: u64, outlet: &mut Outlet<'_>) {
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

    pub fn send_baseline(&self, to: To, members: u64, outlet: &mut Outlet<'_>) {
        outlet.hybrid((to, Channel::Reliable), self.number, members, |member, writer| {
            self.track(member)
                .into_iter()
                .for_each(|track| write_whole(&track.sent, track.settings, writer));
        });
    }
}
