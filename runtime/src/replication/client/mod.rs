//! A client's connection. It applies the server's packets to the replica, and paces its own
//! messages.

pub(crate) mod closing;
pub(crate) mod config;
mod send_queue;
mod window;

use super::clock::TickTimes;
use super::common::{
    CallError, Channel, DisconnectReason, MAX_MESSAGE_BYTES, ObjectLayout, WINDOW, WireMessage,
};
use super::fec::{FecReceiver, receiver};
use super::motion::MotionReceiver;
use super::owner_writes::WriteSender;
use super::protocol::{
    Capabilities, ClientProtocol, ComponentOutbox, Recipient, WriteFlush, unreliable_size,
};
use super::replica::{Inbox, Replica, ReplicaEvent, ReplicaObjects};
use crate::descriptor::RequestInfo;
use crate::objects::Outbound;
use crate::{RequestId, Writer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use config::ClientConfig;
use core::any::Any;
use core::ops::Range;
use core::slice;
use core::time::Duration;
use send_queue::SendQueue;
use window::SendWindow;

/// The most bytes of commands that may wait to be sent.
const MAX_QUEUED_BYTES: usize = 1 << 20;
/// How many units of unreliable commands go in one tick, where they are not in the window.
const UNRELIABLE_PER_TICK: u64 = WINDOW / 2;

/// All of a `Client` but its typed objects.
pub struct ClientCore {
    wire: Box<dyn ClientProtocol>,
    packet_size: usize,
    has_unreliable: bool,
    unreliable_size: usize,
    fec: Option<Box<dyn FecReceiver>>,
    replica: Replica,
    reliable: SendQueue,
    unreliable: SendQueue,
    /// The number of the last write among the reliable messages.
    last_write: u64,
    window: SendWindow,
    /// The transport has a backlog, so messages wait here, where their number is bounded.
    pub is_held: bool,
    write_sender: WriteSender,
    times: TickTimes,
    request_timeout: Duration,
    /// The messages of the next packets. The request to join waits here, outside the window.
    leaving: Writer,
    /// Scratch buffers.
    arguments: Writer,
    message: Writer,
    packet_bytes: Writer,
    packets: Vec<(Channel, Range<usize>)>,
    bytes_received: u64,
    ended: Option<DisconnectReason>,
}

impl ClientCore {
    pub fn new(
        config: &ClientConfig,
        packet_size: usize,
        wire: Box<dyn ClientProtocol>,
        layouts: Vec<ObjectLayout>,
        motion: Option<Box<dyn MotionReceiver>>,
    ) -> Self {
        let mut leaving = Writer::new();
        let mut reliable = SendQueue::default();
        let mut message = Writer::new();
        let capabilities = Capabilities {
            clock: config.clock || motion.is_some(),
            repair: config.repair && config.unreliable,
            merge_keys: layouts.iter().any(|layout| layout.merged_members() != 0),
        };
        let mut replica = Replica::new(layouts, motion, false);
        replica.merging = wire.merge_policy();
        wire.write_join(&config.credentials, capabilities, &mut leaving);
        if config.auto_ready {
            wire.write_ready(None, &mut message);
            reliable.push_ready(message.as_bytes());
        }
        Self {
            wire,
            packet_size,
            has_unreliable: config.unreliable,
            unreliable_size: unreliable_size(config.unreliable_size, packet_size),
            fec: None,
            replica,
            reliable,
            unreliable: SendQueue::default(),
            last_write: 0,
            window: SendWindow::default(),
            is_held: false,
            write_sender: WriteSender::remote(),
            times: TickTimes::default(),
            request_timeout: config.request_timeout,
            leaving,
            arguments: Writer::new(),
            message,
            packet_bytes: Writer::new(),
            packets: Vec::new(),
            bytes_received: 0,
            ended: None,
        }
    }

    /// This is apart from `new`, so that a game with no configuration does not link FEC.
    pub fn prepare_fec(&mut self, config: &ClientConfig) {
        let is_asked = config.repair && config.unreliable && self.wire.format().is_stream;
        self.fec =
            is_asked.then(|| receiver::new_receiver(self.unreliable_size, config.max_tick_bytes));
    }

    #[inline]
    pub fn replica(&self) -> &Replica {
        &self.replica
    }

    pub fn replica_mut(&mut self) -> &mut Replica {
        &mut self.replica
    }

    pub fn wire<W: ClientProtocol>(&self) -> Option<&W> {
        <dyn Any>::downcast_ref(&*self.wire)
    }

    pub fn wire_mut<W: ClientProtocol>(&mut self) -> Option<&mut W> {
        <dyn Any>::downcast_mut(&mut *self.wire)
    }

    pub fn packet_size(&self) -> usize {
        self.packet_size
    }

    pub fn bytes_received(&self) -> u64 {
        self.bytes_received
    }

    pub fn ended(&self) -> Option<&DisconnectReason> {
        self.ended.as_ref()
    }

    pub fn end(&mut self, reason: DisconnectReason) {
        if self.ended.is_none() {
            self.ended = Some(reason);
            self.replica.end();
        }
    }

    pub fn receive(&mut self, channel: Channel, bytes: &[u8], objects: &mut dyn ReplicaObjects) {
        if self.ended.is_some() {
            return;
        }
        self.bytes_received += bytes.len() as u64;
        self.window.note_packet();
        let not_ready_count = self.replica.readiness.received();
        let mut inbox = Inbox { replica: &mut self.replica, objects };
        let mut deliver = |channel, bytes: &[u8]| self.wire.receive(channel, bytes, &mut inbox);
        let received = match &mut self.fec {
            Some(fec) => fec.receive(channel, bytes, &mut deliver),
            None => deliver(channel, bytes),
        };
        match received {
            Ok(()) if self.replica.events.is_flooded() => self.end(DisconnectReason::Flood),
            Ok(()) if not_ready_count != self.replica.readiness.received() => {
                self.reliable.withdraw_ready()
            }
            Ok(()) => {}
            Err(reason) => self.end(reason),
        }
    }

    pub fn poll(&mut self, objects: &mut dyn ReplicaObjects) -> Option<ReplicaEvent> {
        self.wire.before_polling(&mut self.replica);
        Inbox { replica: &mut self.replica, objects }.poll()
    }

    pub fn ready(&mut self) {
        if let Some(number) = self.replica.readiness.answer() {
            self.message.clear();
            self.wire.write_ready(Some(number), &mut self.message);
            self.reliable.push_ready(self.message.as_bytes());
        }
    }

    /// While much is waiting, writes that are merely due stay dirty in their objects, where later
    /// ones replace them.
    fn queue_writes(&mut self, writes: WriteFlush, objects: &mut dyn ReplicaObjects) {
        let is_backed_up = writes == WriteFlush::Due && self.reliable.len() >= MAX_MESSAGE_BYTES;
        if self.replica.edited.all().is_empty() || is_backed_up {
            return;
        }
        let Self { wire, message, reliable, replica, last_write, .. } = self;
        let inbox = &mut Inbox { replica, objects };
        self.write_sender.send_writes(inbox, self.times, writes, &mut |id, head, pieces| {
            message.clear();
            wire.write_state(id, head, pieces, message);
            wire.check_size(message.as_bytes())?;
            reliable.push(message.as_bytes());
            *last_write = reliable.pushed();
            Ok(())
        });
    }

    fn queue_components(&mut self, writes: WriteFlush, objects: &mut dyn ReplicaObjects) {
        let before = self.reliable.pushed();
        let inbox = &mut Inbox { replica: &mut self.replica, objects };
        let queues = &mut [&mut self.reliable, &mut self.unreliable];
        self.wire.write_components(inbox, self.times, writes, queues);
        if self.reliable.pushed() > before {
            self.last_write = self.reliable.pushed();
        }
    }

    /// A call goes after the writes before it, so that it is judged by them.
    fn write_arguments(
        &mut self,
        call: &Outbound<'_>,
        objects: &mut dyn ReplicaObjects,
    ) -> Result<(), CallError> {
        if self.replica.find_live(call.id).is_none_or(|at| usize::from(at.kind) != call.kind) {
            return Err(CallError::NoSuchObject);
        }
        self.begin_message()?;
        self.queue_writes(WriteFlush::All, objects);
        self.queue_components(WriteFlush::All, objects);
        self.message.clear();
        self.arguments.clear();
        Ok(call.write(&mut self.arguments)?)
    }

    pub fn request(
        &mut self,
        call: &Outbound<'_>,
        info: &'static RequestInfo,
        objects: &mut dyn ReplicaObjects,
    ) -> Result<RequestId, CallError> {
        self.write_arguments(call, objects)?;
        let id = self.replica.requests.next_id()?;
        let arguments = self.arguments.as_bytes();
        self.wire.write_request(id, call.head(arguments), &mut self.message);
        self.wire.check_size(self.message.as_bytes()).map_err(|error| call.locate(error))?;
        self.reliable.push(self.message.as_bytes());
        self.replica.requests.open(call.id, info, arguments);
        Ok(id)
    }

    pub fn command(
        &mut self,
        call: &Outbound<'_>,
        objects: &mut dyn ReplicaObjects,
    ) -> Result<(), CallError> {
        self.write_arguments(call, objects)?;
        self.wire.write_command(call.head(self.arguments.as_bytes()), &mut self.message);
        let message = self.message.as_bytes();
        self.wire.check_size(message).map_err(|error| call.locate(error))?;
        let may_be_lost = call.call.info().unreliable && self.has_unreliable;
        let fits = may_be_lost
            && message.len() + self.wire.format().packet_overhead <= self.unreliable_size;
        if fits {
            self.unreliable.push_after(self.last_write, message);
        } else {
            self.reliable.push(message);
        }
        Ok(())
    }

    pub fn send_message(&mut self, message: &WireMessage) -> Result<(), CallError> {
        self.begin_message()?;
        self.wire.write_wire_message(message, &mut self.message);
        self.wire.check_size(self.message.as_bytes())?;
        self.reliable.push(self.message.as_bytes());
        Ok(())
    }

    fn begin_message(&mut self) -> Result<(), CallError> {
        self.message.clear();
        if self.ended.is_some() {
            Err(CallError::NotConnected)
        } else if self.reliable.len() + self.unreliable.len() >= MAX_QUEUED_BYTES {
            Err(CallError::QueueFull)
        } else {
            Ok(())
        }
    }

    pub fn tick(&mut self, now: Duration, objects: &mut dyn ReplicaObjects) -> ClientPackets<'_> {
        self.packet_bytes.clear();
        self.packets.clear();
        self.replica.forget_changes();
        self.times = TickTimes { now, before: self.times.now };
        if self.ended.is_none() {
            self.replica.end_overdue_requests(now, self.request_timeout);
            Inbox { replica: &mut self.replica, objects }.advance_playback(now);
            self.answer_clock();
            self.queue_writes(WriteFlush::Due, objects);
            if self.reliable.len() + self.unreliable.len() < MAX_MESSAGE_BYTES {
                self.queue_components(WriteFlush::Due, objects);
            }
            self.release(now);
        }
        self.packets()
    }

    /// Makes packets of as much as the server has room for.
    fn release(&mut self, now: Duration) {
        self.window.advance(now, self.wire.confirmed());
        self.reliable
            .release(&mut self.leaving, 0, |units| !self.is_held && self.window.take(units));
        if self.window.wants_receipt() && !self.is_held {
            self.wire.ask_for_receipt(self.window.sent(), now, &mut self.leaving);
        }
        self.frame(Channel::Reliable, Channel::Reliable, now);

        self.acknowledge();
        let mut released = 0;
        self.unreliable.release(&mut self.leaving, self.reliable.released(), |units| {
            if self.is_held {
                return false;
            } else if self.wire.counted_as(Channel::Unreliable) == Channel::Reliable {
                return self.window.take(units);
            }
            released += units;
            released == units || released <= UNRELIABLE_PER_TICK
        });
        self.wire.write_heartbeat(now, &mut self.leaving);
        let carrier = if self.has_unreliable { Channel::Unreliable } else { Channel::Reliable };
        self.frame(Channel::Unreliable, carrier, now);
    }

    fn packets(&self) -> ClientPackets<'_> {
        let bytes = self.packet_bytes.as_bytes();
        let size = self.packet_size;
        ClientPackets { ranges: self.packets.iter(), bytes, size, rest: (Channel::Reliable, &[]) }
    }

    fn acknowledge(&mut self) {
        let Some(fec) = &mut self.fec else { return };
        self.message.clear();
        fec.write_ack(&mut self.message);
        if !self.message.is_empty() {
            self.wire.write_ack(self.message.as_bytes(), &mut self.leaving);
        }
    }

    fn answer_clock(&mut self) {
        self.replica.clock.round_trip = self.wire.round_trip().or(self.replica.clock.round_trip);
        // A server that asks without end gets no answers while much is waiting.
        if self.reliable.len() < MAX_QUEUED_BYTES
            && core::mem::take(&mut self.replica.clock.owes_answer)
        {
            self.message.clear();
            self.wire.write_echo(&mut self.message);
            self.reliable.push(self.message.as_bytes());
        }
    }

    fn frame(&mut self, channel: Channel, carrier: Channel, now: Duration) {
        if !self.leaving.is_empty() {
            let emit = &mut |range| self.packets.push((carrier, range));
            let size =
                if channel == Channel::Reliable { self.packet_size } else { self.unreliable_size };
            let messages = self.leaving.as_bytes();
            self.wire.frame(messages, (channel, size), now, &mut self.packet_bytes, emit);
            self.leaving.clear();
        }
    }
}

/// The queue of each channel.
impl ComponentOutbox for [&mut SendQueue; 2] {
    fn send(&mut self, _: Recipient, channel: Channel, message: &[u8]) {
        self[channel as usize].push(message);
    }
}

/// The packets of a tick.
#[derive(Clone, Debug)]
pub struct ClientPackets<'a> {
    ranges: slice::Iter<'a, (Channel, Range<usize>)>,
    bytes: &'a [u8],
    size: usize,
    rest: (Channel, &'a [u8]),
}

impl<'a> Iterator for ClientPackets<'a> {
    type Item = (Channel, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        while self.rest.1.is_empty() {
            let (channel, range) = self.ranges.next()?;
            self.rest = (*channel, &self.bytes[range.clone()]);
        }
        let packet = self.rest.1.split_off(..self.size.min(self.rest.1.len()))?;
        Some((self.rest.0, packet))
    }
}
