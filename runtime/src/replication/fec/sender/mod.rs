//! A server's FEC. For the clients that have it, it takes the reliable bytes out of a finished
//! tick, and sends them in flows.

pub(crate) mod link;
pub(crate) mod progress;
pub(crate) mod store;

use super::header::{Guard, OVERHEAD, PacketHeader};
use super::{MAX_CONTENT, OWN, SHARED};
use crate::encoding::error::Result;
use crate::replication::clock::interval::TickTimes;
use crate::replication::common::HashMap;
use crate::replication::common::buffers::recycle;
use crate::replication::protocol::framing::{prefixed, read_prefixed};
use crate::replication::server::connections::Peer;
use crate::replication::server::outbox::outgoing::{PacketRun, TickPackets};
use crate::replication::server::outbox::packet_builder::Mailboxes;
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
    fn close(&mut self, client: ClientId, last_words: bool);

    /// It is `None` if the client has no FEC.
    fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Option<Result>;

    fn protect(&mut self, sealed: &mut TickPackets, mailboxes: &mut Mailboxes, clock: TickTimes);
}

pub fn start() -> Box<dyn FecSender> {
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
        head: PacketHeader,
        content: &[u8],
    ) -> usize {
        self.send(client, channel, |writer| write_packet(channel, head, content, writer))
    }
}

fn write_packet(channel: Channel, head: PacketHeader, content: &[u8], writer: &mut Writer) {
    let write = |writer: &mut Writer| {
        head.write(writer);
        writer.write_bytes(content);
    };
    if channel == Channel::Reliable { prefixed(writer, 0, write) } else { write(writer) }
}

