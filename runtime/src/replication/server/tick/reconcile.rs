//! Brings who has an object, and who owns it, in line with what the game asked for.

use super::courier::{Courier, Recipients};
use super::fates::{Fate, Fates};
use super::spawn_order::SpawnOrder;
use super::subject::{Reader, Subject};
use crate::ErrorKind;
use crate::encoding::{Mode, error::Result};
use crate::replication::common::layout::Sides;
use crate::replication::protocol::{Notice, SpawnHead, Standing};
use crate::replication::server::calls::Calls;
use crate::replication::server::motion::{Outcome, Parting};
use crate::replication::server::pacing::Pacer;
use crate::replication::server::peers::Peer;
use crate::replication::server::post::{audience::Audience, outbox::Lane};
use crate::replication::server::world::{authority::Authority, record::Place, record::Record};
use crate::state::merge::CopyUpdate;
use alloc::{collections::BTreeSet, vec::Vec};
use core::time::Duration;

pub(super) struct Reconcile<'a, 'b, 'c> {
    pub courier: &'a mut Courier<'b, 'c>,
    pub fates: &'a mut Fates,
    pub calls: &'a mut Calls,
    pub order: &'a mut SpawnOrder,
    pub pacer: Option<&'a mut (dyn Pacer + 'static)>,
    pub only_hear_calls: &'a [Peer],
    pub respawned: &'a BTreeSet<Place>,
    pub now: Duration,
}

