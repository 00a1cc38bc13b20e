//! Sends what changed in the touched objects to those who already have them.

use super::Hub;
use super::directory::Place;
use super::outbox::{Lane, Span};
use super::peers::Peer;
use crate::encoding::error::Result;
use crate::replication::protocol::Protocol;
use crate::schema::pool::{Pool, Slot};
use crate::state::members::{Members, clear_members, dirty_members, is_sealed, reseal};
use crate::state::{Mode, View};
use crate::{Holds, NetId, Replicated, Writer};

/// One object's pending update.
pub(super) struct Update<'a, T> {
    pub object: &'a T,
    pub id: NetId,
    pub place: Place,
    pub view: View,
    pub members: u64,
}

impl<T: Members> Update<'_, T> {
    /// Returns whether anything was written. On failure nothing is.
    #[inline(always)]
    fn write<W: Protocol>(
        &self,
        previous: Option<NetId>,
        packet_size: usize,
        writer: &mut Writer,
    ) -> Result<bool> {
        let start = writer.len();
        let written =
            W::write_update(self.object, self.id, previous, self.view, self.members, writer)
                .and_then(|written| {
                    W::check_size(writer.len() - start, packet_size).map(|()| written)
                });
        if let Ok(true) = written {
            return Ok(true);
        }
        writer.truncate(start);
        written.map_err(|error| error.at(T::LAYOUT.name, None))
    }
}

impl<S: Replicated> Hub<S> {
    pub(super) fn flush<T: Members>(&mut self, pool: &mut Pool<T>)
    where
        S: Holds<T>,
    {
        if pool.touched.is_empty() {
            return;
        }
        let shared_start = self.outbox.sealed.shared.len();
        let audience = self.outbox.sealed.audience.len();
        if T::TIMED | T::CUSTOM == 0 && audience > 0 && (T::HOOKED == 0 || self.host.is_none()) {
            self.flush_plain(pool);
        }
        pool.touched.retain(|&index| {
            let slot = &mut pool.slots[index as usize];
            let waiting = self.flush_object(Place { kind: S::KIND as u32, slot: index }, slot);
            if !waiting {
                slot.untouch();
            }
            waiting
        });
        self.bytes_by_kind[S::KIND] +=
            ((self.outbox.sealed.shared.len() - shared_start) * audience) as u64;
    }

    /// The common case, which needs nothing from the directory: public changes to an object that
    /// everyone sees. It leaves all other objects in the touched list.
    #[inline(never)]
    fn flush_plain<T: Members>(&mut self, pool: &mut Pool<T>)
    where
        S: Holds<T>,
    {
        let (packet_size, mut previous) = (self.packet_size(), self.outbox.last_shared);
        let mut shared = core::mem::take(&mut self.outbox.sealed.shared);
        let (slots, left) = (pool.slots.as_mut_slice(), &mut self.left_over);
        for &index in &pool.touched {
            let slot = &mut slots[index as usize];
            let (object, id, view) = (&slot.object, slot.id, View::Public);
            if is_sealed(object, Some(slot.stamp_if_plain()))
                && (T::PARTLY_PRIVATE == 0 || dirty_members(object, View::Private) == 0)
            {
                let place = Place { kind: S::KIND as u32, slot: index };
                let update = Update { object, id, place, view, members: T::ALL };
                if let Ok(written) =
                    update.write::<S::Wire>(Some(previous), packet_size, &mut shared)
                {
                    if written {
                        clear_members(&mut slot.object, view, T::ALL, false);
                        previous = id;
                    }
                    slot.untouch();
                    continue;
                }
            }
            left.push(index);
        }
        pool.touched.clear();
        pool.touched.append(left);
        (self.outbox.sealed.shared, self.outbox.last_shared) = (shared, previous);
    }

