//! The packets of a tick, as the transport sees them.

use crate::encoding::packed;
use crate::replication::common::{recycle, recycle_bytes};
use crate::replication::protocol::{Batch, Messages, ServerProtocol};
use crate::{Channel, ClientId, DisconnectReason, Writer};
use alloc::vec::Vec;
use core::ops::Range;
use core::slice;

const HEADER_ROOM: usize = packed::MAX_LEN;

/// Bytes for a group of clients: one packet, or a longer run to be cut into packets.
#[derive(Clone, Debug)]
pub(crate) struct PacketRun {
    pub channel: Channel,
    /// A range of [`TickPackets::recipients`], or `None` for the whole audience.
    pub to: Option<Range<usize>>,
    /// A range of [`TickPackets::bytes`], or if `in_place` of [`TickPackets::shared`].
    pub bytes: Range<usize>,
    pub in_place: bool,
}

/// The finished output of a tick.
#[derive(Debug, Default)]
pub(crate) struct TickPackets {
    packet_size: usize,
    pub unreliable_size: usize,
    /// The clients that get the shared part as it is.
    pub shared_clients: Vec<ClientId>,
    pub closed: Vec<ClientId>,
    /// For each that is closed.
    pub reasons: Vec<DisconnectReason>,
    pub recipients: Vec<ClientId>,
    pub runs: Vec<PacketRun>,
    pub bytes: Writer,
    /// Room for a header, and then the updates for the whole audience.
    pub shared: Writer,
}

impl TickPackets {
    pub fn new(packet_size: usize) -> Self {
        Self { packet_size, unreliable_size: packet_size, ..Self::default() }
    }

    /// Takes a client out of every packet.
    #[cold]
    pub fn forget(&mut self, client: ClientId) {
        self.shared_clients.retain(|&id| id != client);
        if let Some(at) = self.closed.iter().position(|&id| id == client) {
            self.closed.remove(at);
            self.reasons.remove(at);
        }
        let gone: Vec<usize> =
            (0..self.recipients.len()).filter(|&at| self.recipients[at] == client).collect();
        let moved = |index: usize| index - gone.partition_point(|&at| at < index);
        self.recipients.retain(|&id| id != client);
        for to in self.runs.iter_mut().filter_map(|run| run.to.as_mut()) {
            *to = moved(to.start)..moved(to.end);
        }
        self.runs.retain(|run| {
            run.to.as_ref().map_or(!self.shared_clients.is_empty(), |to| !to.is_empty())
        });
    }

    #[inline]
    pub fn clear(&mut self) {
        self.closed.clear();
        recycle(&mut self.recipients);
        recycle(&mut self.runs);
        recycle_bytes(&mut self.bytes.bytes);
        recycle_bytes(&mut self.shared.bytes);
        self.shared.append([0; HEADER_ROOM]);
    }

    #[inline]
    pub fn has_shared(&self) -> bool {
        self.shared.len() > HEADER_ROOM
    }

    /// Makes packets of the shared updates, with no copy if the wire allows. Returns their size.
    pub fn frame_shared(&mut self, wire: &dyn ServerProtocol) -> u64 {
        let len = self.shared.len() - HEADER_ROOM;
        let Some(header) = wire.shared_header(len) else {
            let shared = core::mem::take(&mut self.shared);
            let batch = (Batch::Records { len, last: false }, Channel::Reliable);
            let len =
                self.frame(wire, &mut [&shared.as_bytes()[HEADER_ROOM..]].into_iter(), batch, None);
            self.shared = shared;
            return len;
        };
        let (header, len) = packed::encode(header);
        let bytes = HEADER_ROOM - len..self.shared.len();
        self.shared.bytes[bytes.start..HEADER_ROOM].copy_from_slice(&header[..len]);
        let len = bytes.len() as u64;
        self.runs.push(PacketRun { channel: Channel::Reliable, to: None, bytes, in_place: true });
        len
    }

    /// Lists `clients` as recipients.
    #[inline]
    pub fn address(&mut self, clients: impl Iterator<Item = ClientId>) -> Range<usize> {
        let start = self.recipients.len();
        self.recipients.extend(clients);
        start..self.recipients.len()
    }

    /// Makes packets for some recipients, or for the whole audience. Returns their size.
    #[inline]
    pub fn frame(
        &mut self,
        wire: &dyn ServerProtocol,
        messages: Messages<'_, '_>,
        (batch, channel): (Batch, Channel),
        to: Option<&Range<usize>>,
    ) -> u64 {
        let start = self.bytes.len();
        let size = if batch == Batch::Unreliable { self.unreliable_size } else { self.packet_size };
        let emit = &mut |bytes| {
            self.runs.push(PacketRun { channel, to: to.cloned(), bytes, in_place: false })
        };
        wire.frame(messages, (batch, size), &mut self.bytes, emit);
        (self.bytes.len() - start) as u64
    }

