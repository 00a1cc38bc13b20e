//! One transform on its way to and from the other end: its baselines, and when it has something to send.

use super::numbers::{angle_between, distance, to_euler};
use super::payload::{QuantizedPose, TransformUpdate, flag, write_delta, write_record};
use super::sender::{ComponentCall, ComponentSender, SendInterval, SendTiming, put};
use crate::replication::clock::TickTimes;
use crate::replication::protocol::Recipient;
use crate::state::Pose;
use crate::wire::mirror::transform::{Teleport, TransformKind as Kind, TransformSettings};
use crate::{Channel, Quat, Vec3};
use core::time::Duration;

/// Mirror never repeats a lost record. So after this long at rest, a whole one goes reliably.
const REST: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct TransformSync {
    pub member: usize,
    pub settings: &'static TransformSettings,
    pub from_owner: bool,
    /// It is the object's own transform, whose pose is in the spawn.
    pub is_root: bool,

    /// On a server that is playing an owner's moves back: the pose to pass on, which trails the object's.
    pub relayed: Option<Pose>,
    /// What the other end has. For the hybrid kind that is its baseline.
    pub sent: Pose,
    /// Its steps as it was written, and as the other end has read them. They differ only far from 0.
    written: QuantizedPose,
    pub baseline: QuantizedPose,
    angles: [f32; 3],
    send_interval: SendInterval,
    /// An update is owed, changed or not. For the hybrid kind, that lasts until its next baseline.
    pub is_moving: bool,
    pub has_scaled: bool,
    pub rest_at: Option<Duration>,

    /// What the other end's differences refer to, and when its last record was sent.
    pub their_baseline: QuantizedPose,
    their_time: f64,
    /// When the last hybrid delta was sent, and the pose before it.
    before_delta: Option<(f64, Pose)>,
}

impl TransformSync {
    pub fn new(
        member: usize,
        settings: &'static TransformSettings,
        interval: Duration,
        from_owner: bool,
    ) -> Self {
        Self {
            member,
            settings,
            from_owner,
            is_root: false,
            relayed: None,
            sent: Pose::ORIGIN,
            written: QuantizedPose::default(),
            baseline: QuantizedPose::default(),
            angles: [0.0; 3],
            send_interval: SendInterval::new(interval),
            is_moving: false,
            has_scaled: false,
            rest_at: None,
            their_baseline: QuantizedPose::default(),
            their_time: f64::NEG_INFINITY,
            before_delta: None,
        }
    }

    pub fn kind(&self) -> Kind {
        self.settings.kind
    }

    pub fn interval(&self) -> Duration {
        self.send_interval.interval
    }

    /// A teleport is in world space, which a child's own values are not.
    pub fn can_teleport(&self) -> bool {
        self.is_root || self.settings.is_in_world_space
    }

    /// What a client that has just made the object writes its differences from.
    pub fn first_pose(&self, spawn: Pose) -> Pose {
        self.settings.pose().with(if self.is_root { !Pose::SCALE } else { 0 }, spawn)
    }

    /// Starts to send. The first record has everything.
    pub fn begin(&mut self, pose: Pose) {
        self.rebase(pose);
        if self.kind() == Kind::Unreliable {
            self.sent = Pose {
                position: Vec3::ZERO,
                rotation: Quat::new(0.0, 0.0, 0.0, 0.0),
                scale: Vec3::ZERO,
            };
            self.angles = [0.0; 3];
        }
    }

    /// The other end now has this pose as it is.
    pub fn rebase(&mut self, pose: Pose) {
        if self.kind() != Kind::Unreliable {
            (self.sent, self.written) = (pose, QuantizedPose::of(&pose, self.settings));
            self.baseline = self.written;
        }
    }

    /// Another client, with another clock, is the sender from now on.
    pub fn forget_their_time(&mut self) {
        self.their_time = f64::NEG_INFINITY;
    }

    /// Whether an update was not overtaken by a later one.
    pub fn is_in_order(&mut self, update: &TransformUpdate, sent_at: f64) -> bool {
        if matches!(update, TransformUpdate::Record { .. }) {
            if sent_at < self.their_time {
                return false;
            }
            self.their_time = sent_at;
        }
        true
    }

    /// Follows an update, which came to this pose.
    pub fn advance(&mut self, update: &TransformUpdate, pose: &Pose) {
        if self.kind() == Kind::Reliable || matches!(update, TransformUpdate::Whole(_)) {
            self.their_baseline = QuantizedPose::of(pose, self.settings);
        }
    }

    /// Notes what a client had before an update.
    pub fn remember(&mut self, update: &TransformUpdate, sent_at: f64, present: Pose) {
        let may_overtake =
            self.kind() == Kind::Hybrid && matches!(update, TransformUpdate::Delta { .. });
        self.before_delta = may_overtake.then_some((sent_at, present));
    }

    /// The pose without a delta that has overtaken a reset, and so was read against the wrong baseline.
    pub fn pose_before_reset(&self, sent_at: f64) -> Option<Pose> {
        self.before_delta.filter(|&(time, _)| time >= sent_at).map(|(_, pose)| pose)
    }

    pub fn send_teleport(
        &self,
        teleport: Teleport,
        to: Recipient,
        sender: &mut ComponentSender<'_>,
    ) {
        let call = if teleport.rotation.is_some() {
            ComponentCall::TeleportWithRotation
        } else {
            ComponentCall::Teleport
        };
        sender.call((to, Channel::Reliable), self.member, call, |writer| {
            put(teleport.position, writer);
            if let Some(rotation) = teleport.rotation {
                put(rotation, writer);
            }
        });
    }

