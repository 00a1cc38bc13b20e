//! The seam between replication and a wire: which messages exist, and what a wire decides.

pub(crate) mod components;
pub(crate) mod draft;
pub(crate) mod framing;

use super::common::reasons::DisconnectReason;
use super::common::{Channel, Extra};
use super::common::{clock::Clock, layout::Layout};
use super::motion::block::{Block, Pulse};
use super::replica::{Replica, inbox::Inbox};
use crate::collections::merge::Keys;
use crate::encoding::{Mode, error::Result};
use crate::objects::call::CallHead;
use crate::state::component::Pose;
use crate::{NetId, NoAnswer, RequestId, Writer};
use components::{Dates, Post};
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::{any::Any, time::Duration};
use draft::Pieces;
use framing::{Emit, Messages};

/// The result of handling a peer's bytes.
pub type Received = core::result::Result<(), DisconnectReason>;

/// The name and fingerprint of each type in use.
pub type Types = &'static [(&'static str, u64)];

/// Where wires differ in what replication must do.
#[derive(Debug)]
pub struct Rules {
    /// The packet size if the user sets none.
    pub packet_size: usize,
    /// What a packet takes beside its messages.
    pub packet_overhead: usize,
    /// The reliable channel is one stream of bytes, which may be cut anywhere, and so can be repaired.
    pub is_stream: bool,
    /// The order in which the parts of a tick are sent.
    pub order: [Part; 4],
    /// A client opens with a [`Request::Join`], and is told when it is admitted.
    pub handshake: bool,
    /// A client applies a tick as a whole. Otherwise it acts on each message as it comes, so an
    /// object must follow those that it refers to, and `NotReady` must come last.
    pub whole_ticks: bool,
    /// An owner gets the same messages as everyone else, and its own data apart from them.
    pub private_apart: bool,
    /// The form in which a new owner gets the owner-only data.
    pub private_mode: Mode,
    /// A receiver that a snapshot told to skip operations does so whatever comes next. So no
    /// snapshot may be taken while any are pending.
    pub binding_skips: bool,
    /// A ready client asks for a player.
    pub has_players: bool,
    /// The two ends exchange clocks at every tick.
    pub keeps_time: bool,
    /// An honest client may send values that the schema does not allow.
    pub forgives_arguments: bool,
    /// Unreliable packets may reach the server as reliable ones, so they count as such.
    pub mixes_channels: bool,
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

/// What kind of messages a server is making into packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// Reliable messages: how many bytes, and whether they are the recipient's last of the tick.
    Records {
        len: usize,
        last: bool,
    },
    Unreliable,
}

/// A server message that carries no state.
#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    Admitted,
    NotReady,
    Close(&'a DisconnectReason),
    /// These two go around the spawns that a joining client gets.
    SyncStarted,
    SyncFinished,
    Ownership(NetId, Standing),
    /// The number that the owner's writes to this object must carry from now on.
    Version(NetId, u64),
    /// The server merges this client's writes by key.
    MergesKeys,
    /// Precedes a correction that is to be merged: the member, the field's bit, and the server's keys.
    EditedKeys(NetId, usize, u64, &'a Keys),
    /// Some or all of a write to these members was dropped.
    WriteDropped(NetId, u64),
    Answer(RequestId, core::result::Result<&'a [u8], NoAnswer>),
    Hide(NetId),
    Despawn(NetId),
    Extra(&'a Extra),
    /// These two are only for a client that asked for the clock.
    Pulse(Pulse),
    Synced,
}

/// What an object is to a client.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Standing {
    pub owned: bool,
    pub player: bool,
}

/// What a spawn says beside the object's state.
#[derive(Debug)]
pub struct SpawnHead<'a> {
    pub id: NetId,
    pub kind: usize,
    pub layout: &'a Layout,
    pub standing: Standing,
    /// Where its components say that it is.
    pub pose: Option<Pose>,
}

/// What a client asks for when it joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wishes {
    pub clock: bool,
    pub repair: bool,
    pub merge_keys: bool,
}

