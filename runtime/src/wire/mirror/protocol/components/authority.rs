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
use crate::replication::clock::interval::TickTimes;
use crate::replication::protocol::components::{MessageTimes, NewOwner, ObserverChange, Recipient};
use crate::state::component::Pose;
use crate::wire::mirror::transform::{Teleport, Transform, TransformKind as Kind};
use crate::{Channel, Vec3, Writer};
use alloc::vec::Vec;
use core::time::Duration;

const PATIENCE: Duration = Duration::from_secs(2);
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
    watch: TeleportCheck,
    /// The owner's pose may not be the server's.
    is_unsettled: bool,
}

#[derive(Debug, Default)]
pub struct OwnerAuthority {
    /// The pose as the owner has it or is being told it, and as it last said it.
    agreed: Pose,
    last_heard: Pose,
    /// The owner has sent something since the last tick.
    pub is_heard: bool,
    pub moves: JitterBuffer,
    doubt: Option<PendingTeleport>,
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
    pub fn hear(
        &mut self,
        track: &mut TransformSync,
        transform: &mut Transform,
        update: TransformUpdate,
        (dates, now): (MessageTimes, Duration),
    ) -> bool {
        if dates.sent_at < self.marked_at || !track.is_in_order(&update, dates.sent_at) {
            return true;
        }
        let (settings, mut older_parts) = (track.settings, 0);
        let pose = update.apply(settings, &track.their_baseline, transform.pose);
        if !pose.is_finite() {
            return false;
        }
        self.doubt
            .take_if(|doubt| !doubt.is_unsettled && doubt.since.saturating_add(PATIENCE) <= now);
        if let Some(PendingTeleport { watch, since, is_unsettled }) = &mut self.doubt {
            match watch {
                TeleportCheck::Marker { pose: given, log, .. } => {
                    log.extend((log.len() <= MAX_LOG).then_some((dates.sent_at, update)));
                    *is_unsettled = true;
                    // An older baseline would take the object all the way back until the answer comes.
                    let from = |other: &Pose| distance(pose.position, other.position);
                    if matches!(update, TransformUpdate::Whole(_))
                        && from(&self.last_heard) < from(given)
                    {
                        return true;
                    }
                }
                TeleportCheck::Distance { destination, parts } => {
                    let if_older = update.apply(settings, &track.their_baseline, self.last_heard);
                    let margin = 2.0
                        * f64::from(settings.position_precision.max(settings.position_sensitivity));
                    let onward = distance(if_older.position, self.last_heard.position);
                    if dates.heard <= *since
                        && onward + margin < distance(pose.position, *destination)
                    {
                        (self.last_heard, *is_unsettled, older_parts) = (if_older, true, *parts);
                    } else {
                        self.doubt = None;
                    }
                }
            }
        }
        track.advance(&update, &pose);
        if older_parts == 0 && !self.has_marker() {
            self.last_heard = pose;
        }
        self.accept(transform, pose, !older_parts);
        self.moves.push(dates.sent_at, transform.pose);
        true
    }

    /// What the game has set since the last tick stands.
    fn accept(&mut self, transform: &mut Transform, pose: Pose, parts: u64) {
        let parts = parts & !transform.pose.differences(&self.agreed);
        transform.accept(transform.pose.with(parts, pose));
        (self.agreed, self.is_heard) = (self.agreed.with(parts, pose), true);
    }

