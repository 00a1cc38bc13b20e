//! Applies an owner's write as the game polls it, and tells the game.

use super::events::{Event, Events, Write, members_of};
use super::world::authority::Authority;
use super::world::objects::Objects;
use super::world::record::{Place, Record};
use super::world::schedule::{NEXT_TICK, Schedule};
use super::world::written;
use crate::encoding::error::Result;
use crate::replication::common::holder::Holder;
use crate::replication::common::layout::{Layout, indexes};
use crate::replication::protocol::Basis;
use crate::replication::protocol::components::Components;
use crate::state::merge::WriteMerge;
use crate::{ClientId, ErrorKind, Rejection};
use alloc::vec::Vec;
use core::time::Duration;

pub(super) struct Writes<'a> {
    pub client: ClientId,
    pub place: Place,
    pub layout: &'a Layout,
    pub record: &'a mut Record,
    pub objects: &'a mut dyn Objects,
    pub components: Option<&'a mut (dyn Components + 'static)>,
    pub schedule: &'a mut Schedule,
    pub events: &'a mut Events,
    pub forgives_values: bool,
    pub now: Duration,
}

/// A mask of fields for each member.
type Masks = [u64; u64::BITS as usize];

/// What a write meets on the server, and what becomes of it.
struct Outcome {
    stale: Masks,
    merges: Vec<(usize, WriteMerge)>,
    written: Masks,
    dropped: Masks,
}

