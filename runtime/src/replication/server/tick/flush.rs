//! Sends what changed in an object to those who already have it.

use super::courier::{Courier, Recipients};
use super::subject::{Piece, Reader, Subject};
use crate::encoding::Mode;
use crate::replication::common::clock::Clock;
use crate::replication::common::layout::{Layout, Side, Sides};
use crate::replication::server::peers::{Peer, roll::SYNCED};
use crate::replication::server::post::{
    audience::{Audience, Crowd},
    outbox::Lane,
};
use crate::replication::server::world::schedule::NEXT_TICK;

use crate::replication::server::world::{
    objects::Objects,
    record::{Place, Record},
};
use crate::state::View;
use core::time::Duration;

pub(super) struct Flush<'a, 'b, 'c> {
    pub courier: &'a mut Courier<'b, 'c>,
    pub crowd: &'a mut Crowd,
    pub clock: Clock,
}

/// Where an object's updates can go just as the wire writes them, with no draft.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    observers: Audience,
    owner: Option<Peer>,
}

impl Shortcut {
    pub const NONE: Self = Self { observers: Audience::Nobody, owner: None };
}

impl Flush<'_, '_, '_> {
    #[inline]
    pub fn find_shortcut(&mut self, layout: &Layout, record: &Record) -> Shortcut {
        let is_plain =
            self.courier.mail.private_apart && !layout.is_timed && record.trouble.is_none();
        if !is_plain
            || record.despawned
            || layout.from_owner != 0
            || self.courier.host_follows(layout)
        {
            return Shortcut::NONE;
        }
        let (peers, mut observers) = (self.courier.peers, Audience::Nobody);
        if !record.current.is_seen_by_all() {
            self.find_observers(record);
            if !self.crowd.is_all_synced(peers.roll()) {
                observers = self.courier.mail.outbox.audience(self.crowd, peers.roll());
            }
        }
        let owner = record
            .lasting_owner()
            .filter(|&owner| layout.has_private() && Some(owner) != self.courier.host());
        Shortcut { observers, owner }
    }

    /// Returns whether that sent everything.
    #[inline]
    pub fn take_shortcut(&mut self, to: Shortcut, place: Place, objects: &mut dyn Objects) -> bool {
        let (mail, mut is_done) = (&mut self.courier.mail, false);
        if to.observers != Audience::Nobody {
            is_done = mail.post(place.kind, (to.observers, Lane::States), |_, writer| {
                objects.write_one(place, View::Public, writer)
            });
        }
        if let Some(owner) = to.owner.filter(|_| !is_done) {
            mail.confide(place.kind, owner, |_, writer| {
                is_done = objects.write_one(place, View::Private, writer)
            });
        }
        is_done
    }

    /// Returns when the object must be looked at again, if it must.
    pub fn object(&mut self, subject: &mut Subject<'_>, record: &mut Record) -> Option<Duration> {
        let dirty = subject.pool.examine(subject.place.slot);
        self.send_changes(subject, record, dirty)
    }

    /// [`object`](Self::object), for one whose `dirty` members are known.
    pub fn send_changes(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        dirty: u64,
    ) -> Option<Duration> {
        if dirty == 0 && record.trouble.is_none() {
            return None;
        }
        let to = self.find_observers(record);
        let (waiting, mut wake_at) = self.draft(subject, record, dirty, to);
        self.courier.send_update(subject, record, self.crowd, to);
        let mut unsettled = waiting | self.courier.report_failures(record);
        if record.trouble.is_some() {
            unsettled = unsettled | self.repay(subject, record, unsettled);
            record
                .trouble
                .iter_mut()
                .for_each(|trouble| trouble.failing = trouble.failing & unsettled);
            record.settle_debts(|debt| debt.owed);
            let is_seen_by_all = record.is_seen_by_all() && !record.despawned;
            subject.pool.head(subject.place.slot).set_seen_by_all(is_seen_by_all);
            wake_at = record.trouble.as_ref().map(|_| NEXT_TICK).or(wake_at);
        }
        wake_at
    }

    #[inline]
    fn find_observers(&mut self, record: &Record) -> Recipients {
        let (current, peers) = (&record.current, self.courier.peers);
        self.crowd.reset(if current.everyone { SYNCED } else { 0 }, peers.roll());
        for &peer in &current.exceptions {
            self.crowd.set(peer, !current.everyone, peers.roll());
        }
        Recipients {
            owner: record.lasting_owner(),
            host: self.courier.host().filter(|&host| peers[host].is_synced() && current.sees(host)),
            may_share: true,
        }
    }

    /// Drafts and clears what is due. Returns what is not, and when the first of that is.
    fn draft(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        dirty: u64,
        to: Recipients,
    ) -> (Sides, Option<Duration>) {
        let (scribe, clock) = (&mut self.courier.scribe, self.clock);
        let (id, layout, remote, local) =
            (subject.id, subject.layout, to.remote(self.crowd), to.local());
        // A snapshot may follow in this tick.
        let must_flush_collections = scribe.rules.binding_skips && record.queued;
        let (mut waiting, mut sent, mut wake_at) = (Sides::NONE, Sides::NONE, None::<Duration>);
        let mut wake = |at: Duration| wake_at = Some(wake_at.map_or(at, |set| set.min(at)));
        scribe.drafts.remote.clear();
        scribe.drafts.local.clear();
        subject.pool.visit(subject.place.slot, dirty, &mut |member, part| {
            let (own, pending) = (&layout.members[member], part.pending());
            for side in Side::BOTH {
                let fields = own.fields[side];
                if pending & fields == 0 {
                    continue;
                }
                // What nobody would get is dropped, so it cannot pile up. A later snapshot has it all.
                if (remote | local)[side] == 0 {
                    part.clear(fields, true);
                    continue;
                }
                // What goes with motion keeps its beat, so that the member arrives as a whole.
                let mut beat = own.next_beat;
                let due =
                    beat.as_mut().or(record.due.get_mut(member).map(|due| &mut due[side as usize]));
                let due = due.filter(|_| !own.interval.is_zero());
                if let Some(&&mut due) = due.as_ref().filter(|due| clock.now < ***due)
                    && !(must_flush_collections && own.collections != 0)
                {
                    waiting.add(side, member);
                    wake(due);
                    continue;
                }
                let piece = Piece { id, layout, member, side, part };
                let is_copied = local[side] != 0 && pending & fields & own.copied != 0;
                if remote[side] != 0 && scribe.add(Reader::Remote, piece, Mode::Delta).is_none()
                    || is_copied && scribe.add(Reader::Host, piece, Mode::Delta).is_none()
                {
                    scribe.drafts.remote.withdraw(member, side);
                    continue;
                }
                part.clear(fields, false);
                sent.add(side, member);
                if own.is_custom && part.pending() & fields != 0 {
                    wake(NEXT_TICK);
                } else if let Some(due) = due {
                    *due = clock.next_due(*due, own.interval);
                }
            }
        });
        if let Some(host) = to.host {
            self.courier.note_for_host(id, sent & local & !record.withheld_from(host, layout));
        }
        (waiting, wake_at)
    }

    /// Sends clients the members of which they have only the defaults. Returns what is still owed.
    #[cold]
    fn repay(&mut self, subject: &mut Subject<'_>, record: &mut Record, unsettled: Sides) -> Sides {
        let (courier, owner) = (&mut *self.courier, record.wanted.owner);
        record.settle_debts(|debt| {
            if Some(debt.peer) == owner { debt.owed } else { debt.owed & Sides::PUBLIC }
        });
        let (host, mut owed) = (courier.host(), [Sides::NONE; 2]);
        for debt in record.debts() {
            let sum = &mut owed[usize::from(Some(debt.peer) == host)];
            *sum = *sum | debt.owed;
        }
        for (reader, owed) in [Reader::Remote, Reader::Host].into_iter().zip(owed) {
            // It has no defaults to fail on.
            let _ = courier.scribe.whole(subject, reader, (owed, unsettled), Mode::Resend);
        }
        courier.report_failures(record);
        let (drafts, mut left) = (&*courier.scribe.drafts, Sides::NONE);
        record.settle_debts(|debt| {
            let local = courier.local.as_mut().filter(|local| local.peer == debt.peer);
            let paid =
                if local.is_some() { &drafts.local } else { &drafts.remote }.pieces(debt.owed);
            match local {
                Some(local) => local.read(subject.id, paid, Mode::Delta),
                None => courier.mail.update_one(subject, debt.peer, paid),
            }
            left = left | debt.owed & !paid.sides();
            debt.owed & !paid.sides()
        });
        left
    }
}