/// How a client gets the shared flow in this tick. Clients that are alike share packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct SharedLaneClient {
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
    listeners: Vec<SharedLaneClient>,
    sums: Vec<ParityDue>,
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
    fn collect(&mut self, sealed: &TickPackets) -> Option<PacketRun> {
        for run in self.runs.iter().filter(|run| run.channel == Channel::Reliable) {
            for client in run.to.clone().map_or(&[][..], |to| &sealed.recipients[to]) {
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
    fn serve(
        &mut self,
        at: usize,
        (shares, large_shared): (bool, usize),
        moment: SendContext,
        exit: &mut PacketSink<'_>,
    ) {
        let (link, shared) = (&mut self.links[at], &self.shared);
        link.review(shared, moment, exit);
        let (anchor, must_tell) = link.follow(shares, shared, exit);
        let message = if shares { large_shared } else { 0 };
        if message > 0 || link.pending_len > LARGE[OWN] * exit.room() {
            // The bytes stay in their reliable runs. `restore` keeps those for each link that still
            // has a `pending_len`.
            link.pending_len += message;
            link.begin_large(anchor, link.pending_len, shared, exit);
            return recycle(&mut link.pending);
        }
        let has_news = core::mem::take(&mut link.pending_len) > 0 || must_tell;
        if has_news {
            recycle(&mut self.scratch.bytes);
            link.pending
                .drain(..)
                .for_each(|range| self.scratch.write_bytes(&exit.0.bytes.as_bytes()[range]));
        }
        let new = has_news.then_some((anchor, self.scratch.as_bytes()));
        link.send_own(new, moment.now, &mut self.sums, exit);
    }

    /// Puts the reliable runs back, less the recipients whose bytes went into flows.
    fn restore(&mut self, sealed: &mut TickPackets, large_shared: bool) {
        for run in self.runs.iter().filter(|run| run.channel == Channel::Reliable) {
            let start = sealed.recipients.len();
            match run.to.clone() {
                Some(to) => {
                    for index in to {
                        let client = sealed.recipients[index];
                        let link = self.by_client.get(&client).map(|&at| &self.links[at]);
                        if link.is_none_or(|link| link.pending_len > 0) {
                            sealed.recipients.push(client);
                        }
                    }
                }
                None => {
                    sealed.runs.extend((!sealed.audience.is_empty()).then(|| run.clone()));
                    let sharing =
                        self.links.iter().filter(|link| large_shared && link.shares_from.is_some());
                    sealed.recipients.extend(sharing.map(|link| link.client));
                }
            }
            let to = start..sealed.recipients.len();
            sealed.runs.extend((!to.is_empty()).then(|| PacketRun { to: Some(to), ..run.clone() }));
        }
    }

    /// Sends the shared flow's new source packets, which have `len` bytes of the stream, and its
    /// parity packets.
    fn share(&mut self, new: Range<u64>, len: usize, exit: &mut PacketSink<'_>) {
        let Self { links, listeners, shared, sums, scratch, .. } = self;
        shared.plan(new.clone(), self.now, sums);
        if new.is_empty() && sums.is_empty() {
            return;
        }
        let oldest = sums.first().map_or(0, |sum| sum.first);
        for (link, at) in links.iter_mut().zip(0..) {
            let Some(from) = link.shares_from else { continue };
            // A parity packet may cover source packets from before the client came, which are not
            // for it.
            let is_served =
                !link.is_reliable && from <= oldest && link.progress[SHARED].floor < new.end;
            let rate = if is_served { link.rate } else { ParityRate::None };
            let is_reliable = link.is_reliable;
            listeners.push(SharedLaneClient { is_reliable, guard: link.guard(), rate, link: at });
            link.earn(len, new.end - new.start);
            if link.is_reliable {
                link.progress[SHARED].floor = new.end;
            }
        }
        listeners.sort_unstable();
        let best = listeners.iter().map(|listener| listener.rate).max().unwrap_or(ParityRate::None);
        sums.retain(|&sum| best >= ParityRate::taking(sum));
        // Each parity packet is worked out once, and kept after its length.
        recycle(&mut scratch.bytes);
        sums.iter().for_each(|&sum| prefixed(scratch, 0, |writer| shared.write_sum(sum, writer)));

        for group in listeners.chunk_by(|a, b| (a.is_reliable, a.guard) == (b.is_reliable, b.guard))
        {
            let to =
                exit.0.address(group.iter().map(|listener| links[listener.link as usize].client));
            let channel =
                if group[0].is_reliable { Channel::Reliable } else { Channel::Unreliable };
            let guard = group[0].guard;
            let head = |number, recipe| PacketHeader { lane: SHARED, number, guard, recipe };
            let mut sizes = [0; 3];
            for number in new.clone() {
                sizes[0] += exit.multicast(to.clone(), channel, |writer| {
                    write_packet(channel, head(number, None), shared.content(number), writer)
                });
            }
            let mut bodies = Reader::new(scratch.as_bytes());
            for &sum in sums.iter() {
                let (body, rate) = (
                    read_prefixed(&mut bodies).map_or(&[][..], |body| body.bytes),
                    ParityRate::taking(sum),
                );
                let takers =
                    to.start + group.partition_point(|listener| listener.rate < rate)..to.end;
                if !takers.is_empty() {
                    sizes[rate as usize] += exit.multicast(takers, channel, |writer| {
                        write_packet(channel, head(sum.first, Some(sum.recipe)), body, writer)
                    });
                }
            }
            let overheads =
                [sizes[0] - len, sizes[0] - len + sizes[1], sizes[0] - len + sizes[1] + sizes[2]];
            group.iter().for_each(|listener| {
                links[listener.link as usize].overhead += overheads[listener.rate as usize]
            });
        }
        recycle(listeners);
    }
}

impl FecSender for FecEncoder {
    fn open(&mut self, peer: Peer, client: ClientId) {
        self.by_peer.resize(self.by_peer.len().max(peer.index() + 1), None);
        self.by_peer[peer.index()] = Some(self.links.len());
        self.by_client.insert(client, self.links.len());
        self.links.push(ClientLink::new(peer, client));
    }

    fn close(&mut self, client: ClientId, last_words: bool) {
        match self.by_client.get(&client) {
            Some(&at) if last_words => self.links[at].is_closing = true,
            Some(&at) => self.remove(at),
            None => {}
        }
    }

    fn acknowledge(&mut self, peer: Peer, ack: &[u8]) -> Option<Result> {
        let at = self.by_peer.get(peer.index()).copied().flatten()?;
        Some(self.links[at].take_ack(&mut Reader::new(ack), self.shared.end()))
    }

    fn protect(&mut self, sealed: &mut TickPackets, mailboxes: &mut Mailboxes, clock: TickTimes) {
        if self.links.is_empty() {
            return self.shared.trim(self.shared.end());
        }
        let now = self.now.max(clock.now.as_micros().min(1 << 60) as u64);
        let moment = SendContext { now, tick: now - core::mem::replace(&mut self.now, now) };
        core::mem::swap(&mut self.runs, &mut sealed.runs);
        let shared_bytes = self.collect(sealed).map_or(0..0, |run| run.bytes);
        let exit = &mut PacketSink(sealed);
        let is_large = shared_bytes.len() > LARGE[SHARED] * exit.room();
        let mut floor = None::<u64>;
        for at in 0..self.links.len() {
            let shares = mailboxes.shares(self.links[at].peer);
            self.serve(at, (shares, if is_large { shared_bytes.len() } else { 0 }), moment, exit);
            let own_floor = self.links[at].progress[SHARED].floor;
            if shares {
                floor = Some(floor.map_or(own_floor, |floor| floor.min(own_floor)));
            }
        }
        self.restore(exit.0, is_large);

        let (start, len) =
            (self.shared.end(), if is_large || floor.is_none() { 0 } else { shared_bytes.len() });
        self.shared.trim(floor.unwrap_or(start).min(self.shared.window_start(start, now)));
        if len > 0 {
            self.shared.push(None, &exit.0.shared.as_bytes()[shared_bytes], exit.room(), now);
        }
        self.share(start..self.shared.end(), len, exit);
        // An unreliable rpc comes after the state of its tick, as it does without FEC.
        let unreliable = self.runs.iter().filter(|run| run.channel == Channel::Unreliable);
        sealed.runs.extend(unreliable.cloned());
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
