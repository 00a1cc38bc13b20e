//! The packets of a tick, as the transport sees them.

use super::outbox::recycle;
use crate::replication::protocol::{Batch, Protocol};
use crate::{Channel, ClientId, Writer, encoding::packed};
use alloc::vec::Vec;
use core::{ops::Range, slice, time::Duration};

const HEADER_ROOM: usize = packed::MAX_LEN;

/// Bytes for a group of clients: one packet, or a stretch to be cut into packets.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub channel: Channel,
    /// A range of [`Sealed::recipients`], or `None` for the whole audience.
    pub to: Option<Range<usize>>,
    /// A range of [`Sealed::bytes`], or if `in_place` of [`Sealed::shared`].
    pub bytes: Range<usize>,
    pub in_place: bool,
}

/// The finished output of a tick.
#[derive(Debug, Default)]
pub(super) struct Sealed {
    pub packet_size: usize,
    /// The clients that get the shared part.
    pub audience: Vec<ClientId>,
    pub closed: Vec<ClientId>,
    recipients: Vec<ClientId>,
    runs: Vec<Run>,
    bytes: Writer,
    /// Room for a header, and then the updates for the whole audience.
    pub shared: Writer,
}

impl Sealed {
    pub fn clear(&mut self) {
        self.closed.clear();
        self.recipients.clear();
        self.runs.clear();
        recycle(&mut self.bytes.bytes);
        recycle(&mut self.shared.bytes);
        self.shared.append([0; HEADER_ROOM]);
    }

    #[inline]
    pub fn has_shared(&self) -> bool {
        self.shared.len() > HEADER_ROOM
    }

    /// Makes packets of the shared updates, with no copy if the wire allows. Returns their size.
    pub fn frame_shared<W: Protocol>(&mut self, now: Duration) -> u64 {
        let run = Run { channel: Channel::Reliable, to: None, bytes: 0..0, in_place: false };
        let Some(header) = W::shared_header(self.shared.len() - HEADER_ROOM) else {
            let shared = core::mem::take(&mut self.shared);
            let messages = [&shared.as_bytes()[HEADER_ROOM..]].into_iter();
            let len = self.frame::<W>(messages, Batch::Records { last: false }, now, &run);
            self.shared = shared;
            return len;
        };
        let (header, len) = packed::encode(header);
        let bytes = HEADER_ROOM - len..self.shared.len();
        self.shared.bytes[bytes.start..HEADER_ROOM].copy_from_slice(&header[..len]);
        self.runs.push(Run { bytes: bytes.clone(), in_place: true, ..run });
        bytes.len() as u64
    }

    /// An empty run for `clients`.
    #[inline]
    pub fn address(&mut self, clients: impl Iterator<Item = ClientId>, channel: Channel) -> Run {
        let start = self.recipients.len();
        self.recipients.extend(clients);
        Run { channel, to: Some(start..self.recipients.len()), bytes: 0..0, in_place: false }
    }

    /// Makes packets that go where `run` does, and returns their size.
    #[inline]
    pub fn frame<'a, W: Protocol>(
        &mut self,
        messages: impl Iterator<Item = &'a [u8]> + Clone,
        batch: Batch,
        now: Duration,
        run: &Run,
    ) -> u64 {
        let start = self.bytes.len();
        let emit = |bytes| self.runs.push(Run { bytes, ..run.clone() });
        W::frame(messages, batch, now, self.packet_size, &mut self.bytes, emit);
        (self.bytes.len() - start) as u64
    }

    #[inline]
    fn multicasts<'a>(&'a self, run: &Run) -> Cut<'a> {
        let clients = run.to.clone().map_or(&self.audience[..], |to| &self.recipients[to]);
        let source = if run.in_place { &self.shared } else { &self.bytes };
        let chunks = source.as_bytes()[run.bytes.clone()].chunks(self.packet_size);
        Cut { clients, channel: run.channel, chunks }
    }
}

/// The packets of one run.
#[derive(Clone, Debug)]
struct Cut<'a> {
    clients: &'a [ClientId],
    channel: Channel,
    chunks: slice::Chunks<'a, u8>,
}

impl<'a> Iterator for Cut<'a> {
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
pub struct Outgoing<'a>(pub(super) &'a Sealed);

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
}

impl<'a> IntoIterator for Outgoing<'a> {
    type Item = Packet<'a>;
    type IntoIter = Packets<'a>;

    fn into_iter(self) -> Packets<'a> {
        let packet = Multicast { clients: &[], channel: Channel::Reliable, bytes: &[] };
        Packets { sealed: self.0, runs: self.0.runs.iter(), cut: None, packet }
    }
}

/// The iterator of [`Outgoing`].
#[derive(Clone, Debug)]
pub struct Packets<'a> {
    sealed: &'a Sealed,
    runs: slice::Iter<'a, Run>,
    cut: Option<Cut<'a>>,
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
                None => self.cut = Some(self.sealed.multicasts(self.runs.next()?)),
            }
        }
    }
}