impl Reconcile<'_, '_, '_> {
    /// Returns the clients whose spawn could not be written.
    pub fn object(&mut self, subject: &mut Subject<'_>, record: &mut Record) -> Vec<Peer> {
        let (peers, host) = (self.courier.peers, self.courier.host());
        self.fates.withheld.clear();
        self.fates.withheld.extend(self.only_hear_calls);
        self.pacer.iter_mut().for_each(|pacer| pacer.withheld(record, &mut self.fates.withheld));
        self.fates.decide(record, host, peers, self.calls);
        self.send_last_changes(subject, record);

        let is_player =
            record.wanted.owner.is_some_and(|owner| peers[owner].player.object == subject.id);
        let standing = Standing { owned: true, player: is_player };
        self.courier.mail.is_respawning = self.respawned.contains(&subject.place);
        let unserved = self.show(subject, record, standing);
        let (old, new) = (self.fates.of(record.current.owner), self.fates.of(record.wanted.owner));
        let changes_hands = record.current.owner != record.wanted.owner;
        if subject.layout.components != 0 && !record.despawned {
            self.courier.shift_components(
                subject,
                record,
                (self.fates, &unserved),
                standing,
                self.now,
            );
        }
        if let Some(old) = old.filter(|old| old.stays() && changes_hands) {
            self.tell_standing(subject, old.peer, Standing::default());
        }
        if let Some(old) = old.filter(|old| old.had && subject.layout.from_owner != 0)
            && changes_hands
        {
            self.resync_old_owner(subject, record, old);
        }
        match new.filter(|new| new.stays()) {
            Some(new) if changes_hands => self.hand_over(
                subject,
                record,
                new.peer,
                self.courier.scribe.rules.private_mode,
                standing,
            ),
            Some(new) if is_player != record.is_player => {
                self.tell_standing(subject, new.peer, standing)
            }
            _ => {}
        }
        if subject.layout.from_owner != 0 {
            self.pass_the_pen(subject, record, old, new.filter(|new| new.keeps));
        }
        self.courier.report_failures(record);
        self.courier.mail.is_respawning = false;
        self.post_removals(subject, record);
        self.fates.route(record, peers, self.calls, self.courier.mail.outbox);

        let Record { wanted, current, despawned, .. } = record;
        current.everyone = wanted.everyone && !*despawned;
        current.owner = new.filter(|new| new.keeps).map(|new| new.peer);
        current.exceptions.clear();
        current.exceptions.extend(
            wanted.exceptions.iter().filter(|&&peer| !*despawned && peers[peer].is_ready()),
        );
        for &peer in unserved.iter().chain(&self.fates.withheld) {
            current.set_visible(peer, false);
        }
        self.courier.with_motion(|motion, post| {
            let is_hidden = record.wanted.exceptions.iter().any(|&peer| peers[peer].is_ready());
            let outcome = Outcome {
                is_common: record.current.everyone && !is_hidden && unserved.is_empty(),
                shown_host: self.fates.of(host).filter(|host| host.is_shown).map(|host| host.peer),
                new_owner: new
                    .filter(|new| new.is_shown || new.stays() && changes_hands)
                    .map(|new| new.peer),
            };
            motion.after(subject.place, record, outcome, post);
        });
        (record.is_player, record.is_new) = (is_player, false);
        if record.trouble.is_some() {
            let current = core::mem::take(&mut record.current);
            record.trouble.iter_mut().for_each(|trouble| trouble.unspawned &= !unserved.is_empty());
            record.settle_debts(|debt| {
                match peers[debt.peer].is_ready() && current.sees(debt.peer) {
                    true if current.owner == Some(debt.peer) => debt.owed,
                    true => debt.owed & Sides::PUBLIC,
                    false => Sides::NONE,
                }
            });
            record.current = current;
        }
        subject.pool.head(subject.place.slot).set_seen_by_all(record.is_seen_by_all());
        unserved
    }

    /// Sends the old owner the members that it wrote. Its copy lacks this tick's changes, and may hold
    /// writes that will now be dropped.
    fn resync_old_owner(&mut self, subject: &mut Subject<'_>, record: &mut Record, old: Fate) {
        let is_host = self.courier.host() == Some(old.peer);
        let by_wire = if is_host { Sides::NONE } else { subject.layout.component_sides() };
        let written = subject.layout.written_sides() & Sides::PUBLIC & !by_wire;
        let is_behind = record.authority.as_ref().is_some_and(|it| it.is_old_owner_behind);
        let needs_state_now = is_behind || old.keeps && self.courier.scribe.rules.whole_ticks;
        if !needs_state_now {
            // It has missed nothing, so this can follow with the next tick.
            return record.owe(old.peer, if old.keeps { written } else { Sides::NONE });
        }
        let reader = if is_host { Reader::Host } else { Reader::Remote };
        if is_host {
            self.courier.note_for_host(subject.id, written);
        }
        let Courier { scribe, mail, local, .. } = self.courier;
        let missing = scribe.whole(subject, reader, (written, Sides::NONE), Mode::Resend);
        record.owe(old.peer, missing.unwrap_or(written));
        let pieces = scribe.draft(reader).pieces(written);
        match local.as_mut().filter(|_| is_host) {
            Some(local) => local.read(subject.id, pieces, Mode::Delta),
            None => mail.update_one(subject, old.peer, pieces),
        }
    }

    /// Lets a new owner write.
    fn pass_the_pen(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        old: Option<Fate>,
        new: Option<Fate>,
    ) {
        let authority = record
            .authority
            .get_or_insert_with(|| Authority::new(subject.layout.members.len()).into());
        if old.map(|old| old.peer) == new.map(|new| new.peer) {
            return;
        }
        let version =
            authority.change_hands(old.is_some() || new.is_some_and(|new| new.had), self.now);
        let Some(new) = new else { return };
        self.courier.tell_version(subject, new.peer, version);
        if self.courier.peers[new.peer].merges_keys {
            let members = subject.layout.merged_members();
            subject.pool.visit(subject.place.slot, members, &mut |member, part| {
                // What is still pending has failed to encode, so the owner does not have it.
                let (copies, fields) = (&mut authority.members[member].copies, !part.pending());
                let edited = Vec::new();
                part.update_owner_copies(&mut CopyUpdate { copies, fields, version, edited });
            });
        }
    }

    /// Sends those who lose the object the changes whose interval had not passed. For the others
    /// these go on waiting.
    fn send_last_changes(&mut self, subject: &mut Subject<'_>, record: &Record) {
        let is_parting = |fate: &Fate| fate.had && !fate.keeps;
        let parting = |peer| self.fates.of(peer).filter(is_parting).map(|fate| fate.peer);
        let owner =
            parting(record.current.owner).filter(|&owner| record.wanted.owner == Some(owner));
        let to = Recipients { owner, host: parting(self.courier.host()), may_share: false };
        let parting = Parting { remote: &self.fates.parting, host: to.host };
        self.courier
            .with_motion(|motion, post| motion.before(subject.place, record, parting, post));
        // Only an object that waits for something has changes left.
        if record.wake_at.is_some() && (to.host.is_some() || !self.fates.parting.is_empty()) {
            self.courier.scribe.changes(subject, Reader::Remote, to.remote(&self.fates.parting));
            self.courier.scribe.changes(subject, Reader::Host, to.local());
            self.courier.send_update(subject, record, &mut self.fates.parting, to);
        }
    }

    fn show(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        standing: Standing,
    ) -> Vec<Peer> {
        let (peers, mut unserved) = (self.courier.peers, Vec::new());
        let shown = |peer| self.fates.of(peer).filter(|fate| fate.is_shown).map(|fate| fate.peer);
        let (owner, host) = (shown(record.wanted.owner), shown(self.courier.host()));
        let first_spawn = self.courier.mail.outbox.spawn_count();

        let apart = owner.filter(|_| owner != host && !self.courier.mail.private_apart);
        apart.into_iter().for_each(|owner| self.fates.shown.set(owner, false, peers.roll()));
        if !self.fates.shown.is_empty() {
            let to = self.courier.mail.outbox.audience(&self.fates.shown, peers.roll());
            let missing = self.post_spawn(subject, record, to, Standing::default());
            let members = self.fates.shown.members(peers.roll());
            match missing {
                Some(missing) if missing.is_empty() => {}
                Some(missing) => members.for_each(|peer| record.owe(peer, missing)),
                None => unserved.extend(members),
            }
        }
        if let Some(owner) = apart {
            match self.post_spawn(subject, record, Audience::One(owner), standing) {
                Some(missing) => record.owe(owner, missing),
                None => unserved.push(owner),
            }
        }
        if !self.courier.scribe.rules.whole_ticks {
            self.order.note(subject.id, first_spawn..self.courier.mail.outbox.spawn_count());
        }
        if let Some(host) = host {
            self.show_host(subject, record, host);
        }
        if let Some(owner) = owner.filter(|owner| apart.is_none() && !unserved.contains(owner)) {
            self.hand_over(subject, record, owner, Mode::Initial, standing);
        }
        unserved.iter().for_each(|&peer| self.fates.withhold(peer, peers));
        unserved
    }

    /// Returns the members that the spawn has only the defaults of, or `None` if it failed.
    fn post_spawn(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        to: Audience,
        standing: Standing,
    ) -> Option<Sides> {
        let (id, layout) = (subject.id, subject.layout);
        let missing = self.try_spawn(subject, to, standing).map_err(|error| {
            if !core::mem::replace(&mut record.trouble.get_or_insert_default().unspawned, true) {
                self.courier.events.report_failure(id, error.at(layout.name, None));
            }
        });
        self.order.refer(self.courier.scribe.drafts.remote.references());
        missing.ok()
    }

    /// A spawn that is too large for the wire leaves its largest members for later messages.
    fn try_spawn(
        &mut self,
        subject: &mut Subject<'_>,
        to: Audience,
        standing: Standing,
    ) -> Result<Sides> {
        let Courier { scribe, mail, motion, .. } = self.courier;
        let (id, kind, layout) = (subject.id, subject.place.kind, subject.layout);
        let (chosen, mut left_out) =
            (if standing.owned { Sides::ALL } else { Sides::PUBLIC }, Sides::NONE);
        loop {
            let missing =
                scribe.whole(subject, Reader::Remote, (chosen, left_out), Mode::Initial)?;
            let head =
                SpawnHead { id, kind: kind as usize, layout, standing, pose: scribe.drafts.pose };
            let pieces = scribe.drafts.remote.pieces(chosen);
            let written = mail.post(kind, (to, Lane::Spawns), |wire, writer| {
                wire.write_spawn(&head, pieces, writer)?;
                motion.iter_mut().for_each(|motion| motion.write_spawn(subject.place, writer));
                Result::Ok(())
            });
            let Err(error) = written else { return Ok(missing) };
            match pieces
                .only(!missing & !layout.component_sides())
                .iter()
                .max_by_key(|(.., bytes)| bytes.len())
            {
                Some((member, side, _)) if matches!(error.kind(), ErrorKind::TooLong { .. }) => {
                    left_out.add(side, member)
                }
                _ => return Err(error),
            }
        }
    }

    fn show_host(&mut self, subject: &mut Subject<'_>, record: &mut Record, host: Peer) {
        if let Some(local) = &mut self.courier.local {
            let spawned = local.inbox.spawn(subject.id, subject.place.kind as usize);
            local.fault = local.fault.take().or(spawned.err());
        }
        self.send_whole_to_host(subject, record, host, Sides::PUBLIC, Mode::Initial);
    }

    fn send_whole_to_host(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        host: Peer,
        chosen: Sides,
        mode: Mode,
    ) {
        self.courier.note_for_host(subject.id, chosen);
        let Courier { scribe, local: Some(local), .. } = self.courier else { return };
        record.owe(
            host,
            scribe.whole(subject, Reader::Host, (chosen, Sides::NONE), mode).unwrap_or(chosen),
        );
        local.read(subject.id, scribe.drafts.local.pieces(chosen), mode);
    }

    /// Gives a client that has the object its owner-only data, and tells it that it owns it.
    fn hand_over(
        &mut self,
        subject: &mut Subject<'_>,
        record: &mut Record,
        owner: Peer,
        mode: Mode,
        standing: Standing,
    ) {
        let private = subject.layout.sides & Sides::PRIVATE;
        if self.courier.host() == Some(owner) {
            self.send_whole_to_host(subject, record, owner, private, mode);
        } else if !private.is_empty() {
            let Courier { scribe, mail, .. } = self.courier;
            let missing = scribe.whole(subject, Reader::Remote, (private, Sides::NONE), mode);
            let pieces = scribe.drafts.remote.pieces(private);
            if missing.is_ok() && !pieces.is_empty() {
                mail.confide(subject.place.kind, owner, |wire, writer| {
                    wire.write_private(subject.id, pieces, writer)
                });
            }
            record.owe(owner, missing.unwrap_or(private));
        }
        self.tell_standing(subject, owner, standing);
    }

    fn tell_standing(&mut self, subject: &Subject<'_>, peer: Peer, standing: Standing) {
        match self.courier.local.as_mut().filter(|local| local.peer == peer) {
            Some(local) => local.with(subject.id, |inbox, at| inbox.set_owned(at, standing.owned)),
            None => self.courier.mail.confide(subject.place.kind, peer, |wire, writer| {
                wire.write_notice(Notice::Ownership(subject.id, standing), writer);
            }),
        }
    }

    fn post_removals(&mut self, subject: &Subject<'_>, record: &Record) {
        let Courier { mail, local, peers, .. } = self.courier;
        if !self.fates.removed.is_empty() {
            let notice = if record.despawned {
                Notice::Despawn(subject.id)
            } else {
                Notice::Hide(subject.id)
            };
            let to = (mail.outbox.audience(&self.fates.removed, peers.roll()), Lane::Removals);
            mail.post(subject.place.kind, to, |wire, writer| wire.write_notice(notice, writer));
        }
        // Its calls are read first.
        if let Some(local) = local
            .as_mut()
            .filter(|local| self.fates.of(Some(local.peer)).is_some_and(Fate::is_removed))
        {
            local.leaving.push(subject.id);
        }
    }
}
