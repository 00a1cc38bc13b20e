//! A server's FEC. For the clients that have it, it takes the reliable bytes out of a finished
//! tick, and sends them in flows.

mod link;
mod progress;
mod store;

use super::header::{Guard, OVERHEAD, PacketHeader};
use super::{MAX_CONTENT, OWN, SHARED};
use crate::encoding::Result;
use crate::replication::clock::TickTimes;
use crate::replication::common::{HashMap, recycle};
use crate::replication::protocol::{prefixed, read_prefixed};
use crate::replication::server::connections::Peer;
use crate::replication::server::outbox::{Mailboxes, PacketRun, TickPackets};
use crate::{Channel, ClientId, Reader, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};
use link::{ClientLink, ParityRate};
use store::{Micros, ParityDue, SentPackets};

/// A tick with more packets than this in a flow goes on the reliable channel, as a first sync does.
const LARGE: [usize; 2] = [32, 128];

/// Behind this trait, FEC is not linked into a game that has no configuration.
pub trait FecSender: core::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn open(&mut self, peer: Peer, client: ClientId);

    /// With `flushes`, all that the client lacks still goes out with the next tick.
    fn close(&mut self, client: ClientId, flushes: bool);

    /// It is `None` if the client has no FEC.
    fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Option<Result>;

    fn encode_tick(
        &mut self,
        packets: &mut TickPackets,
        mailboxes: &mut Mailboxes,
        times: TickTimes,
    );
}

pub fn new_sender() -> Box<dyn FecSender> {
    Box::new(FecEncoder::default())
}

#[derive(Clone, Copy, Debug)]
pub struct SendContext {
    now: Micros,
    /// The time since the tick before.
    tick: Micros,
}

/// Adds packets to a finished tick. Its methods return their size.
pub struct PacketSink<'a>(&'a mut TickPackets);

impl PacketSink<'_> {
    /// How much of the stream fits a packet.
    fn room(&self) -> usize {
        self.0.unreliable_size.min(MAX_CONTENT) - OVERHEAD
    }

    #[inline]
    fn multicast(
        &mut self,
        to: Range<usize>,
        channel: Channel,
        write: impl FnOnce(&mut Writer),
    ) -> usize {
        let start = self.0.bytes.len();
        write(&mut self.0.bytes);
        let bytes = start..self.0.bytes.len();
        self.0.runs.push(PacketRun { channel, to: Some(to), bytes, in_place: false });
        self.0.bytes.len() - start
    }

    #[inline]
    fn send(
        &mut self,
        client: ClientId,
        channel: Channel,
        write: impl FnOnce(&mut Writer),
    ) -> usize {
        let to = self.0.address([client].into_iter());
        self.multicast(to, channel, write)
    }

    fn packet(
        &mut self,
        client: ClientId,
        channel: Channel,
        header: PacketHeader,
        content: &[u8],
    ) -> usize {
        self.send(client, channel, |writer| write_packet(channel, header, content, writer))
    }
}

fn write_packet(channel: Channel, header: PacketHeader, content: &[u8], writer: &mut Writer) {
    let write = |writer: &mut Writer| {
        header.write(writer);
        writer.write_bytes(content);
    };
    if channel == Channel::Reliable { prefixed(writer, 0, write) } else { write(writer) }
}

/// How a client gets the shared flow in this tick. Clients that are alike share packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct SharedFlowClient {
    is_reliable: bool,
    guard: Guard,
    rate: ParityRate,
    link: u32,
}

#[derive(Debug, Default)]
struct FecEncoder {
    links: Vec<ClientLink>,
    /// Their places, by id and by peer.
    by_client: HashMap<ClientId, usize>,
    by_peer: Vec<Option<usize>>,
    shared: SentPackets,
    now: Micros,
    /// Scratch buffers.
    runs: Vec<PacketRun>,
    shared_clients: Vec<SharedFlowClient>,
    parities: Vec<ParityDue>,
    scratch: Writer,
}

impl FecEncoder {
    fn remove(&mut self, at: usize) {
        let gone = self.links.swap_remove(at);
        self.by_client.remove(&gone.client);
        self.by_peer[gone.peer.index()] = None;
        if let Some(moved) = self.links.get(at) {
            self.by_client.insert(moved.client, at);
            self.by_peer[moved.peer.index()] = Some(at);
        }
    }

