//! Applies an owner's write as the game polls it, and tells the game.

use super::events::{Event, Events, Write};
use super::world::authority::Authority;
use super::world::objects::Objects;
use super::world::record::{Place, Record};
use super::world::schedule::{NEXT_TICK, Schedule};
use super::world::written;
use crate::encoding::error::Result;
use crate::replication::common::layout::{Layout, indexes};
use crate::{ClientId, ErrorKind, Rejection};
use core::time::Duration;

pub(super) struct Writes<'a> {
    pub client: ClientId,
    pub place: Place,
    pub layout: &'a Layout,
    pub record: &'a mut Record,
    pub objects: &'a mut dyn Objects,
    pub schedule: &'a mut Schedule,
    pub events: &'a mut Events,
    pub forgives_values: bool,
    pub now: Duration,
}

impl Writes<'_> {
    /// An error is the sender's fault.
    pub fn apply(mut self, write: &Write) -> Result {
        let Some(mut authority) = self.record.authority.take() else { return Ok(()) };
        let is_current = self.record.current.owner == Some(write.peer)
            && !authority.predates_owner(write.footing);
        let result = if is_current { self.apply_current(write, &mut authority) } else { Ok(()) };
        self.record.authority = Some(authority);
        result
    }

    fn apply_current(&mut self, write: &Write, authority: &mut Authority) -> Result {
        self.schedule.wake(self.record, NEXT_TICK);
        let wanted = &self.record.wanted;
        if write.is_outdated || wanted.owner != Some(write.peer) || !wanted.sees(write.peer) {
            // The game may yet change its mind within this frame.
            self.correct_everything(authority);
            return Ok(());
        }
        let (mut stale, mut written) = ([0; u64::BITS as usize], [0; u64::BITS as usize]);
        let (pool, owed) =
            (self.objects.pool(self.place.kind), self.record.owed_to(write.peer).either());
        pool.accept_replaced(self.place.slot);
        pool.visit(self.place.slot, self.layout.from_owner, &mut |member, part| {
            let unknown = if owed >> member & 1 == 1 { u64::MAX } else { 0 };
            stale[member] = unknown | part.own_pending() | authority.stale(member, write.footing);
        });
        let update =
            &mut written::Write { update: &write.update, stale: &stale, written: &mut written };
        let (client, object) = (self.client, write.id);
        let changes = match self.objects.take_write(self.place, update) {
            Ok(changes) => changes,
            Err(error) if self.forgives(error.kind(), write) => {
                self.correct_everything(authority);
                self.events.push_front(Event::Rejected {
                    client,
                    object,
                    reason: Rejection::BadArgument,
                });
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        for (member, &fields) in
            written.iter().enumerate().rev().filter(|(_, fields)| **fields != 0)
        {
            authority.note_write(member, fields, write.footing, self.now);
            let behaviour = self.layout.members[member].label;
            self.events.push_front(Event::Written { client, object, behaviour, fields });
        }
        (0..changes).for_each(|_| self.events.push_front(Event::Changed(client)));
        Ok(())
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
        indexes(self.layout.from_owner).for_each(|member| authority.members[member].due = u64::MAX);
    }
}
