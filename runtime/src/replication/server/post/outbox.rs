//! Takes a tick's messages.

use super::audience::{Audience, Audiences, Crowd};
use super::outgoing::{Outgoing, Sealed};
use super::repair::{self, Repair};
use super::sorter::{Entry, Mailboxes, Sorter};
use crate::encoding::error::{Error, Result};
use crate::replication::common::buffers::{recycle, recycle_bytes};
use crate::replication::common::clock::Clock;
use crate::replication::protocol::{Part, Rules, ServerProtocol};
use crate::replication::server::peers::Peer;
use crate::replication::server::peers::roll::{Roll, SYNCED};
use crate::{Channel, ClientId, DisconnectReason, NetId, Writer};
use alloc::{boxed::Box, vec::Vec};

/// The lists of messages, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Spawns,
    States,
    Motion,
    Calls,
    Removals,
    /// All about a built-in object whose place another leaves in this tick.
    Respawns,
    /// What must be a client's last of the tick.
    Closing,
    Unreliable,
}

impl Lane {
    const ALL: [Self; 8] = [
        Self::Spawns,
        Self::States,
        Self::Motion,
        Self::Calls,
        Self::Removals,
        Self::Respawns,
        Self::Closing,
        Self::Unreliable,
    ];

    fn part(self) -> Option<Part> {
        match self {
            Self::Spawns | Self::States => Some(Part::View),
            Self::Motion | Self::Calls | Self::Removals | Self::Respawns | Self::Closing => {
                Some(Part::Tail)
            }
            Self::Unreliable => None,
        }
    }

    /// Whether messages for different audiences may change places.
    fn is_unordered(self, rules: &Rules) -> bool {
        matches!(self, Self::States | Self::Removals) || self == Self::Spawns && rules.whole_ticks
    }
}

#[derive(Debug, Default)]
pub struct Outbox {
    /// The messages of all lanes.
    records: Writer,
    lanes: [Vec<Entry>; Lane::ALL.len()],
    audiences: Audiences,
    mailboxes: Mailboxes,
    /// The id of the last shared update.
    last_shared: NetId,
    sealed: Sealed,
    /// Ids whose connection has ended, and that the last tick's packets may name.
    ended: Vec<ClientId>,
    /// Of those, the ones that the next tick tells the transport to close.
    closing: Vec<(ClientId, DisconnectReason)>,
    repair: Option<Box<dyn Repair>>,
}

impl Outbox {
    pub fn new(packet_size: usize) -> Self {
        Self { sealed: Sealed::new(packet_size), ..Self::default() }
    }