    /// Notes each link's own bytes, and returns the shared run.
    fn collect(&mut self, packets: &TickPackets) -> Option<PacketRun> {
        for run in self.runs.iter().filter(|run| run.channel == Channel::Reliable) {
            for client in run.to.clone().map_or(&[][..], |to| &packets.recipients[to]) {
                let Some(&at) = self.by_client.get(client) else { continue };
                self.links[at].pending.push(run.bytes.clone());
                self.links[at].pending_len += run.bytes.len();
            }
        }
        self.runs.iter().find(|run| run.to.is_none()).cloned()
    }

    /// Sends a client's own flow. `large_shared` is the size of shared bytes that are too many for
    /// the shared flow, and go with the own.
    #[inline]
    fn send_own_flow(
        &mut self,
        at: usize,
        (shares, large_shared): (bool, usize),
        context: SendContext,
        sink: &mut PacketSink<'_>,
    ) {
        let link = &mut self.links[at];
        let shared = &self.shared;
        link.process_acks(shared, context, sink);
        let (anchor, must_tell) = link.set_sharing(shares, shared, sink);
        let message = if shares { large_shared } else { 0 };
        if message > 0 || link.pending_len > LARGE[OWN] * sink.room() {
            // The bytes stay in their reliable runs. `restore` keeps those for each link that still
            // has a `pending_len`.
            link.pending_len += message;
            link.begin_large(anchor, link.pending_len, shared, sink);
            return recycle(&mut link.pending);
        }
        let has_bytes = core::mem::take(&mut link.pending_len) > 0 || must_tell;
        if has_bytes {
            recycle(&mut self.scratch.bytes);
            for range in link.pending.drain(..) {
                self.scratch.write_bytes(&sink.0.bytes.as_bytes()[range]);
            }
        }
        let new = has_bytes.then_some((anchor, self.scratch.as_bytes()));
        link.send_own(new, context.now, &mut self.parities, sink);
    }

    /// Puts the reliable runs back, less the recipients whose bytes went into flows.
    fn restore(&mut self, packets: &mut TickPackets, large_shared: bool) {
        for run in self.runs.iter().filter(|run| run.channel == Channel::Reliable) {
            let start = packets.recipients.len();
            match run.to.clone() {
                Some(to) => {
                    for index in to {
                        let client = packets.recipients[index];
                        let link = self.by_client.get(&client).map(|&at| &self.links[at]);
                        if link.is_none_or(|link| link.pending_len > 0) {
                            packets.recipients.push(client);
                        }
                    }
                }
                None => {
                    packets.runs.extend((!packets.shared_clients.is_empty()).then(|| run.clone()));
                    let sharing =
                        self.links.iter().filter(|link| large_shared && link.shares_from.is_some());
                    packets.recipients.extend(sharing.map(|link| link.client));
                }
            }
            let to = start..packets.recipients.len();
            packets
                .runs
                .extend((!to.is_empty()).then(|| PacketRun { to: Some(to), ..run.clone() }));
        }
    }

    /// Sends the shared flow's new source packets, which have `len` bytes of the stream, and its
    /// parity packets.
    fn send_shared_flow(&mut self, new: Range<u64>, len: usize, sink: &mut PacketSink<'_>) {
        let Self { links, shared_clients, shared, parities, scratch, .. } = self;
        shared.plan(new.clone(), self.now, parities);
        if new.is_empty() && parities.is_empty() {
            return;
        }
        let oldest = parities.first().map_or(0, |parity| parity.first);
        for (link, at) in links.iter_mut().zip(0..) {
            let Some(from) = link.shares_from else { continue };
            // A parity packet may cover source packets from before the client came, which are not
            // for it.
            let gets_parity =
                !link.is_reliable && from <= oldest && link.progress[SHARED].floor < new.end;
            let rate = if gets_parity { link.rate } else { ParityRate::None };
            let is_reliable = link.is_reliable;
            shared_clients.push(SharedFlowClient {
                is_reliable,
                guard: link.guard(),
                rate,
                link: at,
            });
            link.add_credit(len, new.end - new.start);
            if link.is_reliable {
                link.progress[SHARED].floor = new.end;
            }
        }
        shared_clients.sort_unstable();
        let best = shared_clients.iter().map(|entry| entry.rate).max().unwrap_or(ParityRate::None);
        parities.retain(|&parity| best >= ParityRate::needed_for(parity));
        // Each parity packet is worked out once, and kept after its length.
        recycle(&mut scratch.bytes);
        for &parity in parities.iter() {
            prefixed(scratch, 0, |writer| shared.write_parity(parity, writer));
        }

        for group in
            shared_clients.chunk_by(|a, b| (a.is_reliable, a.guard) == (b.is_reliable, b.guard))
        {
            let to = sink.0.address(group.iter().map(|entry| links[entry.link as usize].client));
            let channel =
                if group[0].is_reliable { Channel::Reliable } else { Channel::Unreliable };
            let guard = group[0].guard;
            let header = |number, range| PacketHeader { flow: SHARED, number, guard, range };
            let mut sizes = [0; 3];
            for number in new.clone() {
                sizes[0] += sink.multicast(to.clone(), channel, |writer| {
                    write_packet(channel, header(number, None), shared.content(number), writer)
                });
            }
            let mut bodies = Reader::new(scratch.as_bytes());
            for &parity in parities.iter() {
                let body = read_prefixed(&mut bodies).map_or(&[][..], |body| body.bytes);
                let rate = ParityRate::needed_for(parity);
                let recipients =
                    to.start + group.partition_point(|entry| entry.rate < rate)..to.end;
                if !recipients.is_empty() {
                    sizes[rate as usize] += sink.multicast(recipients, channel, |writer| {
                        write_packet(
                            channel,
                            header(parity.first, Some(parity.range)),
                            body,
                            writer,
                        )
                    });
                }
            }
            let overheads =
                [sizes[0] - len, sizes[0] - len + sizes[1], sizes[0] - len + sizes[1] + sizes[2]];
            for entry in group.iter() {
                links[entry.link as usize].overhead += overheads[entry.rate as usize];
            }
        }
        recycle(shared_clients);
    }
}