    fn has_turned(&self, pose: &Pose) -> bool {
        angle_between(self.sent.rotation, pose.rotation) > self.settings.rotation_sensitivity
    }

    pub fn has_changed(&self, pose: &Pose) -> bool {
        if self.kind() == Kind::Unreliable {
            return self.flags(pose) & !flag::IS_PACKED != 0;
        }
        let steps = QuantizedPose::of(pose, self.settings);
        (steps.position, steps.scale) != (self.written.position, self.written.scale)
            || self.settings.sync_rotation && self.has_turned(pose)
    }

    fn has_update(&self, pose: &Pose) -> bool {
        self.is_moving || !self.settings.only_sync_on_change || self.has_changed(pose)
    }

    /// Sends what is due. A hybrid delta is for the caller to send, and this returns whether one is due.
    pub fn send(
        &mut self,
        pose: &Pose,
        (timing, times): (SendTiming, TickTimes),
        to: Recipient,
        sender: &mut ComponentSender<'_>,
    ) -> bool {
        let has_update = self.has_update(pose);
        self.is_moving |= has_update && self.kind() == Kind::Hybrid;
        let is_due = has_update && self.send_interval.is_due(timing, times);
        match self.kind() {
            Kind::Reliable if is_due => self.send_delta(pose, to, sender),
            Kind::Unreliable if is_due => {
                self.send_record(self.flags(pose), pose, (to, Channel::Unreliable), sender);
                if self.is_moving {
                    self.expect_rest(times.now);
                }
            }
            _ => {}
        }
        if is_due {
            self.send_interval.restart(times);
        }
        if self.rest_at.take_if(|at| *at <= times.now).is_some() {
            self.send_record(self.all_flags(), pose, (to, Channel::Reliable), sender);
            self.is_moving = false;
        }
        is_due && self.kind() == Kind::Hybrid
    }

    pub fn expect_rest(&mut self, now: Duration) {
        self.rest_at = (self.kind() == Kind::Unreliable).then(|| now.saturating_add(REST));
    }

    /// When it has more to send, if it keeps its interval.
    pub fn next_due(&self, pose: &Pose) -> Option<Duration> {
        self.has_update(pose).then_some(self.send_interval.due)
    }

    fn send_delta(&mut self, pose: &Pose, to: Recipient, sender: &mut ComponentSender<'_>) {
        sender.state(to, self.member, |writer| {
            write_delta(pose, &self.baseline, self.settings, writer)
        });
        let written = QuantizedPose::of(pose, self.settings);
        let read = written.pose(self.settings, *pose);
        self.is_moving = false;
        self.has_scaled |= written.scale != self.written.scale;
        (self.written, self.baseline) = (written, QuantizedPose::of(&read, self.settings));
        self.sent = if self.baseline == written { *pose } else { read };
    }

    pub fn all_flags(&self) -> u8 {
        let settings = self.settings;
        (flag::POSITION * u8::from(settings.sync_position))
            | (flag::IS_PACKED * u8::from(settings.sync_rotation && settings.compress_rotation))
            | (flag::ROTATION * u8::from(settings.sync_rotation))
            | (flag::SCALE * u8::from(settings.sync_scale))
    }

    fn flags(&self, pose: &Pose) -> u8 {
        let settings = self.settings;
        let axes = |new: [f32; 3], old: [f32; 3], sensitivity: f32| -> u8 {
            (0..3).map(|axis| u8::from((new[axis] - old[axis]).abs() > sensitivity) << axis).sum()
        };
        let rotation = if settings.compress_rotation || !settings.sync_rotation {
            flag::ROTATION * u8::from(self.has_turned(pose))
        } else {
            flag::ANGLE_X
                * axes(to_euler(pose.rotation), self.angles, settings.rotation_sensitivity)
        };
        let position =
            axes(pose.position.into(), self.sent.position.into(), settings.position_sensitivity);
        let scale = flag::SCALE
            * u8::from(distance(pose.scale, self.sent.scale) > settings.scale_sensitivity.into());
        (position | flag::IS_PACKED | rotation | scale) & self.all_flags()
    }

    fn send_record(
        &mut self,
        flags: u8,
        pose: &Pose,
        route: (Recipient, Channel),
        sender: &mut ComponentSender<'_>,
    ) {
        sender.call(route, self.member, ComponentCall::Record, |writer| {
            write_record(flags, pose, writer)
        });
        let merge = |first: u8, new: [f32; 3], old: [f32; 3]| {
            core::array::from_fn(
                |axis| if flags & first << axis != 0 { new[axis] } else { old[axis] },
            )
        };
        self.sent.position =
            Vec3::from(merge(flag::POSITION_X, pose.position.into(), self.sent.position.into()));
        if flags & flag::ROTATION != 0 {
            self.sent.rotation = pose.rotation;
            if flags & flag::IS_PACKED == 0 {
                self.angles = merge(flag::ANGLE_X, to_euler(pose.rotation), self.angles);
            }
        }
        if flags & flag::SCALE != 0 {
            self.sent.scale = pose.scale;
        }
        self.is_moving = flags & !flag::IS_PACKED != 0;
    }
}