impl Writes<'_> {
    /// Returns the members of which something was dropped. An error is the sender's fault.
    pub fn apply(mut self, write: &Write) -> Result<u64> {
        let Some(mut authority) = self.record.authority.take() else { return Ok(0) };
        let is_current = self.record.current.owner == Some(write.peer)
            && !authority.predates_owner(write.footing);
        let result = if is_current {
            self.apply_current(write, &mut authority)
        } else {
            Ok(members_of(&write.update))
        };
        self.record.authority = Some(authority);
        result
    }

    fn apply_current(&mut self, write: &Write, authority: &mut Authority) -> Result<u64> {
        self.schedule.wake(self.record, NEXT_TICK);
        let wanted = &self.record.wanted;
        if write.is_outdated || wanted.owner != Some(write.peer) || !wanted.sees(write.peer) {
            // The game may yet change its mind within this frame.
            self.correct_everything(authority);
            return Ok(members_of(&write.update));
        }
        let mut outcome = self.prepare(write, authority);
        let (client, object) = (self.client, write.id);
        let changes = match self.take(write, &mut outcome) {
            Ok(changes) => changes,
            Err(error) if self.forgives(error.kind(), write) => {
                self.reject(write, authority);
                return Ok(members_of(&write.update));
            }
            Err(error) => return Err(error),
        };
        let mut dropped = self.finish_merges(outcome.merges, authority);
        for member in indexes(self.layout.from_owner) {
            dropped |= u64::from(outcome.dropped[member] != 0) << member;
        }
        let mut written = outcome.written;
        if self.layout.components != 0 && !self.apply_components(write, &mut written)? {
            self.reject(write, authority);
        }
        for (member, &fields) in
            written.iter().enumerate().rev().filter(|(_, fields)| **fields != 0)
        {
            if self.layout.is_component(member) {
                authority.members[member].relayed = 1;
            } else {
                authority.note_write(member, fields, write.footing, self.now);
            }
            let behaviour = self.layout.members[member].label;
            self.events.push_front(Event::Written { client, object, behaviour, fields });
        }
        (0..changes).for_each(|_| self.events.push_front(Event::Changed(client)));
        Ok(dropped)
    }

    /// Finds what the server has set since the write was made. Lends the owner's copies to the merges.
    fn prepare(&mut self, write: &Write, authority: &mut Authority) -> Outcome {
        let mut outcome =
            Outcome { stale: [0; 64], merges: Vec::new(), written: [0; 64], dropped: [0; 64] };
        let owed = self.record.owed_to(write.peer).either();
        let pool = self.objects.pool(self.place.kind);
        pool.accept_replaced(self.place.slot);
        pool.visit(self.place.slot, self.layout.from_owner, &mut |member, part| {
            let unknown = if owed >> member & 1 == 1 { u64::MAX } else { 0 };
            let replaced = unknown | authority.stale(member, write.footing);
            let ledger = &mut authority.members[member];
            let (pending, merged) = (part.own_pending(), ledger.copies.fields());
            outcome.stale[member] = replaced | pending & !merged;
            if merged != 0 {
                // Once the write is applied, the collection passes for one that only the owner edited.
                ledger.due |= pending & merged;
                let merge = WriteMerge {
                    copies: core::mem::take(&mut ledger.copies),
                    fields: merged & !replaced,
                    edited: ledger.due,
                    version: write.footing.version,
                    ..WriteMerge::default()
                };
                outcome.merges.push((member, merge));
            }
        });
        outcome
    }

    /// Returns the members in which a merge dropped something.
    fn finish_merges(&self, merges: Vec<(usize, WriteMerge)>, authority: &mut Authority) -> u64 {
        let mut dropped = 0;
        for (member, WriteMerge { copies, cut, refused, reordered, .. }) in merges {
            authority.members[member].copies = copies;
            authority.members[member].replace(refused);
            authority.doubt(member, reordered, self.now);
            dropped |= u64::from(cut | refused != 0) << member;
        }
        dropped
    }

    /// Applies all but the components, and returns how many changes the hooks reported.
    fn take(&mut self, write: &Write, outcome: &mut Outcome) -> Result<usize> {
        self.components.iter_mut().for_each(|components| components.begin_write());
        if write.letter.is_some() {
            return Ok(0);
        }
        let is_remote = matches!(write.basis, Basis::Dated(_));
        let update = &mut written::Write {
            update: &write.update,
            stale: &outcome.stale,
            written: &mut outcome.written,
            dropped: &mut outcome.dropped,
            merges: &mut outcome.merges,
            components: if is_remote { self.layout.components } else { 0 },
            read_component: &mut |member, reader| {
                self.components
                    .as_mut()
                    .map_or(Ok(()), |all| all.read_member(write.id, member, reader))
            },
        };
        self.objects.take_write(self.place, update)
    }

    /// Returns whether all their values were allowed.
    fn apply_components(&mut self, write: &Write, written: &mut [u64]) -> Result<bool> {
        let (pool, slot) = (self.objects.pool(self.place.kind), self.place.slot);
        let (object, mut is_allowed) =
            (&mut Holder { id: write.id, slot, layout: self.layout, pool }, true);
        object.touch();
        if let (Some(components), Basis::Dated(dates)) = (&mut self.components, write.basis) {
            let letter = write.letter.map(|code| (code, &write.update[..]));
            is_allowed = components.apply(object, letter, (dates, self.now))?;
        }
        for member in indexes(self.layout.components & self.layout.from_owner) {
            written[member] =
                object.pool.component(slot, member).map_or(0, |part| part.take_written());
        }
        Ok(is_allowed)
    }

    fn reject(&mut self, write: &Write, authority: &mut Authority) {
        self.correct_everything(authority);
        let (client, object, reason) = (self.client, write.id, Rejection::BadArgument);
        self.events.push_front(Event::Rejected { client, object, reason });
    }

    /// Whether an honest owner could have caused the error.
    fn forgives(&self, error: ErrorKind, write: &Write) -> bool {
        match error {
            ErrorKind::UnknownVariant(_) | ErrorKind::TooLong { .. } => self.forgives_values,
            ErrorKind::IndexOutOfRange => write.footing.is_in_doubt,
            _ => false,
        }
    }

    fn correct_everything(&self, authority: &mut Authority) {
        for member in indexes(self.layout.from_owner) {
            authority.members[member].replace(u64::MAX);
        }
    }
}
