//! Keeps the server and an owner agreed about the behaviours that the owner writes.
//!
//! The owner gets no updates of those, only corrections: the whole value of each field that the
//! server itself changed. A write that was on its way meanwhile must not count for those fields, as
//! the owner's copy no longer has it. So each correction has a version, which later writes carry.
//!
//! A wire that has no versions leaves such a write in doubt. It is applied, and once the owner has
//! been quiet for a while those fields are corrected again, in case the two had crossed.

use crate::replication::protocol::{Basis, components::Dates};
use alloc::{vec, vec::Vec};
use core::time::Duration;

/// How long after a correction a write may have crossed it, and how long the owner must be quiet.
const DOUBT: Duration = Duration::from_secs(1);

/// The masks are of one member's fields.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// Written by the owner since the last tick. The object's own dirty bits are the server's.
    pub relayed: u64,
    /// To be corrected at the next tick.
    pub due: u64,
    /// Fields, with the version of their last correction.
    corrected: Vec<(u64, u64)>,
    /// The fields that the server has ever overwritten, and those of them that may have crossed.
    overwritten: u64,
    in_doubt: u64,
}

#[derive(Debug)]
pub struct Authority {
    pub members: Vec<Ledger>,
    version: u64,
    /// The version with which the present owner got the object.
    granted: u64,
    corrected_at: Option<Duration>,
    /// When the fields that are in doubt are corrected.
    pub settle_at: Option<Duration>,
}

/// What a write was based on, as far as the server can tell when it arrives.
#[derive(Clone, Copy, Debug)]
pub struct Footing {
    version: u64,
    pub is_in_doubt: bool,
}

impl Authority {
    pub fn new(members: usize) -> Self {
        Self {
            members: vec![Ledger::default(); members],
            version: 0,
            granted: 0,
            corrected_at: None,
            settle_at: None,
        }
    }

    pub fn footing(&self, basis: Basis) -> Footing {
        match basis {
            Basis::Version(version) => Footing { version, is_in_doubt: false },
            Basis::Dated(Dates { heard, .. }) => {
                let is_in_doubt =
                    self.corrected_at.is_some_and(|at| heard < at.saturating_add(DOUBT));
                Footing { version: self.version, is_in_doubt }
            }
        }
    }

    /// Whether a write was made before the present owner last got the object.
    pub fn predates_owner(&self, footing: Footing) -> bool {
        footing.version < self.granted
    }

    /// The fields of a member that are corrected after a write was made, or will be.
    pub fn stale(&self, member: usize, footing: Footing) -> u64 {
        let Ledger { due, corrected, .. } = &self.members[member];
        let later = corrected.iter().filter(|&&(_, version)| version > footing.version);
        later.fold(*due, |stale, (fields, _)| stale | fields)
    }

    pub fn note_write(&mut self, member: usize, fields: u64, footing: Footing, now: Duration) {
        let ledger = &mut self.members[member];
        ledger.relayed |= fields;
        ledger.in_doubt |= if footing.is_in_doubt { fields & ledger.overwritten } else { 0 };
        if ledger.in_doubt & fields != 0 {
            self.settle_at = Some(now.saturating_add(DOUBT));
        }
    }

    /// Makes the fields that are in doubt due, once it is time.
    pub fn settle(&mut self, now: Duration) {
        if self.settle_at.take_if(|at| *at <= now).is_some() {
            self.members
                .iter_mut()
                .for_each(|ledger| ledger.due |= core::mem::take(&mut ledger.in_doubt));
        }
    }

    /// Starts a correction, and returns its version.
    pub fn next_version(&mut self, now: Duration) -> u64 {
        (self.version, self.corrected_at) = (self.version + 1, Some(now));
        self.version
    }

    pub fn note_correction(&mut self, member: usize, fields: u64) {
        let ledger = &mut self.members[member];
        ledger.corrected.retain_mut(|(earlier, _)| {
            *earlier &= !fields;
            *earlier != 0
        });
        ledger.corrected.push((fields, self.version));
        (ledger.due, ledger.in_doubt) = (ledger.due & !fields, ledger.in_doubt & !fields);
        ledger.overwritten |= fields;
    }

    /// Another client has the object now, or none. Returns the version for it. Its writes `may_cross`
    /// those of an earlier owner, or the updates that it was sent as an observer.
    pub fn change_hands(&mut self, may_cross: bool, now: Duration) -> u64 {
        self.members.fill(Ledger { overwritten: u64::MAX, ..Ledger::default() });
        (self.version, self.settle_at) = (self.version + 1, None);
        (self.granted, self.corrected_at) =
            (self.version, may_cross.then_some(now).or(self.corrected_at));
        self.version
    }
}
