//! A wire's half of a server: what reads the clients' packets, and what writes the server's.

use super::{
    Batch, Capabilities, ClientMessage, Emit, Messages, Notice, Pieces, ReceiveResult, SpawnHead,
    WireFormat,
};
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::motion::Block;
use crate::{Channel, Error, ErrorKind, NetId, Rejection, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;
use core::ops::Range;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::time::Duration;

/// Takes a client's message, with the number of bytes that it had on the wire.
pub type HandleMessage<'a> = &'a mut dyn FnMut(ClientMessage<'_>, usize) -> ReceiveResult;

/// A connection's condition at the end of a tick.
#[derive(Clone, Copy, Debug)]
pub struct Heartbeat {
    pub now: Duration,
    pub is_synced: bool,
    /// So many of its messages wait to be polled that it must get no receipt.
    pub is_backed_up: bool,
}

/// What a wire keeps for each of a server's connections, which it knows by their slots.
pub trait ClientDecoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Clears a slot's state, for a new connection or after one has ended.
    fn reset(&mut self, connection: usize);

    /// The schema has components, whose messages are to be told from the game's own.
    fn expect_components(&mut self) {}

    /// How many of a packet's bytes count against its sender's allowance.
    fn weigh(&self, packet: &[u8]) -> usize {
        packet.len()
    }

    /// Hands over each message in a client's packet.
    fn receive(
        &mut self,
        connection: usize,
        channel: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: HandleMessage<'_>,
    ) -> ReceiveResult;

    /// The round trip, if the wire measures that by itself.
    fn round_trip(&self, _connection: usize) -> Option<Duration> {
        None
    }

    /// If the wire has no request to join: what a client counts as having asked for by connecting.
    fn implicit_join(&self) -> Option<Capabilities> {
        None
    }

    /// The channel whose limits a packet counts against.
    fn counted_as(&self, channel: Channel) -> Channel {
        channel
    }

    /// If the wire sends every connection something in every tick: what writes that.
    fn heartbeats(&mut self) -> Option<&mut dyn Heartbeats> {
        None
    }
}

pub trait Heartbeats {
    /// Writes the unreliable messages that a connection gets in this tick.
    fn write_heartbeat(&mut self, connection: usize, heartbeat: Heartbeat, writer: &mut Writer);
}

/// Orders a tick's spawns, for clients that act on each message as it comes.
pub trait SpawnOrder {
    /// Adds references to those of the next object that is noted.
    fn refer(&mut self, ids: &[NetId]);

    /// Notes which of the tick's spawn messages are an object's.
    fn note(&mut self, id: NetId, messages: Range<usize>);

    /// The order for the messages that were noted, unless they are right as they are.
    fn finish(&mut self) -> Option<Vec<usize>>;
}

/// How a wire encodes a server's messages.
pub trait ServerProtocol: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn format(&self) -> &'static WireFormat;

    fn begin_tick(&mut self, _now: Duration) {}

    /// What a client is told when it is admitted.
    fn admission(&self, _merges_keys: bool) -> &'static [Notice<'static>] {
        &[]
    }

    /// What the wire's clients send after each `ready`. The host does the same.
    fn message_after_ready(&self) -> Option<ClientMessage<'static>> {
        None
    }

    /// Judges a command whose arguments cannot be read. An error ends its sender's connection.
    fn reject_arguments(&self, error: Error) -> Result<Rejection> {
        Err(error)
    }

    /// Whether an honest owner may write a value that fails so. The write is then rejected, and its sender stays.
    fn excuses_value(&self, _error: ErrorKind) -> bool {
        false
    }

    /// Starts ordering a tick's spawns, if the wire's clients need that.
    fn spawn_order(&self) -> Option<Box<dyn SpawnOrder>> {
        None
    }

    /// Whether a former owner that has missed nothing gets the server's values only with the next tick.
    fn defers_former_owner_state(&self) -> bool {
        false
    }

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

    /// Writes pieces as the update of a [`ClientMessage::Write`], for a host.
    fn write_pieces(&self, pieces: Pieces<'_>, writer: &mut Writer);

    /// Writes a new owner's data, which is in the form of [`WireFormat::owner_state_mode`].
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

    /// The framed bytes that confirm [`RECEIPT`](crate::replication::common::traffic::RECEIPT) units. Before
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

/// Writes what a wire's server knows of an object, and a save should keep.
pub type SaveNote = fn(&dyn ServerProtocol, NetId, &mut Writer);
