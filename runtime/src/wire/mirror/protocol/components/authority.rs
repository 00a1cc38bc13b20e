//! Keeps a server and an owner agreed about a transform that the owner moves.
//!
//! All that a server can do to such a transform is to teleport it, and the owner does not say when it has
//! heard of that. So what it sends for a while after is in doubt:
//!
//! - A move counts as older than the teleport if it is nearer to the owner's last move than to where
//!   the teleport led.
//! - A teleport with a rotation also resets the owner's baseline, and a delta or a baseline that crosses
//!   it would set the two apart for good. So a marker follows it. The time on the owner's answer tells the
//!   older updates from the newer, and the pose is then worked out again from the newer alone.
//! - If the doubt is not settled in time, the owner is teleported again.

use super::jitter_buffer::JitterBuffer;
use super::numbers::distance;
use super::payload::{QuantizedPose, TransformUpdate, stepped_parts, write_delta, write_record};
use super::sender::{ComponentCall, ComponentSender};
use super::transform::TransformSync;
use crate::replication::clock::TickTimes;
use crate::replication::protocol::{MessageTimes, NewOwner, ObserverChange, Recipient};
use crate::state::Pose;
use crate::wire::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::{Channel, Vec3, Writer};
use alloc::vec::Vec;
use core::time::Duration;

const TELEPORT_TIMEOUT: Duration = Duration::from_secs(2);
/// How many deltas are kept until the marker is answered.
const MAX_LOG: usize = 256;

#[derive(Debug)]
enum TeleportCheck {
    /// With the parts that the teleport has set.
    Distance { destination: Vec3, parts: u64 },
    /// With the pose and the baseline that the owner was given, and its deltas since.
    Marker { pose: Pose, baseline: QuantizedPose, log: Vec<(f64, TransformUpdate)> },
}

#[derive(Debug)]
struct PendingTeleport {
    since: Duration,
    check: TeleportCheck,
    /// The owner's pose may not be the server's.
    is_unsettled: bool,
}

#[derive(Debug, Default)]
pub struct OwnerAuthority {
    /// The pose as the owner has it or is being told it, and as it last said it.
    agreed: Pose,
    last_received: Pose,
    /// The owner has sent something since the last tick.
    pub has_received: bool,
    pub moves: JitterBuffer,
    pending: Option<PendingTeleport>,
    /// The number of the last marker, and when the owner answered it, on its own clock.
    serial: u16,
    marked_at: f64,
    /// The baseline with which the owner would read a delta.
    reading: QuantizedPose,
    /// Those that have owned it, and whether anybody's baselines were ever reset.
    owners: Vec<usize>,
    pub was_reset: bool,
}

impl OwnerAuthority {
    /// Markers count from the member's own range, so that a pong tells whose it is.
    pub fn new(member: usize) -> Self {
        Self { serial: member as u16, marked_at: f64::NEG_INFINITY, ..Self::default() }
    }

    /// Returns false if the update is not a pose.
    pub fn receive_update(
        &mut self,
        sync: &mut TransformSync,
        transform: &mut Transform,
        update: TransformUpdate,
        (message_times, now): (MessageTimes, Duration),
    ) -> bool {
        if message_times.sent_at < self.marked_at
            || !sync.is_in_order(&update, message_times.sent_at)
        {
            return true;
        }
        let settings = sync.settings;
        let mut older_parts = 0;
        let pose = update.apply(settings, &sync.their_baseline, transform.pose);
        if !pose.is_finite() {
            return false;
        }
        self.pending.take_if(|pending| {
            !pending.is_unsettled && pending.since.saturating_add(TELEPORT_TIMEOUT) <= now
        });
        if let Some(PendingTeleport { check, since, is_unsettled }) = &mut self.pending {
            match check {
                TeleportCheck::Marker { pose: given, log, .. } => {
                    log.extend((log.len() <= MAX_LOG).then_some((message_times.sent_at, update)));
                    *is_unsettled = true;
                    // An older baseline would take the object all the way back until the answer comes.
                    let from = |other: &Pose| distance(pose.position, other.position);
                    if matches!(update, TransformUpdate::Whole(_))
                        && from(&self.last_received) < from(given)
                    {
                        return true;
                    }
                }
                TeleportCheck::Distance { destination, parts } => {
                    let if_older = update.apply(settings, &sync.their_baseline, self.last_received);
                    let margin = 2.0
                        * f64::from(settings.position_precision.max(settings.position_sensitivity));
                    let onward = distance(if_older.position, self.last_received.position);
                    if message_times.heard <= *since
                        && onward + margin < distance(pose.position, *destination)
                    {
                        self.last_received = if_older;
                        *is_unsettled = true;
                        older_parts = *parts;
                    } else {
                        self.pending = None;
                    }
                }
            }
        }
        sync.advance(&update, &pose);
        if older_parts == 0 && !self.has_marker() {
            self.last_received = pose;
        }
        self.accept(transform, pose, !older_parts);
        self.moves.push(message_times.sent_at, transform.pose);
        true
    }

