//! Applies an owner's write as the game polls it, and tells the game.

use super::events::{Event, Events, Write};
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
use crate::{ClientId, ErrorKind, Rejection};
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
        let (client, object) = (self.client, write.id);
        let changes = match self.take(write, &stale, &mut written) {
            Ok(changes) => changes,
            Err(error) if self.forgives(error.kind(), write) => {
                self.reject(write, authority);
                return Ok(());
            }
            Err(error) => return Err(error),
        };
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
        Ok(())
    }

    /// Applies all but the components, and returns how many changes the hooks reported.
    fn take(&mut self, write: &Write, stale: &[u64], written: &mut [u64]) -> Result<usize> {
        self.components.iter_mut().for_each(|components| components.begin_write());
        if write.letter.is_some() {
            return Ok(0);
        }
        let is_remote = matches!(write.basis, Basis::Dated(_));
        let update = &mut written::Write {
            update: &write.update,
            stale,
            written,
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
        indexes(self.layout.from_owner).for_each(|member| authority.members[member].due = u64::MAX);
    }
}