    pub fn outgoing(&self) -> Outgoing<'_> {
        Outgoing(&self.sealed)
    }

    /// Nothing for an earlier connection with this id may reach the new one.
    pub fn open(&mut self, peer: Peer, client: ClientId) {
        if self.ended.contains(&client) || self.sealed.closed.contains(&client) {
            self.mailboxes.drop_mail_for(client);
            self.sealed.forget(client);
            self.closing.retain(|closing| closing.0 != client);
            self.repair.iter_mut().for_each(|repair| repair.close(client, false));
        }
        self.mailboxes.open(peer, client);
    }

    /// The connection has ended. If the server ended it, its private messages still go out.
    pub fn close(&mut self, peer: Peer, client: ClientId, reason: &DisconnectReason) {
        self.ended.push(client);
        self.repair.iter_mut().for_each(|repair| repair.close(client, !reason.is_loss()));
        if reason.is_loss() {
            self.mailboxes.drop_mail(peer);
        } else {
            self.closing.push((client, reason.clone()));
        }
    }

    pub fn unreliable_size(&self) -> usize {
        self.sealed.unreliable_size
    }

    pub fn limit_unreliable(&mut self, size: usize) {
        self.sealed.unreliable_size = self.sealed.unreliable_size.min(size);
    }

    pub fn prepare_repair(&mut self) {
        self.repair.get_or_insert_with(repair::start);
    }

    /// The client must not have been sent anything yet.
    pub fn start_repair(&mut self, peer: Peer, client: ClientId) {
        if let Some(repair) = &mut self.repair {
            repair.open(peer, client);
            self.mailboxes.mark_repaired(peer);
        }
    }

    pub fn finish_repair(&mut self, client: ClientId) {
        if let Some(repair) = &mut self.repair {
            repair.close(client, true);
        }
    }

    pub fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Result {
        let taken = self.repair.as_mut().and_then(|repair| repair.acknowledge(peer, ack));
        taken.unwrap_or_else(|| Err(Error::invalid("an acknowledgement without repair")))
    }

    /// Puts the sealed tick into lanes, for the clients that have repair.
    #[inline]
    pub fn protect(&mut self, clock: Clock) {
        if let Some(repair) = &mut self.repair {
            repair.protect(&mut self.sealed, &mut self.mailboxes, clock);
        }
    }

    pub fn bytes_sent(&self, peer: Peer) -> u64 {
        self.mailboxes.bytes_sent(peer)
    }

    /// Starts a tick. `roll` is given if it has changed.
    #[inline]
    pub fn begin(&mut self, roll: Option<&Roll>) {
        self.sealed.clear();
        if let Some(roll) = roll {
            self.mailboxes.set_audience(roll.members(SYNCED, &[]), &mut self.sealed.audience);
        }
    }

    /// Where to write what is for one client alone.
    #[inline]
    pub fn private(&mut self, peer: Peer) -> &mut Writer {
        &mut self.mailboxes.activate(peer).private
    }

    pub fn confirm(&mut self, peer: Peer, receipts: u64) {
        if receipts > 0 {
            self.mailboxes.activate(peer).receipts += receipts;
        }
    }

    /// Where to write updates for all synced clients, and the id of the last one.
    #[inline]
    pub fn shared(&mut self) -> (&mut NetId, &mut Writer) {
        (&mut self.last_shared, &mut self.sealed.shared)
    }

    #[inline]
    pub fn audience(&mut self, crowd: &Crowd, roll: &Roll) -> Audience {
        self.audiences.of(crowd, roll)
    }

    /// Those of an audience that are not `apart`, and those that are.
    pub fn divide(
        &mut self,
        all: Audience,
        crowd: &mut Crowd,
        roll: &Roll,
        apart: &dyn Fn(Peer) -> bool,
    ) -> [Audience; 2] {
        [false, true].map(|side| match all {
            Audience::Many(number) => {
                crowd.reset(0, roll);
                let members =
                    self.audiences.members(number, roll).filter(|&peer| apart(peer) == side);
                members.for_each(|peer| crowd.set(peer, true, roll));
                self.audience(crowd, roll)
            }
            Audience::One(peer) if apart(peer) == side => all,
            _ => Audience::Nobody,
        })
    }

    /// Posts what `write` writes. Returns its result, and the bytes that all recipients get together.
    #[inline]
    pub fn post<T>(
        &mut self,
        to: Audience,
        lane: Lane,
        write: impl FnOnce(&mut Writer) -> T,
    ) -> (T, u64) {
        let start = self.records.len();
        let result = write(&mut self.records);
        self.note(Entry { to, bytes: (start, self.records.len()) }, lane);
        (result, ((self.records.len() - start) * self.audiences.count(to)) as u64)
    }

    #[inline]
    fn note(&mut self, entry: Entry, lane: Lane) {
        let part = lane.part().map_or(0, |part| 1 << part as u8);
        match entry.to {
            _ if entry.bytes.0 == entry.bytes.1 => return,
            Audience::Many(number) => self.audiences.groups[number as usize].parts |= part,
            Audience::One(peer) => self.mailboxes.activate(peer).parts |= part,
            Audience::Nobody => return,
        }
        match self.lanes[lane as usize].last_mut() {
            // Spawns stay apart, so that they can be put in order.
            Some(last)
                if (last.to, last.bytes.1) == (entry.to, entry.bytes.0) && lane != Lane::Spawns =>
            {
                last.bytes.1 = entry.bytes.1;
            }
            _ => self.lanes[lane as usize].push(entry),
        }
    }

    #[inline]
    pub fn has_shared(&self) -> bool {
        self.sealed.has_shared()
    }

    /// Whether there is anything but the shared part.
    #[inline]
    pub fn has_mail(&self) -> bool {
        self.mailboxes.has_mail() || !self.records.is_empty()
    }

    /// Returns a test of whether a client has such messages on the reliable channel.
    pub fn recipients(&mut self, roll: &Roll) -> impl Fn(Peer) -> bool {
        self.mailboxes.expect(&self.audiences, roll);
        |peer| self.mailboxes.has_reliable_mail(peer)
    }

    /// How many spawns have been posted.
    pub fn spawn_count(&self) -> usize {
        self.lanes[Lane::Spawns as usize].len()
    }

    /// Puts the last spawns in this order.
    pub fn reorder_spawns(&mut self, order: &[usize]) {
        let spawns = &mut self.lanes[Lane::Spawns as usize];
        let ordered: Vec<_> = order.iter().map(|&index| spawns[index]).collect();
        spawns.truncate(spawns.len() - order.len());
        spawns.extend(ordered);
    }

    /// Turns everything into packets. `unreliable` carries what may be lost.
    pub fn seal(
        &mut self,
        wire: &dyn ServerProtocol,
        rules: &Rules,
        roll: &Roll,
        unreliable: Channel,
    ) {
        let has_mail = self.has_mail();
        let Self { records, lanes, audiences, mailboxes, sealed, .. } = self;
        if !has_mail {
            mailboxes.send_shared(wire, sealed);
        } else {
            let mut sorter =
                Sorter::new(wire, roll, records.as_bytes(), audiences, mailboxes, sealed);
            for (index, &part) in rules.order.iter().enumerate() {
                for lane in Lane::ALL.into_iter().filter(|lane| lane.part() == Some(part)) {
                    sorter.sort(&mut lanes[lane as usize], lane.is_unordered(rules), None);
                }
                sorter.finish_part(part, &rules.order[index + 1..]);
            }
            sorter.sort(&mut lanes[Lane::Unreliable as usize], false, Some(unreliable));
            sorter.finish(unreliable);
        }
        lanes.iter_mut().for_each(recycle);
        recycle_bytes(&mut records.bytes);
        audiences.clear();
        self.last_shared = NetId::NONE;
        self.ended.clear();
        if !self.closing.is_empty() {
            (sealed.closed, sealed.reasons) = self.closing.drain(..).unzip();
        }
    }
}
