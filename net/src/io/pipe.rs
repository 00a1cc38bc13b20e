//! A pipe: the packet queues and the state that the game's thread and an I/O thread share for one
//! connection.

use super::{TransportSettings, lock};
use bytes::Bytes;
use std::collections::VecDeque;
use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use syncgen_runtime::{Channel, DisconnectReason, Reader};

/// How much may wait for a server's game, and for a client's. Past it, the socket is not read.
const MAX_INCOMING: [usize; 2] = [128 << 10, 4 << 20];
/// What a packet takes in a queue beside its bytes.
const PACKET_MEMORY: usize = 64;
/// An unreliable packet that has waited so long is of no more use.
const STALE: Duration = Duration::from_millis(200);
/// If the backlog is older than this, a close reason does not wait behind it.
const MAX_CLOSE_DELAY: Duration = Duration::from_secs(1);
/// How many bytes are read and discarded from a closing connection, to see whether the peer closes
/// too.
const MAX_DISCARDED: usize = 256 << 10;

/// How a connection is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinkStats {
    /// The peer's, once it is known.
    pub address: Option<SocketAddr>,
    /// QUIC and KCP measure it. On other transports it includes the wait for each side's next tick.
    pub round_trip: Option<Duration>,
    /// The share of the last few hundred packets to the peer that were lost. TCP does not tell.
    pub loss: Option<f32>,
    /// The bytes that wait to be sent.
    pub backlog: usize,
    /// The bytes a second that a server is holding a slow client to.
    pub capacity: Option<u32>,
}

/// How well the network keeps up with what is queued.
#[derive(Clone, Copy, Debug, Default)]
pub struct SendProgress {
    pub stats: LinkStats,
    /// All bytes that the network has taken.
    pub taken: u64,
    /// Since when there has been a backlog, and since when the network has taken none of it.
    pub behind_since: Option<Instant>,
    pub stalled_since: Option<Instant>,
}

/// This side's request to close the connection.
#[derive(Clone, Debug)]
pub struct CloseRequest {
    pub reason: DisconnectReason,
    /// The reason does not wait for what is queued.
    pub skips_backlog: bool,
}

#[derive(Debug, Default)]
struct PipeState {
    /// Each packet, and whether it is the first of its tick.
    reliable: VecDeque<(Bytes, bool)>,
    unreliable: VecDeque<(Bytes, Instant)>,
    progress: SendProgress,
    incoming: VecDeque<(Channel, Bytes)>,
    incoming_bytes: usize,
    wants_waking: bool,
    /// The first bytes of a client's stream, and how many have come in all, until it is established.
    first_message: (Vec<u8>, u64),
    is_established: bool,
    close_request: Option<CloseRequest>,
    discarded: usize,
    ended: Option<DisconnectReason>,
    /// A client will try another of the server's addresses if this one fails.
    may_redial: bool,
}

#[derive(Debug)]
pub struct Pipe {
    is_server: bool,
    is_stream: bool,
    has_datagrams: bool,
    state: Mutex<PipeState>,
}

impl Pipe {
    pub fn new(settings: &TransportSettings, has_datagrams: bool) -> Self {
        Self {
            is_server: settings.is_server,
            is_stream: settings.is_stream,
            has_datagrams,
            state: Mutex::default(),
        }
    }

    pub fn progress(&self) -> SendProgress {
        lock(&self.state).progress
    }

    /// On a client: the transport is connected. On a server: the client's first message is whole, or it
    /// has returned its cookie.
    pub fn is_established(&self) -> bool {
        lock(&self.state).is_established
    }
}

/// For the game's thread.
impl Pipe {
    /// `is_first` says whether no reliable packet of this tick has been queued yet.
    pub fn send(&self, channel: Channel, bytes: Bytes, is_first: &mut bool, now: Instant) {
        let mut state = lock(&self.state);
        state.progress.stats.backlog += bytes.len();
        if channel == Channel::Unreliable && self.has_datagrams {
            state.unreliable.push_back((bytes, now));
        } else {
            state.reliable.push_back((bytes, std::mem::take(is_first)));
        }
    }

    /// The next packet. Once there are no more, it is an error if the connection has ended.
    pub fn receive(&self) -> Result<Option<(Channel, Bytes)>, DisconnectReason> {
        let mut state = lock(&self.state);
        let Some(packet) = state.incoming.pop_front() else {
            let is_final = state.is_established || !state.may_redial;
            return state.ended.clone().filter(|_| is_final).map_or(Ok(None), Err);
        };
        state.incoming_bytes -= packet.1.len() + PACKET_MEMORY;
        Ok(Some(packet))
    }

    /// Whether the I/O thread has stopped reading since this was last asked.
    pub fn wants_waking(&self) -> bool {
        std::mem::take(&mut lock(&self.state).wants_waking)
    }

    /// Ends the connection once all that is queued is out.
    pub fn close(&self, reason: DisconnectReason) {
        let mut state = lock(&self.state);
        (state.incoming, state.incoming_bytes) = Default::default();
        state.close_request.get_or_insert(CloseRequest { reason, skips_backlog: false });
    }

    /// Whether a reason to close should not wait for the backlog.
    pub fn is_far_behind(&self, now: Instant) -> bool {
        self.progress()
            .behind_since
            .is_some_and(|since| now.saturating_duration_since(since) > MAX_CLOSE_DELAY)
    }

