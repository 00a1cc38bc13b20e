//! The seam between replication and a wire: which messages exist, and how each is spelled.

use super::client::replica::Replica;
use super::{Channel, ClientId, DisconnectReason};
use crate::encoding::error::Result;
use crate::schema::call::Outbound;
use crate::state::{Mode, View, members::Members};
use crate::{NetId, Reader, Replicated, Writer, encoding::packed};
use core::{ops::Range, time::Duration};

/// The result of handling a peer's bytes.
pub type Received = core::result::Result<(), DisconnectReason>;

/// A server message that carries no state.
#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    Admitted,
    NotReady,
    Close(&'a DisconnectReason),
    /// These two go around the spawns that a joining client gets.
    SyncStarted,
    SyncFinished,
    Ownership {
        id: NetId,
        owned: bool,
        player: bool,
    },
    Hide(NetId),
    Despawn(NetId),
}

/// A client message.
#[derive(Debug)]
pub enum Request<'a> {
    /// The client passed the wire's own checks, and asks to be admitted.
    Join {
        credentials: &'a [u8],
    },
    Ready,
    Command(CallHead<'a>),
    #[cfg(feature = "mirror")]
    Mirror(crate::mirror::Request<'a>),
}

/// A received call whose arguments are not yet read.
#[derive(Debug)]
pub struct CallHead<'a> {
    pub id: NetId,
    pub member: u8,
    pub code: u16,
    pub arguments: Reader<'a>,
}

/// What a spawn says beside the object's state.
#[derive(Debug)]
pub struct SpawnHead<'a, P> {
    pub id: NetId,
    pub kind: usize,
    /// The recipient, if it owns the object and the wire says so in the spawn.
    pub owner: Option<ClientId>,
    pub placement: &'a P,
}

/// What kind of messages are being made into packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// Reliable messages of a server's tick, and whether they are the recipient's last of it.
    Records {
        last: bool,
    },
    /// A client's reliable messages.
    Requests,
    Unreliable,
}

/// The parts of a tick. Clients with the same messages in a part share its packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Spawns, and updates of objects that not everyone sees.
    View,
    /// What is for one client alone.
    Private,
    /// Updates of objects that everyone sees.
    Shared,
    /// Calls, then hides and despawns.
    Tail,
}

/// The messages of a wire.
pub trait Protocol {
    /// Whether an owner gets the same bytes as everyone else, and its own data apart from them.
    const SPLITS_PRIVATE: bool;
    /// Whether a client opens with a [`Request::Join`].
    const HANDSHAKE: bool;
    /// The packet size if the user sets none.
    const PACKET_SIZE: usize;
    /// The order in which the parts of a tick are sent.
    const ORDER: [Part; 4];

    /// What the server keeps for each object.
    type Placement: Default + Send;
    /// What the server keeps for each connection.
    type ServerLink: Default + Send;
    /// What a client keeps.
    type ClientLink: Default + Send;

    /// Checks the size of one written message.
    fn check_size(len: usize, packet_size: usize) -> Result;

    /// Whether the object is `client`'s player.
    fn is_player(placement: &Self::Placement, client: ClientId) -> bool;

    fn write_spawn<T: Members>(
        object: &T,
        head: &SpawnHead<'_, Self::Placement>,
        writer: &mut Writer,
    ) -> Result;

    /// Writes those of `members` that are dirty, and returns whether any had something to say. In the shared
    /// part, `previous` is the id of the update before it.
    fn write_update<T: Members>(
        object: &T,
        id: NetId,
        previous: Option<NetId>,
        view: View,
        members: u64,
        writer: &mut Writer,
    ) -> Result<bool>;

    /// Writes all owner-only data, for a new owner. It is applied as [`Self::PRIVATE_MODE`].
    fn write_private<T: Members>(object: &T, id: NetId, writer: &mut Writer) -> Result;
    /// How a new owner takes what [`write_private`](Self::write_private) wrote.
    const PRIVATE_MODE: Mode;

