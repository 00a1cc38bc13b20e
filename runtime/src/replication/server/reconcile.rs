//! Brings who has an object, and who owns it, in line with what the game asked for.

use super::Hub;
use super::directory::Place;
use super::flush::Update;
use super::outbox::{Lane, Span};
use super::peers::Peer;
use crate::encoding::error::Result;
use crate::replication::protocol::{Notice, Protocol, SpawnHead, write_checked};
use crate::schema::pool::Slot;
use crate::state::View;
use crate::state::members::{Members, dirty_members};
use crate::{Holds, NetId, Replicated, Writer};
use alloc::vec::Vec;
use core::mem;

/// An object, and the messages about it that several clients may need.
struct Subject<'a, T> {
    object: &'a T,
    id: NetId,
    place: Place,
    spawn: Option<Result<Span>>,
    removal: Option<Span>,
}

impl<'a, T> Subject<'a, T> {
    fn update(&self, view: View, members: u64) -> Update<'a, T> {
        Update { object: self.object, id: self.id, place: self.place, view, members }
    }
}

impl<S: Replicated> Hub<S> {
    pub(super) fn reconcile<T: Members>(&mut self, place: Place, slot: &mut Slot<T>)
    where
        S: Holds<T>,
    {
        let affected = self.affected_peers(place);
        let record = &mut self.directory[place];
        record.queued = false;
        if T::TIMED != 0 && record.sent_at.is_empty() {
            record.sent_at.resize(T::LAYOUT.members.len(), self.now);
        }
        let (id, despawned) = (record.id, record.despawned);
        let (old_owner, mut owner) = (record.current.owner, record.wanted.owner);
        let mut subject = Subject { object: &slot.object, id, place, spawn: None, removal: None };
        let mut unserved = Vec::new();
        for &peer in &affected {
            let wanted = !despawned
                && self.peers[peer].is_ready()
                && self.directory[place].wanted.sees(peer);
            let (owned, owns) = (old_owner == Some(peer), owner == Some(peer));
            let had = self.has(peer, place);
            let result = match (had, wanted) {
                (false, true) => self.show(peer, &mut subject, owns),
                (true, true) if owned != owns => self.transfer(peer, &subject, owns),
                (true, false) => self.remove(peer, &mut subject, owned && owns, despawned),
                _ => Ok(()),
            };
            if owns && (!wanted || result.is_err()) {
                owner = None;
            }
            if let Err(error) = result {
                self.report_failure(place, error);
                unserved.extend((!had).then_some(peer));
                if wanted {
                    self.directory.queue(place);
                }
            }
        }
        self.scratch = affected;

        let record = &mut self.directory[place];
        let (wanted, current) = (&record.wanted, &mut record.current);
        (current.everyone, current.owner) = (wanted.everyone && !despawned, owner);
        current.exceptions.clear();
        current
            .exceptions
            .extend(wanted.exceptions.iter().filter(|&&p| !despawned && self.peers[p].is_ready()));
        for peer in unserved {
            current.set_visible(peer, false);
            self.peers[peer].referenced = true;
        }
        slot.set_seen_by_all(current.is_seen_by_all());
        if despawned {
            self.lingering.push(place);
        }
    }

    /// The clients for which anything may have changed, in order.
    fn affected_peers(&mut self, place: Place) -> Vec<Peer> {
        let mut peers = mem::take(&mut self.scratch);
        let record = &self.directory[place];
        peers.clear();
        peers.extend(&self.in_transit);
        if record.current.everyone != (record.wanted.everyone && !record.despawned) {
            peers.extend(&self.peers.synced);
        }
        for access in [&record.current, &record.wanted] {
            peers.extend(access.exceptions.iter().chain(&access.owner));
        }
        peers.sort_unstable();
        peers.dedup();
        peers
    }

    fn show<T: Members>(&mut self, peer: Peer, subject: &mut Subject<'_, T>, owns: bool) -> Result
    where
        S: Holds<T>,
    {
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            return host
                .show(&subject.update(if owns { View::All } else { View::Public }, T::ALL), owns);
        }
        let span = if owns && !S::Wire::SPLITS_PRIVATE {
            self.record_spawn(subject, Some(peer))?
        } else {
            let span = match subject.spawn.take() {
                Some(written) => written,
                None => self.record_spawn(subject, None),
            };
            let span = subject.spawn.insert(span).clone()?;
            if owns {
                self.transfer(peer, subject, true)?;
            }
            span
        };
        self.post_counted(peer, Lane::Spawns, span, subject.place);
        Ok(())
    }

    fn record_spawn<T: Members>(
        &mut self,
        subject: &Subject<'_, T>,
        owner: Option<Peer>,
    ) -> Result<Span> {
        let placement = &self.directory[subject.place].placement;
        let owner = owner.map(|peer| self.peers[peer].id);
        let head =
            SpawnHead { id: subject.id, kind: subject.place.kind as usize, owner, placement };
        let packet_size = self.packet_size();
        let (span, written) = self.outbox.record(|writer| {
            write_checked::<S::Wire>(writer, packet_size, |writer| {
                S::Wire::write_spawn(subject.object, &head, writer)
            })
        });
        written.map(|()| span).map_err(|error| error.at(T::LAYOUT.name, None))
    }

    /// Tells a client that has the object that it now `owns` it, or no longer does.
    fn transfer<T: Members>(&mut self, peer: Peer, subject: &Subject<'_, T>, owns: bool) -> Result
    where
        S: Holds<T>,
    {
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            return host.transfer(&subject.update(View::Private, T::PARTLY_PRIVATE), owns);
        }
        let (id, packet_size) = (subject.id, self.packet_size());
        let player = owns
            && S::Wire::is_player(&self.directory[subject.place].placement, self.peers[peer].id);
        let write = |writer: &mut Writer| -> Result<usize> {
            let start = writer.len();
            if owns && T::PARTLY_PRIVATE != 0 {
                write_checked::<S::Wire>(writer, packet_size, |writer| {
                    S::Wire::write_private(subject.object, id, writer)
                })?;
            }
            S::Wire::write_notice(Notice::Ownership { id, owned: owns, player }, writer);
            Ok(writer.len() - start)
        };
        if S::Wire::SPLITS_PRIVATE {
            self.bytes_by_kind[S::KIND] += write(self.outbox.private(peer))? as u64;
        } else {
            let (span, written) = self.outbox.record(write);
            written?;
            self.post_counted(peer, Lane::States, span, subject.place);
        }
        Ok(())
    }

    /// Sends the changes whose interval had not passed, without clearing them, and then the removal.
    fn remove<T: Members>(
        &mut self,
        peer: Peer,
        subject: &mut Subject<'_, T>,
        owns: bool,
        despawned: bool,
    ) -> Result
    where
        S: Holds<T>,
    {
        let view = if owns { View::All } else { View::Public };
        let members = dirty_members(subject.object, view);
        let farewell =
            if members == 0 { Ok(()) } else { self.send_to(peer, &subject.update(view, members)) };
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            host.remove(&subject.update(view, 0));
        } else {
            let notice =
                if despawned { Notice::Despawn(subject.id) } else { Notice::Hide(subject.id) };
            let span = *subject.removal.get_or_insert_with(|| {
                self.outbox.record(|writer| S::Wire::write_notice(notice, writer)).0
            });
            self.post_counted(peer, Lane::Removals, span, subject.place);
        }
        farewell
    }

    fn post_counted(&mut self, peer: Peer, lane: Lane, span: Span, place: Place) {
        self.outbox.post(peer, lane, span);
        self.bytes_by_kind[place.kind as usize] += (span.1 - span.0) as u64;
    }
}
