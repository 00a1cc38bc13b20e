//! A tick's messages, on their way to becoming packets.
//!
//! Each message is written once. A client's mailbox only notes which ranges of bytes it gets, and
//! clients that note the same ranges get the same packets.

use super::outgoing::Sealed;
use super::peers::Peer;
use crate::replication::protocol::{Batch, Part, Protocol};
use crate::{Channel, ClientId, NetId, Writer};
use alloc::vec::Vec;
use core::{ops::Range, time::Duration};

/// A range of [`Outbox::records`].
pub(super) type Span = (usize, usize);

/// The lists of a mailbox, in the order in which they are sent.
#[derive(Clone, Copy, Debug)]
pub(super) enum Lane {
    Spawns,
    States,
    Calls,
    Removals,
    Unreliable,
}

const VIEW: Range<usize> = Lane::Spawns as usize..Lane::Calls as usize;
const TAIL: Range<usize> = Lane::Calls as usize..Lane::Unreliable as usize;
const UNRELIABLE: Range<usize> = Lane::Unreliable as usize..LANES;
const LANES: usize = Lane::Unreliable as usize + 1;

#[derive(Debug, Default)]
struct Mailbox {
    client: ClientId,
    lanes: [Vec<Span>; LANES],
    private: Writer,
    /// It is in the list of mailboxes with something in them.
    active: bool,
    /// If it gets the shared part: the outbox's `shared_total` when it began to.
    shares_since: Option<u64>,
    sent: u64,
}

#[derive(Debug, Default)]
pub(super) struct Outbox {
    /// Messages for some clients.
    pub(super) records: Writer,
    /// The id of the last update in [`Sealed::shared`].
    pub(super) last_shared: NetId,
    shared_total: u64,
    mailboxes: Vec<Mailbox>,
    active: Vec<Peer>,
    /// A bit for each lane that any mailbox uses in this tick.
    used_lanes: u8,
    pub(super) sealed: Sealed,
}

impl Outbox {
    pub(super) fn open(&mut self, peer: Peer, client: ClientId) {
        let index = peer.0 as usize;
        self.mailboxes.resize_with(self.mailboxes.len().max(index + 1), Mailbox::default);
        self.mailboxes[index] = Mailbox { client, ..Mailbox::default() };
    }

    /// Sets who gets the shared part from now on.
    pub(super) fn set_audience(&mut self, peers: impl Iterator<Item = Peer>) {
        for mailbox in &mut self.mailboxes {
            mailbox.sent +=
                mailbox.shares_since.take().map_or(0, |since| self.shared_total - since);
        }
        self.sealed.audience.clear();
        for peer in peers {
            let mailbox = &mut self.mailboxes[peer.0 as usize];
            mailbox.shares_since = Some(self.shared_total);
            self.sealed.audience.push(mailbox.client);
        }
    }

    pub(super) fn bytes_sent(&self, peer: Peer) -> u64 {
        let mailbox = &self.mailboxes[peer.0 as usize];
        mailbox.sent + mailbox.shares_since.map_or(0, |since| self.shared_total - since)
    }

    /// Writes a message for later [`post`](Self::post)s.
    #[inline]
    pub(super) fn record<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> (Span, T) {
        let start = self.records.len();
        let result = write(&mut self.records);
        ((start, self.records.len()), result)
    }

    #[inline]
    pub(super) fn post(&mut self, peer: Peer, lane: Lane, span: Span) {
        self.used_lanes |= 1 << lane as u8;
        let spans = &mut self.mailbox(peer).lanes[lane as usize];
        match spans.last_mut() {
            Some(last) if last.1 == span.0 => last.1 = span.1,
            _ if span.0 == span.1 => {}
            _ => spans.push(span),
        }
    }

    /// Where to write what is for one client alone.
    #[inline]
    pub(super) fn private(&mut self, peer: Peer) -> &mut Writer {
        &mut self.mailbox(peer).private
    }

    #[inline]
    fn mailbox(&mut self, peer: Peer) -> &mut Mailbox {
        let mailbox = &mut self.mailboxes[peer.0 as usize];
        if !mailbox.active {
            mailbox.active = true;
            self.active.push(peer);
        }
        mailbox
    }

