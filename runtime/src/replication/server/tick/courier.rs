//! Carries drafts and notices to their recipients: as bytes to remote clients, and straight into
//! the host's replica.

use super::subject::{Scribe, Subject};
use crate::collections::merge::Keys;
use crate::encoding::{Mode, error::Result};
use crate::replication::common::layout::{Layout, Side, Sides};
use crate::replication::protocol::{Notice, ServerProtocol, draft::Pieces};
use crate::replication::replica::{events::Spot, inbox::Inbox};
use crate::replication::server::clocks::Clocks;
use crate::replication::server::events::Events;
use crate::replication::server::motion::{Motion, Post};
use crate::replication::server::peers::{Peer, Peers};
use crate::replication::server::post::audience::{Audience, Crowd};
use crate::replication::server::post::outbox::{Lane, Outbox};
use crate::replication::server::world::record::Record;
use crate::state::View;
use crate::{Error, NetId, Reader, Writer};
use alloc::vec::Vec;

/// The host, while it is connected.
pub struct Local<'a> {
    pub peer: Peer,
    pub inbox: Inbox<'a>,
    /// The objects that it loses once it has heard this tick's calls.
    pub leaving: Vec<NetId>,
    /// Hand-written code could not read what it wrote.
    pub fault: Option<Error>,
}

impl Local<'_> {
    /// Does something to the host's copy of an object.
    pub(super) fn with(&mut self, id: NetId, act: impl FnOnce(&mut Inbox<'_>, Spot) -> Result) {
        let result = self.inbox.live(id).and_then(|at| act(&mut self.inbox, at));
        self.fault = self.fault.take().or(result.err());
    }

    pub(super) fn read(&mut self, id: NetId, pieces: Pieces<'_>, mode: Mode) {
        for (member, side, bytes) in pieces.iter() {
            let view = if side == Side::Public { View::Public } else { View::Private };
            self.inbox.replica.events.charge_packet(bytes.len());
            self.with(id, |inbox, at| inbox.read(at, member, view, mode, &mut Reader::new(bytes)));
        }
    }
}

/// Posts messages, and counts their bytes for each kind of object.
pub(super) struct Mail<'a> {
    pub wire: &'a dyn ServerProtocol,
    pub private_apart: bool,
    pub outbox: &'a mut Outbox,
    pub bytes_by_kind: &'a mut [u64],
    /// The present object's reliable messages must follow the tick's removals.
    pub is_respawning: bool,
}

impl Mail<'_> {
    #[inline]
    pub fn post<T>(
        &mut self,
        kind: u32,
        (to, lane): (Audience, Lane),
        write: impl FnOnce(&dyn ServerProtocol, &mut Writer) -> T,
    ) -> T {
        let lane =
            if self.is_respawning && lane != Lane::Unreliable { Lane::Respawns } else { lane };
        let (result, bytes) = self.outbox.post(to, lane, |writer| write(self.wire, writer));
        self.bytes_by_kind[kind as usize] += bytes;
        result
    }

    /// Sends what only an owner may hear, or one that has ceased to be.
    #[inline]
    pub fn confide(
        &mut self,
        kind: u32,
        peer: Peer,
        write: impl FnOnce(&dyn ServerProtocol, &mut Writer),
    ) {
        if !self.private_apart {
            return self.post(kind, (Audience::One(peer), Lane::States), write);
        }
        let private = self.outbox.private(peer);
        let start = private.len();
        write(self.wire, private);
        self.bytes_by_kind[kind as usize] += (private.len() - start) as u64;
    }

    /// Sends one client an update of its own.
    #[inline]
    pub fn update_one(&mut self, subject: &Subject<'_>, peer: Peer, pieces: Pieces<'_>) {
        let (id, kind) = (subject.id, subject.place.kind);
        let private = pieces.only(if self.private_apart { Sides::PRIVATE } else { Sides::NONE });
        if !private.is_empty() {
            self.confide(kind, peer, |wire, writer| wire.write_update(id, None, private, writer));
        }
        let rest = pieces.only(!private.sides());
        if !rest.is_empty() {
            let to = (Audience::One(peer), Lane::States);
            self.post(kind, to, |wire, writer| wire.write_update(id, None, rest, writer));
        }
    }
}

/// Who gets an update, apart from a crowd of remote observers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recipients {
    /// It is among the crowd, or is the host.
    pub owner: Option<Peer>,
    pub host: Option<Peer>,
    /// Whether the update may go in the shared part.
    pub may_share: bool,
}

impl Recipients {
    #[inline]
    pub fn remote(self, crowd: &Crowd) -> Sides {
        sides(!crowd.is_empty(), self.owner.is_some() && self.owner != self.host)
    }

    #[inline]
    pub fn local(self) -> Sides {
        sides(self.host.is_some(), self.host.is_some() && self.owner == self.host)
    }
}

#[inline]
fn sides(public: bool, private: bool) -> Sides {
    (if public { Sides::PUBLIC } else { Sides::NONE })
        | if private { Sides::PRIVATE } else { Sides::NONE }
}

pub(super) struct Courier<'a, 'b> {
    pub scribe: Scribe<'a>,
    pub mail: Mail<'a>,
    pub local: Option<&'a mut Local<'b>>,
    pub peers: &'a Peers,
    pub events: &'a mut Events,
    pub clocks: &'a mut Clocks,
    pub motion: Option<&'a mut (dyn Motion + 'static)>,
}

impl Courier<'_, '_> {
    #[inline]
    pub fn host(&self) -> Option<Peer> {
        self.local.as_ref().map(|local| local.peer)
    }

