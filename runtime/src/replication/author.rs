//! Turns what a game wrote to the objects that it owns into messages, for a client and for a host.

use super::common::clock::Clock;
use super::common::layout::{Side, Sides, indexes};
use super::protocol::Writes;
use super::protocol::draft::{Draft, Pieces};
use super::replica::{events::Event, inbox::Inbox};
use crate::encoding::{Mode, error::Result};
use crate::{Error, NetId};
use alloc::{boxed::Box, vec::Vec};

/// Sends the pieces of an object with its version, or says why they are too large.
pub(super) type Send<'a> = &'a mut dyn FnMut(NetId, u64, Pieces<'_>) -> Result;

#[derive(Debug, Default)]
pub struct Author {
    /// A remote client's components are sent by its wire.
    skips_components: bool,
    /// These only keep their memory from one call to the next.
    draft: Draft,
    lent: Vec<(NetId, u64)>,
}

impl Author {
    pub(super) fn remote() -> Self {
        Self { skips_components: true, ..Self::default() }
    }

    pub(super) fn send_writes(
        &mut self,
        inbox: &mut Inbox<'_>,
        clock: Clock,
        writes: Writes,
        send: Send<'_>,
    ) {
        let mut lent = core::mem::take(&mut self.lent);
        lent.extend(inbox.replica.lent.all());
        inbox.replica.lent.clear();
        for (id, _) in lent.drain(..) {
            if self.send_object(id, inbox, clock, writes, send) == Some(false) {
                inbox.replica.lent.mark(id, 0);
            }
        }
        self.lent = lent;
    }

    /// Returns whether nothing is left to send.
    fn send_object(
        &mut self,
        id: NetId,
        inbox: &mut Inbox<'_>,
        clock: Clock,
        writes: Writes,
        send: Send<'_>,
    ) -> Option<bool> {
        let at = inbox.replica.find_live(id).filter(|_| inbox.replica.owns(id))?;
        let pool = inbox.copies.written_pool(at.kind)?;
        let (layout, pen, events) = inbox.replica.writing(at);
        pen.due.resize(layout.members.len(), Default::default());
        let skipped = if self.skips_components { layout.components } else { 0 };
        let dirty = pool.examine(at.slot) & layout.from_owner & !skipped;
        let due = indexes(dirty).filter(|&member| {
            writes == Writes::All
                || pen.due[member] <= clock.now
                || layout.members[member].write_interval.is_zero()
        });

        let (draft, mut failures) = (&mut self.draft, Vec::<(usize, Error)>::new());
        draft.clear();
        pool.visit(at.slot, due.map(|member| 1 << member).sum(), &mut |member, part| {
            let fields = layout.members[member].fields.either();
            let added =
                draft.add(member, Side::Public, |writer| part.write(fields, Mode::Delta, writer));
            failures.extend(added.err().map(|error| (member, error)));
        });
        let pieces = draft.pieces(Sides::ALL);
        let mut sent = pieces.sides().either();
        if sent != 0 && send(id, pen.version, pieces).is_err() {
            for member in indexes(sent) {
                let mut alone = Sides::NONE;
                alone.add(Side::Public, member);
                if let Err(error) = send(id, pen.version, pieces.only(alone)) {
                    failures.push((member, error.at(layout.members[member].name, None)));
                    sent &= !(1 << member);
                }
            }
        }

        pool.visit(at.slot, sent, &mut |member, part| {
            part.clear(u64::MAX, false);
            pen.due[member] =
                clock.next_due(pen.due[member], layout.members[member].write_interval);
        });
        pen.failing &= dirty & !sent;
        for (member, error) in failures {
            if pen.failing >> member & 1 == 0 {
                events.release_one(Event::EncodeFailed(Box::new((id, error))));
            }
            pen.failing |= 1 << member;
        }
        if sent != 0 {
            inbox.start_recording_by_key(at);
        }
        Some(dirty == sent)
    }
}
