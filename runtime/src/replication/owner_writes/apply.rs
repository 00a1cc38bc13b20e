//! Applies an owner's write as the game polls it, and tells the game.

use super::{Authority, decode};
use crate::encoding::Result;
use crate::replication::common::{DynObject, ObjectLayout, indexes};
use crate::replication::protocol::{Basis, ServerComponents, ServerProtocol};
use crate::replication::server::clients::Clients;
use crate::replication::server::world::{
    NEXT_TICK, ObjectRecord, Place, Schedule, ServerObjects, World,
};
use crate::replication::server::{CoreEvent, OwnerWrite, ServerEvents, members_of};
use crate::state::WriteMerge;
use crate::{ClientId, ErrorKind, Rejection};
use alloc::vec::Vec;
use core::time::Duration;

/// Applies a write, and tells its sender if any of it was dropped. Bad bytes end that connection.
pub fn apply_write(
    write: &OwnerWrite,
    clients: &mut Clients,
    world: &mut World,
    objects: &mut dyn ServerObjects,
    components: Option<&mut (dyn ServerComponents + 'static)>,
) {
    let Some(place) = world.directory.find(write.id) else { return };
    let applier = WriteApplier {
        client: clients.peers[write.peer].id,
        place,
        layout: &world.layouts[place.kind as usize],
        record: &mut world.directory[place],
        objects,
        components,
        schedule: &mut world.schedule,
        events: &mut clients.events,
        wire: &*clients.wire,
        now: clients.times.now,
    };
    match applier.apply(write) {
        Ok(dropped) => clients.tell_write_dropped(write.peer, write.id, dropped),
        Err(error) => clients.close(write.peer, error.into()),
    }
}

struct WriteApplier<'a> {
    client: ClientId,
    place: Place,
    layout: &'a ObjectLayout,
    record: &'a mut ObjectRecord,
    objects: &'a mut dyn ServerObjects,
    components: Option<&'a mut (dyn ServerComponents + 'static)>,
    schedule: &'a mut Schedule,
    events: &'a mut ServerEvents,
    wire: &'a dyn ServerProtocol,
    now: Duration,
}

/// A mask of fields for each member.
type Masks = [u64; u64::BITS as usize];

/// The masks of a write's fields: those that the server has overwritten since, those that were
/// applied, and those that were dropped.
struct WriteOutcome {
    stale: Masks,
    merges: Vec<(usize, WriteMerge)>,
    written: Masks,
    dropped: Masks,
}

impl WriteApplier<'_> {
    /// Returns the members of which something was dropped. An error is the sender's fault.
    fn apply(mut self, write: &OwnerWrite) -> Result<u64> {
        let Some(mut authority) = self.record.authority.take() else { return Ok(0) };
        let is_current = self.record.current.owner == Some(write.peer)
            && !authority.predates_owner(write.based_on);
        let result = if is_current {
            self.apply_current(write, &mut authority)
        } else {
            Ok(members_of(&write.update))
        };
        self.record.authority = Some(authority);
        result
    }

    fn apply_current(&mut self, write: &OwnerWrite, authority: &mut Authority) -> Result<u64> {
        self.schedule.wake(self.record, NEXT_TICK);
        let wanted = &self.record.wanted;
        if write.is_outdated || wanted.owner != Some(write.peer) || !wanted.sees(write.peer) {
            // The object is being taken away, but the game may give it back within this frame. The
            // owner's copy must then be corrected.
            self.correct_everything(authority);
            return Ok(members_of(&write.update));
        }
        let mut outcome = self.prepare(write, authority);
        let client = self.client;
        let object = write.id;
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
        for (member, &fields) in written.iter().enumerate().rev().filter(|it| *it.1 != 0) {
            if self.layout.is_component(member) {
                authority.members[member].relayed = 1;
            } else {
                authority.note_write(member, fields, write.based_on, self.now);
            }
            let own = &self.layout.members[member];
            if let Basis::Timed(_, micros) = write.basis
                && fields & own.motion.union() != 0
            {
                authority.members[member].clock.note_write(micros, own.write_interval);
            }
            let behaviour = own.label;
            self.events.push_front(CoreEvent::Written { client, object, behaviour, fields });
        }
        for _ in 0..changes {
            self.events.push_front(CoreEvent::Changed(client));
        }
        Ok(dropped)
    }

    /// Finds what the server has set since the write was made. Lends the owner's copies to the merges.
    fn prepare(&mut self, write: &OwnerWrite, authority: &mut Authority) -> WriteOutcome {
        let mut outcome =
            WriteOutcome { stale: [0; 64], merges: Vec::new(), written: [0; 64], dropped: [0; 64] };
        let missing = self.record.pending_resync(write.peer).union();
        let pool = self.objects.pool(self.place.kind);
        pool.accept_replaced(self.place.slot);
        pool.visit(self.place.slot, self.layout.from_owner, &mut |member, part| {
            let unknown = if missing >> member & 1 == 1 { u64::MAX } else { 0 };
            let replaced = unknown | authority.stale(member, write.based_on);
            let state = &mut authority.members[member];
            let pending = part.own_pending();
            let merged = state.copies.fields();
            outcome.stale[member] = replaced | pending & !merged;
            if merged != 0 {
                // Once the write is applied, the collection passes for one that only the owner edited.
                state.due |= pending & merged;
                let merge = WriteMerge {
                    copies: core::mem::take(&mut state.copies),
                    fields: merged & !replaced,
                    edited: state.due,
                    version: write.based_on.version,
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
    fn take(&mut self, write: &OwnerWrite, outcome: &mut WriteOutcome) -> Result<usize> {
        if let Some(components) = &mut self.components {
            components.begin_write();
        }
        if write.component_message.is_some() {
            return Ok(0);
        }
        let is_remote = matches!(write.basis, Basis::Dated(_));
        let update = &mut decode::WriteDecoder {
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
    fn apply_components(&mut self, write: &OwnerWrite, written: &mut [u64]) -> Result<bool> {
        let pool = self.objects.pool(self.place.kind);
        let slot = self.place.slot;
        let object = &mut DynObject { id: write.id, slot, layout: self.layout, pool };
        let mut is_allowed = true;
        object.touch();
        if let (Some(components), Basis::Dated(dates)) = (&mut self.components, write.basis) {
            let component_message = write.component_message.map(|code| (code, &write.update[..]));
            is_allowed = components.apply(object, component_message, (dates, self.now))?;
        }
        for member in indexes(self.layout.components & self.layout.from_owner) {
            written[member] =
                object.pool.component(slot, member).map_or(0, |part| part.take_written());
        }
        Ok(is_allowed)
    }

    fn reject(&mut self, write: &OwnerWrite, authority: &mut Authority) {
        self.correct_everything(authority);
        let client = self.client;
        let object = write.id;
        let reason = Rejection::BadArgument;
        self.events.push_front(CoreEvent::Rejected { client, object, reason });
    }

    /// Whether an honest owner could have caused the error.
    fn forgives(&self, error: ErrorKind, write: &OwnerWrite) -> bool {
        match error {
            ErrorKind::IndexOutOfRange => write.based_on.is_in_doubt,
            _ => self.wire.excuses_value(error),
        }
    }

    fn correct_everything(&self, authority: &mut Authority) {
        for member in indexes(self.layout.from_owner) {
            authority.members[member].replace(u64::MAX);
        }
    }
}