    /// Returns whether the object still has changes to send.
    fn flush_object<T: Members>(&mut self, place: Place, slot: &mut Slot<T>) -> bool
    where
        S: Holds<T>,
    {
        if !is_sealed(&slot.object, Some(slot.stamp())) {
            let first = slot.stamp();
            let stamp = reseal(&mut slot.object, Some(first));
            slot.set_stamp(stamp);
        }
        let object = &mut slot.object;
        let record = &self.directory[place];
        let id = record.id;
        // What nobody would get is dropped, so it cannot pile up. A later snapshot has it all.
        if record.current.observers(&self.peers.synced).next().is_none() {
            clear_members(object, View::All, T::ALL, true);
            return false;
        }
        let owner = record.current.owner.filter(|&owner| record.wanted.owner == Some(owner));
        if owner.is_none() {
            clear_members(object, View::Private, T::PARTLY_PRIVATE, true);
        }
        let due = self.due_members::<T>(place, dirty_members(object, View::All));
        let public = dirty_members(object, View::Public) & due;
        let private = dirty_members(object, View::Private) & due;
        let owner = owner.filter(|_| private != 0);

        let mut failure = None;
        if let Some(owner) = owner {
            let (view, members) =
                if S::Wire::SPLITS_PRIVATE { (View::Private, private) } else { (View::All, due) };
            match self.send_to(owner, &Update { object, id, place, view, members }) {
                Ok(()) => clear_members(object, View::Private, private, false),
                Err(error) => failure = Some(error),
            }
        }
        if public != 0 && (S::Wire::SPLITS_PRIVATE || failure.is_none()) {
            let served = owner.filter(|_| !S::Wire::SPLITS_PRIVATE);
            let update = Update { object, id, place, view: View::Public, members: public };
            match self.send_to_observers(served, &update) {
                Ok(()) => clear_members(object, View::Public, public, false),
                Err(error) => failure = Some(error),
            }
        }
        if let Some(error) = failure {
            self.report_failure(place, error);
        }
        let left = dirty_members(object, View::All);
        if T::TIMED != 0 {
            let sent_at = self.directory[place].sent_at.iter_mut().enumerate();
            sent_at
                .filter(|(index, _)| (due & !left) >> index & 1 == 1)
                .for_each(|(_, at)| *at = self.now);
        }
        left != 0
    }

    /// Those of the `dirty` members whose interval has passed.
    fn due_members<T: Members>(&self, place: Place, dirty: u64) -> u64 {
        if dirty & T::TIMED == 0 {
            return dirty;
        }
        let record = &self.directory[place];
        let mut due = !T::TIMED;
        for (index, ((_, member), &sent_at)) in
            T::LAYOUT.members.iter().zip(&record.sent_at).enumerate()
        {
            due |= u64::from(self.now.saturating_sub(sent_at) >= member.interval) << index;
        }
        // A Mirror client that is told to skip pending operations cannot be told otherwise if the
        // behaviour is then replaced. So nothing is left pending when snapshots may follow.
        if !S::Wire::SPLITS_PRIVATE && (record.queued || !self.in_transit.is_empty()) {
            due |= T::WITH_COLLECTIONS;
        }
        dirty & due
    }

    /// Sends an update to one client.
    #[inline(always)]
    pub(super) fn send_to<T: Members>(&mut self, peer: Peer, update: &Update<'_, T>) -> Result
    where
        S: Holds<T>,
    {
        if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
            return host.apply(update, Mode::Delta);
        }
        let len = if S::Wire::SPLITS_PRIVATE {
            let packet_size = self.packet_size();
            let private = self.outbox.private(peer);
            let start = private.len();
            update.write::<S::Wire>(None, packet_size, private)?;
            private.len() - start
        } else {
            let span = self.record_update(update)?;
            self.outbox.post(peer, Lane::States, span);
            span.1 - span.0
        };
        self.bytes_by_kind[S::KIND] += len as u64;
        Ok(())
    }

    /// Sends an update to all observers but the one that was already `served`.
    fn send_to_observers<T: Members>(
        &mut self,
        served: Option<Peer>,
        update: &Update<'_, T>,
    ) -> Result
    where
        S: Holds<T>,
    {
        let host = self.host.as_ref().filter(|host| host.is_connected()).map(|host| host.peer);
        let is_remote = |peer: &Peer| Some(*peer) != served && Some(*peer) != host;
        let access = &self.directory[update.place].current;
        if !access.observers(&self.peers.synced).any(|peer| is_remote(&peer)) {
            // Nothing is serialized for a local client alone.
        } else if access.is_seen_by_all() && served.is_none() {
            let previous = Some(self.outbox.last_shared);
            if update.write::<S::Wire>(
                previous,
                self.packet_size(),
                &mut self.outbox.sealed.shared,
            )? {
                self.outbox.last_shared = update.id;
            }
        } else {
            let span = self.record_update(update)?;
            let mut count = 0;
            for peer in
                self.directory[update.place].current.observers(&self.peers.synced).filter(is_remote)
            {
                self.outbox.post(peer, Lane::States, span);
                count += 1;
            }
            self.bytes_by_kind[S::KIND] += (span.1 - span.0) as u64 * count;
        }
        match host.filter(|&peer| Some(peer) != served && self.has(peer, update.place)) {
            Some(peer) => self.send_to(peer, update),
            None => Ok(()),
        }
    }

    #[inline]
    fn record_update<T: Members>(&mut self, update: &Update<'_, T>) -> Result<Span> {
        let packet_size = self.packet_size();
        let (span, written) =
            self.outbox.record(|writer| update.write::<S::Wire>(None, packet_size, writer));
        written.map(|_| span)
    }
}