    /// Sends one client some bytes that are framed already, `times` over. Returns their size.
    pub fn repeat(&mut self, client: ClientId, framed: &[u8], times: u64) -> u64 {
        let to = Some(self.address([client].into_iter()));
        let start = self.bytes.len();
        for _ in 0..times {
            self.bytes.write_bytes(framed);
        }
        let bytes = start..self.bytes.len();
        self.runs.push(PacketRun { channel: Channel::Reliable, to, bytes, in_place: false });
        (self.bytes.len() - start) as u64
    }

    #[inline]
    fn multicasts<'a>(&'a self, run: &PacketRun) -> PacketSplitter<'a> {
        let clients = run.to.clone().map_or(&self.shared_clients[..], |to| &self.recipients[to]);
        let source = if run.in_place { &self.shared } else { &self.bytes };
        let chunks = source.as_bytes()[run.bytes.clone()].chunks(self.packet_size);
        PacketSplitter { clients, channel: run.channel, chunks }
    }
}

/// The packets of one run.
#[derive(Clone, Debug)]
struct PacketSplitter<'a> {
    clients: &'a [ClientId],
    channel: Channel,
    chunks: slice::Chunks<'a, u8>,
}

impl<'a> Iterator for PacketSplitter<'a> {
    type Item = Multicast<'a>;

    #[inline]
    fn next(&mut self) -> Option<Multicast<'a>> {
        Some(Multicast { clients: self.clients, channel: self.channel, bytes: self.chunks.next()? })
    }
}

/// A packet for one client.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Who gets it.
    pub client: ClientId,
    /// How it must be carried.
    pub channel: Channel,
    /// What to send.
    pub bytes: &'a [u8],
}

/// A packet for several clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Multicast<'a> {
    /// Who gets it.
    pub clients: &'a [ClientId],
    /// How it must be carried.
    pub channel: Channel,
    /// What to send.
    pub bytes: &'a [u8],
}

/// The output of a tick. Iterate over it for each client's [`Packet`]s, and send them in order.
#[derive(Clone, Copy, Debug)]
#[must_use = "these packets must be sent"]
pub struct Outgoing<'a>(pub(crate) &'a TickPackets);

impl<'a> Outgoing<'a> {
    /// The same packets, each only once with all its recipients: for transports that can share a
    /// buffer.
    #[inline]
    pub fn multicasts(self) -> impl Iterator<Item = Multicast<'a>> {
        self.0.runs.iter().flat_map(|run| self.0.multicasts(run))
    }

    /// The connections that the server ended. Close them once their last packets are out.
    #[must_use]
    pub fn closed(self) -> &'a [ClientId] {
        &self.0.closed
    }

    /// The same, each with its reason: for a transport that has a way of its own to say it.
    pub fn closed_with_reasons(self) -> impl Iterator<Item = (ClientId, &'a DisconnectReason)> {
        self.0.closed.iter().copied().zip(&self.0.reasons)
    }
}

impl<'a> IntoIterator for Outgoing<'a> {
    type Item = Packet<'a>;
    type IntoIter = Packets<'a>;

    fn into_iter(self) -> Packets<'a> {
        let packet = Multicast { clients: &[], channel: Channel::Reliable, bytes: &[] };
        Packets { packets: self.0, runs: self.0.runs.iter(), cut: None, packet }
    }
}

/// The iterator of [`Outgoing`].
#[derive(Clone, Debug)]
pub struct Packets<'a> {
    packets: &'a TickPackets,
    runs: slice::Iter<'a, PacketRun>,
    cut: Option<PacketSplitter<'a>>,
    /// The present packet, and who has yet to get it.
    packet: Multicast<'a>,
}

impl<'a> Iterator for Packets<'a> {
    type Item = Packet<'a>;

    #[inline]
    fn next(&mut self) -> Option<Packet<'a>> {
        loop {
            if let Some(&client) = self.packet.clients.split_off_first() {
                return Some(Packet {
                    client,
                    channel: self.packet.channel,
                    bytes: self.packet.bytes,
                });
            }
            match self.cut.as_mut().and_then(Iterator::next) {
                Some(packet) => self.packet = packet,
                None => self.cut = Some(self.packets.multicasts(self.runs.next()?)),
            }
        }
    }
}