    /// What the game has set since the last tick stands.
    fn accept(&mut self, transform: &mut Transform, pose: Pose, parts: u64) {
        let parts = parts & !transform.pose.differences(&self.agreed);
        transform.accept(transform.pose.with(parts, pose));
        self.agreed = self.agreed.with(parts, pose);
        self.has_received = true;
    }

    /// Returns false if the destination is not finite.
    pub fn receive_teleport(
        &mut self,
        transform: &mut Transform,
        teleport: Teleport,
        now: Duration,
    ) -> bool {
        let rotation = teleport.rotation.unwrap_or(transform.pose.rotation);
        let pose = Pose { position: teleport.position, rotation, ..transform.pose };
        if !pose.is_finite() {
            return false;
        }
        self.accept(transform, pose, Pose::ALL);
        let Pose { position, rotation, .. } = transform.pose;
        let rotation = teleport.rotation.and(Some(rotation));
        transform.accept_teleport(Teleport { position, rotation });
        if !self.has_marker() {
            let check = TeleportCheck::Distance { destination: position, parts: Pose::POSITION };
            self.check(check, now);
        }
        true
    }

    pub fn receive_marker(
        &mut self,
        sync: &mut TransformSync,
        transform: &mut Transform,
        serial: u16,
        sent_at: f64,
    ) {
        let is_answered = |pending: &mut PendingTeleport| {
            serial == self.serial
                && matches!(&pending.check, TeleportCheck::Marker { log, .. } if log.len() <= MAX_LOG)
        };
        let check = self.pending.take_if(is_answered).map(|pending| pending.check);
        let Some(TeleportCheck::Marker { mut pose, baseline, log }) = check else { return };
        self.marked_at = sent_at;
        sync.their_baseline = baseline;
        // Some of the moves in it crossed the teleport.
        self.moves.clear();
        for (_, update) in log.iter().filter(|(time, _)| *time >= sent_at) {
            pose = update.apply(sync.settings, &sync.their_baseline, pose);
            sync.advance(update, &pose);
        }
        self.last_received = pose;
        if let Some(teleport) = transform.teleport {
            pose.position = teleport.position;
            pose.rotation = teleport.rotation.unwrap_or(pose.rotation);
        }
        if !log.is_empty() && pose.is_finite() {
            self.accept(transform, pose, sync.settings.synced());
        }
    }

    fn has_marker(&self) -> bool {
        matches!(self.pending, Some(PendingTeleport { check: TeleportCheck::Marker { .. }, .. }))
    }

    fn check(&mut self, check: TeleportCheck, now: Duration) {
        self.pending = Some(PendingTeleport { since: now, check, is_unsettled: false });
    }

    /// Sets the pose that the other clients get in this tick. Returns whether that is played back from
    /// the jitter buffer, and so is sent at the transform's own interval.
    pub fn relay(
        &mut self,
        sync: &mut TransformSync,
        times: TickTimes,
        must_catch_up: bool,
    ) -> bool {
        let interval = sync.interval().as_secs_f64();
        self.moves.measure(times, interval);
        if must_catch_up || self.pending.is_some() {
            self.moves.clear();
            return false;
        }
        // The hybrid kind sends its baseline whether or not the owner has just moved.
        if !self.moves.is_needed(sync.kind() == Kind::Hybrid) {
            self.moves.skip_to_end();
            return false;
        }
        sync.relayed = self.moves.play(times, interval);
        true
    }

    /// When the owner is teleported again, unless the doubt is settled by then.
    pub fn deadline(&self) -> Option<Duration> {
        let pending = self.pending.as_ref().filter(|pending| pending.is_unsettled)?;
        Some(pending.since.saturating_add(TELEPORT_TIMEOUT))
    }