    /// Returns false if the destination is not finite.
    pub fn hear_teleport(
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
            self.watch(check, now);
        }
        true
    }

    pub fn hear_marker(
        &mut self,
        track: &mut TransformSync,
        transform: &mut Transform,
        serial: u16,
        sent_at: f64,
    ) {
        let is_answered = |doubt: &mut PendingTeleport| {
            serial == self.serial
                && matches!(&doubt.watch, TeleportCheck::Marker { log, .. } if log.len() <= MAX_LOG)
        };
        let check = self.doubt.take_if(is_answered).map(|doubt| doubt.watch);
        let Some(TeleportCheck::Marker { mut pose, baseline, log }) = check else { return };
        (self.marked_at, track.their_baseline) = (sent_at, baseline);
        // Some of the moves in it crossed the teleport.
        self.moves.clear();
        for (_, update) in log.iter().filter(|(time, _)| *time >= sent_at) {
            pose = update.apply(track.settings, &track.their_baseline, pose);
            track.advance(update, &pose);
        }
        self.last_heard = pose;
        if let Some(teleport) = transform.teleport {
            (pose.position, pose.rotation) =
                (teleport.position, teleport.rotation.unwrap_or(pose.rotation));
        }
        if !log.is_empty() && pose.is_finite() {
            self.accept(transform, pose, track.settings.synced());
        }
    }

    fn has_marker(&self) -> bool {
        matches!(self.doubt, Some(PendingTeleport { watch: TeleportCheck::Marker { .. }, .. }))
    }

    fn watch(&mut self, watch: TeleportCheck, now: Duration) {
        self.doubt = Some(PendingTeleport { since: now, watch, is_unsettled: false });
    }

    /// Sets the pose that the other clients get in this tick. Returns whether that is played back from
    /// the jitter buffer, and so is sent at the transform's own interval.
    pub fn relay(
        &mut self,
        track: &mut TransformSync,
        clock: TickTimes,
        must_catch_up: bool,
    ) -> bool {
        let interval = track.interval().as_secs_f64();
        self.moves.measure(clock, interval);
        if must_catch_up || self.doubt.is_some() {
            self.moves.clear();
            return false;
        }
        // The hybrid kind sends its baseline whether or not the owner has just moved.
        if !self.moves.is_needed(track.kind() == Kind::Hybrid) {
            self.moves.skip_to_end();
            return false;
        }
        track.relayed = self.moves.play(clock, interval);
        true
    }

    /// When the owner is teleported again, unless the doubt is settled by then.
    pub fn deadline(&self) -> Option<Duration> {
        let doubt = self.doubt.as_ref().filter(|doubt| doubt.is_unsettled)?;
        Some(doubt.since.saturating_add(PATIENCE))
    }

    /// Tells the owner what the game has done. Returns whether it has done anything.
    pub fn overrule(
        &mut self,
        track: &mut TransformSync,
        (pose, teleport): (Pose, Option<Teleport>),
        (was_dropped, now): (bool, Duration),
        outlet: &mut ComponentSender<'_>,
    ) -> bool {
        let changed =
            pose.differences(&core::mem::replace(&mut self.agreed, pose)) & track.settings.synced();
        let expired = self.doubt.take_if(|doubt| doubt.since.saturating_add(PATIENCE) <= now);
        let is_overdue = expired.is_some_and(|doubt| doubt.is_unsettled);
        let moves = changed != 0 || teleport.is_some();
        // Where the position is not sent, the server may not know it.
        if !track.can_teleport() || !track.settings.sync_position && teleport.is_none() {
            return moves;
        }
        let turns = changed & !Pose::POSITION != 0
            || teleport.is_some_and(|teleport| teleport.rotation.is_some());
        if turns || was_dropped || is_overdue || moves && self.has_marker() {
            self.pin(track, pose, now, outlet);
        } else if moves {
            let position = teleport.map_or(pose.position, |teleport| teleport.position);
            track.send_teleport(Teleport { position, rotation: None }, Recipient::Owner, outlet);
            if changed != 0 {
                let parts = match self.doubt.as_ref().map(|doubt| &doubt.watch) {
                    Some(&TeleportCheck::Distance { parts, .. }) => parts,
                    _ => Pose::POSITION,
                };
                self.watch(TeleportCheck::Distance { destination: position, parts }, now);
            }
        }
        moves
    }

    /// Teleports the owner to the whole pose, which resets its baselines too.
    fn pin(
        &mut self,
        track: &mut TransformSync,
        pose: Pose,
        now: Duration,
        outlet: &mut ComponentSender<'_>,
    ) {
        // No teleport names a scale, and yet it resets that baseline too.
        if track.settings.sync_scale && track.is_root {
            outlet.post.place(Recipient::Owner, pose);
        }
        let teleport = Teleport { position: pose.position, rotation: Some(pose.rotation) };
        track.send_teleport(teleport, Recipient::Owner, outlet);
        self.reading = QuantizedPose::of(&pose, track.settings);
        self.restart(track, pose, self.reading, now, outlet);
    }

    /// The owner is about to have this pose and this baseline, and may have sent more before it does.
    fn restart(
        &mut self,
        track: &mut TransformSync,
        pose: Pose,
        baseline: QuantizedPose,
        now: Duration,
        outlet: &mut ComponentSender<'_>,
    ) {
        track.their_baseline = baseline;
        if track.kind() != Kind::Unreliable {
            self.serial = self.serial.wrapping_add(u64::BITS as u16);
            outlet.mark(self.serial);
            self.watch(TeleportCheck::Marker { pose, baseline, log: Vec::new() }, now);
        } else {
            let check = TeleportCheck::Distance { destination: pose.position, parts: Pose::ALL };
            self.watch(check, now);
        }
    }

    /// Sends the client that loses the object what the observers have.
    pub fn release(&self, track: &TransformSync, pose: &Pose, outlet: &mut ComponentSender<'_>) {
        match track.kind() {
            Kind::Reliable => outlet.state(Recipient::FormerOwner, track.member, |writer| {
                write_delta(&track.sent, &self.reading, track.settings, writer);
            }),
            Kind::Unreliable => {
                let route = (Recipient::FormerOwner, Channel::Reliable);
                let write = |writer: &mut Writer| write_record(track.all_flags(), pose, writer);
                outlet.call(route, track.member, ComponentCall::Record, write);
            }
            // It gets the next baseline.
            Kind::Hybrid => {}
        }
    }

    /// Starts with a new owner, and makes sure that the server knows its baseline.
    pub fn entrust(
        &mut self,
        track: &mut TransformSync,
        pose: Pose,
        (owner, shift): (NewOwner, ObserverChange),
        outlet: &mut ComponentSender<'_>,
    ) {
        let has_owned = self.owners.contains(&owner.connection);
        self.owners.extend((!has_owned).then_some(owner.connection));
        (self.agreed, self.last_heard, self.reading) = (pose, pose, track.baseline);
        (self.doubt, self.marked_at) = (None, f64::NEG_INFINITY);
        self.moves = JitterBuffer::default();
        let is_as_spawned = owner.is_newcomer && track.is_root && !shift.is_built_in;
        if track.can_teleport() && track.settings.sync_position && !is_as_spawned {
            return self.pin(track, pose, shift.now, outlet);
        }
        let is_untouched = owner.is_newcomer || !has_owned && !self.was_reset;
        let start = if is_untouched { track.first_pose(pose) } else { pose };
        if !is_untouched && stepped_parts(track.settings) != 0 {
            // It takes what it shows, which is right unless that is still on its way.
            let route = (Recipient::Owner, Channel::Reliable);
            outlet.call(route, track.member, ComponentCall::ResetState, |_| {});
        }
        track.their_baseline = QuantizedPose::of(&start, track.settings);
        if has_owned {
            self.restart(track, pose, track.their_baseline, shift.now, outlet);
        }
    }
}