impl FecSender for FecEncoder {
    fn open(&mut self, peer: Peer, client: ClientId) {
        self.by_peer.resize(self.by_peer.len().max(peer.index() + 1), None);
        self.by_peer[peer.index()] = Some(self.links.len());
        self.by_client.insert(client, self.links.len());
        self.links.push(ClientLink::new(peer, client));
    }

    fn close(&mut self, client: ClientId, flushes: bool) {
        match self.by_client.get(&client) {
            Some(&at) if flushes => self.links[at].is_closing = true,
            Some(&at) => self.remove(at),
            None => {}
        }
    }

    fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Option<Result> {
        let at = self.by_peer.get(peer.index()).copied().flatten()?;
        Some(self.links[at].take_ack(&mut Reader::new(ack), self.shared.end()))
    }

    fn encode_tick(
        &mut self,
        packets: &mut TickPackets,
        mailboxes: &mut Mailboxes,
        times: TickTimes,
    ) {
        if self.links.is_empty() {
            return self.shared.trim(self.shared.end());
        }
        let now = self.now.max(times.now.as_micros().min(1 << 60) as u64);
        let context = SendContext { now, tick: now - core::mem::replace(&mut self.now, now) };
        core::mem::swap(&mut self.runs, &mut packets.runs);
        let shared_bytes = self.collect(packets).map_or(0..0, |run| run.bytes);
        let sink = &mut PacketSink(packets);
        let is_large = shared_bytes.len() > LARGE[SHARED] * sink.room();
        let mut floor = None::<u64>;
        for at in 0..self.links.len() {
            let shares = mailboxes.shares(self.links[at].peer);
            self.send_own_flow(
                at,
                (shares, if is_large { shared_bytes.len() } else { 0 }),
                context,
                sink,
            );
            let own_floor = self.links[at].progress[SHARED].floor;
            if shares {
                floor = Some(floor.map_or(own_floor, |floor| floor.min(own_floor)));
            }
        }
        self.restore(sink.0, is_large);

        let start = self.shared.end();
        let len = if is_large || floor.is_none() { 0 } else { shared_bytes.len() };
        self.shared.trim(floor.unwrap_or(start).min(self.shared.window_start(start, now)));
        if len > 0 {
            self.shared.push(None, &sink.0.shared.as_bytes()[shared_bytes], sink.room(), now);
        }
        self.send_shared_flow(start..self.shared.end(), len, sink);
        // An unreliable rpc comes after the state of its tick, as it does without FEC.
        let unreliable = self.runs.iter().filter(|run| run.channel == Channel::Unreliable);
        packets.runs.extend(unreliable.cloned());
        recycle(&mut self.runs);
        for at in (0..self.links.len()).rev() {
            let link = &mut self.links[at];
            link.pending_len = 0;
            mailboxes.add_sent(link.peer, core::mem::take(&mut link.overhead) as u64);
            if link.is_closing {
                self.remove(at);
            }
        }
    }
}