    /// Tells the owner what the game has done. Returns whether it has done anything.
    pub fn overrule(
        &mut self,
        sync: &mut TransformSync,
        (pose, teleport): (Pose, Option<Teleport>),
        (was_dropped, now): (bool, Duration),
        sender: &mut ComponentSender<'_>,
    ) -> bool {
        let changed =
            pose.differences(&core::mem::replace(&mut self.agreed, pose)) & sync.settings.synced();
        let expired =
            self.pending.take_if(|pending| pending.since.saturating_add(TELEPORT_TIMEOUT) <= now);
        let is_overdue = expired.is_some_and(|pending| pending.is_unsettled);
        let moves = changed != 0 || teleport.is_some();
        // Where the position is not sent, the server may not know it.
        if !sync.can_teleport() || !sync.settings.sync_position && teleport.is_none() {
            return moves;
        }
        let turns = changed & !Pose::POSITION != 0
            || teleport.is_some_and(|teleport| teleport.rotation.is_some());
        if turns || was_dropped || is_overdue || moves && self.has_marker() {
            self.teleport_owner(sync, pose, now, sender);
        } else if moves {
            let position = teleport.map_or(pose.position, |teleport| teleport.position);
            sync.send_teleport(Teleport { position, rotation: None }, Recipient::Owner, sender);
            if changed != 0 {
                let parts = match self.pending.as_ref().map(|pending| &pending.check) {
                    Some(&TeleportCheck::Distance { parts, .. }) => parts,
                    _ => Pose::POSITION,
                };
                self.check(TeleportCheck::Distance { destination: position, parts }, now);
            }
        }
        moves
    }

    /// Teleports the owner to the whole pose, which resets its baselines too.
    fn teleport_owner(
        &mut self,
        sync: &mut TransformSync,
        pose: Pose,
        now: Duration,
        sender: &mut ComponentSender<'_>,
    ) {
        // No teleport names a scale, and yet it resets that baseline too.
        if sync.settings.sync_scale && sync.is_root {
            sender.outbox.place(Recipient::Owner, pose);
        }
        let teleport = Teleport { position: pose.position, rotation: Some(pose.rotation) };
        sync.send_teleport(teleport, Recipient::Owner, sender);
        self.reading = QuantizedPose::of(&pose, sync.settings);
        self.restart(sync, pose, self.reading, now, sender);
    }

    /// The owner is about to have this pose and this baseline, and may have sent more before it does.
    fn restart(
        &mut self,
        sync: &mut TransformSync,
        pose: Pose,
        baseline: QuantizedPose,
        now: Duration,
        sender: &mut ComponentSender<'_>,
    ) {
        sync.their_baseline = baseline;
        if sync.kind() != Kind::Unreliable {
            self.serial = self.serial.wrapping_add(u64::BITS as u16);
            sender.mark(self.serial);
            self.check(TeleportCheck::Marker { pose, baseline, log: Vec::new() }, now);
        } else {
            let check = TeleportCheck::Distance { destination: pose.position, parts: Pose::ALL };
            self.check(check, now);
        }
    }

    /// Sends the client that loses the object what the observers have.
    pub fn release(&self, sync: &TransformSync, pose: &Pose, sender: &mut ComponentSender<'_>) {
        match sync.kind() {
            Kind::Reliable => sender.state(Recipient::FormerOwner, sync.member, |writer| {
                write_delta(&sync.sent, &self.reading, sync.settings, writer);
            }),
            Kind::Unreliable => {
                let route = (Recipient::FormerOwner, Channel::Reliable);
                let write = |writer: &mut Writer| write_record(sync.all_flags(), pose, writer);
                sender.call(route, sync.member, ComponentCall::Record, write);
            }
            // It gets the next baseline.
            Kind::Hybrid => {}
        }
    }

    /// Starts with a new owner, and makes sure that the server knows its baseline.
    pub fn set_owner(
        &mut self,
        sync: &mut TransformSync,
        pose: Pose,
        (owner, change): (NewOwner, ObserverChange),
        sender: &mut ComponentSender<'_>,
    ) {
        let has_owned = self.owners.contains(&owner.connection);
        self.owners.extend((!has_owned).then_some(owner.connection));
        self.agreed = pose;
        self.last_received = pose;
        self.reading = sync.baseline;
        self.pending = None;
        self.marked_at = f64::NEG_INFINITY;
        self.moves = JitterBuffer::default();
        let is_as_spawned = owner.is_newcomer && sync.is_root && !change.is_built_in;
        if sync.can_teleport() && sync.settings.sync_position && !is_as_spawned {
            return self.teleport_owner(sync, pose, change.now, sender);
        }
        let is_untouched = owner.is_newcomer || !has_owned && !self.was_reset;
        let start = if is_untouched { sync.first_pose(pose) } else { pose };
        if !is_untouched && stepped_parts(sync.settings) != 0 {
            // It takes what it shows, which is right unless that is still on its way.
            let route = (Recipient::Owner, Channel::Reliable);
            sender.call(route, sync.member, ComponentCall::ResetState, |_| {});
        }
        sync.their_baseline = QuantizedPose::of(&start, sync.settings);
        if has_owned {
            self.restart(sync, pose, sync.their_baseline, change.now, sender);
        }
    }
}