    /// Turns everything into packets, and empties the mailboxes.
    pub(super) fn seal<W: Protocol>(&mut self, now: Duration, unreliable: Channel) {
        let shares = self.sealed.has_shared();
        if self.active.is_empty() && !shares {
            return;
        }
        for (index, &part) in W::ORDER.iter().enumerate() {
            let later = &W::ORDER[index + 1..];
            match part {
                Part::View => self.seal_lanes::<W>(VIEW, Some(later), Channel::Reliable, now),
                Part::Tail => self.seal_lanes::<W>(TAIL, Some(later), Channel::Reliable, now),
                Part::Private => self.seal_private::<W>(later, now),
                Part::Shared if shares => self.shared_total += self.sealed.frame_shared::<W>(now),
                Part::Shared => {}
            }
        }
        self.seal_lanes::<W>(UNRELIABLE, None, unreliable, now);
        for peer in self.active.drain(..) {
            let mailbox = &mut self.mailboxes[peer.0 as usize];
            if self.used_lanes != 0 {
                mailbox.lanes.iter_mut().for_each(recycle);
            }
            recycle(&mut mailbox.private.bytes);
            mailbox.active = false;
        }
        recycle(&mut self.records.bytes);
        (self.last_shared, self.used_lanes) = (NetId::NONE, 0);
    }

    fn seal_private<W: Protocol>(&mut self, later: &[Part], now: Duration) {
        for peer in &self.active {
            let mailbox = &mut self.mailboxes[peer.0 as usize];
            if !mailbox.private.is_empty() {
                let batch =
                    Batch::Records { last: mailbox.has_none_of(later, self.sealed.has_shared()) };
                let run = self.sealed.address([mailbox.client].into_iter(), Channel::Reliable);
                let messages = [mailbox.private.as_bytes()].into_iter();
                mailbox.sent += self.sealed.frame::<W>(messages, batch, now, &run);
            }
        }
    }

    /// `later` is the parts still to come, or `None` for the unreliable lane.
    fn seal_lanes<W: Protocol>(
        &mut self,
        lanes: Range<usize>,
        later: Option<&[Part]>,
        channel: Channel,
        now: Duration,
    ) {
        let Self { mailboxes, active, records, sealed, used_lanes, .. } = self;
        let shared = sealed.has_shared();
        if lanes.clone().all(|lane| *used_lanes >> lane & 1 == 0) {
            return;
        }
        active.sort_unstable_by(|a, b| {
            let content = |peer: &Peer| mailboxes[peer.0 as usize].content(&lanes, later, shared);
            content(a).cmp(&content(b)).then(a.cmp(b))
        });
        let mut rest = active.as_slice();
        while let Some(first) = rest.first() {
            let content = |peer: &Peer| mailboxes[peer.0 as usize].content(&lanes, later, shared);
            let (spans, last) = content(first);
            let group;
            (group, rest) = rest
                .split_at(1 + rest[1..].iter().take_while(|p| content(p) == (spans, last)).count());
            if spans.iter().all(Vec::is_empty) {
                continue;
            }
            let run =
                sealed.address(group.iter().map(|peer| mailboxes[peer.0 as usize].client), channel);
            let messages =
                spans.iter().flatten().map(|&(start, end)| &records.as_bytes()[start..end]);
            let batch = later.map_or(Batch::Unreliable, |_| Batch::Records { last });
            let len = sealed.frame::<W>(messages, batch, now, &run);
            group.iter().for_each(|peer| mailboxes[peer.0 as usize].sent += len);
        }
    }
}

impl Mailbox {
    #[inline]
    fn is_empty(&self, lanes: Range<usize>) -> bool {
        self.lanes[lanes].iter().all(Vec::is_empty)
    }

    #[inline]
    fn has_none_of(&self, parts: &[Part], shared: bool) -> bool {
        parts.iter().all(|part| match part {
            Part::View => self.is_empty(VIEW),
            Part::Private => self.private.is_empty(),
            Part::Shared => self.shares_since.is_none() || !shared,
            Part::Tail => self.is_empty(TAIL),
        })
    }

    /// All that decides the bytes of a part: its spans, and whether it ends the client's tick.
    #[inline]
    fn content(
        &self,
        lanes: &Range<usize>,
        later: Option<&[Part]>,
        shared: bool,
    ) -> (&[Vec<Span>], bool) {
        (&self.lanes[lanes.clone()], later.is_some_and(|later| self.has_none_of(later, shared)))
    }
}

/// Empties a buffer. One that a rare large tick blew up gives most of its memory back.
#[inline]
pub(super) fn recycle<T>(buffer: &mut Vec<T>) {
    const KEPT_BYTES: usize = 16 << 10;
    if buffer.capacity() * size_of::<T>() > KEPT_BYTES && buffer.capacity() / 16 > buffer.len() {
        buffer.shrink_to(buffer.capacity() / 2);
    }
    buffer.clear();
}
