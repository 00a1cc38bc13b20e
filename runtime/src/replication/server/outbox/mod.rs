//! A tick's messages, on their way to becoming packets.
//!
//! Each message is written once, and noted with its recipients. Clients with the same messages get
//! the same packets, and so do all who share a long run of them.

pub(crate) mod outgoing;
mod packet_builder;
mod recipients;

pub(crate) use outgoing::{PacketRun, TickPackets};
pub(crate) use packet_builder::Mailboxes;
pub(crate) use recipients::{ClientSet, Recipients};

use super::connections::{ClientsByClass, Peer, SYNCED};
use crate::encoding::{Error, Result};
use crate::replication::clock::TickTimes;
use crate::replication::common::{recycle, recycle_bytes};
use crate::replication::fec::{FecSender, sender};
use crate::replication::protocol::{Queue, ServerProtocol, Stage, WireFormat};
use crate::{Channel, ClientId, DisconnectReason, NetId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use outgoing::Outgoing;
use packet_builder::{PacketBuilder, QueuedBytes};
use recipients::MulticastGroups;

#[derive(Debug, Default)]
pub struct Outbox {
    /// The messages of all stages.
    records: Writer,
    stages: [Vec<QueuedBytes>; Stage::ALL.len()],
    multicast_groups: MulticastGroups,
    mailboxes: Mailboxes,
    /// The id of the last shared update.
    last_shared: NetId,
    packets: TickPackets,
    /// Ids whose connection has ended, and that the last tick's packets may name.
    ended: Vec<ClientId>,
    /// Of those, the ones that the next tick tells the transport to close.
    closing: Vec<(ClientId, DisconnectReason)>,
    fec: Option<Box<dyn FecSender>>,
}

impl Outbox {
    pub fn new(packet_size: usize) -> Self {
        Self { packets: TickPackets::new(packet_size), ..Self::default() }
    }

    pub fn outgoing(&self) -> Outgoing<'_> {
        Outgoing(&self.packets)
    }

    /// Nothing for an earlier connection with this id may reach the new one.
    pub fn open(&mut self, peer: Peer, client: ClientId) {
        if self.ended.contains(&client) || self.packets.closed.contains(&client) {
            self.mailboxes.drop_mail_for(client);
            self.packets.forget(client);
            self.closing.retain(|closing| closing.0 != client);
            if let Some(fec) = &mut self.fec {
                fec.close(client, false);
            }
        }
        self.mailboxes.open(peer, client);
    }

    /// The connection has ended. If the server ended it, its private messages still go out.
    pub fn close(&mut self, peer: Peer, client: ClientId, reason: &DisconnectReason) {
        self.ended.push(client);
        if let Some(fec) = &mut self.fec {
            fec.close(client, !reason.is_loss());
        }
        if reason.is_loss() {
            self.mailboxes.drop_mail(peer);
        } else {
            self.closing.push((client, reason.clone()));
        }
    }

    pub fn unreliable_size(&self) -> usize {
        self.packets.unreliable_size
    }

    pub fn limit_unreliable(&mut self, size: usize) {
        self.packets.unreliable_size = self.packets.unreliable_size.min(size);
    }

    pub fn prepare_fec(&mut self) {
        self.fec.get_or_insert_with(sender::new_sender);
    }

    /// The client must not have been sent anything yet.
    pub fn start_fec(&mut self, peer: Peer, client: ClientId) {
        if let Some(fec) = &mut self.fec {
            fec.open(peer, client);
            self.mailboxes.mark_fec(peer);
        }
    }

    pub fn finish_fec(&mut self, client: ClientId) {
        if let Some(fec) = &mut self.fec {
            fec.close(client, true);
        }
    }

    pub fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Result {
        let taken = self.fec.as_mut().and_then(|fec| fec.acknowledge(peer, ack));
        taken.unwrap_or_else(|| Err(Error::invalid("an acknowledgement without repair")))
    }

    /// Applies FEC to the finished tick, for the clients that have it.
    #[inline]
    pub fn apply_fec(&mut self, times: TickTimes) {
        if let Some(fec) = &mut self.fec {
            fec.encode_tick(&mut self.packets, &mut self.mailboxes, times);
        }
    }

    pub fn bytes_sent(&self, peer: Peer) -> u64 {
        self.mailboxes.bytes_sent(peer)
    }

    /// Starts a tick. `classes` is given if it has changed.
    #[inline]
    pub fn begin(&mut self, classes: Option<&ClientsByClass>) {
        self.packets.clear();
        if let Some(classes) = classes {
            self.mailboxes
                .set_shared_clients(classes.members(SYNCED, &[]), &mut self.packets.shared_clients);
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
        (&mut self.last_shared, &mut self.packets.shared)
    }

    #[inline]
    pub fn recipients_of(&mut self, clients: &ClientSet, classes: &ClientsByClass) -> Recipients {
        self.multicast_groups.of(clients, classes)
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
                let members = self
                    .multicast_groups
                    .members(number, classes)
                    .filter(|&peer| apart(peer) == is_apart);
                for peer in members {
                    clients.set(peer, true, classes);
                }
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
        stage: Stage,
        write: impl FnOnce(&mut Writer) -> T,
    ) -> (T, u64) {
        let start = self.records.len();
        let result = write(&mut self.records);
        self.note(QueuedBytes { to, bytes: (start, self.records.len()) }, stage);
        (result, ((self.records.len() - start) * self.multicast_groups.count(to)) as u64)
    }

    #[inline]
    fn note(&mut self, entry: QueuedBytes, stage: Stage) {
        let part = stage.part().map_or(0, |part| 1 << part as u8);
        match entry.to {
            _ if entry.bytes.0 == entry.bytes.1 => return,
            Recipients::Many(number) => self.multicast_groups.groups[number as usize].parts |= part,
            Recipients::One(peer) => self.mailboxes.activate(peer).parts |= part,
            Recipients::Nobody => return,
        }
        match self.stages[stage as usize].last_mut() {
            // Spawns stay apart, so that they can be put in order.
            Some(last)
                if (last.to, last.bytes.1) == (entry.to, entry.bytes.0)
                    && stage != Stage::Spawns =>
            {
                last.bytes.1 = entry.bytes.1;
            }
            _ => self.stages[stage as usize].push(entry),
        }
    }

    #[inline]
    pub fn has_shared(&self) -> bool {
        self.packets.has_shared()
    }

    /// Whether there is anything but the shared part.
    #[inline]
    pub fn has_messages(&self) -> bool {
        self.mailboxes.has_messages() || !self.records.is_empty()
    }

    /// Returns a test of whether a client has such messages on the reliable channel.
    pub fn recipients(&mut self, classes: &ClientsByClass) -> impl Fn(Peer) -> bool {
        self.mailboxes.expect(&self.multicast_groups, classes);
        |peer| self.mailboxes.has_reliable_mail(peer)
    }

    /// How many spawns have been posted.
    pub fn spawn_count(&self) -> usize {
        self.stages[Stage::Spawns as usize].len()
    }

    /// Puts the last spawns in this order.
    pub fn reorder_spawns(&mut self, order: &[usize]) {
        let spawns = &mut self.stages[Stage::Spawns as usize];
        let ordered: Vec<_> = order.iter().map(|&index| spawns[index]).collect();
        spawns.truncate(spawns.len() - order.len());
        spawns.extend(ordered);
    }

    /// Turns everything into packets. `unreliable` carries what may be lost.
    pub fn build_packets(
        &mut self,
        wire: &dyn ServerProtocol,
        classes: &ClientsByClass,
        unreliable: Channel,
    ) {
        let has_messages = self.has_messages();
        let Self { records, stages, multicast_groups, mailboxes, packets, .. } = self;
        if !has_messages {
            mailboxes.send_shared(wire, packets);
        } else {
            let mut builder = PacketBuilder::new(
                wire,
                classes,
                records.as_bytes(),
                multicast_groups,
                mailboxes,
                packets,
            );
            let WireFormat { order, unordered, .. } = wire.format();
            for (index, &part) in order.iter().enumerate() {
                for stage in Stage::ALL.into_iter().filter(|stage| stage.part() == Some(part)) {
                    builder.add_stage(
                        &mut stages[stage as usize],
                        unordered.contains(&stage),
                        None,
                    );
                }
                builder.finish_part(part, &order[index + 1..]);
            }
            builder.add_stage(&mut stages[Stage::Unreliable as usize], false, Some(unreliable));
            builder.finish(unreliable);
        }
        stages.iter_mut().for_each(recycle);
        recycle_bytes(&mut records.bytes);
        multicast_groups.clear();
        self.last_shared = NetId::NONE;
        self.ended.clear();
        if !self.closing.is_empty() {
            (packets.closed, packets.reasons) = self.closing.drain(..).unzip();
        }
    }
}