    fn write_notice(notice: Notice<'_>, writer: &mut Writer);

    fn write_rpc(call: &Outbound<'_>, channel: Channel, writer: &mut Writer) -> Result;

    fn write_command(call: &Outbound<'_>, writer: &mut Writer) -> Result;

    /// Writes a client's opening message.
    fn write_join<S: Replicated>(credentials: &[u8], writer: &mut Writer);

    fn write_ready(link: &Self::ClientLink, writer: &mut Writer);

    /// Writes the unreliable messages that a server owes a connection at each tick.
    /// It is called only if [`Self::KEEPS_TIME`].
    fn write_server_beat(
        _link: &mut Self::ServerLink,
        _ready: bool,
        _now: Duration,
        _: &mut Writer,
    ) {
    }
    /// Whether the two sides exchange clocks and pings.
    const KEEPS_TIME: bool;

    /// Writes the unreliable messages that a client owes the server at each tick.
    fn write_client_beat(_link: &mut Self::ClientLink, _now: Duration, _: &mut Writer) {}

    /// Appends packets that hold `messages` to `out`, and reports where they are. A range longer
    /// than `packet_size` may be cut anywhere.
    fn frame<'a>(
        messages: impl Iterator<Item = &'a [u8]> + Clone,
        batch: Batch,
        now: Duration,
        packet_size: usize,
        out: &mut Writer,
        emit: impl FnMut(Range<usize>),
    );

    /// The number to pack before `len` bytes of shared updates, if that is all their framing.
    fn shared_header(len: usize) -> Option<u64>;

    /// Hands each message in a client's packet to `handle`. `None` is one that needs no more.
    fn receive_requests<S: Replicated>(
        link: &mut Self::ServerLink,
        channel: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: impl FnMut(Option<Request<'_>>) -> Received,
    ) -> Received;

    /// Applies a server's packet.
    fn receive_tick<S: Replicated>(
        link: &mut Self::ClientLink,
        channel: Channel,
        bytes: &[u8],
        max_tick: usize,
        replica: &mut Replica<S>,
    ) -> Received;

    /// Whether the events so far may be released although no tick was seen to end.
    fn may_release_events(link: &Self::ClientLink) -> bool;
}

/// Writes one message, or nothing if it fails or is too large for the wire.
#[inline(always)]
pub(crate) fn write_checked<W: Protocol>(
    writer: &mut Writer,
    packet_size: usize,
    write: impl FnOnce(&mut Writer) -> Result,
) -> Result {
    let start = writer.len();
    writer.attempt(|writer| {
        write(writer)?;
        W::check_size(writer.len() - start, packet_size)
    })
}

/// Writes whatever `write` does, after its packed length plus `bias`.
pub(crate) fn prefixed<T>(
    writer: &mut Writer,
    bias: u64,
    write: impl FnOnce(&mut Writer) -> T,
) -> T {
    let start = writer.len();
    writer.write_byte(0);
    let result = write(writer);
    let (prefix, len) = packed::encode((writer.len() - start - 1) as u64 + bias);
    writer.bytes[start] = prefix[0];
    if len > 1 {
        writer.bytes.splice(start + 1..=start, prefix[1..len].iter().copied());
    }
    result
}

/// Reads what [`prefixed`] wrote with no bias.
pub(crate) fn read_prefixed<'a>(reader: &mut Reader<'a>) -> Result<Reader<'a>> {
    let len = reader.read_packed_as()?;
    reader.read_bytes(len).map(Reader::new)
}

/// Fills packets with whole length-prefixed messages, each packet starting with `header`.
pub(crate) fn pack_whole<'a>(
    messages: impl Iterator<Item = &'a [u8]>,
    header: &[u8],
    packet_size: usize,
    out: &mut Writer,
    mut emit: impl FnMut(Range<usize>),
) {
    let mut start = out.len();
    for mut rest in messages {
        let mut reader = Reader::new(rest);
        while read_prefixed_or_end(&mut reader) {
            let message;
            (message, rest) = rest.split_at(rest.len() - reader.remaining());
            if out.len() > start && out.len() - start + message.len() > packet_size {
                emit(start..out.len());
                start = out.len();
            }
            if out.len() == start {
                out.write_bytes(header);
            }
            out.write_bytes(message);
        }
    }
    if out.len() > start {
        emit(start..out.len());
    }
}

fn read_prefixed_or_end(reader: &mut Reader<'_>) -> bool {
    reader.remaining() > 0 && read_prefixed(reader).is_ok()
}
