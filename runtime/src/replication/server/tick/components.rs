//! Tells a wire's components how it stands with their object, and addresses what they send.

use super::courier::{Courier, Mail};
use super::fates::Fates;
use super::subject::Subject;
use crate::replication::common::clock::Clock;
use crate::replication::common::layout::{Layout, Sides, indexes};
use crate::replication::protocol::components::{NewOwner, Post, Shift, To, Turn};
use crate::replication::protocol::{ServerProtocol, SpawnHead, Standing, draft::Draft};
use crate::replication::server::peers::Peer;
use crate::replication::server::peers::roll::{Classes, READY, Roll, SYNCED};
use crate::replication::server::post::audience::{Audience, Crowd};
use crate::replication::server::post::outbox::Lane;
use crate::replication::server::world::{access::Access, record::Record};
use crate::state::component::Pose;
use crate::{Channel, NetId, Writer};
use core::time::Duration;

impl Courier<'_, '_> {
    /// Returns when the object must be looked at again, if it must.
    pub fn send_components(
        &mut self,
        subject: &mut Subject<'_>,
        record: &Record,
        crowd: &mut Crowd,
        clock: Clock,
    ) -> Option<Duration> {
        let (host, Record { current, wanted, .. }) = (self.host(), record);
        let is_remote = |peer: &Peer| Some(*peer) != host && current.sees(*peer);
        let changes_hands = current.owner != wanted.owner;
        let is_due = |&member: &usize| {
            record.authority.as_ref().is_some_and(|it| it.members[member].due != 0)
        };
        let turn = Turn {
            clock,
            tick: self.clocks.now.tick,
            is_new: record.is_new,
            is_last: record.despawned,
            changes_hands,
            has_remote_owner: record.lasting_owner().filter(is_remote).is_some(),
            dropped: indexes(subject.layout.components)
                .filter(is_due)
                .map(|member| 1 << member)
                .sum(),
        };
        let post = &mut Dispatch {
            mail: &mut self.mail,
            roll: self.peers.roll(),
            crowd,
            object: (subject.id, subject.place.kind, subject.layout),
            observers: (current, SYNCED, [&[], &[]]),
            owner: current.owner.filter(is_remote),
            standing: Standing { owned: true, player: record.is_player },
            heir: wanted
                .owner
                .filter(|heir| changes_hands && is_remote(heir) && self.peers[*heir].is_synced()),
            former_owner: None,
            newcomers: Audience::Nobody,
        };
        self.scribe.components.as_mut()?.send_changes(&mut subject.holder(), turn, post)
    }

    /// `standing` is what the owner's will be, and the `unserved` did not get the spawn.
    pub fn shift_components(
        &mut self,
        subject: &mut Subject<'_>,
        record: &Record,
        (fates, unserved): (&mut Fates, &[Peer]),
        standing: Standing,
        now: Duration,
    ) {
        let (host, roll, changes_hands) =
            (self.host(), self.peers.roll(), record.current.owner != record.wanted.owner);
        let remote = |peer| fates.of(peer).filter(|fate| fate.keeps && Some(fate.peer) != host);
        let (owner, former_owner) = (remote(record.wanted.owner), remote(record.current.owner));
        let former_owner =
            former_owner.filter(|former| former.had && changes_hands).map(|former| former.peer);
        let new_owner = owner.filter(|owner| changes_hands || !owner.had);
        let shift = Shift {
            now,
            tick: self.clocks.now.tick,
            is_new: record.is_new,
            is_built_in: self.mail.wire.outlives_owner(subject.id),
            has_newcomers: !fates.shown.is_empty(),
            has_former_owner: former_owner.is_some(),
            new_owner: new_owner
                .map(|new| NewOwner { connection: new.peer.index(), is_newcomer: !new.had }),
        };
        let newcomers = self.mail.outbox.audience(&fates.shown, roll);
        let post = &mut Dispatch {
            mail: &mut self.mail,
            roll,
            crowd: &mut fates.shown,
            object: (subject.id, subject.place.kind, subject.layout),
            observers: (&record.wanted, READY, [unserved, &fates.withheld]),
            owner: owner.map(|owner| owner.peer),
            standing: if new_owner.is_some_and(|new| new.had) {
                Standing::default()
            } else {
                standing
            },
            heir: None,
            former_owner,
            newcomers,
        };
        if let Some(components) = &mut self.scribe.components {
            components.shift(&mut subject.holder(), shift, post);
        }
    }
}

struct Dispatch<'a, 'b> {
    mail: &'a mut Mail<'b>,
    roll: &'a Roll,
    crowd: &'a mut Crowd,
    object: (NetId, u32, &'a Layout),
    /// Who may see the object, among which classes, and who of them does not have it all the same.
    observers: (&'a Access, Classes, [&'a [Peer]; 2]),
    owner: Option<Peer>,
    /// What the owner takes its standing to be.
    standing: Standing,
    /// The observer that is about to become the owner. It gets its part before it hears of that.
    heir: Option<Peer>,
    former_owner: Option<Peer>,
    newcomers: Audience,
}

impl Dispatch<'_, '_> {
    fn observers(&mut self, apart: [Option<Peer>; 2]) -> Audience {
        let ((access, classes, absent), roll) = (self.observers, self.roll);
        self.crowd.reset(if access.everyone { classes } else { 0 }, roll);
        for &peer in &access.exceptions {
            self.crowd.set(peer, !access.everyone && roll.class(peer) & classes != 0, roll);
        }
        let absent = absent.into_iter().flatten().chain(apart.iter().flatten());
        absent.for_each(|&peer| self.crowd.set(peer, false, roll));
        self.mail.outbox.audience(self.crowd, roll)
    }

    fn post(&mut self, to: To, channel: Channel, write: &dyn Fn(&dyn ServerProtocol, &mut Writer)) {
        let (one, is_reliable) = (
            |peer: Option<Peer>| peer.map_or(Audience::Nobody, Audience::One),
            channel == Channel::Reliable,
        );
        let (early, rest) = match to {
            To::All => (self.heir, self.observers([self.heir, None])),
            To::Others => (self.heir, self.observers([self.heir, self.owner])),
            To::Owner if is_reliable => (self.owner, Audience::Nobody),
            To::Owner => (None, one(self.owner)),
            To::FormerOwner => (None, one(self.former_owner)),
            To::Newcomers => (None, self.newcomers),
        };
        let lane = if is_reliable { Lane::Motion } else { Lane::Unreliable };
        for to in [(one(early.filter(|_| is_reliable)), Lane::States), (rest, lane)] {
            if to.0 != Audience::Nobody {
                self.mail.post(self.object.1, to, write);
            }
        }
    }
}

impl Post for Dispatch<'_, '_> {
    fn send(&mut self, to: To, channel: Channel, message: &[u8]) {
        self.post(to, channel, &|_, writer| writer.write_bytes(message));
    }

    fn place(&mut self, to: To, pose: Pose) {
        if to == To::All {
            return [To::Owner, To::Others].into_iter().for_each(|to| self.place(to, pose));
        }
        let ((id, kind, layout), nothing) = (self.object, Draft::default());
        let standing = if to == To::Owner { self.standing } else { Standing::default() };
        let head = SpawnHead { id, kind: kind as usize, layout, standing, pose: Some(pose) };
        // It fails only where the first spawn did, and so is for nobody.
        self.post(to, Channel::Reliable, &|wire, writer| {
            _ = wire.write_spawn(&head, nothing.pieces(Sides::NONE), writer)
        });
    }
}