    /// Closes the connection once the tick that has begun to leave is out, with `close_record`
    /// after it. A client must get no tick after one that it has missed, so all the later ones are
    /// dropped.
    pub fn close_skipping_backlog(&self, reason: DisconnectReason, close_record: Option<Bytes>) {
        let state = &mut *lock(&self.state);
        let begun = state.reliable.iter().take_while(|(_, is_first)| !is_first).count();
        state.reliable.truncate(begun);
        state.reliable.extend(close_record.map(|bytes| (bytes, true)));
        state.unreliable.clear();
        state.progress.stats.backlog = state.reliable.iter().map(|(bytes, _)| bytes.len()).sum();
        (state.incoming, state.incoming_bytes) = Default::default();
        state.close_request.get_or_insert(CloseRequest { reason, skips_backlog: true });
    }
}

/// For the I/O thread.
impl Pipe {
    /// Whether the incoming queue has room. If not, the I/O thread stops reading until it is woken.
    pub fn has_room(&self) -> bool {
        let mut state = lock(&self.state);
        let has_room = state.incoming_bytes < MAX_INCOMING[usize::from(!self.is_server)]
            && !(self.is_server && state.discarded > MAX_DISCARDED);
        state.wants_waking |= !has_room;
        has_room
    }

    /// The transport has connected. That establishes a client's pipe. A server's also waits for the
    /// first message.
    pub fn connected(&self) {
        lock(&self.state).is_established |= !self.is_server;
    }

    /// Establishes the pipe without waiting for a first message.
    pub fn establish(&self) {
        lock(&self.state).is_established = true;
    }

    pub fn deliver(&self, channel: Channel, bytes: Bytes) {
        let state = &mut *lock(&self.state);
        if state.close_request.is_some() || state.ended.is_some() {
            state.discarded += bytes.len() + PACKET_MEMORY;
            return;
        }
        state.incoming_bytes += bytes.len() + PACKET_MEMORY;
        if !state.is_established && channel == Channel::Reliable {
            let (start, count) = &mut state.first_message;
            start.extend(bytes.iter().take(9 - start.len()));
            *count += bytes.len() as u64;
            let mut reader = Reader::new(start);
            let is_whole = reader
                .read_packed()
                .is_ok_and(|len| len <= *count - (start.len() - reader.remaining()) as u64);
            // A join that fills the queue can grow no further here, so the server gets it and
            // judges it.
            state.is_established =
                !self.is_stream || is_whole || state.incoming_bytes >= MAX_INCOMING[0];
        }
        state.incoming.push_back((channel, bytes));
    }

    /// Counts bytes that were read after this side's goodbye.
    pub fn discard(&self, len: usize) {
        lock(&self.state).discarded += len;
    }

    pub fn next_reliable(&self) -> Option<Bytes> {
        let mut state = lock(&self.state);
        let (bytes, _) = state.reliable.pop_front()?;
        state.progress.stats.backlog -= bytes.len();
        Some(bytes)
    }

    /// The next datagram, if it has one of these lengths.
    pub fn next_unreliable(&self, lengths: RangeInclusive<usize>, now: Instant) -> Option<Bytes> {
        let mut state = lock(&self.state);
        loop {
            let (bytes, since) = state.unreliable.front()?;
            let is_stale = now.saturating_duration_since(*since) > STALE;
            if !is_stale && !lengths.contains(&bytes.len()) {
                return None;
            }
            let (bytes, _) = state.unreliable.pop_front()?;
            state.progress.stats.backlog -= bytes.len();
            if !is_stale {
                return Some(bytes);
            }
        }
    }

    /// Ends a round of sending, in which the network took so many bytes.
    pub fn note_sending(&self, taken: usize, is_behind: bool, now: Instant) {
        let progress = &mut lock(&self.state).progress;
        progress.taken += taken as u64;
        progress.behind_since = is_behind.then(|| progress.behind_since.unwrap_or(now));
        progress.stalled_since =
            is_behind.then(|| progress.stalled_since.filter(|_| taken == 0).unwrap_or(now));
    }

    pub fn note_path(&self, address: SocketAddr, round_trip: Option<Duration>, loss: Option<f32>) {
        let stats = &mut lock(&self.state).progress.stats;
        // A socket for both families gives an IPv4 peer an IPv6 address.
        let address = match address.ip().to_canonical() {
            ip if ip.is_ipv4() => SocketAddr::new(ip, address.port()),
            _ => address,
        };
        *stats = LinkStats { address: Some(address), round_trip, loss, ..*stats };
    }

    pub fn close_request(&self) -> Option<CloseRequest> {
        lock(&self.state).close_request.clone()
    }

    pub fn is_closing(&self) -> bool {
        let state = lock(&self.state);
        state.close_request.is_some() || state.ended.is_some()
    }

    /// Whether the peer or the transport has ended it.
    pub fn ended(&self) -> Option<DisconnectReason> {
        lock(&self.state).ended.clone()
    }

    /// Starts an attempt to connect. The game hears nothing of its failure, unless it `is_last`.
    pub fn begin_attempt(&self, is_last: bool) {
        let mut state = lock(&self.state);
        state.ended = None;
        state.may_redial = !is_last;
    }

    /// Marks the connection as ended. Only the first reason is kept.
    pub fn end(&self, reason: DisconnectReason) {
        lock(&self.state).ended.get_or_insert(reason);
    }

    /// The peer has said goodbye. A client cannot choose the reason that the server's game hears.
    pub fn end_by_peer(&self, reason: DisconnectReason) {
        self.end(if self.is_server { DisconnectReason::Closed } else { reason });
    }
}
