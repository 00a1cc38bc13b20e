//! A tick's messages, on their way to becoming packets.
//!
//! Each message is written once, and noted with its recipients. Clients with the same messages get
//! the same packets, and so do all who share a long run of them.

pub(crate) mod outgoing;
pub(crate) mod packet_builder;
pub(crate) mod recipients;

use super::connections::Peer;
use super::connections::sync_classes::{ClientsByClass, SYNCED};
use crate::encoding::error::{Error, Result};
use crate::replication::clock::interval::TickTimes;
use crate::replication::common::buffers::{recycle, recycle_bytes};
use crate::replication::fec::sender;
use crate::replication::fec::sender::FecSender;
use crate::replication::protocol::format::{Queue, Stage, WireFormat};
use crate::replication::protocol::server::ServerProtocol;
use crate::{Channel, ClientId, DisconnectReason, NetId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use outgoing::{Outgoing, TickPackets};
use packet_builder::{Mailboxes, PacketBuilder, QueuedBytes};
use recipients::{ClientSet, MulticastGroups, Recipients};

#[derive(Debug, Default)]
pub struct Outbox {
    /// The messages of all stages.
    records: Writer,
    lanes: [Vec<QueuedBytes>; Stage::ALL.len()],
    audiences: MulticastGroups,
    mailboxes: Mailboxes,
    /// The id of the last shared update.
    last_shared: NetId,
    sealed: TickPackets,
    /// Ids whose connection has ended, and that the last tick's packets may name.
    ended: Vec<ClientId>,
    /// Of those, the ones that the next tick tells the transport to close.
    closing: Vec<(ClientId, DisconnectReason)>,
    repair: Option<Box<dyn FecSender>>,
}

impl Outbox {
    pub fn new(packet_size: usize) -> Self {
        Self { sealed: TickPackets::new(packet_size), ..Self::default() }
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
        self.repair.get_or_insert_with(sender::start);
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

    /// Applies FEC to the finished tick, for the clients that have it.
    #[inline]
    pub fn protect(&mut self, clock: TickTimes) {
        if let Some(repair) = &mut self.repair {
            repair.protect(&mut self.sealed, &mut self.mailboxes, clock);
        }
    }

    pub fn bytes_sent(&self, peer: Peer) -> u64 {
        self.mailboxes.bytes_sent(peer)
    }

    /// Starts a tick. `classes` is given if it has changed.
    #[inline]
    pub fn begin(&mut self, classes: Option<&ClientsByClass>) {
        self.sealed.clear();
        if let Some(classes) = classes {
            self.mailboxes.set_audience(classes.members(SYNCED, &[]), &mut self.sealed.audience);
        }
    }

    /// Where to write what is for one client alone.
    #[inline]
    pub fn private(&mut self, peer: Peer) -> &mut Writer {
        &mut self.mailboxes.activate(peer).private
    }

    /// Posts a message for one client.
    pub fn post_one(&mut self, peer: Peer, queue: Queue, write: impl FnOnce(&mut Writer)) {
        match queue {
            Queue::Private => write(self.private(peer)),
            Queue::Stage(stage) => _ = self.post(Recipients::One(peer), stage, write),
        }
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
    pub fn recipients_of(&mut self, clients: &ClientSet, classes: &ClientsByClass) -> Recipients {
        self.audiences.of(clients, classes)
    }

    /// Splits recipients into those that are not `apart`, and those that are.
    pub fn divide(
        &mut self,
        all: Recipients,
        clients: &mut ClientSet,
        classes: &ClientsByClass,
        apart: &dyn Fn(Peer) -> bool,
    ) -> [Recipients; 2] {
        [false, true].map(|is_apart| match all {
            Recipients::Many(number) => {
                clients.reset(0, classes);
                let members =
                    self.audiences.members(number, classes).filter(|&peer| apart(peer) == is_apart);
                members.for_each(|peer| clients.set(peer, true, classes));
                self.recipients_of(clients, classes)
            }
            Recipients::One(peer) if apart(peer) == is_apart => all,
            _ => Recipients::Nobody,
        })
    }

    /// Posts what `write` writes. Returns its result, and the bytes that all recipients get together.
    #[inline]
    pub fn post<T>(
        &mut self,
        to: Recipients,
        lane: Stage,
        write: impl FnOnce(&mut Writer) -> T,
    ) -> (T, u64) {
        let start = self.records.len();
        let result = write(&mut self.records);
        self.note(QueuedBytes { to, bytes: (start, self.records.len()) }, lane);
        (result, ((self.records.len() - start) * self.audiences.count(to)) as u64)
    }

    #[inline]
    fn note(&mut self, entry: QueuedBytes, lane: Stage) {
        let part = lane.part().map_or(0, |part| 1 << part as u8);
        match entry.to {
            _ if entry.bytes.0 == entry.bytes.1 => return,
            Recipients::Many(number) => self.audiences.groups[number as usize].parts |= part,
            Recipients::One(peer) => self.mailboxes.activate(peer).parts |= part,
            Recipients::Nobody => return,
        }
        match self.lanes[lane as usize].last_mut() {
            // Spawns stay apart, so that they can be put in order.
            Some(last)
                if (last.to, last.bytes.1) == (entry.to, entry.bytes.0)
                    && lane != Stage::Spawns =>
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
    pub fn recipients(&mut self, classes: &ClientsByClass) -> impl Fn(Peer) -> bool {
        self.mailboxes.expect(&self.audiences, classes);
        |peer| self.mailboxes.has_reliable_mail(peer)
    }

    /// How many spawns have been posted.
    pub fn spawn_count(&self) -> usize {
        self.lanes[Stage::Spawns as usize].len()
    }

    /// Puts the last spawns in this order.
    pub fn reorder_spawns(&mut self, order: &[usize]) {
        let spawns = &mut self.lanes[Stage::Spawns as usize];
        let ordered: Vec<_> = order.iter().map(|&index| spawns[index]).collect();
        spawns.truncate(spawns.len() - order.len());
        spawns.extend(ordered);
    }

    /// Turns everything into packets. `unreliable` carries what may be lost.
    pub fn seal(
        &mut self,
        wire: &dyn ServerProtocol,
        classes: &ClientsByClass,
        unreliable: Channel,
    ) {
        let has_mail = self.has_mail();
        let Self { records, lanes, audiences, mailboxes, sealed, .. } = self;
        if !has_mail {
            mailboxes.send_shared(wire, sealed);
        } else {
            let mut sorter =
                PacketBuilder::new(wire, classes, records.as_bytes(), audiences, mailboxes, sealed);
            let WireFormat { order, unordered, .. } = wire.format();
            for (index, &part) in order.iter().enumerate() {
                for lane in Stage::ALL.into_iter().filter(|lane| lane.part() == Some(part)) {
                    sorter.sort(&mut lanes[lane as usize], unordered.contains(&lane), None);
                }
                sorter.finish_part(part, &order[index + 1..]);
            }
            sorter.sort(&mut lanes[Stage::Unreliable as usize], false, Some(unreliable));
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
