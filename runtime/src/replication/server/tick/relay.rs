//! The tick of an object that its owner writes: passes the writes on, and corrects the owner.

use super::flush::Flush;
use super::subject::{Piece, Reader, Subject};
use crate::encoding::Mode;
use crate::replication::common::layout::{Side, Sides};
use crate::replication::server::peers::Peer;
use crate::replication::server::world::authority::Authority;
use crate::replication::server::world::record::Record;
use crate::replication::server::world::schedule::NEXT_TICK;
use crate::state::merge::CopyUpdate;
use alloc::vec::Vec;
use core::time::Duration;

impl Flush<'_, '_, '_> {
    /// Returns when the object must be looked at again, if it must.
    pub(super) fn relay(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
    ) -> Option<Duration> {
        let Some(mut authority) = record.authority.take() else {
            return self.object(subject, record);
        };
        let (layout, slot, owner) = (subject.layout, subject.place.slot, record.lasting_owner());
        // What the owner is owed of these members comes as a correction, which has a version.
        let owed = owner.map_or(Sides::NONE, |owner| record.owed_to(owner));
        record.settle_debts(|debt| {
            if Some(debt.peer) == owner { debt.owed & !layout.written_sides() } else { debt.owed }
        });
        authority.settle(self.clock.now);

        // The wire has put such an owner's components right.
        let is_remote = owner != self.courier.host();
        let mut dirty = subject.pool.examine(slot);
        subject.pool.visit(slot, layout.from_owner, &mut |member, part| {
            let (ledger, own) = (&mut authority.members[member], &layout.members[member]);
            if owed.either() >> member & 1 == 1 {
                ledger.replace(u64::MAX);
            }
            ledger.due = (ledger.due | part.own_pending()) & own.fields.either();
            if is_remote && layout.is_component(member) {
                ledger.due = 0;
            }
            // The collections have recorded the owner's operations themselves.
            part.mark(core::mem::take(&mut ledger.relayed) & !own.collections);
            dirty |= u64::from(part.pending() != 0) << member;
        });
        let wake_at = self.send_changes(subject, record, dirty);
        let is_due = |authority: &Authority| authority.members.iter().any(|ledger| ledger.due != 0);
        match owner {
            Some(owner) if is_due(&authority) => {
                self.correct(subject, record, owner, &mut authority)
            }
            _ => {
                authority.is_old_owner_behind = owner.is_none() && is_due(&authority);
                authority.members.iter_mut().for_each(|ledger| ledger.due = 0);
            }
        }
        let times = [wake_at, authority.settle_at, is_due(&authority).then_some(NEXT_TICK)];
        record.authority = Some(authority);
        times.into_iter().flatten().min()
    }

    /// What fails to encode stays due.
    fn correct(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        owner: Peer,
        authority: &mut Authority,
    ) {
        let (courier, id, layout) = (&mut *self.courier, subject.id, subject.layout);
        let kind = subject.place.kind;
        let reader = if courier.host() == Some(owner) { Reader::Host } else { Reader::Remote };
        courier.scribe.draft(reader).clear();
        subject.pool.visit(subject.place.slot, layout.from_owner, &mut |member, part| {
            let due = authority.members[member].due;
            for side in Side::BOTH
                .into_iter()
                .filter(|&side| layout.members[member].fields[side] & due != 0)
            {
                courier.scribe.add_fields(
                    reader,
                    Piece { id, layout, member, side, part },
                    due,
                    Mode::Resend,
                );
            }
        });
        courier.report_failures(record);
        let drafted = courier.scribe.draft(reader).pieces(Sides::ALL).sides();
        if drafted.is_empty() {
            return;
        }
        let version = authority.next_version(self.clock.now);
        let merges_keys = courier.peers[owner].merges_keys;
        subject.pool.visit(subject.place.slot, drafted.either(), &mut |member, part| {
            let (own, ledger) = (&layout.members[member], &mut authority.members[member]);
            let sides = Side::BOTH.into_iter().filter(|&side| drafted.has(side, member));
            let fields = ledger.due & sides.map(|side| own.fields[side]).sum::<u64>();
            let copies = &mut ledger.copies;
            let mut update = CopyUpdate { copies, fields, version, edited: Vec::new() };
            if merges_keys && fields & own.merged != 0 {
                part.update_owner_copies(&mut update);
            }
            let mut merged = 0;
            for (bit, keys) in update.edited {
                merged |= bit;
                let side =
                    if own.fields[Side::Public] & bit != 0 { Side::Public } else { Side::Private };
                courier.tell_edited_keys((id, kind), owner, (member, side, bit), keys);
            }
            authority.note_correction(member, fields, merged);
        });
        let pieces = courier.scribe.draft(reader).pieces(Sides::ALL);
        match courier.local.as_mut().filter(|_| reader == Reader::Host) {
            Some(local) => local.read(id, pieces, Mode::Delta),
            None => courier.mail.update_one(subject, owner, pieces),
        }
        courier.tell_version(subject, owner, version);
    }
}