    /// Lets the motion do something, if the schema has any.
    #[inline]
    pub fn with_motion(&mut self, act: impl FnOnce(&mut dyn Motion, &mut Post<'_>)) {
        let (host, peers, Mail { wire, outbox, bytes_by_kind, .. }) =
            (self.host(), self.peers, &mut self.mail);
        if let Some(motion) = &mut self.motion {
            act(
                *motion,
                &mut Post { wire: *wire, outbox, clocks: self.clocks, peers, host, bytes_by_kind },
            );
        }
    }

    /// Tells a client that has asked for the clock that its first sync is complete.
    pub fn tell_synced(&mut self, peer: Peer) {
        match self.local.as_mut().filter(|local| local.peer == peer) {
            _ if !self.peers[peer].timing.is_wanted => {}
            Some(local) => local.inbox.replica.finish_sync(),
            None => self.mail.wire.write_notice(Notice::Synced, self.mail.outbox.private(peer)),
        }
    }

    /// Sends the deltas that are drafted, less what each client is owed whole. It uses up `crowd`.
    #[inline]
    pub fn send_update(
        &mut self,
        subject: &Subject<'_>,
        record: &Record,
        crowd: &mut Crowd,
        to: Recipients,
    ) {
        let (id, kind, roll) = (subject.id, subject.place.kind, self.peers.roll());
        let drafts = &*self.scribe.drafts;
        if let Some((local, host)) = self.local.as_mut().zip(to.host) {
            local.read(
                id,
                drafts.local.pieces(to.local() & !record.withheld_from(host, subject.layout)),
                Mode::Delta,
            );
        }
        let pieces = drafts.remote.pieces(Sides::ALL);
        if let Some(owner) =
            to.owner.filter(|_| to.owner != to.host && subject.layout.has_private())
        {
            // Where the owner's message has both sides, it has its own even if only public fields
            // changed. Otherwise the others could tell from their packets when private ones did.
            let own = if self.mail.private_apart { Sides::PRIVATE } else { Sides::ALL };
            crowd.set(owner, self.mail.private_apart, roll);
            self.mail.update_one(
                subject,
                owner,
                pieces.only(own & !record.withheld_from(owner, subject.layout)),
            );
        }
        let public = pieces.only(Sides::PUBLIC);
        if public.is_empty() {
            return;
        }
        let writer = record
            .current
            .owner
            .filter(|_| public.sides().either() & subject.layout.from_owner != 0);
        for peer in writer.into_iter().chain(record.debts().iter().map(|debt| debt.peer)) {
            let withheld = record.withheld_from(peer, subject.layout);
            if withheld[Side::Public] != 0 && crowd.contains(peer, roll) {
                crowd.set(peer, false, roll);
                self.mail.update_one(subject, peer, public.only(!withheld));
            }
        }
        if crowd.is_empty() {
            return;
        }
        if to.may_share && crowd.is_all_synced(roll) {
            let (previous, shared) = self.mail.outbox.shared();
            self.mail.wire.write_update(id, Some(core::mem::replace(previous, id)), public, shared);
        } else {
            let to = (self.mail.outbox.audience(crowd, roll), Lane::States);
            self.mail.post(kind, to, |wire, writer| wire.write_update(id, None, public, writer));
        }
    }

    /// Tells an owner the number that its writes must carry.
    pub fn tell_version(&mut self, subject: &Subject<'_>, owner: Peer, version: u64) {
        match self.local.as_mut().filter(|local| local.peer == owner) {
            Some(local) => local.inbox.replica.set_version(subject.id, version),
            None => self.mail.confide(subject.place.kind, owner, |wire, writer| {
                wire.write_notice(Notice::Version(subject.id, version), writer)
            }),
        }
    }

    /// Tells an owner which keys of a collection the server edited. The correction must follow.
    pub fn tell_edited_keys(
        &mut self,
        (id, kind): (NetId, u32),
        owner: Peer,
        (member, side, bit): (usize, Side, u64),
        keys: Keys,
    ) {
        if let Some(local) = self.local.as_mut().filter(|local| local.peer == owner) {
            return local.inbox.replica.expect_merge(id, member, bit, keys);
        }
        let write = |wire: &dyn ServerProtocol, writer: &mut Writer| {
            wire.write_notice(Notice::EditedKeys(id, member, bit, &keys), writer);
        };
        match side {
            Side::Public => self.mail.post(kind, (Audience::One(owner), Lane::States), write),
            Side::Private => self.mail.confide(kind, owner, write),
        }
    }

    /// Notes that the host would have been sent these members, if it tracks changes.
    #[inline]
    pub fn note_for_host(&mut self, id: NetId, members: Sides) {
        self.local
            .iter_mut()
            .for_each(|local| local.inbox.replica.note_change(id, members.either()));
    }

    /// Whether the host must hear of every change to an object of this type.
    #[inline]
    pub fn host_follows(&self, layout: &Layout) -> bool {
        self.local
            .as_ref()
            .is_some_and(|local| layout.is_copied || local.inbox.replica.changes.is_some())
    }

    /// Reports the failures that are new, and returns all that there were.
    #[inline]
    pub fn report_failures(&mut self, record: &mut Record) -> Sides {
        let mut failed = Sides::NONE;
        for (member, side, error) in self.scribe.drafts.failures.drain(..) {
            let failing = &mut record.trouble.get_or_insert_default().failing;
            if !failing.has(side, member) {
                self.events.report_failure(record.id, error);
            }
            failing.add(side, member);
            failed.add(side, member);
        }
        failed
    }
}
