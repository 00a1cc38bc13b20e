//! A wire's half of a client.

use super::messages::WriteHead;
use super::{Capabilities, ComponentOutbox, Emit, Pieces, ReceiveResult, WireFormat, WriteFlush};
use crate::encoding::Result;
use crate::objects::CallHead;
use crate::replication::clock::TickTimes;
use crate::replication::common::WireMessage;
use crate::replication::replica::{Inbox, MergePolicy, Replica};
use crate::{Channel, NetId, RequestId, Writer};
use core::any::Any;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::time::Duration;

/// A wire's half of a client.
pub trait ClientProtocol: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn format(&self) -> &'static WireFormat;

    /// What a correction does to this client's edits, until the server says otherwise.
    fn merge_policy(&self) -> MergePolicy {
        MergePolicy::Never
    }

    /// The channel whose limits the server counts a packet against.
    fn counted_as(&self, channel: Channel) -> Channel {
        channel
    }

    /// Writes the opening message.
    fn write_join(&self, _credentials: &[u8], _capabilities: Capabilities, _writer: &mut Writer) {}

    /// Writes a [`ClientMessage::Ack`].
    fn write_ack(&self, _ack: &[u8], _writer: &mut Writer) {}

    /// The round trip, if the wire measures that by itself.
    fn round_trip(&self) -> Option<Duration> {
        None
    }

    /// Writes a [`ClientMessage::Echo`].
    fn write_echo(&self, _writer: &mut Writer) {}

    /// `number` is how many times the server has said `NotReady`. The opening `ready` has none.
    fn write_ready(&self, number: Option<u64>, writer: &mut Writer);

    fn write_command(&self, call: CallHead<'_>, writer: &mut Writer);

    fn write_request(&self, _id: RequestId, _call: CallHead<'_>, _writer: &mut Writer) {}

    /// Writes a [`ClientMessage::Write`].
    fn write_state(&self, id: NetId, head: WriteHead, pieces: Pieces<'_>, writer: &mut Writer);

    /// Posts what is due of the components that the client writes.
    fn write_components(
        &mut self,
        _inbox: &mut Inbox<'_>,
        _times: TickTimes,
        _writes: WriteFlush,
        _outbox: &mut dyn ComponentOutbox,
    ) {
    }

    fn write_wire_message(&self, _message: &WireMessage, _writer: &mut Writer) {}

    /// Checks that the server would take this message.
    fn check_size(&self, message: &[u8]) -> Result;

    /// Writes the unreliable messages that the server is owed at each tick.
    fn write_heartbeat(&mut self, _now: Duration, _writer: &mut Writer) {}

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
    fn receive(&mut self, channel: Channel, bytes: &[u8], inbox: &mut Inbox<'_>) -> ReceiveResult;

    /// Takes only the receipts from a server's packet, for a client whose game has gone.
    fn receive_receipts(&mut self, channel: Channel, bytes: &[u8]) -> ReceiveResult;

    /// The game is about to poll, so a wire that marks no end of a tick releases what it can.
    fn before_polling(&self, _replica: &mut Replica) {}
}
