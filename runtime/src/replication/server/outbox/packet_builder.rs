//! Decides which clients share which packets.
//!
//! A *stretch* is consecutive messages with the same recipients. A short one is noted in the
//! mailbox of each recipient, and mailboxes with the same contents get the same packets. A long one
//! becomes packets of its own, so it is never copied for each client, however much else differs
//! between them.

use super::recipients::MulticastGroups;
use super::{Recipients, TickPackets};
use crate::replication::common::{recycle, release, small_sort, sort_by};
use crate::replication::protocol::{Batch, ServerProtocol, TickPart};
use crate::replication::server::connections::{ClientsByClass, Peer};
use crate::{Channel, ClientId, Writer};
use alloc::vec::Vec;

/// A range of the outbox's records.
type Span = (usize, usize);

/// A stage whose copies take no more than this is copied as it is.
const FEW_COPIES: usize = 64 << 10;
/// A stretch this long fills most of a packet.
const LONG: usize = 1024;
/// If the short stretches' copies would take more than this, then those for a crowd of this size go
/// in small packets of their own.
const TOO_MANY_COPIES: usize = 8 << 20;
const LARGE_GROUP: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct QueuedBytes {
    pub to: Recipients,
    pub bytes: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Mailbox {
    pub private: Writer,
    pub receipts: u64,
    /// A bit for each part of the tick in which some stage has something for it.
    pub parts: u8,
    client: ClientId,
    has_fec: bool,
    spans: Vec<Span>,
    /// It is in the list of mailboxes with something in them.
    active: bool,
    /// If it gets the shared part: `shared_total` when it began to.
    shares_since: Option<u64>,
    sent: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Mailboxes {
    /// By peer.
    all: Vec<Mailbox>,
    active: Vec<Peer>,
    /// A scratch buffer.
    chosen: Vec<Peer>,
    shared_total: u64,
}

impl Mailboxes {
    pub fn open(&mut self, peer: Peer, client: ClientId) {
        self.all.resize_with(self.all.len().max(peer.index() + 1), Mailbox::default);
        self.all[peer.index()] = Mailbox { client, ..Mailbox::default() };
    }

    #[inline]
    pub fn activate(&mut self, peer: Peer) -> &mut Mailbox {
        let mailbox = &mut self.all[peer.index()];
        if !mailbox.active {
            mailbox.active = true;
            self.active.push(peer);
        }
        mailbox
    }

    #[inline]
    pub fn has_messages(&self) -> bool {
        !self.active.is_empty()
    }

    /// Notes in each mailbox which parts its groups have messages in.
    pub fn expect(&mut self, multicast_groups: &MulticastGroups, classes: &ClientsByClass) {
        for (group, number) in multicast_groups.groups.iter().zip(0..) {
            for peer in multicast_groups.members(number, classes) {
                self.activate(peer).parts |= group.parts;
            }
        }
    }

    pub fn has_reliable_mail(&self, peer: Peer) -> bool {
        self.all[peer.index()].all_parts(false) != 0
    }

    pub fn drop_mail(&mut self, peer: Peer) {
        let mailbox = &mut self.all[peer.index()];
        mailbox.private = Writer::new();
        mailbox.receipts = 0;
    }

    pub fn drop_mail_for(&mut self, client: ClientId) {
        for index in 0..self.active.len() {
            if self.all[self.active[index].index()].client == client {
                self.drop_mail(self.active[index]);
            }
        }
    }

    /// Sets who gets the shared part from now on, and lists their ids.
    pub fn set_shared_clients(
        &mut self,
        peers: impl Iterator<Item = Peer>,
        ids: &mut Vec<ClientId>,
    ) {
        for mailbox in &mut self.all {
            mailbox.sent +=
                mailbox.shares_since.take().map_or(0, |since| self.shared_total - since);
        }
        ids.clear();
        for peer in peers {
            let mailbox = &mut self.all[peer.index()];
            mailbox.shares_since = Some(self.shared_total);
            ids.extend((!mailbox.has_fec).then_some(mailbox.client));
        }
    }

    /// Makes the packets of the shared part, if it has anything.
    #[inline]
    pub fn send_shared(&mut self, wire: &dyn ServerProtocol, packets: &mut TickPackets) {
        if packets.has_shared() {
            self.shared_total += packets.frame_shared(wire);
        }
    }

    pub fn mark_fec(&mut self, peer: Peer) {
        self.all[peer.index()].has_fec = true;
    }

    #[inline]
    pub fn shares(&self, peer: Peer) -> bool {
        self.all[peer.index()].shares_since.is_some()
    }

    /// Counts what FEC added to a client's bytes.
    #[inline]
    pub fn add_sent(&mut self, peer: Peer, bytes: u64) {
        self.all[peer.index()].sent += bytes;
    }

    pub fn bytes_sent(&self, peer: Peer) -> u64 {
        let mailbox = &self.all[peer.index()];
        mailbox.sent + mailbox.shares_since.map_or(0, |since| self.shared_total - since)
    }
}

pub(crate) struct PacketBuilder<'a> {
    wire: &'a dyn ServerProtocol,
    classes: &'a ClientsByClass,
    records: &'a [u8],
    multicast_groups: &'a mut MulticastGroups,
    mailboxes: &'a mut Mailboxes,
    packets: &'a mut TickPackets,
    /// Whether any stage of the present part had messages.
    has_messages: bool,
}

fn len_of(stretch: &[QueuedBytes]) -> usize {
    stretch.iter().map(|entry| entry.bytes.1 - entry.bytes.0).sum()
}

fn stretches(entries: &[QueuedBytes]) -> impl Iterator<Item = &[QueuedBytes]> {
    entries.chunk_by(|a, b| a.to == b.to)
}

fn batch(unreliable: Option<Channel>, len: usize, last: bool) -> (Batch, Channel) {
    unreliable
        .map_or((Batch::Records { len, last }, Channel::Reliable), |on| (Batch::Unreliable, on))
}

impl<'a> PacketBuilder<'a> {
    /// Starts with the receipts.
    pub fn new(
        wire: &'a dyn ServerProtocol,
        classes: &'a ClientsByClass,
        records: &'a [u8],
        multicast_groups: &'a mut MulticastGroups,
        mailboxes: &'a mut Mailboxes,
        packets: &'a mut TickPackets,
    ) -> Self {
        mailboxes.expect(multicast_groups, classes);
        for peer in &mailboxes.active {
            let mailbox = &mut mailboxes.all[peer.index()];
            if mailbox.receipts > 0 {
                let receipts = core::mem::take(&mut mailbox.receipts);
                mailbox.sent += packets.repeat(mailbox.client, wire.receipt(), receipts);
            }
        }
        Self { wire, classes, records, multicast_groups, mailboxes, packets, has_messages: false }
    }

    /// Takes the next stage of a part. If its messages may be lost, they go on `unreliable`.
    #[inline]
    pub fn add_stage(
        &mut self,
        stage: &mut [QueuedBytes],
        is_unordered: bool,
        unreliable: Option<Channel>,
    ) {
        if stage.is_empty() {
            return;
        }
        self.has_messages = true;
        let may_share = self.copies(stage, usize::MAX) > FEW_COPIES;
        if may_share && is_unordered {
            sort_by(stage, |a, b| (a.to, a.bytes) < (b.to, b.bytes));
        }
        let must_share = may_share && self.copies(stage, LONG) > TOO_MANY_COPIES;
        for stretch in stretches(stage) {
            match stretch[0].to {
                Recipients::Many(number) => {
                    let is_large = self.multicast_groups.count(stretch[0].to) >= LARGE_GROUP;
                    if may_share && len_of(stretch) >= LONG || must_share && is_large {
                        self.share(number, stretch, unreliable);
                    } else {
                        let members = self.multicast_groups.members(number, self.classes);
                        for peer in members {
                            self.mailboxes.all[peer.index()].note(stretch);
                        }
                    }
                }
                Recipients::One(peer) => self.mailboxes.all[peer.index()].note(stretch),
                Recipients::Nobody => {}
            }
        }
    }

    /// The memory that copying the stretches shorter than `below` for each recipient would take.
    fn copies(&self, stage: &[QueuedBytes], below: usize) -> usize {
        if self.multicast_groups.groups.is_empty() {
            return 0;
        }
        let cost = |stretch: &[QueuedBytes]| {
            let len = len_of(stretch);
            let count = self.multicast_groups.count(stretch[0].to);
            if len < below && count > 1 {
                (len + size_of::<Span>()).saturating_mul(count)
            } else {
                0
            }
        };
        stretches(stage).map(cost).fold(0, usize::saturating_add)
    }

    /// Makes packets of a stretch. What is already in its recipients' mailboxes goes first.
    fn share(&mut self, number: u32, stretch: &[QueuedBytes], unreliable: Option<Channel>) {
        let Mailboxes { all, chosen, .. } = self.mailboxes;
        let members = self.multicast_groups.members(number, self.classes);
        chosen.clear();
        chosen.extend(members.filter(|peer| !all[peer.index()].spans.is_empty()));
        self.empty_chosen(unreliable, |_| false);

        let all = &mut self.mailboxes.all;
        let members = self.multicast_groups.members(number, self.classes);
        let to =
            self.multicast_groups.groups[number as usize].recipients.clone().unwrap_or_else(|| {
                self.packets.address(members.clone().map(|peer| all[peer.index()].client))
            });
        let messages = &mut stretch.iter().map(|entry| &self.records[entry.bytes.0..entry.bytes.1]);
        let batch = batch(unreliable, len_of(stretch), false);
        let len = self.packets.frame(self.wire, messages, batch, Some(&to));
        for peer in members {
            all[peer.index()].sent += len;
        }
        self.multicast_groups.groups[number as usize].recipients = Some(to);
    }

    /// Makes the packets that are left of a part. `later` is the parts still to come.
    #[inline]
    pub fn finish_part(&mut self, part: TickPart, later: &[TickPart]) {
        let later = later.iter().fold(0, |parts, &part| parts | 1 << part as u8);
        let shares = self.packets.has_shared();
        let is_last = |mailbox: &Mailbox| mailbox.all_parts(shares) & later == 0;
        match part {
            TickPart::View | TickPart::Tail if core::mem::take(&mut self.has_messages) => {
                let Mailboxes { all, active, chosen, .. } = self.mailboxes;
                chosen.clear();
                chosen.extend(
                    active.iter().filter(|peer| all[peer.index()].parts >> part as u8 & 1 == 1),
                );
                self.empty_chosen(None, is_last);
            }
            TickPart::Private => {
                for peer in &self.mailboxes.active {
                    let mailbox = &mut self.mailboxes.all[peer.index()];
                    if !mailbox.private.is_empty() {
                        let to = self.packets.address([mailbox.client].into_iter());
                        let batch = batch(None, mailbox.private.len(), is_last(mailbox));
                        let messages = &mut [mailbox.private.as_bytes()].into_iter();
                        mailbox.sent += self.packets.frame(self.wire, messages, batch, Some(&to));
                    }
                }
            }
            TickPart::Shared => self.mailboxes.send_shared(self.wire, self.packets),
            _ => {}
        }
    }

    /// Makes the unreliable packets that are left, and empties the mailboxes.
    pub fn finish(mut self, unreliable: Channel) {
        if self.has_messages {
            self.mailboxes.chosen.clone_from(&self.mailboxes.active);
            self.empty_chosen(Some(unreliable), |_| false);
        }
        for peer in self.mailboxes.active.drain(..) {
            let mailbox = &mut self.mailboxes.all[peer.index()];
            release(&mut mailbox.private.bytes);
            mailbox.parts = 0;
            mailbox.active = false;
        }
    }

    /// Makes packets of what is noted in the chosen mailboxes, once for all that are alike. One with
    /// nothing noted may still have to be told that its tick is over.
    fn empty_chosen(&mut self, unreliable: Option<Channel>, is_last: impl Fn(&Mailbox) -> bool) {
        let Mailboxes { all, chosen, .. } = self.mailboxes;
        fn content(mailbox: &Mailbox, is_last: impl Fn(&Mailbox) -> bool) -> (&[Span], bool) {
            (&mailbox.spans, is_last(mailbox))
        }
        let key = |peer: Peer| (content(&all[peer.index()], &is_last), peer);
        small_sort(chosen, |&a, &b| key(a) < key(b));
        let mut rest = chosen.as_slice();
        while let Some(first) = rest.first() {
            let (spans, last) = content(&all[first.index()], &is_last);
            let is_alike = |peer: &&Peer| content(&all[peer.index()], &is_last) == (spans, last);
            let group;
            (group, rest) = rest.split_at(1 + rest[1..].iter().take_while(is_alike).count());
            if spans.is_empty() && !last {
                continue;
            }
            let to = self.packets.address(group.iter().map(|peer| all[peer.index()].client));
            let batch = batch(unreliable, spans.iter().map(|span| span.1 - span.0).sum(), last);
            let messages = &mut spans.iter().map(|span| &self.records[span.0..span.1]);
            let len = self.packets.frame(self.wire, messages, batch, Some(&to));
            for peer in group {
                let mailbox = &mut all[peer.index()];
                mailbox.sent += len;
                recycle(&mut mailbox.spans);
            }
        }
    }
}

impl Mailbox {
    #[inline]
    fn note(&mut self, stretch: &[QueuedBytes]) {
        for entry in stretch {
            match self.spans.last_mut() {
                Some(last) if last.1 == entry.bytes.0 => last.1 = entry.bytes.1,
                _ => self.spans.push(entry.bytes),
            }
        }
    }

    /// A bit for each part of the tick that has something for it.
    #[inline]
    fn all_parts(&self, has_shared: bool) -> u8 {
        self.parts
            | u8::from(!self.private.is_empty()) << TickPart::Private as u8
            | u8::from(has_shared && self.shares_since.is_some()) << TickPart::Shared as u8
    }
}