/// Which writes to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    /// Those whose interval has passed.
    Due,
    /// All, as a call follows that must see them.
    All,
}

/// A client message.
#[derive(Debug)]
pub enum Request<'a> {
    /// The client passed the wire's own checks, and asks to be admitted.
    Join {
        credentials: &'a [u8],
        wishes: Wishes,
    },
    /// What a client with repair has got.
    Ack(&'a [u8]),
    /// The answer to a [`Pulse`].
    Echo,
    /// With how many times the client had heard `NotReady`, if it says.
    Ready(Option<u64>),
    Player,
    Command(CallHead<'a>),
    /// A command that has an answer.
    Question(RequestId, CallHead<'a>),
    /// An owner's update: a packed mask of members, and their deltas.
    Write {
        id: NetId,
        basis: Basis,
        /// If it is instead a message for the object's components: the wire's code for that.
        letter: Option<u16>,
        update: &'a [u8],
    },
    Extra(Extra),
}

/// How much the owner had heard of the server when it wrote.
#[derive(Clone, Copy, Debug)]
pub enum Basis {
    /// The last [`Notice::Version`].
    Version(u64),
    /// The wire cannot say more than this.
    Dated(Dates),
}

/// Takes a request, with the bytes that it took.
pub type Requests<'a> = &'a mut dyn FnMut(Request<'_>, usize) -> Received;

/// A connection's condition at the end of a tick.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub now: Duration,
    pub is_synced: bool,
    /// So many of its requests wait to be polled that nothing must encourage it to send more.
    pub is_backed_up: bool,
}

/// What a wire keeps for each of a server's connections, which it knows by their slots.
pub trait Links: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Starts a connection afresh, or lets go of one that ended.
    fn reset(&mut self, connection: usize);

    /// The schema has components, whose messages are to be told from the game's own.
    fn expect_components(&mut self) {}

    /// How many of a packet's bytes count against its sender's allowance.
    fn weigh(&self, packet: &[u8]) -> usize {
        packet.len()
    }

    /// Hands over each request in a client's packet.
    fn receive(
        &mut self,
        connection: usize,
        channel: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: Requests<'_>,
    ) -> Received;

    /// The round trip, if the wire measures that by itself.
    fn round_trip(&self, _connection: usize) -> Option<Duration> {
        None
    }

    /// Writes the unreliable messages that a connection is owed, if [`Rules::keeps_time`].
    fn write_beat(&mut self, _connection: usize, _beat: Beat, _writer: &mut Writer) {}
}

/// How a wire spells a server's messages.
pub trait ServerProtocol: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn begin_tick(&mut self, _now: Duration) {}

    /// If clients have the object built in: which of their objects it is. That can stand for only one of
    /// the server's at a time.
    fn built_in_id(&self, _id: NetId) -> Option<u64> {
        None
    }

    /// Whether the object stays when its owner leaves, whatever the configuration says. A client would
    /// only deactivate one that is built in, and nothing could bring it back.
    fn outlives_owner(&self, id: NetId) -> bool {
        self.built_in_id(id).is_some()
    }

    /// The object is gone.
    fn forget(&mut self, _id: NetId) {}

    /// Checks that an update with only this piece could be sent.
    fn check_piece(&self, _id: NetId, _member: usize, _len: usize) -> Result {
        Ok(())
    }

    /// Writes nothing if it fails. It is `TooLong` if smaller pieces would help.
    fn write_spawn(&self, head: &SpawnHead<'_>, pieces: Pieces<'_>, writer: &mut Writer) -> Result;

    /// In the shared part, `previous` is the id of the update before it.
    fn write_update(
        &self,
        id: NetId,
        previous: Option<NetId>,
        pieces: Pieces<'_>,
        writer: &mut Writer,
    );

    /// Writes pieces as the update of a [`Request::Write`], for a host.
    fn write_pieces(&self, pieces: Pieces<'_>, writer: &mut Writer);

    /// Writes a new owner's data, which is in the form of [`Rules::private_mode`].
    fn write_private(&self, id: NetId, pieces: Pieces<'_>, writer: &mut Writer);

    fn write_notice(&self, notice: Notice<'_>, writer: &mut Writer);

    fn write_rpc(&self, call: CallHead<'_>, channel: Channel, writer: &mut Writer);

    /// Writes a block of motion, whose bytes `write` writes. `None` is the common block, at the start of
    /// the shared part.
    fn write_motion(
        &self,
        _block: Option<Block>,
        _write: &dyn Fn(&mut Writer),
        _writer: &mut Writer,
    ) {
    }

    /// Checks the size of one written message.
    fn check_size(&self, _len: usize) -> Result {
        Ok(())
    }

    /// The framed bytes that confirm [`RECEIPT`](super::common::traffic::RECEIPT) units. Before
    /// admission they say that the server takes longer messages than by default.
    fn receipt(&self) -> &'static [u8] {
        &[]
    }

    /// Appends packets of some size that hold `messages` to `out`.
    fn frame(
        &self,
        messages: Messages<'_, '_>,
        batch: (Batch, usize),
        out: &mut Writer,
        emit: Emit<'_>,
    );

    /// The number to pack before `len` bytes of shared updates, if that is all their framing.
    fn shared_header(&self, _len: usize) -> Option<u64> {
        None
    }
}

/// A wire's half of a client.
pub trait ClientProtocol: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Writes the opening message.
    fn write_join(&self, _credentials: &[u8], _wishes: Wishes, _writer: &mut Writer) {}

    /// Writes a [`Request::Ack`].
    fn write_ack(&self, _ack: &[u8], _writer: &mut Writer) {}

    /// The round trip, if the wire measures that by itself.
    fn round_trip(&self) -> Option<Duration> {
        None
    }

    /// Writes a [`Request::Echo`].
    fn write_echo(&self, _writer: &mut Writer) {}

    /// `number` is how many times the server has said `NotReady`. The opening `ready` has none.
    fn write_ready(&self, number: Option<u64>, writer: &mut Writer);

    fn write_command(&self, call: CallHead<'_>, writer: &mut Writer);

    fn write_question(&self, _id: RequestId, _call: CallHead<'_>, _writer: &mut Writer) {}

    /// Writes a [`Request::Write`].
    fn write_state(&self, id: NetId, version: u64, pieces: Pieces<'_>, writer: &mut Writer);

    /// Posts what is due of the components that the client writes.
    fn write_components(
        &mut self,
        _inbox: &mut Inbox<'_>,
        _clock: Clock,
        _writes: Writes,
        _post: &mut dyn Post,
    ) {
    }

    fn write_extra(&self, _extra: &Extra, _writer: &mut Writer) {}

    /// Checks that the server would take this message.
    fn check_size(&self, message: &[u8]) -> Result;

    /// Writes the unreliable messages that the server is owed at each tick.
    fn write_beat(&mut self, _now: Duration, _writer: &mut Writer) {}

    /// Writes a reliable message that makes the server confirm `sent` units, if it needs asking.
    fn ask_for_receipt(&mut self, _sent: u64, _now: Duration, _writer: &mut Writer) {}

    /// How many units the server has confirmed, if it ever has.
    fn confirmed(&self) -> Option<u64>;

    /// Appends packets of some size that hold `messages` to `out`.
    fn frame(
        &self,
        messages: &[u8],
        packets: (Channel, usize),
        now: Duration,
        out: &mut Writer,
        emit: Emit<'_>,
    );

    /// Applies a server's packet.
    fn receive(&mut self, channel: Channel, bytes: &[u8], inbox: &mut Inbox<'_>) -> Received;

    /// Takes only the receipts from a server's packet, for a client whose game has gone.
    fn receive_receipts(&mut self, channel: Channel, bytes: &[u8]) -> Received;

    /// The game is about to poll, so a wire that marks no end of a tick releases what it can.
    fn before_polling(&self, _replica: &mut Replica) {}
}

/// Writes what a wire's server knows of an object, and a save should keep.
pub type SaveNote = fn(&dyn ServerProtocol, NetId, &mut Writer);
