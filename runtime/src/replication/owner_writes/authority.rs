//! Keeps the server and an owner agreed about the behaviours that the owner writes.
//!
//! The owner gets no updates of those, only corrections: the whole value of each field that the
//! server itself changed. A write that was on its way meanwhile has *crossed* the correction. It
//! must not count for those fields, as the owner's copy no longer has it. So each correction has a
//! version, which later writes carry.
//!
//! Dictionaries and sets are [merged by key](crate::collections::merge) instead, where the owner
//! can.
//!
//! On a wire that has no versions, such a write is *in doubt*. It is applied, and once the owner
//! has been quiet for a while those fields are corrected again, in case the two had crossed.

use super::timing::OwnerClock;
use crate::replication::protocol::{Basis, MessageTimes};
use crate::state::OwnerCopies;
use alloc::vec;
use alloc::vec::Vec;
use core::time::Duration;

/// How long after a correction a write may have crossed it, and how long the owner must be quiet.
const DOUBT: Duration = Duration::from_secs(1);

/// The masks are of one member's fields.
#[derive(Clone, Debug, Default)]
pub struct MemberAuthority {
    /// Written by the owner since the last tick. The object's own dirty bits are the server's.
    pub relayed: u64,
    /// To be corrected at the next tick.
    pub due: u64,
    /// For the collections that are merged by key.
    pub copies: OwnerCopies,
    /// For its motion.
    pub clock: OwnerClock,
    /// Fields, with the version of the last correction that replaced them.
    corrected: Vec<(u64, u64)>,
    /// The fields that the server has ever overwritten, and those of them that may have crossed.
    overwritten: u64,
    in_doubt: u64,
}

impl MemberAuthority {
    /// Has the next correction replace these fields, whatever the owner has done to them.
    pub fn replace(&mut self, fields: u64) {
        self.due |= fields;
        self.copies.forget(fields);
    }
}

#[derive(Debug)]
pub struct Authority {
    pub members: Vec<MemberAuthority>,
    version: u64,
    /// The version with which the present owner got the object.
    granted: u64,
    corrected_at: Option<Duration>,
    /// When the fields that are in doubt are corrected.
    pub settle_at: Option<Duration>,
    /// The object changes hands in this tick, and its old owner has missed some of the tick's changes.
    pub is_old_owner_behind: bool,
}

/// What a write was based on, as far as the server can tell when it arrives.
#[derive(Clone, Copy, Debug)]
pub struct WriteVersion {
    pub version: u64,
    pub is_in_doubt: bool,
}

impl Authority {
    pub fn new(members: usize) -> Self {
        Self {
            members: vec![MemberAuthority::default(); members],
            version: 0,
            granted: 0,
            corrected_at: None,
            settle_at: None,
            is_old_owner_behind: false,
        }
    }

    pub fn based_on(&self, basis: Basis) -> WriteVersion {
        match basis {
            Basis::Version(version) | Basis::Timed(version, _) => {
                WriteVersion { version, is_in_doubt: false }
            }
            Basis::Dated(MessageTimes { heard, .. }) => {
                let is_in_doubt =
                    self.corrected_at.is_some_and(|at| heard < at.saturating_add(DOUBT));
                WriteVersion { version: self.version, is_in_doubt }
            }
        }
    }

    /// Whether a write was made before the present owner last got the object.
    pub fn predates_owner(&self, based_on: WriteVersion) -> bool {
        based_on.version < self.granted
    }

    /// The fields of a member that are replaced after a write was made, or will be.
    pub fn stale(&self, member: usize, based_on: WriteVersion) -> u64 {
        let MemberAuthority { due, corrected, copies, .. } = &self.members[member];
        let later = corrected.iter().filter(|&&(_, version)| version > based_on.version);
        later.fold(due & !copies.fields(), |stale, (fields, _)| stale | fields)
    }

    pub fn note_write(
        &mut self,
        member: usize,
        fields: u64,
        based_on: WriteVersion,
        now: Duration,
    ) {
        let state = &mut self.members[member];
        state.relayed |= fields;
        state.in_doubt |= if based_on.is_in_doubt { fields & state.overwritten } else { 0 };
        if state.in_doubt & fields != 0 {
            self.settle_at = Some(now.saturating_add(DOUBT));
        }
    }

    /// Has these fields corrected again once the owner has been quiet for a while.
    pub fn doubt(&mut self, member: usize, fields: u64, now: Duration) {
        if fields != 0 {
            self.members[member].in_doubt |= fields;
            self.settle_at = Some(now.saturating_add(DOUBT));
        }
    }

    /// Makes the fields that are in doubt due, once it is time.
    pub fn settle(&mut self, now: Duration) {
        if self.settle_at.take_if(|at| *at <= now).is_some() {
            for state in &mut self.members {
                state.due |= core::mem::take(&mut state.in_doubt);
            }
        }
    }

    /// Starts a correction, and returns its version.
    pub fn next_version(&mut self, now: Duration) -> u64 {
        self.version += 1;
        self.corrected_at = Some(now);
        self.version
    }

    /// Those of the `fields` that are not `merged` replace the owner's.
    pub fn note_correction(&mut self, member: usize, fields: u64, merged: u64) {
        let state = &mut self.members[member];
        let replaced = fields & !merged;
        state.corrected.retain_mut(|(earlier, _)| {
            *earlier &= !replaced;
            *earlier != 0
        });
        state.corrected.push((replaced, self.version));
        state.due &= !fields;
        state.in_doubt &= !replaced;
        state.overwritten |= fields;
    }

    /// Another client has the object now, or none. Returns the version for it. Its writes `may_cross`
    /// those of an earlier owner, or the updates that it was sent as an observer.
    pub fn change_hands(&mut self, may_cross: bool, now: Duration) -> u64 {
        self.members.fill(MemberAuthority { overwritten: u64::MAX, ..MemberAuthority::default() });
        self.version += 1;
        self.settle_at = None;
        self.is_old_owner_behind = false;
        (self.granted, self.corrected_at) =
            (self.version, may_cross.then_some(now).or(self.corrected_at));
        self.version
    }
}
